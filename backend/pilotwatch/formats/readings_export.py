"""Readings out, as rows or as CSV. The CSV is what `export.to_csv` makes of the rows, but made a column at a time."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from typing import Literal

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
from numpy.typing import NDArray
from typing_extensions import TypedDict

from pilotwatch.formats import export
from pilotwatch.formats.arrays import Texts
from pilotwatch.notes import NoteRow
from pilotwatch.rows import columns
from pilotwatch.times import SECOND, Floats, Instants


class Reading(TypedDict):
    series: str
    time: str
    value: float
    unit: str | None


COLUMNS = columns(Reading)


@dataclass(frozen=True)
class Stretch:
    """Some readings of one series, oldest first."""

    series: str
    times: Instants
    values: Floats
    units: Sequence[str | None]
    unit_places: NDArray[np.intp]  # each reading's, in `units`

    def first(self, count: int) -> "Stretch":
        return Stretch(self.series, self.times[:count], self.values[:count], self.units, self.unit_places[:count])


def rows_of(stretches: Iterable[Stretch]) -> Iterator[Reading]:
    for one in stretches:
        cells = zip(_stamps(one.times).to_pylist(), one.values.tolist(), one.unit_places.tolist(), strict=True)
        for stamp, value, place in cells:
            yield {"series": one.series, "time": f"{stamp}Z", "value": value, "unit": one.units[place]}


def to_table(
    stretches: Iterable[Stretch], form: Literal["csv", "xlsx"], decimal: export.Decimal, credit: NoteRow | None = None
) -> Iterator[bytes]:
    if form == "xlsx":
        yield from export.to_xlsx(*export.with_credit(credit, COLUMNS, rows_of(stretches)))
        return
    yield from export.to_csv(*export.with_credit(credit, COLUMNS, []), decimal)
    for one in stretches:
        credited = [credit["text"] if one.series in credit["series"] else None] if credit else []
        tails = [[unit, *credited] for unit in one.units]
        yield csv_lines(one.series, one.times, one.values, tails, one.unit_places, decimal)


def csv_lines(
    series: str,
    times: Instants,
    values: Floats,
    tails: Sequence[Sequence[object]],
    places: NDArray[np.intp],
    decimal: export.Decimal = "point",
) -> bytes:
    """Each line has the series, a time, a value, and the cells that stand at its place in `tails`."""
    start = export.csv_line([series, None], decimal).removesuffix("\r\n")
    ends = pa.array([export.csv_line([None, *cells], decimal) for cells in tails])
    end = ends[0] if len(ends) == 1 else ends.take(places)
    between = "Z" + export.SEPARATORS[decimal]
    lines = pc.binary_join_element_wise(start, _stamps(times), between, _numbers(values, decimal), end, "")
    _, offsets, text = lines.buffers()
    return bytes(text[: np.frombuffer(offsets, np.int32)[len(lines)]])


def _stamps(times: Instants) -> Texts:
    """ISO times in UTC, without the Z, and with microseconds where there are any."""
    seconds, rest = np.divmod(times, SECOND)
    if rest.any():
        text = pc.replace_substring(pa.array(times, pa.timestamp("us")).cast(pa.string()), ".000000", "")
    else:
        text = pa.array(seconds, pa.timestamp("s")).cast(pa.string())
    return pc.binary_replace_slice(text, 10, 11, "T")


def _numbers(values: Floats, decimal: export.Decimal) -> Texts:
    """As `repr` writes them, and a gap as nothing. Arrow leaves out ".0", and has exponents at other sizes."""
    text, size = pa.array(values, from_pandas=True).cast(pa.string()).fill_null(""), np.abs(values)
    if (is_whole := values == np.floor(values)).any():
        text = pc.replace_with_mask(text, is_whole, pc.binary_join_element_wise(text.filter(is_whole), ".0", ""))
    if (is_extreme := (size >= 1e10) | ((size < 1e-4) & (size > 0))).any():
        text = pc.replace_with_mask(text, is_extreme, pa.array(map(repr, values[is_extreme].tolist()), pa.string()))
    return pc.replace_substring(text, ".", ",") if decimal == "comma" else text

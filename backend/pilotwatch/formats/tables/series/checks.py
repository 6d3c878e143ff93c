"""Signs that a table, though readable, doesn't say what its series expect."""

import re

import numpy as np

from pilotwatch.errors import InvalidInput
from pilotwatch.formats.batch import Batch, quoted
from pilotwatch.formats.stamps import Stamps
from pilotwatch.formats.tables import words
from pilotwatch.formats.tables.cells import Table
from pilotwatch.formats.tables.layout.matching import fits
from pilotwatch.formats.tables.layout.shapes import Shape
from pilotwatch.formats.tables.times import RowTimes
from pilotwatch.formats.timeline import Draft
from pilotwatch.formats.unit_text import power_units, split_unit
from pilotwatch.formats.zones import Zone
from pilotwatch.site import units
from pilotwatch.site.model import Site
from pilotwatch.site.roles import POWER, SIGNAL
from pilotwatch.site.series import Series
from pilotwatch.times import DAY, Floats, Instants, Mask, spelled

_MULTIPLIER = re.compile(r"[(\[].*(\b(mio|tsd|million|thousand)|[x×*] ?10+\b|\b(0[.,]0*1|10+) ?[kM]?W)", re.IGNORECASE)
_NINES = np.array([99.9, 99.99, 999, 999.9, 999.99, 9999, 9999.9, 9999.99, 99999, 999999])


class Sentinels:
    """Loggers write -999 and the like for "no value". It counts as that only where the series can't take it."""

    def __init__(self, series: Series) -> None:
        self._series = series
        self._largest = 0.0  # of the other values so far
        self._lowest = 0.0

    def find(self, values: Floats) -> Mask:
        sizes = np.abs(values)
        nines = np.isin(sizes, _NINES)
        others = values[~nines & np.isfinite(values)]
        self._largest = max(self._largest, float(np.abs(others).max(initial=0)))
        self._lowest = min(self._lowest, float(others.min(initial=0)))
        if not nines.any():
            return nines
        series, far = self._series, sizes > 5 * self._largest
        is_level = not series.quantity.accumulates and series.quantity.unit in ("degC", "%", "m/s")
        if is_level:
            return np.asarray(nines & ((sizes >= 999) | (values < 0)))
        nines &= (values <= -999) & (series.min is None or series.min > -999)
        if series.is_signed or series.quantity == SIGNAL or series.is_forecast:
            # 999 W of export is ordinary. It takes exactly that value again and again, far from all others.
            is_clear = np.count_nonzero(nines) >= (3 if series.is_signed else 1) and self._largest > 0
            return np.asarray(nines & far & is_clear)
        return np.asarray(nines & (far | (self._lowest >= 0)))


def find_totals(starts: Stamps, ends: Stamps) -> Mask:
    """Rows for a whole day or year, amid the shorter rows that they sum up."""
    lengths = ends.micros - starts.micros
    is_long = lengths > 1.9 * max(np.median(lengths), 0)
    return is_long & np.isin(starts.micros, starts.micros[~is_long & (lengths > 0)]) if is_long.any() else is_long


def check_spacing(batch: Batch, site: Site, key: str, zone: Zone, draft: Draft) -> None:
    """Amounts and means are spread over the series' `interval`, so the wrong one gives wrong energy."""
    series, starts, ends = site.series[key], draft.starts, draft.ends
    if series.kind not in ("interval", "mean"):
        return
    interval = site.interval_of(series)
    expected = interval.fixed or (interval.days + 30.44 * interval.months) * DAY
    if ends is None:
        steps = np.asarray(np.diff(np.sort(starts.micros[:5000])), dtype=np.int64)
        steps = steps[steps > 0]
        lengths = np.quantile(steps, [0.25], method="lower") if len(steps) >= 2 else steps[:0]
    else:
        at_change = starts.local & (zone.locate(starts.micros)[1] | zone.locate(ends.micros)[1])
        lengths = (ends.micros - starts.micros)[~at_change]
    if len(odd := lengths[(lengths < 0.8 * expected) | (lengths > 1.25 * expected)]):
        finding = "the rows are {} apart" if ends is None else "rows cover {}"
        batch.warn(
            f"{key}: {finding.format(spelled(int(odd[0])))}, and the series' `interval` is "
            f"{series.interval or site.step}; energy and power will be wrong unless the two agree"
        )


def check_statements(batch: Batch, table: Table, shape: Shape, times: RowTimes, site: Site) -> None:
    """Compare what the titles and the time's header say with the series."""
    in_titles = power_units(" ".join(table.titles))
    in_header = times.columns.start.words
    is_single = times.columns.end is None and times.columns.numbered is None
    marks = [stamp for stamp, names in (("start", words.START), ("end", words.END)) if in_header & names]
    if times.periods and times.periods.is_guessed:
        batch.warn("the hours start at 1 and no day is whole, so 1 was taken as a day's first; `first_hour` settles it")
    for candidate, key in shape.pairs:
        series = site.series[key]
        is_stated = candidate.unit or candidate.column in shape.unit_columns
        if in_titles and not is_stated and series.quantity == POWER and series.unit not in in_titles:
            batch.warn(
                f"{key}: the lines above the table mention {', '.join(sorted(in_titles))}, and the values were taken "
                f"as {series.unit}; check the series' `unit`"
            )
        in_key = split_unit(key)[1] if candidate.label == key and not is_stated else None
        if in_key and series.unit and fits(in_key, series.unit) and units.conversion(in_key, series.unit).factor != 1:
            batch.warn(
                f"{key}: the series' key states no unit, so the values were taken as {series.unit}, not {in_key}"
            )
        if series.scale == 1 and _MULTIPLIER.search(candidate.label):
            batch.warn(
                f"{key}: {quoted(candidate.label)} seems to state a factor, which only the series' `scale` applies"
            )
        if is_single and len(marks) == 1 and series.kind in ("interval", "mean") and series.stamp != marks[0]:
            batch.warn(
                f"{key}: the times in {quoted(times.columns.columns[-1].name)} seem to mark each interval's "
                f"{marks[0]}, and the series has `stamp: {series.stamp}`"
            )


class Repeats:
    """Many values for one time mean that a column that tells the rows apart went unnoticed."""

    def __init__(self) -> None:
        self._spans: dict[str, tuple[int, int]] = {}
        self.has_sections = False  # the header came again

    def check(self, batch: Batch, may_refuse: bool) -> None:
        spans = dict(self._spans)
        for readings in batch.readings:
            key, times = readings.series, readings.times
            conflicts = _conflicts(times, readings.values) if may_refuse else 0
            if self.has_sections and 10 * conflicts >= len(times):
                raise InvalidInput(
                    f"{key}: the file holds several tables with the same header and times, and different values; "
                    "send each on its own"
                )
            if len(times) >= 8 and 3 * conflicts >= len(times):
                raise InvalidInput(
                    f"{key}: most times come more than once, with different values. If the table holds several "
                    f"meters, choose one with `map={key}=NAME`; if a column holds the time of day, write it as 13:00"
                )
            first, last = self._spans.get(key, (0, 0))
            if np.count_nonzero((times > first) & (times < last)) > max(len(times) / 2, 1000):
                batch.warn(f"{key}: the file returns to a period that it has covered; for a time, the last row counts")
            first, last = spans.get(key, (int(times[0]), int(times[0])))
            spans[key] = min(first, int(times.min())), max(last, int(times.max()))
        self._spans = spans


def _conflicts(times: Instants, values: Floats) -> int:
    order = np.argsort(times, kind="stable")
    return int(np.count_nonzero((np.diff(times[order]) == 0) & (values[order][1:] != values[order][:-1])))

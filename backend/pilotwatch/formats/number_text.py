"""Numbers in cells: decimal and thousands marks, marks for a missing value, and units after the digits."""

import math
import re
import unicodedata
from dataclasses import dataclass
from typing import Literal

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from pilotwatch.formats import arrays
from pilotwatch.formats.arrays import Integers, Texts, Units
from pilotwatch.formats.batch import quoted
from pilotwatch.formats.unit_text import as_unit
from pilotwatch.times import Floats, Mask

Mark = Literal["point", "comma"]

MISSING = frozenset(
    {"", "-", "--", "---", "–", "—", "?", ".", "nan", "-nan", "na", "n/a", "n.a.", "#n/a", "#nv", "<na>", "n/e", "n/d"}
    | {"null", "none", "nil", "\\n", "k.a.", "missing", "no data", "unavailable", "unknown", "undefined"}
)
_SWITCHES = {"on": 1.0, "true": 1.0, "off": 0.0, "false": 0.0}
_SIGNS: dict[Mark, tuple[str, str]] = {"point": (".", ","), "comma": (",", ".")}  # decimal, thousands
# Nobody groups thousands before an exponent, so this form holds under either mark.
_SCIENTIFIC = r"[+-]?[0-9]+(\.[0-9]+)?[eE][+-]?[0-9]+"
_WITH_UNIT = re.compile(r"(?P<number>.*?[0-9)]) ?(?P<unit>[^0-9 .,)'-].*)")


def _grammar(mark: Mark) -> re.Pattern[str]:
    decimal, thousands = map(re.escape, _SIGNS[mark])
    whole = rf"[0-9]+|[1-9][0-9]{{0,2}}(?:[{thousands} '’][0-9]{{3}})+"
    return re.compile(rf"[+-]?(?:(?:{whole})(?:{decimal}[0-9]*)?|{decimal}[0-9]+)(?:[eE][+-]?[0-9]+)?")


_GRAMMARS = {mark: _grammar(mark) for mark in _SIGNS}


@dataclass(frozen=True)
class Numbers:
    values: Floats  # NaN where a cell is missing or faulty
    faulty: Mask
    units: Units

    def take(self, which: Mask | Integers) -> "Numbers":
        return Numbers(self.values[which], self.faulty[which], self.units[which])


def parse_number(text: str, mark: Mark) -> tuple[float, str | None] | None:
    """The number and its unit. NaN for a missing value, None for anything else."""
    if len(text) > 400:
        return None
    if not text.isascii():
        # Superscripts stay, or 10² would be 102.
        text = "".join(sign if sign in "²³¹" else unicodedata.normalize("NFKC", sign)[:1] for sign in text)
        text = text.replace("−", "-")
    if text.lower() in MISSING:
        return math.nan, None
    if text.lower() in _SWITCHES:
        return _SWITCHES[text.lower()], None
    if re.fullmatch(_SCIENTIFIC, text):
        return float(text), None
    text, unit = re.sub(r"^(-?)[€$£] ?| ?[€$£]$", r"\1", text.removeprefix("'")), None
    if (match := _WITH_UNIT.fullmatch(text)) and (unit := as_unit(match["unit"], letters=" " in text)):
        text = match["number"]
    if negative := re.fullmatch(r"\((.+)\)|(.+)-|–(.+)", text):
        text = f"-{negative[1] or negative[2] or negative[3]}"
    if not _GRAMMARS[mark].fullmatch(text):
        return None
    decimal, thousands = _SIGNS[mark]
    return float(re.sub(f"[{thousands} '’]", "", text).replace(decimal, ".")), unit


def is_number(text: str) -> bool:
    return text.lower() not in MISSING and bool(parse_number(text, "point") or parse_number(text, "comma"))


def is_text(text: str) -> bool:
    return text.lower() not in MISSING and not is_number(text)


def parse_numbers(cells: Texts, mark: Mark) -> Numbers:
    """What `parse_number` gives for each cell."""
    values, faulty = np.full(len(cells), np.nan), np.zeros(len(cells), dtype=bool)
    empty = arrays.is_empty(cells)
    # Under a decimal comma, a cell with a point is left to the slow path.
    pointed = cells if mark == "point" else pc.replace_substring(pc.replace_substring(cells, ".", "_"), ",", ".")
    if (cast := arrays.cast_all(pointed.filter(~empty) if empty.any() else pointed, pa.float64())) is not None:
        values[~empty] = cast.to_numpy()
        rest = np.isinf(values)
    else:
        is_plain = arrays.matches(pointed, r"^-?[0-9]+(\.[0-9]+)?([eE][+-]?[0-9]{1,2})?$")
        values[is_plain] = pc.cast(pointed.filter(is_plain), pa.float64()).to_numpy()
        rest = ~is_plain & ~empty
    spellings, places = arrays.distinct(cells.filter(rest))
    parsed = [parse_number(text, mark) for text in spellings]
    values[rest] = np.array([number[0] if number else np.nan for number in parsed])[places]
    faulty[rest] = np.array([number is None for number in parsed])[places]
    stated = np.array([(number and number[1]) or "" for number in parsed], dtype=np.str_)
    units = np.zeros(len(cells), dtype=stated.dtype)
    units[rest] = stated[places]
    return Numbers(values, faulty, units)


def number_fault(text: str, mark: Mark) -> str:
    if is_number(text):
        return f"{quoted(text)} is not a number with a decimal {mark}, as the others are; see `decimal`"
    return f"{quoted(text)} is not a number"

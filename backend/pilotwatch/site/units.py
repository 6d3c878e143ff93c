"""Units as people write them, understood by pint."""

import math
import re
from dataclasses import dataclass
from functools import cache, lru_cache
from typing import Any

import numpy as np
import pint

from pilotwatch import limits
from pilotwatch.errors import InvalidInput
from pilotwatch.times import Floats

# "mW" and "mWh" are left out on purpose: only their case tells them from mega.
_ANY_CASE = ["W", "kW", "Wh", "kWh", "GWh", "kJ", "GJ", "degC", "degF", "Btu", "kBtu", "therm", "kg"]
_ANY_CASE += ["var", "kvar", "varh", "kvarh", "CCF", "MCF"]
_SPELLINGS = {name.lower(): name for name in _ANY_CASE} | {
    "c": "degC",
    "°c": "degC",
    "ºc": "degC",
    "℃": "degC",
    "celsius": "degC",
    "f": "degF",
    "°f": "degF",
    "%": "percent",
    "%rh": "percent",
    "°": "degree",
    "thm": "US_therm",
    "fl. oz.": "fluid_ounce",
}
_SPELLINGS |= dict.fromkeys(["ct", "cent", "p", "rp", "¢", "öre", "øre"], "centicurrency")
_SPELLINGS |= {f"{mass}co2{suffix}": mass for mass in ("g", "kg", "t") for suffix in ("", "e", "eq")}
_DEFINITIONS = (
    "currency = [money]",
    "var = [reactive_power]",
    "varh = var * hour",
    "CCF = 100 * foot ** 3",
    "MCF = 1000 * foot ** 3",
    "ppb = 1e-9",
)
_CURRENCY = re.compile(r"(?!BTU|KWH|MWH|GWH|PPM|RPM|KVA|VAR|LUX|GAL|CCF|MCF|THM|PPB|CFM|GPM|PSI|BAR)[A-Z]{3}|[€$£]")
_WORD = re.compile(r"(?P<name>[^\W\d]+|[°%℃€$£][^\W\d]*)(?:\^?(?P<power>[23]))?")


@dataclass(frozen=True)
class Conversion:
    factor: float = 1.0
    offset: float = 0.0

    def __call__(self, values: Floats) -> Floats:
        return values * self.factor + self.offset


@cache
def registry() -> pint.UnitRegistry[Any]:
    units: pint.UnitRegistry[Any] = pint.UnitRegistry()
    for definition in _DEFINITIONS:
        units.define(definition)
    return units


@lru_cache(maxsize=1024)
def parse(text: str) -> pint.Unit:
    """The unit that `text` names: words joined by / or *, each with an optional power of 2 or 3."""
    unknown = InvalidInput(f"{text[:40]!r} is not a known unit; examples are kWh, W, m3, l/min, degC, EUR/kWh")
    if len(text) > limits.UNIT_LENGTH:
        raise unknown
    plain = text.strip().replace("²", "2").replace("³", "3").replace("₂", "2")
    plain = re.sub(r"/\(([^()/]*)\)", lambda below: "/" + re.sub("[*·⋅]", "/", below[1]), plain)  # as in BTU/(h⋅ft²)
    plain = re.sub("[·⋅]", "*", plain)
    plain = re.sub(r"^(1/|/|per[ _])", "currency/", plain).replace(" per ", "/")
    parts = re.split(r"\s*([/*])\s*", plain)
    try:
        words = [part if place % 2 else _spell(part) for place, part in enumerate(parts)]
        return registry().Unit("".join(words))
    except (pint.PintError, ValueError, TypeError, AssertionError):
        raise unknown from None


def _spell(word: str) -> str:
    if word.lower() in _SPELLINGS:
        return _SPELLINGS[word.lower()]
    if _CURRENCY.fullmatch(word):
        return "currency"
    match = _WORD.fullmatch(word)
    if match is None:
        raise ValueError(word)
    return f"{match['name']}**{match['power']}" if match["power"] else match["name"]


def is_known(text: str) -> bool:
    try:
        parse(text)
    except InvalidInput:
        return False
    return True


def currency_of(text: str) -> str | None:
    """The ISO code that a price's unit starts with, if it has one."""
    head = text.partition("/")[0].strip()
    head = {"€": "EUR", "£": "GBP"}.get(head, head)
    return head if head.isalpha() and _CURRENCY.fullmatch(head) else None


def has_own_zero(text: str | None) -> bool:
    """Whether it is a temperature scale such as °C, on which a level and a difference are not the same."""
    return bool(text and is_known(text) and compatible(text, "K") and conversion(text, "K").offset)


def compatible(first: str, second: str) -> bool:
    return bool(parse(first).dimensionality == parse(second).dimensionality)


@lru_cache(maxsize=1024)
def conversion(source: str, target: str) -> Conversion:
    """How values in `source` become values in `target`."""
    if source == target:
        return Conversion()
    if not compatible(source, target):
        raise InvalidInput(f"a value in {source} can't be converted to {target}")
    if len({currency_of(source), currency_of(target)} - {None}) > 1:
        raise InvalidInput(f"a value in {source} can't be converted to {target}: the currencies differ")
    with np.errstate(all="ignore"):
        zero, one, two = registry().Quantity(np.arange(3.0), parse(source)).m_as(parse(target)).tolist()
    if not math.isclose(two - one, one - zero, rel_tol=1e-6):
        raise InvalidInput(f"a value in {source} can't be converted to {target}: one scale is logarithmic")
    # Rounding takes out pint's float noise, so that 2000 Wh is exactly 2 kWh.
    return Conversion(float(f"{one - zero:.13g}"), float(f"{zero:.13g}"))

"""Units in headers and cells. pint knows "min", "a" and "in", so only the units of this field count here."""

import re
from functools import lru_cache

_ANY_CASE = (
    "W kW MW GW Wh kWh MWh GWh kJ MJ GJ Btu kBtu MMBtu therm kVA kVAh kvar kvarh varh "
    "degC degF °C °F % ppm m3 m³ ft3 kg hPa kPa Pa bar mbar Hz lx"
)
_SPELLINGS = {name.lower(): name for name in _ANY_CASE.split()} | {
    **dict.fromkeys(["ºc", "℃", "° c", "deg c", "celsius", "â°c"], "°C"),
    **dict.fromkeys(["ºf", "℉", "° f", "deg f", "fahrenheit"], "°F"),
    **dict.fromkeys(["%rh", "% rh", "percent"], "%"),
    **dict.fromkeys(["watt", "watts"], "W"),
    **dict.fromkeys(["kilowatt", "kilowatts"], "kW"),
    **dict.fromkeys(["watt hours", "watt-hours", "watthours", "wattstunden"], "Wh"),
    **dict.fromkeys(["kilowatt hours", "kilowatt-hours", "kilowattstunden"], "kWh"),
    **dict.fromkeys(["megawatt hours", "megawatt-hours", "megawattstunden"], "MWh"),
    **dict.fromkeys(["liter", "liters", "litre", "litres"], "l"),
    **{"kw h": "kWh", "kw·h": "kWh", "therms": "therm", "m^3": "m3", "gal": "gallon", "gallons": "gallon"},
}
_LETTERS = {"C": "°C", "F": "°F", "K": "K", "V": "V", "A": "A", "l": "l", "L": "l", "J": "J"}
_MONEY = r"EUR|USD|GBP|CHF|SEK|NOK|DKK|PLN|CZK|HUF|AUD|CAD|[€$£]|ct|cent|p|Rp"
_ABOVE = re.compile(rf"{_MONEY}|g|t|m|km|[lL]|k?gCO[2₂]")
_BELOW = re.compile(r"s|min|h|m2|m²|m\^2|[lL]|K")
_PER_INTERVAL = re.compile(r"\d+ ?min|hh|d|day|tag|month|interval", re.IGNORECASE)
_NARROW = {code: code - 0xFEE0 for code in range(0xFF01, 0xFF5F)}  # full-width letters and brackets
_PLACES = r"room|raum|zone|phase|building|floor|wing|block|house|haus|facade|side|string|sensor|unit"
_RATES = re.compile(r"price|preis|prix|precio|prezzo|prijs|cost|kosten|co2|factor|intensity|\brate\b|\beur\b|\bct\b")


@lru_cache(maxsize=4096)
def as_unit(text: str, letters: bool = False) -> str | None:
    """The unit that all of `text` is. With `letters`, also one such as K or A, which could as well be a label."""
    text = text.strip()
    if text in ("mW", "mWh"):
        return text
    if unit := _SPELLINGS.get(text.lower()) or (_LETTERS.get(text) if letters else None):
        return unit
    parts = [part.strip() for part in text.split("/")]
    if len(parts) != 2:
        return None
    above, below = as_unit(parts[0]), as_unit(parts[1])
    if above and _PER_INTERVAL.fullmatch(parts[1]) and above.endswith("Wh"):
        return above
    if (above or _ABOVE.fullmatch(parts[0])) and (below or _BELOW.fullmatch(parts[1])):
        return f"{above or parts[0]}/{below or parts[1]}"
    return None


def split_unit(header: str) -> tuple[str, str | None]:
    """A header without its unit, and the unit, if it unmistakably states one."""
    # Tools that split names into words make "k_wh" of kWh.
    header = re.sub(r"(?<![^\W_])([kKmM])[ _]([wW][hH]?)(?![^\W_])", r"\1\2", header.strip()[:300].translate(_NARROW))
    if unit := as_unit(header):
        return "", unit
    name, unit = _in_brackets(header) or _as_suffix(header) or (header, _as_word(header))
    is_per_unit = unit is not None and unit.endswith("Wh") and "/" not in unit and _RATES.search(_spaced(name).lower())
    return (header, None) if is_per_unit else (name, unit)


def _spaced(text: str) -> str:
    return text.replace("_", " ")


def _in_brackets(header: str) -> tuple[str, str] | None:
    for match in reversed(list(re.finditer(r"[(\[{](?:in )?([^()\[\]{}]+)[)\]}]", header))):
        before = header[: match.start()].strip(" _")
        is_place = re.search(rf"({_PLACES})$", before, re.IGNORECASE)
        if unit := as_unit(match[1], letters=not is_place and not power_units(before)):
            return f"{before} {header[match.end() :].strip()}".strip(), unit
    return None


def _as_suffix(header: str) -> tuple[str, str] | None:
    for gap in re.finditer(r"(?:[ _]in|[ _]en|,| -| /)?[ _]+", header):
        name, suffix = header[: gap.start()], header[gap.end() :]
        last_word = re.split(r"[ _]", name)[-1]
        is_temperature = suffix.upper() in ("C", "F") and re.fullmatch(r"temp[a-zé]*", last_word, re.IGNORECASE)
        unit = _LETTERS[suffix.upper()] if is_temperature else as_unit(re.sub(r"[ _]per[ _]", "/", suffix))
        if unit is None:
            continue
        # The tail of a compound unit, as in kg_kWh, or a label, as in facade_W.
        is_tail = last_word.lower() in ("per", "pro", "par", "je") or as_unit(last_word) or last_word == "g"
        is_label = len(suffix) == 1 and suffix != "%" and re.fullmatch(_PLACES, last_word, re.IGNORECASE)
        return None if is_tail or is_label else (name, unit)
    return None


def _as_word(header: str) -> str | None:
    """An energy or power unit elsewhere in the header, as in "kWh delivered"."""
    if re.search(r"/|\b(per|pro|par|je|m2|m²|m3|m³|kwp|g|kg)\b", _spaced(header).lower()):
        return None
    found = power_units(re.sub(r"(?<=[a-z]{3})(KWh|Kwh|MWh|kWh|(?<![kK])Wh)$", r" \1", header))
    return found.pop() if len(found) == 1 and found != {"W"} else None


def power_units(text: str) -> set[str]:
    """The units of energy and power that a text mentions."""
    words = re.findall(r"(?<![^\W_])(?:(?i:[kmg]wh?|wh)|W)(?![^\W_])", text)
    return {unit for word in words if (unit := as_unit(word))}

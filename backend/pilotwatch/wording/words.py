"""Numbers, dates and names as the pages show them."""

import math
from collections import Counter
from collections.abc import Collection, Iterable, Sequence
from datetime import UTC, datetime, timedelta
from zoneinfo import ZoneInfo

from pilotwatch.kpis.own import catalogue_of
from pilotwatch.rows import OpenSpan, Span
from pilotwatch.site.model import Site
from pilotwatch.site.roles import ROLES

NONE = "–"
DOUBTFUL = "?\u00a0doubtful"

STEPS = (
    "Readings are brought onto steps of {step}. A KPI counts only the steps in which all its inputs exist, and its "
    "coverage is their share of the period: a gap is never a zero. Energy that is spread over a longer gap is "
    "estimated; it counts in totals, and not in peaks or duration curves."
)

METHODS = {
    "same_dates": "The baseline is the same dates and times of the baseline period, at the future's prices and "
    "factors. Only steps with readings in both count. It is not adjusted for weather, and a change has no "
    "interval: weather or ordinary drift may be behind it.",
    "period": "The baseline is its period as it is, with amounts scaled to the time that the future covers. A "
    "change has no interval: weather or ordinary drift may be behind it.",
    "weather_adjusted": "The baseline is what a model of the baseline period predicts for the future's weather and "
    "calendar, at the future's prices and factors. ± gives the 90 % interval.",
    "simulated": "The baseline is the simulated series, at the future's prices and factors. Other flows are as "
    "measured.",
    "reference": "The baseline is a conventional boiler, chiller and grid supply that meet the future's measured "
    "demand.",
    "previous_period": "Against the period before. Both are as measured, so weather or use may be behind a change.",
    "year_before": "Against the same period a year earlier. Both are as measured, so weather or use may be behind "
    "a change.",
}

DRIFT = {
    "estimated": "The interval allows for drift: how far use moves in nine years of ten with no measure. It comes from "
    "each meter's own record, on top of a default from university buildings in Cambridge.",
    "set": "The interval allows for drift, which is how far use moves with no measure, as the site file sets it.",
}

_LARGER = {"kWh": ("MWh", 1e5), "MWh": ("GWh", 1e5), "kW": ("MW", 1e5), "kg": ("t", 1e4)}  # and from which size

_SETTINGS = {
    "co2": "CO₂ (kg/kWh)",
    "ghg": "Greenhouse gases (kg/kWh)",
    "pe_nonrenewable": "Non-renewable primary energy factor",
    "pe_renewable": "Renewable primary energy factor",
}

METHOD_NAMES = {
    "same_dates": "Same dates",
    "period": "Period as it is",
    "weather_adjusted": "Weather-adjusted",
    "simulated": "Simulated",
    "reference": "Reference system",
}


def number(value: float | None, unit: str = "", signed: bool = False, within: float | None = None) -> str:
    """About three significant digits, and every digit before the point; but none beyond an interval's first two."""
    if value is None:
        return NONE
    size = math.floor(math.log10(abs(value))) if value else 2
    digits = 1 if unit in ("%", "pp") else min(max(2 - size, 0), 4)
    digits = min(digits, 1 - math.floor(math.log10(within))) if within else digits
    shown = round(value, digits) + 0.0
    return f"{shown:{'+' if signed and shown else ''},.{max(digits, 0)}f}".replace("-", "−")


def scale(unit: str, values: Iterable[float | None]) -> tuple[float, str]:
    """What to divide these by, and the unit that they are then in."""
    base, slash, per = unit.partition("/")
    divisor, size = 1.0, max((abs(value) for value in values if value), default=0.0)
    while per in ("", "day", "year") and base in _LARGER and size / divisor >= _LARGER[base][1]:
        divisor, base = 1000 * divisor, _LARGER[base][0]
    return divisor, unit_label(base + slash + per)


def quantity(
    value: float | None, unit: str, signed: bool = False, *, beside: float | None = None, within: float | None = None
) -> str:
    """In the unit that suits a figure `beside` it, and with the digits that half an interval of `within` leaves."""
    if value is None:
        return NONE
    divisor, shown = scale(unit, [value, beside])
    return f"{number(value / divisor, unit, signed, within and within / divisor)}\u00a0{shown}".strip()


def margin(half_width: float | None, unit: str, beside: float | None = None) -> str:
    """Half an interval; that of a percentage is in percentage points."""
    if not half_width:
        return ""
    return f"±\u00a0{quantity(half_width, 'pp' if unit == '%' else unit, beside=beside, within=half_width)}"


def roughly(value: float, beside: float | None = None) -> float:
    """To two significant digits: its own, or those of a larger figure `beside` it, such as its error."""
    size = max(abs(value), abs(beside or 0.0))
    return round(value, 1 - math.floor(math.log10(size))) + 0.0 if size else 0.0


def unit_label(unit: str) -> str:
    return "" if unit == "kWh/kWh" else unit.replace("m2", "m²").replace("m3", "m³").replace("degC", "°C")


def coverage(percent: float | None) -> str:
    """Rounded down, so that a gap never reads as 100 %."""
    if percent is None:
        return NONE
    return "100\u00a0%" if percent >= 100 else f"{math.floor(percent * 10) / 10:g}\u00a0%"


def kpi_name(site: Site, kpi: str, asset: str | None) -> str:
    return catalogue_of(site)[kpi].name + (f" · {site.asset_name(asset)}" if asset else "")


def kpi_names(site: Site, pairs: Iterable[tuple[str, str | None]]) -> dict[str, str]:
    """As the options of a control."""
    return {pack(kpi, asset): kpi_name(site, kpi, asset) for kpi, asset in pairs}


def series_names(site: Site, keys: Iterable[str]) -> dict[str, str]:
    """Those that share a name are told apart by their keys."""
    names = {key: site.series_name(key) for key in keys}
    counts = Counter(names.values())
    return {key: name if counts[name] == 1 else f"{name} ({key})" for key, name in names.items()}


def role_name(role: str) -> str:
    """Also of an input that is no role. A term of a project's formula stays as it was written."""
    if role.startswith(("total(", "mean(", "peak(")):
        return role
    return ROLES[role].label if role in ROLES else role.replace("_", " ").capitalize().replace("co2", "CO₂")


def pack(name: str, asset: str | None) -> str:
    """A KPI or role with its asset, as one choice."""
    return f"{name}:{asset}" if asset else name


def unpack(choice: object) -> tuple[str, str | None]:
    name, _, asset = str(choice).partition(":")
    return name, asset or None


def stated(value: object) -> str:
    """A part of the site file, with the keys that it has there."""
    if isinstance(value, dict):
        inner = {key: f"({stated(one)})" if isinstance(one, dict | list) else stated(one) for key, one in value.items()}
        return " · ".join(f"{key}: {text}" for key, text in inner.items())
    if isinstance(value, list):
        return "; ".join(map(stated, value))
    if isinstance(value, bool):
        return "yes" if value else "no"
    return f"{value:,}".removesuffix(".0") if isinstance(value, float) else str(value)


def setting(site: Site, path: str) -> str:
    """A path in the site file, such as carriers.gas.co2."""
    section, _, rest = path.partition(".")
    owner, _, key = rest.rpartition(".")
    owner = site.asset_name(owner) if section == "assets" else owner.replace("_", " ").capitalize()
    return " · ".join(filter(None, [owner, _SETTINGS.get(key) or role_name(key or section)]))


def listed(names: Sequence[str], most: int = 5) -> str:
    return ", ".join(names[:most]) + (f" and {len(names) - most} more" if len(names) > most else "")


def free_name(base: str, joint: str, taken: Collection[str]) -> str:
    """With a number, if it is taken."""
    return next(
        name for n in range(1, len(taken) + 2) if (name := base if n == 1 else f"{base}{joint}{n}") not in taken
    )


def sentence(message: str) -> str:
    """A first word such as kWh keeps its case."""
    first = message[:1] if message[1:2].isupper() else message[:1].upper()
    return f"{first}{message[1:].rstrip('.')}."


def _local(time: datetime | str, timezone: str | None) -> datetime:
    given = datetime.fromisoformat(time) if isinstance(time, str) else time
    return given.astimezone(ZoneInfo(timezone)) if timezone else given


def day(time: datetime | str, timezone: str | None = None) -> str:
    local = _local(time, timezone)
    return f"{local.day} {local:%b %Y}"


def moment(time: datetime | str, timezone: str | None = None) -> str:
    return f"{day(time, timezone)}, {_local(time, timezone):%H:%M}"


def between(start: str, end: str) -> str:
    return f"{moment(start)} to {moment(end).removeprefix(f'{day(start)}, ')}"


def period(span: Span | OpenSpan) -> str:
    """In days, both included."""
    start, end = span["from"], span["to"]
    if start is None or end is None:
        return ""
    first, last = day(start), day(datetime.fromisoformat(end) - timedelta(microseconds=1))
    return first if first == last else f"{first} to {last}"


def ago(time: str, timezone: str) -> str:
    seconds = (datetime.now(UTC) - datetime.fromisoformat(time)).total_seconds()
    for limit, size, unit in ((90, 1, "s"), (5400, 60, "min"), (172_800, 3600, "h")):
        if 0 <= seconds < limit:
            return f"{seconds / size:.0f}\u00a0{unit} ago"
    return f"on {day(time, timezone)}" if seconds > 0 else "just now"


def last_reading(time: str | None, timezone: str) -> str:
    return f"Last reading {ago(time, timezone)}" if time else "No readings yet"

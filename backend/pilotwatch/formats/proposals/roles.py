"""The role that a column's name suggests, in the languages of the portals."""

import re

from pilotwatch.formats.time_text import plain
from pilotwatch.site import units
from pilotwatch.site.roles import ROLES

_HEAT_PUMP = r"heat ?pump|\bhp\b|\bwp\b|warmepumpe|\bpac\b|compressor|warmtepomp"
_BATTERY = r"batter|\bbess\b|akku"
_INDOOR = r"indoor|inside|room|raum|innen|interieur|binnen"
_OUTDOOR = r"outdoor|outside|ambient|external|aussen|exteri|buiten|dry bulb|\btu\b"
_EXPORT = r"export|feed ?in|einspeis|injec|teruglever|vertid|immess|to grid|\b2 8 \d|grid .*wh out"

# The first that fits. Each of a rule's patterns must be in the name. No role: a name that would mislead a later rule.
_RULES: list[tuple[str | None, *tuple[str, ...]]] = [
    ("export_price", r"price|preis|prix|precio|prezzo|prijs", _EXPORT),
    ("import_price", r"price|preis|prix|precio|prezzo|prijs"),
    ("carbon_intensity", r"co2|carbon", r"intensit|factor"),
    ("indoor_humidity", r"humid|feucht|\brh\b", _INDOOR),
    ("outdoor_humidity", r"humid|feucht|\brh\b|\brf tu\b"),
    ("indoor_temperature", _INDOOR),
    ("outdoor_temperature", _OUTDOOR),
    ("irradiance", r"irradia|\bghi\b|globalstrahl|global horizontal"),
    (None, r"temp|cost|kosten|reactive|blind|apparent|self|eigen|\bsoc\b|forecast|environment|voltage|\bl[123]\b"),
    ("reference_load", r"\breference\b"),
    ("flexible_load", r"flexib"),
    ("thermal_out", r"heat (generated|output|produced|delivered)"),
    ("thermal_out", _HEAT_PUMP, r"thermal|heat out|warmemenge|\bth\b|pump heat\b|\bhp heat\b"),
    ("electricity_in", r"consumed electrical energy"),
    ("electricity_in", _HEAT_PUMP, r"elec|\bel\b|strom|compressor|input"),
    ("system_electricity", _HEAT_PUMP),
    ("battery_discharge", _BATTERY, r"discharg|entlad"),
    ("battery_charge", _BATTERY, r"charg|lad"),
    (None, _BATTERY),
    ("district_heat", r"district heat|fernwarme"),
    ("fuel", r"\bgas|\bgaz\b|erdgas|\bfuel|\boil\b|pellet"),
    ("hot_water", r"hot water|\bdhw\b|warmwasser"),
    ("water", r"water|wasser|\beau\b"),
    ("solar_heat", r"solar ?(therm|heat)"),
    ("space_heating", r"space heat|heating|heizung|chauffage"),
    ("space_cooling", r"cooling|kuhlung"),
    (None, r"heat|warme|thermal"),
    ("grid_net", r"\bnet (import|grid|power)|grid net\b"),
    ("grid_export", _EXPORT),
    ("grid_import", r"import|grid supply|from grid|bezug|afname|soutir|prelev|purchas|\b1 8 \d|grid .*wh in\b"),
    ("pv_generation", r"\bpv|solar|photovolt|generation|erzeug|produ[ckz]|yield|ertrag|opwek"),
    ("electricity_demand", r"consum|consomm|verbrauch|verbruik|demand|\bload\b|usage|electricity"),
]
_USES = {"dhw": r"hot water|\bdhw\b|warmwasser", "cooling": r"cooling|kuhl", "heating": r"heating|heiz"}


def _spaced(name: str) -> str:
    apart = re.sub(r"(?<=[a-z])(?=[A-Z][a-z])", " ", name)
    return " ".join(re.findall(r"[a-z0-9]+", plain(apart.replace("ß", "ss")).lower()))


def _takes(role: str, unit: str | None) -> bool:
    wanted = ROLES[role].quantity
    if unit is None or wanted.unit is None or not units.is_known(unit):
        return True
    targets = [wanted.unit, *(["m3/h", "kg/h"] if ROLES[role].takes_carrier else [])]
    rates = [unit, *([f"{unit}/h"] if wanted.accumulates and units.is_known(f"{unit}/h") else [])]
    return any(units.compatible(rate, target) for rate in rates for target in targets)


def role_of(name: str, unit: str | None) -> str | None:
    if name in ROLES and ROLES[name].scope == "site":
        return name
    text = _spaced(name)
    for role, *patterns in _RULES:
        if all(re.search(pattern, text) for pattern in patterns) and (role is None or _takes(role, unit)):
            return role
    return None


def use_of(name: str) -> str | None:
    found = [use for use, pattern in _USES.items() if re.search(pattern, _spaced(name))]
    return found[0] if len(found) == 1 else None

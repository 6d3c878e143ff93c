"""What a column's name suggests, in the languages of the portals."""

import re
from collections import Counter
from dataclasses import dataclass, replace

from pilotwatch.formats.time_text import plain
from pilotwatch.formats.unit_text import split_unit
from pilotwatch.site import units
from pilotwatch.site.roles import ROLES

_HEAT_PUMP = r"heat ?pump|\bhp\b|\bwp\b|warmepumpe|\bpac\b|compressor|warmtepomp"
_BATTERY = r"batter|\bbess\b|akku"
_INDOOR = r"indoor|inside|room|raum|innen|interieur|binnen"
_OUTDOOR = (
    r"outdoor|outside|ambient|external|aussen|exteri|buiten|utomhus|esterna|dry bulb"
    r"|\btu\b|\bt ?(amb|ext)\b|\bamb temp|\btemp amb\b|\boat\b"
)
_EXPORT = (
    r"export|feed ?in|fed in|einspeis|eingespeist|inje[ck]|inyec|terug ?(ge)?lever|vertid|excedent|immess"
    r"|\breturned\b|\bret (\w+ )?energy|grid return|return to|\bsold\b|ruck ?(liefer|speis)|uberschuss"
    r"|to (the )?grid|oddan|inmatning|grid .*wh out|\b[ap] minus\b|\bminus [ap]\b"
)
_IMPORT = (
    r"import|grid supply|from (the )?grid|bezug|bezogen|afname|off ?take|levering|geleverd|soutir|prelev|preliev"
    r"|purchas|bought|\buttag|pobran|\bpobor|grid (consum|usage)|grid .*wh in\b|\b[ap] plus\b|\bplus [ap]\b"
)
_GRID = r"\bgrid\b|\bnetz|\bmains\b|reseau|\brete\b"
_TEMPERATURE = r"temp|\bt\b|°"

HEAT, GRID = "heat", "grid"  # no roles yet: the other columns and the values decide

# The first that fits. Each of a rule's patterns must be in the name. No role: a name that would mislead a later rule.
_RULES: list[tuple[str | None, *tuple[str, ...]]] = [
    ("export_price", r"price|preis|prix|precio|prezzo|prijs", _EXPORT),
    ("import_price", r"price|preis|prix|precio|prezzo|prijs"),
    ("carbon_intensity", r"co2|carbon", r"intensit|factor"),
    ("indoor_humidity", r"humid|feucht|\brh\b", _INDOOR),
    ("outdoor_humidity", r"humid|feucht|\brh\b|\brf tu\b"),
    ("supply_temperature", r"supply|\bflow\b|vorlauf|aanvoer|depart|mandata", _TEMPERATURE),
    ("return_temperature", r"return|rucklauf|retour|ritorno", _TEMPERATURE),
    ("indoor_temperature", _INDOOR),
    ("outdoor_temperature", _OUTDOOR),
    ("irradiance", r"irradia|\bghi\b|globalstrahl|global horizontal"),
    (None, r"temp|cost|kosten|reactive|blind|apparent|self|eigen|\bsoc\b|forecast|environment|voltage"),
    (None, r"\bcurrent$|\bcurrent (l?[123abc]|phase)\b|\bamp|\bvolt|spannung|frequen|\bcos\b|factor|\bcop\b|percent"),
    (None, r"\b(ev|car|vehicle|wallbox|charger|laadpaal|max|maximum|minimum)\b|(?<!\d )\bmin\b"),
    (None, r"qualit|status|\bflag|\bcount\b|estimated$"),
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
    ("battery_discharge", r"discharg|entlad|ontla[da]|decharg"),
    ("battery_charge", r"\bcharg(ed|ing)\b|geladen|\bladung"),
    ("district_heat", r"district heat|fernwarme"),
    ("fuel", r"\bgas|\bgaz\b|erdgas|\bfuel|\boil\b|pellet"),
    ("hot_water", r"hot water|\bdhw\b|warmwasser"),
    ("water", r"water|wasser|\beau\b"),
    ("solar_heat", r"solar ?(therm|heat)"),
    ("space_heating", r"space heat|heating|heizung|chauffage"),
    ("space_cooling", r"cooling|kuhlung"),
    (None, r"heater|heizstab"),
    (HEAT, r"heat|warme|thermal|warmte|chaleur"),
    ("grid_net", r"\bnet (import|grid|power|energy|consum)|grid net\b|saldo|saldiert"),
    ("grid_export", _EXPORT),
    ("grid_import", _IMPORT),
    (
        "pv_generation",
        r"\bpv|solar|photovolt|generation|erzeug|produ[ckz]|yield|ertrag|opwek|generac|metering tot wh out",
    ),
    (
        "electricity_demand",
        r"consum|consomm|verbrauch|verbruik|demand|\bload\b|usage|electricity|forbruk|zuzycie|\bdelivered\b",
    ),
    (GRID, _GRID),
]
_USES = {"dhw": r"hot water|\bdhw\b|warmwasser", "cooling": r"cooling|kuhl", "heating": r"heating|heiz"}


_TARIFF = re.compile(
    r"\b((t|tarif+e?|tarief|rate|reg|register|f|zone|periodo) ?[1-6]|[hn]t|hc|off ?peak|on ?peak|peak"
    r"|shoulder|low|high|normaa?l|day|night|tag|nacht|dag|dal|piek|laag|hoog|jour|nuit"
    r"|(heures )?(creuses|pleines)|punta|llano|valle)\b|(hoch|nieder|tag|nacht)(tarif|strom)"
)
_PHASE = re.compile(r"\b(?:l|ph|phase|fase) ?([123])\b|\b(?:ph|phase|fase) ([abcrst])\b")
_LETTER = re.compile(r"\b[abc]\b")
_TOTAL = re.compile(r"\b(tot|total[e]?|totaal|sum|summe|somme|overall|all)\b|gesamt")
_FILLER = re.compile(
    r"\b(meter|zahler|stand|zahlerstand|reading|register|index|energ(y|ie|ia)|value|wert|tarif+e?|tarief)\b"
)
# Groups C, D and E of IEC 62056-61, after the medium and the channel if they are given.
_OBIS = re.compile(r"(?<![\d.])(?:(\d)[-._]\d{1,3}[:._])?(\d\d?)[._](\d\d?)[._](\d\d?)(?:[*._]255)?(?![\d]|\.\d)")
_OBIS_ROLES = {1: "grid_import", 2: "grid_export", 16: "grid_net"}
_OBIS_MEDIA = {"6": HEAT, "7": "fuel", "8": "water"}
_OBIS_KINDS = {8: "counter", 7: "power", 5: "power", 9: "energy", 29: "energy"}


@dataclass(frozen=True)
class Meaning:
    role: str | None
    use: str | None = None
    tariff: str | None = None
    phase: str | None = None
    is_total: bool = False
    stem: str = ""  # the name without its tariff, phase and unit
    measures: str | None = None  # "counter", "energy" or "power", if the name says so


def meanings(columns: list[tuple[str, str | None]]) -> list[Meaning]:
    """From names and units. A lone a, b or c is a phase only where the other two stand beside it."""
    found = [_by_code(name, unit) or _by_words(name, unit) for name, unit in columns]
    without_letter = [" ".join(_LETTER.sub("", meaning.stem, count=1).split()) for meaning in found]
    counts = Counter(without_letter)
    for place, (meaning, stem) in enumerate(zip(found, without_letter, strict=True)):
        if (letter := _LETTER.search(meaning.stem)) and counts[stem] >= 3 and not meaning.phase:
            found[place] = replace(meaning, phase=letter[0], stem=stem, is_total=False)
    of_phases = {meaning.stem for meaning in found if meaning.phase}
    return [
        replace(one, is_total=True) if one.stem in of_phases and not (one.phase or one.tariff) else one for one in found
    ]


def _by_code(name: str, unit: str | None) -> Meaning | None:
    if (code := _OBIS.search(name)) is None:
        return None
    what, how, tariff = map(int, code.groups()[1:])
    if code[1] in _OBIS_MEDIA:
        medium = _OBIS_MEDIA[code[1]]
        return Meaning(medium if _takes(medium, unit) else None, stem=code[0])
    if how not in (4, 6, *_OBIS_KINDS) or what > 80:
        return None
    # 21, 41 and 61 are to the three phases what 1 is to their sum.
    phase, what = divmod(what, 20)
    role = _OBIS_ROLES.get(what) if how in _OBIS_KINDS else None
    return Meaning(
        role if role and _takes(role, unit) else None,
        tariff=str(tariff) if tariff else None,
        phase=str(phase) if phase and role else None,
        is_total=not (tariff or phase),
        stem=f"{what}.{how}",
        measures=_OBIS_KINDS.get(how),
    )


def _by_words(name: str, unit: str | None) -> Meaning:
    text = _spaced(split_unit(name)[0])
    tariff, phase = _TARIFF.search(text), _PHASE.search(text)
    stem = " ".join(_FILLER.sub("", _PHASE.sub("", _TARIFF.sub("", text))).split())
    role = _role_of(name, unit)
    if role is None and tariff and not stem and _takes("electricity_demand", unit):
        role = "electricity_demand"  # only a utility's meter has tariffs, and `flows` makes that import
    uses = [use for use, pattern in _USES.items() if re.search(pattern, text)]
    is_power = re.search(r"power|leistung|vermogen|puissance|poten[cz]|\bload\b", text)
    is_energy = re.search(r"energ|arbeit", text)
    return Meaning(
        role,
        use=uses[0] if len(uses) == 1 and role in ROLES and ROLES[role].takes_use else None,
        tariff=tariff[0] if tariff else None,
        phase=phase[1] or phase[2] if phase else None,
        is_total=bool(_TOTAL.search(text)) and not (tariff or phase),
        stem=stem,
        measures="energy" if is_energy else "power" if is_power else None,
    )


def _role_of(name: str, unit: str | None) -> str | None:
    if name in ROLES and ROLES[name].scope == "site":
        return name
    text = _spaced(name) + (" °" if unit in ("°C", "°F", "degC", "degF") else "")
    for role, *patterns in _RULES:
        if all(re.search(pattern, text) for pattern in patterns) and (role is None or _takes(role, unit)):
            return role
    return None


def _spaced(name: str) -> str:
    apart = re.sub(r"(?<=[a-z])(?=[A-Z][a-z]|[LT][1-4]|[HN]T\b)", " ", name).replace("ß", "ss")
    for sign, word in (("[+]", " plus "), ("[-−]", " minus ")):  # A+ and A- are the two directions
        apart = re.sub(rf"(?<![^\s(_])(?:([AP]){sign}|{sign}([AP]))(?![^\s)_])", rf"\1{word}\2", apart)
    return " ".join(re.findall(r"[a-z0-9]+", plain(apart)))


def _takes(role: str, unit: str | None) -> bool:
    role = role if role in ROLES else "grid_import"
    wanted = ROLES[role].quantity
    if unit is None or wanted.unit is None or not units.is_known(unit):
        return True
    targets = [wanted.unit, *(["m3/h", "kg/h"] if ROLES[role].takes_carrier else [])]
    rates = [unit, *([f"{unit}/h"] if wanted.accumulates and units.is_known(f"{unit}/h") else [])]
    return any(units.compatible(rate, target) for rate in rates for target in targets)

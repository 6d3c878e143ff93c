"""Where a site file names one of its series, so that a series can be renamed or taken out."""

from collections.abc import Iterator
from typing import Any

from pilotwatch.site.formula import parse_formula, with_renamed
from pilotwatch.site.model import Site

Path = tuple[str | int, ...]

# `*` is each entry of a list or a mapping. The last step is the place of a series' key.
_PLACES = (
    "assets.*.predicts",
    "assets.*.clothing.series",
    "baseline.drivers.*",
    "baseline.exclude.*.series",
    "baseline.adjustments.*.series",
    "carriers.*.*.series",
    "flexibility.ramping.net_load",
    "flexibility.ramping.zones.*.net_load",
    "flexibility.ramping.zones.*.units.*",
)


def _at(node: Any, steps: list[str], path: Path = ()) -> Iterator[tuple[Path, Any]]:
    """The path of each value that the steps lead to, and what holds it."""
    slots = list(node) if isinstance(node, dict) else range(len(node)) if isinstance(node, list) else []
    for slot in (slot for slot in slots if steps[0] in ("*", slot)):
        yield from _at(node[slot], steps[1:], (*path, slot)) if steps[1:] else [((*path, slot), node)]


def _values(document: dict[str, Any], key: str) -> list[tuple[Path, Any]]:
    found = (one for place in _PLACES for one in _at(document, place.split(".")))
    return [(path, holder) for path, holder in found if holder[path[-1]] == key]


def _ramping(document: dict[str, Any]) -> dict[str, Any]:
    return (document.get("flexibility") or {}).get("ramping") or {}


def _formulas(site: Site, key: str) -> list[str]:
    return [name for name, one in site.series.items() if one.formula and key in parse_formula(one.formula).inputs]


def _kpis(site: Site, key: str) -> list[str]:
    terms = {name: parse_formula(own.formula).terms for name, own in site.kpis.items()}
    return [name for name in terms if any(how and one == key for how, one in terms[name])]


def uses_of(site: Site, key: str) -> list[str]:
    """The paths of the keys that need the series."""
    document = site.document()
    paths = [f"series.{name}.formula" for name in _formulas(site, key)]
    paths += [f"kpis.{name}.formula" for name in _kpis(site, key)]
    paths += [".".join(map(str, path)) for path, _ in _values(document, key)]
    paths += ["weather.fetch"] * bool(site.weather.fetch and site.series[key].open_meteo)
    return paths + ["flexibility.ramping.units"] * (key in _ramping(document).get("units", ()))


def renamed(site: Site, old: str, new: str, *, keep_alias: bool) -> dict[str, Any]:
    """The site file's document, with the new key wherever the old one stood."""

    def rekeyed(entries: dict[str, Any]) -> dict[str, Any]:
        return {new if key == old else key: entry for key, entry in entries.items()}

    document = site.document()
    for path, holder in _values(document, old):
        holder[path[-1]] = new
    for entry in (document["series"][name] for name in _formulas(site, old)):
        entry["formula"] = with_renamed(entry["formula"], old, new)
    for entry in (document["kpis"][name] for name in _kpis(site, old)):
        entry["formula"] = with_renamed(entry["formula"], old, new, in_kpi=True)
    if ramping := _ramping(document):
        ramping["units"] = rekeyed(ramping["units"])
    aliases = [alias for alias in site.series[old].aliases if alias not in (old, new)] + [old] * keep_alias
    if aliases != site.series[old].aliases:
        document["series"][old]["aliases"] = aliases
    return document | {"series": rekeyed(document["series"])}

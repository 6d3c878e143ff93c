"""Which parts of the site file have a form, and where their entries are."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, replace
from functools import partial
from typing import Any

from pilotwatch.errors import InvalidInput
from pilotwatch.kpis.own import catalogue_of
from pilotwatch.site.assets import HEAT_SOURCES, Asset
from pilotwatch.site.carriers import NOT_FUELS, Carrier
from pilotwatch.site.economics import Economics, Outlay, Replacement, Target
from pilotwatch.site.events import Event, Flexibility
from pilotwatch.site.fields import Section
from pilotwatch.site.model import Site
from pilotwatch.site.own_kpis import OwnKpi
from pilotwatch.site.roles import ROLES
from pilotwatch.site.series import Exclusion, Series
from pilotwatch_dashboard.pages.setup import lists, wording
from pilotwatch_dashboard.pages.setup.fields import Field, Path, fields_of
from pilotwatch_dashboard.widgets import words
from pilotwatch_dashboard.widgets.controls import timezones

Document = dict[str, Any]


@dataclass(frozen=True)
class Editor:
    """One form for the section at `path` or, with `noun`, a list of entries with a form each."""

    title: str
    intro: str
    model: type[Section]
    path: tuple[str, ...] = ()
    keys: tuple[str, ...] = ()  # default: all
    noun: str | None = None
    key_label: str | None = None  # of what a new entry is filed under; None in a plain list
    key_options: Callable[[Site], Mapping[str, str]] | None = None
    hints: Mapping[str, str] = field(default_factory=dict)
    main: tuple[str, ...] = ()  # the fields that stand in the open, in this order; default: all
    listed: Callable[[Document], list[Document]] | None = None  # entries that the site file holds in another shape
    put: Callable[[Document, list[Document]], None] | None = None  # and the way back

    def opened(self, site: Site) -> Document:
        """The document that the form works on."""
        document = site.document()
        return document | {self.path[0]: self.listed(document)} if self.listed else document

    def closed(self, document: Document) -> Document:
        if self.put:
            self.put(document, document.pop(self.path[0]))
        return document

    def entries(self, document: Document) -> dict[str, Path]:
        """The paths of the entries, by the names that their buttons carry."""
        if self.model is Exclusion:
            return {
                f"{key}, range {place + 1}": ("series", key, "exclude", place)
                for key, series in document.get("series", {}).items()
                for place in range(len(series.get("exclude", [])))
            }
        found = document.get(self.path[0], [])
        if isinstance(found, list):
            return {f"{self.noun} {place + 1}".capitalize(): (*self.path, place) for place in range(len(found))}
        return {key: (*self.path, key) for key in found}

    def add(self, document: Document, key: str, entry: Document) -> None:
        if self.key_label and (not key or (self.model is Exclusion and key not in document.get("series", {}))):
            raise InvalidInput(f"fill in {self.key_label!r}")
        if self.model is Exclusion:
            document["series"][key].setdefault("exclude", []).append(entry)
        elif self.key_label is None:
            document.setdefault(self.path[0], []).append(entry)
        elif document.setdefault(self.path[0], {}).setdefault(key, entry) is not entry:
            raise InvalidInput(f"{key!r} is there already; edit it in the list")

    def fields(self, site: Site, entry: Document) -> list[Field]:
        options = _options(site)
        drivers = words.series_names(site, [key for key, series in site.series.items() if series.can_drive])
        found = [
            replace(one, kind="choice", options=options[one.name]) if one.name in options else one
            for one in fields_of(self.model, self.keys)
            if one.name not in ("id", "open_meteo") and (not one.asset_types or entry.get("type") in one.asset_types)
            if one.path[0] != "modes" or entry.get("role") in (None, "mode")
        ]
        found = [replace(one, options=drivers) if one.name == "baseline.drivers" else one for one in found]
        return [replace(one, hint=self.hints.get(one.name, one.hint)) for one in found]


def _options(site: Site) -> dict[str, Mapping[str, str]]:
    return {
        "timezone": timezones(),
        "step": {step: step for step in ("1min", "5min", "10min", "15min", "30min", "60min", site.step)},
        "role": {key: role.label for key, role in ROLES.items()},
        "asset": {key: site.asset_name(key) for key in site.assets},
        "source": {"ambient": "Air, ground or water", "district_heat": "District heat"}
        | {key: site.asset_name(key) for key, asset in site.assets.items() if asset.type in HEAT_SOURCES},
        "kind": wording.KINDS,
        "stamp": wording.STAMPS,
        "use": wording.USES,
        "tariff_of": {name: name for name in (*site.carriers, *NOT_FUELS)},
        "charge": lists.CHARGES,
        "baseline.method": words.METHOD_NAMES,
    }


def _kpis(site: Site) -> dict[str, str]:
    return {key: f"{kpi.name} ({kpi.unit.replace('{money}', site.money)})" for key, kpi in catalogue_of(site).items()}


_PLAUSIBLE = "plausible value; for energy, as power"
_LOCATION = ("location.latitude", "location.longitude")
_ABOUT_THE_SITE = tuple(
    key
    for key in Site.model_fields
    if key not in ("baseline", "future", "economics", "flexibility", "weather", "logbook", "kpis")
)

EDITORS = {
    "series": Editor(
        "Series",
        "A wrong unit, kind or stamp is mended here: results are computed again from the stored readings.",
        Series,
        ("series",),
        noun="series",
        key_label="Key",
        hints={"min": _PLAUSIBLE, "max": _PLAUSIBLE},
        main=("name", "role", "asset", "use", "carrier", "kind", "unit", "interval", "stamp"),
    ),
    "exclusions": Editor(
        "Excluded ranges",
        "An excluded range counts as a gap, and lowers the coverage. Its readings stay stored.",
        Exclusion,
        noun="range",
        key_label="Series",
        key_options=lambda site: words.series_names(site, site.series),
    ),
    "site": Editor(
        "Site",
        "What holds for the whole site.",
        Site,
        keys=_ABOUT_THE_SITE,
        main=("name", "description", "timezone", "currency", "floor_area", "holidays", *_LOCATION, "step", "public"),
    ),
    "periods": Editor(
        "Periods",
        "The future is compared with the baseline, like for like.",
        Site,
        keys=("baseline", "future"),
        main=(
            "baseline.from",
            "baseline.to",
            "baseline.method",
            "future.from",
            "future.to",
            "baseline.drift",
            "baseline.drivers",
        ),
    ),
    "carriers": Editor(
        "Prices and factors",
        "Costs, emissions and primary energy need these for each carrier: electricity, district_heat, "
        "district_cooling, or a fuel such as gas. Prices by date or time of day are set under Tariffs.",
        Carrier,
        ("carriers",),
        noun="carrier",
        key_label="Carrier",
        main=(*lists.CHARGES, "co2", "pe_nonrenewable", "pe_renewable", "heating_value"),
    ),
    "tariffs": Editor(
        "Tariffs",
        "A rate holds from its date until the next one's. Add the basic rate first and then, with the same date, those "
        "for certain hours, days or months. Where these overlap, the later one counts.",
        lists.Rate,
        ("rates",),
        noun="rate",
        listed=lists.rates,
        put=lists.put_rates,
    ),
    "kpis": Editor(
        "Own KPIs",
        "A formula over total(…), mean(…) and peak(…) of series or roles, other KPIs and floor_area. Its units are "
        "converted and checked. It then has a baseline, trends and targets like any other KPI.",
        OwnKpi,
        ("kpis",),
        noun="KPI",
        key_label="Id",
        hints={"formula": "total(grid_import) / floor_area", "unit": "kWh/m², % or kW; empty for a plain ratio"},
    ),
    "targets": Editor(
        "Targets",
        "A bound on a KPI, in its own unit, or on its change against the baseline.",
        Target,
        ("targets",),
        noun="target",
        key_label="KPI",
        key_options=_kpis,
    ),
    "assets": Editor(
        "Assets",
        "Equipment with KPIs of its own. Once an asset is saved, its form offers the design parameters of its type.",
        Asset,
        ("assets",),
        noun="asset",
        key_label="Key",
    ),
    "economics": Editor("Investment", "Amounts are in the site's currency.", Economics, ("economics",)),
    "outlays": Editor(
        "Investment by part",
        "The parts add up to the investment. One that was given as a single amount is the first.",
        Outlay,
        ("outlays",),
        noun="part",
        hints={"year": "0 is the start"},
        listed=lists.outlays,
        put=partial(lists.put_costs, "investment"),
    ),
    "replacements": Editor(
        "Replacements",
        "What must be bought again within the lifetime, for the future's system or the baseline's.",
        Replacement,
        ("replacements",),
        noun="replacement",
        hints={"year": "of the lifetime", "scenario": "whose cost it is"},
        listed=lists.replacements,
        put=partial(lists.put_costs, "replacements"),
    ),
    "events": Editor("Events", "Times when the site was asked to use less or more.", Event, ("events",), noun="event"),
    "flexibility": Editor("Flexibility analysis", "Every setting has a default.", Flexibility, ("flexibility",)),
}

"""What went into a KPI. Its inputs are looked up again while watching what they read, so no list can go out of date."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any, Literal, get_args

from pydantic import TypeAdapter

from pilotwatch.grid.flow import Flow
from pilotwatch.grid.frame import Frame
from pilotwatch.kpis.definition import Form, Kpi, Source
from pilotwatch.kpis.engine import Bound
from pilotwatch.kpis.inputs import MEANINGS, find_source
from pilotwatch.kpis.periods import Over, Periods
from pilotwatch.kpis.rows import About
from pilotwatch.notes import MissingInput
from pilotwatch.rows import tidy
from pilotwatch.site.assets import Asset, Parameters, facts_of
from pilotwatch.site.carriers import FactorName
from pilotwatch.site.model import Site
from pilotwatch.site.roles import IRRADIANCE, POWER, REVENUE, ROLES, WATER
from pilotwatch.times import Mask


class Input(About):
    """One input of a KPI, over the steps that it counts, with the series and settings that it reads."""

    input: str
    meaning: str
    form: str
    baseline: float | None
    value: float | None
    unit: str | None
    series: list[str]
    factors: dict[str, Any]


_PRICES = {"price", "export_price"}
_MASSES = {"co2", "ghg", "nox", "so2", "pm25"}
_AMOUNTS = {POWER: "kWh", WATER: "m3", REVENUE: "currency", IRRADIANCE: "Wh/m²"}
_TOTALS = {quantity.unit: amount for quantity, amount in _AMOUNTS.items()}
_JSON: TypeAdapter[Any] = TypeAdapter(Any)


class _WatchedSeries(dict[str, Flow]):
    def __init__(self, series: Mapping[str, Flow], seen: dict[str, None]) -> None:
        super().__init__(series)
        self._seen = seen

    def __getitem__(self, key: str) -> Flow:
        self._seen[key] = None
        return super().__getitem__(key)


class _WatchedSection:
    def __init__(self, section: Any, path: str, seen: dict[str, Any]) -> None:
        self._section, self._path, self._seen = section, path, seen

    def __getattr__(self, name: str) -> Any:
        value = getattr(self._section, name)
        if name in type(self._section).model_fields:
            self._seen[f"{self._path}.{name}"] = value
        return value


class _WatchedCarriers(dict[str, Any]):
    """A carrier that the site file doesn't name is watched too, since a default or a series may stand in."""

    def __init__(self, site: Site, seen: dict[str, Any]) -> None:
        super().__init__({name: _WatchedSection(one, f"carriers.{name}", seen) for name, one in site.carriers.items()})
        self._seen = seen

    def get(self, key: str, default: Any = None) -> Any:
        return super().get(key, default and _WatchedSection(default, f"carriers.{key}", self._seen))


def _traced(frame: Frame, source: Source) -> tuple[list[str], dict[str, Any], bool]:
    """The series and the settings that one input reads, and whether the site has it."""
    series: dict[str, None] = {}
    settings: dict[str, Any] = {}
    site = frame.site.model_copy(update={"carriers": _WatchedCarriers(frame.site, settings)})
    flows, positive = _WatchedSeries(frame.series, series), _WatchedSeries(frame.positive, series)
    try:
        find_source(replace(frame, site=site, series=flows, positive=positive), source)
    except MissingInput:
        return [], {}, False
    return list(series), settings, True


def _reading(
    kpi: Kpi, site: Site, source: Source, form: Form, series: list[str], factors: set[str]
) -> tuple[str, str | None]:
    """How an input is summed up, and in which unit. None where the unit isn't certain: no figure is then given."""
    name = source.name
    if form.reduce == "constant":
        section = next((one for one in (Parameters, Asset) if name in one.model_fields), None)
        return "constant", facts_of(section, name)["unit"] if section else "m²" if name == "floor_area" else None
    how = form.reduce or "mean"
    if source.is_series:
        unit = site.series[name].grid_unit or ""
        return how, _TOTALS.get(unit, f"{unit}·h" if unit else "h") if how == "total" else unit
    if name in ROLES:
        quantity = ROLES[name].quantity
        is_amount = quantity in _AMOUNTS and form.reduce in ("total", None)
        return ("total", _AMOUNTS[quantity]) if is_amount else (how, quantity.unit)
    if how == "mean" or kpi.group == "Control" or not series:
        return how, None
    if factors & (_PRICES | _MASSES):
        return how, ("currency" if factors & _PRICES else "kg") if how == "total" else None
    is_energy = factors or all(site.series[key].quantity == POWER for key in series)
    return how, ("kWh" if how == "total" else "kW") if is_energy else None


def inputs_of(kpi: Kpi, frame: Frame, asset: str | None) -> list[Input]:
    rows: list[Input] = []
    for name, form in kpi.inputs.items():
        source = kpi.source_of(name, asset)
        series, settings, exists = _traced(frame, source)
        factors = {path.rpartition(".")[2] for path in settings} & set(get_args(FactorName))
        how, unit = _reading(kpi, frame.site, source, form, series, factors)
        role = "" if source.is_series else source.name
        meaning = MEANINGS.get(role) or (f"{ROLES[role].label}." if role in ROLES else "")
        if not exists:
            meaning += " The site has none, so it counts as 0." if form.optional else " It is missing."
        stated = {
            path: _JSON.dump_python(one, mode="json", by_alias=True, exclude_none=True)
            for path, one in settings.items()
            if one is not None
        }
        row = Input(
            kpi=kpi.id,
            asset=asset,
            input=name,
            meaning=meaning.replace("`", "").strip(),
            form=how,
            baseline=None,
            value=None,
            unit=frame.site.in_money(unit),
            series=series,
            factors=stated,
        )
        rows.append(row)
    return rows


def fill(inputs: list[Input], key: Literal["baseline", "value"], bound: Bound, period: Periods, counted: Mask) -> None:
    """With each input's amount over the steps that the KPI counts."""
    over = Over(bound.frame, period, counted)
    for row, flow in zip(inputs, bound.inputs, strict=True):
        if row["unit"] is not None and row["form"] == "constant":
            row[key] = tidy(flow.values[0])
        elif row["unit"] is not None and over.steps[0]:
            row[key] = tidy(getattr(over, row["form"])(flow.values)[0])

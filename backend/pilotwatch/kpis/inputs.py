"""What a KPI's parameter names stand for: a role, a flow of the site, or one of the inputs made here."""

import inspect
from collections.abc import Callable, Sequence
from functools import partial

import numpy as np

from pilotwatch.grid import assets, flows
from pilotwatch.grid.factors import factor
from pilotwatch.grid.flow import Absent, Flow, combine, present, total
from pilotwatch.grid.frame import Frame
from pilotwatch.kpis.definition import Kpi
from pilotwatch.site.carriers import FactorName
from pilotwatch.site.roles import ROLES


def find_inputs(kpi: Kpi, frame: Frame, asset: str | None) -> list[Flow]:
    found = []
    for name, form in kpi.inputs.items():
        try:
            found.append(find(frame, name, asset, kpi.use))
        except Absent:
            if not form.optional:
                raise
            found.append(frame.constant(0.0))
    return found


def find(frame: Frame, name: str, asset: str | None = None, use: str | None = None) -> Flow:
    if (name, asset, use) not in frame.found:
        if name in _MADE:
            flow = _MADE[name](frame, asset, use)
        elif asset is None or name not in ROLES:
            flow = flows.site_flow(frame, name)
        elif name in ("auxiliary", "backup"):
            flow = assets.helping(frame, name, asset, use)
        else:
            flow = assets.for_use(frame, name, asset, use)
        frame.found[name, asset, use] = flow
    return frame.found[name, asset, use]


def _weighted(frame: Frame, energy: Flow, carrier: str, name: FactorName) -> Flow:
    """Where nothing is used, the factor needn't be known."""
    weight = factor(frame.priced_by or frame, carrier, name)
    return combine(lambda used, per_kwh: np.where(used == 0, 0.0, used * per_kwh), energy, weight)


def _delivered(name: FactorName, frame: Frame, *_: object) -> Flow:
    parts = []
    for carrier, energy in flows.delivered(frame).items():
        stated = frame.site.carriers.get(carrier)
        if name != "pe_renewable" or (stated and stated.pe_renewable is not None):
            parts.append(_weighted(frame, energy, carrier, name))
    return total(parts) if parts else frame.constant(0.0)


def _export_revenue(frame: Frame, *_: object) -> Flow:
    return _weighted(frame, flows.site_flow(frame, "grid_export"), "electricity", "export_price")


def _maintenance(frame: Frame, *_: object) -> Flow:
    """Per year: the baseline's until the future begins."""
    site, costs = frame.site, frame.site.economics.maintenance
    if costs is None:
        return frame.constant(0.0).noting("No maintenance cost is declared.")
    is_future = np.full(len(frame.times), frame.scenario != "baseline")
    if frame.scenario is None and (change := site.future.start if site.future else site.baseline and site.baseline.end):
        is_future = frame.times >= site.instant(change)
    return Flow.of(np.where(is_future, costs.future, costs.baseline))


def _unit_output(frame: Frame, asset: str | None, use: str | None) -> Flow:
    flow = find(frame, "thermal_out", asset, use)
    if assets.keys_of(frame.site, "backup", asset):
        return flow.noting("The backup heater's electricity is outside this boundary; `spf` counts it.")
    return flow


def _uses(use: str | None) -> Sequence[str]:
    return use.split("+") if use else list(flows.USEFUL_ROLES)


def _plant_output(frame: Frame, _: object, use: str | None) -> Flow:
    """Useful energy as the site's meters give it, and for uses that they don't cover, the heat pumps' output."""
    pumps = assets.of_type(frame.site, ["heat_pump"])
    parts, from_site = [], False
    for one in _uses(use):
        metered = present(partial(flows.declared, frame, flows.USEFUL_ROLES[one]))
        from_site |= bool(metered)
        parts += metered or present(*(partial(assets.for_use, frame, "thermal_out", pump, one) for pump in pumps))
    if use is None and not from_site:
        parts = present(*(partial(assets.metered, frame, "thermal_out", pump) for pump in pumps))
    if not parts:
        roles = " or ".join(flows.USEFUL_ROLES[one] for one in _uses(use))
        raise Absent(f"Needs a series with the role {roles}, or thermal_out on a heat pump.")
    source = "the site's useful energy" if from_site else "the heat pumps' output"
    flow = total(parts).noting(f"Boundary: {source} over all the plant's electricity, auxiliaries and backup included.")
    bought = present(*(partial(flows.site_flow, frame, role) for role in ("fuel", "district_heat")))
    if not (from_site and bought):
        return flow
    electric = combine(lambda useful, other: np.where(other == 0, useful, np.nan), flow, total(bought))
    return electric.noting("Steps in which fuel or district heat is used don't count.")


def _plant_electricity(frame: Frame, _: object, use: str | None) -> Flow:
    if use is None:
        return flows.site_flow(frame, "system_electricity")
    site, parts = frame.site, []
    served = {one for one in flows.USEFUL_ROLES if present(partial(_plant_output, frame, None, one))}
    if served <= set(_uses(use)) and not {series.use for series in site.series.values()} - {None, *_uses(use)}:
        return flows.site_flow(frame, "system_electricity")
    for one in served & set(_uses(use)):
        if assets.keys_of(site, "system_electricity", None):
            parts.append(assets.metered(frame, "system_electricity", None, one))
            continue
        serving = [asset for asset in assets.of_type(site, flows.PLANT) if one in assets.uses_of(site, asset)]
        if not serving:
            raise Absent(f"Needs a series with the role system_electricity and use {one}.")
        for asset in serving:
            if site.assets[asset].type == "heat_pump" or assets.keys_of(site, "electricity_in", asset):
                parts.append(assets.for_use(frame, "electricity_in", asset, one))
            parts += present(*(partial(assets.helping, frame, role, asset, one) for role in ("auxiliary", "backup")))
    if not parts:
        raise Absent("Needs a series with the role system_electricity, or electricity_in on a heat pump.")
    return total(parts)


Maker = Callable[[Frame, str | None, str | None], Flow]  # frame, asset, use

_MADE: dict[str, Maker] = {
    "delivered_energy": lambda frame, *_: total(flows.delivered(frame).values()),
    "delivered_nonrenewable": partial(_delivered, "pe_nonrenewable"),
    "delivered_renewable": partial(_delivered, "pe_renewable"),
    "delivered_co2": partial(_delivered, "co2"),
    "delivered_cost": partial(_delivered, "price"),
    "export_revenue": _export_revenue,
    "maintenance": _maintenance,
    "unit_output": _unit_output,
    "plant_output": _plant_output,
    "plant_electricity": _plant_electricity,
}

MEANINGS = {
    "generation": "PV and CHP electricity.",
    "delivered_energy": "Grid import, fuels, district heat and district cooling.",
    "delivered_nonrenewable": "Each delivered carrier × its `pe_nonrenewable`.",
    "delivered_renewable": "Each delivered carrier × its `pe_renewable`, 0 unless given.",
    "delivered_co2": "Each delivered carrier × its `co2`, or for electricity the `carbon_intensity` series.",
    "delivered_cost": "Each delivered carrier × its `price`, or for electricity the `import_price` series.",
    "export_revenue": "Grid export × the `export_price`.",
    "maintenance": "`economics.maintenance`: the baseline's before the future begins, then the future's.",
    "unit_output": "The heat pump's `thermal_out`.",
    "plant_output": "The site's useful energy where it is metered, else the heat pumps' `thermal_out`.",
    "plant_electricity": "`system_electricity`, else the plant's `electricity_in`, `auxiliary` and `backup`.",
}


def made_input(function: Maker) -> Maker:
    """Register a function as the input of its name. Its docstring is the meaning that users see."""
    _MADE[function.__name__], MEANINGS[function.__name__] = function, inspect.getdoc(function) or ""
    return function

"""The conventional system of Annex 54's 3-E analysis: a boiler, a chiller and the grid meet the measured demand."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from pilotwatch.balance.served import served, those_of
from pilotwatch.grid.flow import Flow, total
from pilotwatch.grid.frame import Frame, hiding
from pilotwatch.notes import MissingInput, caution, info
from pilotwatch.site.carriers import NOT_FUELS, Carrier
from pilotwatch.site.periods import Reference
from pilotwatch.site.roles import POWER, REVENUE, ROLES
from pilotwatch.site.series import Series

_DEMANDS = ("space_heating", "hot_water", "space_cooling", "household_electricity")
_PLANT_NOT_APART = caution(
    "plant_not_apart",
    "The plant's electricity is not metered apart, so the reference keeps all of the site's. "
    "If some of it made heat or cold, the saving is too high: add a series with the role system_electricity.",
)


def with_meters(frame: Frame, meters: Sequence[tuple[str, str | None, Flow]]) -> Frame:
    """The frame with more site-level series, each given as role, carrier and flow."""
    declared, series, active = dict(frame.site.series), dict(frame.series), dict(frame.active)
    for role, carrier, flow in meters:
        key = f"{role}\t{len(declared)}"  # no name in a site file holds a tab
        declared[key] = Series.model_construct(role=role, carrier=carrier, kind="mean", unit=ROLES[role].quantity.unit)
        series[key], active[key] = flow, np.ones(len(frame.times), dtype=bool)
    return replace(frame, site=frame.site.model_copy(update={"series": declared}), series=series, active=active)


def on_reference_grid(future: Frame, reference: Reference) -> Frame:
    """Both systems draw on the same grid, so its efficiency applies to the future too."""
    if reference.grid_efficiency is None:
        return future
    site = future.site
    grid = site.carriers.get("electricity", Carrier())
    grid = grid.model_copy(update={"pe_nonrenewable": 100 / reference.grid_efficiency})
    return replace(future, site=site.model_copy(update={"carriers": site.carriers | {"electricity": grid}}))


def reference_frame(future: Frame, reference: Reference) -> Frame:
    site, zero, given = future.site, future.constant(0.0), served(future)
    if not (given.heat or given.cold) and (given.plant_electricity or not given.electricity):
        raise MissingInput.role(
            "space_heating, hot_water or space_cooling, or thermal_out on an asset: the reference system's demand"
        )
    meters: list[tuple[str, str | None, Flow]] = []
    if given.heat:
        fuels = [name for name in site.carriers if name not in NOT_FUELS]
        carrier = reference.carrier or (fuels[0] if len(fuels) == 1 else "gas")
        burnt = replace(given.heat, values=given.heat.values * 100 / reference.boiler_efficiency)
        wording = "Heat from a boiler on {carrier}, at {rate:g} %."
        burnt = burnt.noting(info("reference_boiler", wording, carrier=carrier, rate=reference.boiler_efficiency))
        meters.append(("district_heat", None, burnt) if carrier == "district_heat" else ("fuel", carrier, burnt))
    chiller = zero
    if given.cold:
        chiller = replace(given.cold, values=given.cold.values / reference.chiller_eer)
        wording = "Cold from a chiller with an EER of {eer:g}."
        chiller = chiller.noting(info("reference_chiller", wording, eer=reference.chiller_eer))
    if given.electricity or given.cold:
        bought = total([chiller, (given.electricity or zero).positive()])
        may_be_electric = given.cold or (given.heat and not those_of(future, "fuel", "district_heat"))
        if given.electricity and not given.plant_electricity and may_be_electric:
            bought = bought.noting(_PLANT_NOT_APART)
        meters += [("grid_import", None, bought), ("electricity_demand", None, bought), ("grid_export", None, zero)]
    if given.plant_electricity or given.cold:
        meters.append(("system_electricity", None, chiller))
    for name, flow in given.uncounted.items():
        if (flow.values > 0).any():
            wording = "The useful energy from {fuel} is not metered, so {fuel} counts as measured."
            flow = flow.noting(caution("fuel_as_measured", wording, fuel=name))
        meters.append(("fuel", name, flow))
    meters += [(role, None, flow) for role in _DEMANDS for flow in those_of(future, role)]
    if given.heat and not those_of(future, "space_heating", "hot_water"):
        meters.append(("space_heating", None, given.heat))
    if given.cold and not those_of(future, "space_cooling"):
        meters.append(("space_cooling", None, given.cold))

    # Whatever else the real plant makes, stores, buys or sells, the conventional one doesn't.
    plant = {
        key: series
        for key, series in site.series.items()
        if series.role and series.quantity in (POWER, REVENUE) and not series.is_forecast
    }
    replaced = {role for role, _, _ in meters} | {"grid_net", "flexible_load"}
    hidden = [key for key, series in plant.items() if series.role in replaced]
    idle = replace(
        future,
        site=hiding(site, hidden),
        series={**future.series, **dict.fromkeys(plant, zero)},
        active={**future.active, **dict.fromkeys(plant, np.zeros(len(future.times), dtype=bool))},
    )
    return replace(with_meters(idle, meters), scenario="baseline", priced_by=future)

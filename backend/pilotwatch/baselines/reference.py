"""The conventional system of Annex 54's 3-E analysis: a boiler, a chiller and the grid meet the measured demand."""

from collections.abc import Callable, Collection, Mapping, Sequence
from dataclasses import replace
from functools import partial

import numpy as np

from pilotwatch.balance import burners, circuits, flows
from pilotwatch.balance.flows import those_of
from pilotwatch.balance.plant import Plant
from pilotwatch.balance.sources import USEFUL_ROLES
from pilotwatch.grid.flow import Flow, present, total
from pilotwatch.grid.frame import Frame, hiding
from pilotwatch.notes import Absent, MissingInput, caution, info
from pilotwatch.site.carriers import NOT_FUELS, Carrier
from pilotwatch.site.periods import Reference
from pilotwatch.site.roles import POWER, REVENUE
from pilotwatch.site.series import Series, Use

_PLANT_NOT_APART = caution(
    "plant_not_apart",
    "The plant's electricity is not metered apart, so the reference keeps all of the site's. "
    "If some of it made heat or cold, the saving is too high: add a series with the role system_electricity.",
)
_NO_SOURCE = "No meter shows what makes the {role}, so the reference leaves that as it is."
_EQUAL_OUTPUTS = caution("equal_outputs", "The reference also makes what the real plant exports.")


def with_meters(
    frame: Frame, meters: Sequence[tuple[str, str | None, Flow]], unconnected: Collection[str] = ()
) -> Frame:
    """The frame with more site-level series, each given as role, carrier and flow. The `unconnected` pay no charges."""
    declared, series, active = dict(frame.site.series), dict(frame.series), dict(frame.active)
    for role, carrier, flow in meters:
        key = f"{role}\t{len(declared)}"  # no name in a site file holds a tab
        use: Use | None = "cooling" if role == "system_electricity" else None  # a reference has only a chiller
        declared[key] = Series.model_construct(role=role, carrier=carrier, use=use, kind="mean", unit="kW")
        series[key], active[key] = flow, np.full(len(frame.times), carrier not in unconnected)
    return replace(frame, site=frame.site.model_copy(update={"series": declared}), series=series, active=active)


def on_reference_grid(future: Frame, reference: Reference) -> Frame:
    """Both systems draw on the same grid, so its efficiency applies to the future too."""
    if reference.grid_efficiency is None:
        return future
    site = future.site
    grid = site.carriers.get("electricity", Carrier())
    grid = grid.model_copy(update={"pe_nonrenewable": 100 / reference.grid_efficiency})
    return replace(future, site=site.model_copy(update={"carriers": site.carriers | {"electricity": grid}}))


def _heat(frame: Frame) -> tuple[Flow | None, dict[str, Flow]]:
    """The useful heat, and the fuel whose use no meter shows, which the reference burns just the same."""
    try:
        return circuits.useful(frame, circuits.WARM), burners.other_use(frame)
    except Absent:
        return None, {}
    except MissingInput:
        found = circuits.serving(frame, circuits.WARM)
        if any(one.kind != "boiler" for circuit in found for one in circuit.unmetered):
            raise
    boilers = {one.asset for circuit in found for one in circuit.unmetered}
    if not boilers or any(one.asset in boilers - {None} for circuit in found for one in circuit.known):
        return circuits.useful(frame, circuits.WARM), {}
    uncounted = burners.rest(frame)
    for boiler in filter(None, boilers):
        uncounted = flows.added(uncounted, burners.metered(frame, boiler))
    known = [circuit.supplied for circuit in found if circuit.known]
    return total(known) if known else None, uncounted


def _replaced(frame: Frame, useful: Flow, uses: Sequence[str]) -> Flow:
    """What the real plant makes of the useful energy. The rest is made in the same way on both sides."""
    for circuit in circuits.serving(frame, uses):
        if not circuit.sources and Plant(frame, None).serves_none_of(circuit.uses):
            note = caution("no_source", _NO_SOURCE, role=USEFUL_ROLES[circuit.uses[0]])
            useful = (useful - circuit.demand).noting(note)
    return useful


def _elsewhere(frame: Frame, makers: Mapping[str, tuple[str, Callable[[Flow], Flow]]]) -> dict[str, Flow]:
    """The reference makes equal outputs, but sells nothing. `makers` give the carrier that each export takes."""
    try:
        exports = flows.exported(frame)
    except MissingInput as reason:
        exports = {"electricity": frame.constant(np.nan).noting(*reason.notes)}
    needed: dict[str, Flow] = {}
    for name, sold in exports.items():
        if sold.values.any():
            carrier, make = makers[name]
            needed = flows.added(needed, {carrier: make(sold).noting(_EQUAL_OUTPUTS)})
    return needed


def reference_frame(future: Frame, reference: Reference) -> Frame:
    site, zero, (heat, uncounted) = future.site, future.constant(0.0), _heat(future)
    cold = next(iter(present(partial(circuits.useful, future, circuits.COLD))), None)
    demand, plant = those_of(future, "electricity_demand"), those_of(future, "system_electricity")
    if not (heat or cold) and (plant or not demand):
        raise MissingInput.role(
            "space_heating, hot_water or space_cooling, or thermal_out on an asset: the reference system's demand"
        )
    fuels = [name for name in site.carriers if name not in NOT_FUELS]
    carrier = reference.carrier or (fuels[0] if len(fuels) == 1 else "gas")

    def by_boiler(flow: Flow) -> Flow:
        wording, rate = "Heat from a boiler on {carrier}, at {rate:g} %.", reference.boiler_efficiency
        return replace(flow, values=flow.values * 100 / rate).noting(
            info("reference_boiler", wording, carrier=carrier, rate=rate)
        )

    def by_chiller(flow: Flow) -> Flow:
        note = info("reference_chiller", "Cold from a chiller with an EER of {eer:g}.", eer=reference.chiller_eer)
        return replace(flow, values=flow.values / reference.chiller_eer).noting(note)

    meters: list[tuple[str, str | None, Flow]] = []
    if heat:
        burnt = by_boiler(_replaced(future, heat, circuits.WARM))
        meters.append(("district_heat", None, burnt) if carrier == "district_heat" else ("fuel", carrier, burnt))
    chiller = by_chiller(_replaced(future, cold, circuits.COLD)) if cold else zero
    if demand or cold:
        bought = chiller + (demand[0] - future.sum(plant) if demand else zero).positive()
        if demand and not plant and (cold or (heat and not those_of(future, "fuel", "district_heat"))):
            bought = bought.noting(_PLANT_NOT_APART)
        meters += [("grid_import", None, bought), ("electricity_demand", None, bought), ("grid_export", None, zero)]
    for name, flow in uncounted.items():
        note = caution(
            "fuel_as_measured",
            "The useful energy from some {fuel} is not metered, so that counts as measured.",
            fuel=name,
        )
        meters.append(("fuel", name, flow.noting(note) if (flow.values > 1e-9).any() else flow))
    unused = {name for name, flow in uncounted.items() if not (flow.values > 1e-9).any()} - {carrier if heat else ""}
    meters += [("household_electricity", None, flow) for flow in those_of(future, "household_electricity")]
    try:
        water = present(partial(circuits.useful, future, ["dhw"]))
    except MissingInput:
        water = []
    if heat:
        meters += [("hot_water", None, future.sum(water)), ("space_heating", None, heat - future.sum(water))]
    if plant or cold:
        meters += [("system_electricity", None, chiller), ("space_cooling", None, cold or zero)]

    makers: dict[str, tuple[str, Callable[[Flow], Flow]]] = {
        "electricity": ("electricity", lambda sold: sold),
        "district_heat": (carrier, by_boiler),
        "district_cooling": ("electricity", by_chiller),
    }

    # Whatever else the real plant makes, stores, buys or sells, the conventional one doesn't.
    real = {
        key: series
        for key, series in site.series.items()
        if series.role and series.quantity in (POWER, REVENUE) and not series.is_forecast
    }
    replaced = {role for role, _, _ in meters} | {"grid_net", "flexible_load"}
    hidden = [key for key, series in real.items() if series.role in replaced]
    idle = replace(
        future,
        site=hiding(site, hidden),
        series={**future.series, **dict.fromkeys(real, zero)},
        active={**future.active, **dict.fromkeys(real, np.zeros(len(future.times), dtype=bool))},
    )
    return replace(
        with_meters(idle, meters, unused),
        scenario="baseline",
        priced_by=future,
        before=None,
        is_measured=False,
        elsewhere=_elsewhere(future, makers),
    )

"""Final and primary energy."""

from functools import partial

from pilotwatch.balance import assets, circuits, flows, origins, sources
from pilotwatch.balance.factors import weighted
from pilotwatch.grid.flow import Flow, total
from pilotwatch.grid.frame import Frame
from pilotwatch.kpis import definition
from pilotwatch.kpis.catalogue.electricity import kept
from pilotwatch.kpis.definition import OptionalTotal, Total, Values, ratio, reduction
from pilotwatch.kpis.inputs import find, made_input
from pilotwatch.kpis.periods import Over
from pilotwatch.notes import caution, info

kpi = partial(definition.kpi, group="Primary energy and emissions")
amount = partial(kpi, unit="kWh", better="lower", additive=True)
factor = partial(kpi, unit="kWh/kWh", better="higher", undefined_when="no primary energy was used")


@made_input
def delivered_energy(frame: Frame, _: object, carrier: str | None) -> Flow:
    """Grid import, fuels, district heat and district cooling."""
    bought = flows.delivered(frame)
    return bought.get(carrier, frame.constant(0.0)) if carrier else total(bought.values())


@made_input
def caused_nonrenewable(frame: Frame, *_: object) -> Flow:
    """`delivered_nonrenewable`; for a reference system, with what it takes to match the real plant's exports."""
    return weighted(frame, flows.caused(frame), "pe_nonrenewable")


@made_input
def caused_renewable(frame: Frame, *_: object) -> Flow:
    """The same for `delivered_renewable`."""
    return weighted(frame, flows.caused(frame), "pe_renewable")


@made_input
def delivered_nonrenewable(frame: Frame, *_: object) -> Flow:
    """Each delivered carrier × its `pe_nonrenewable`."""
    return weighted(frame, flows.delivered(frame), "pe_nonrenewable")


@made_input
def delivered_renewable(frame: Frame, *_: object) -> Flow:
    """Each delivered carrier × its `pe_renewable`, 0 unless given."""
    return weighted(frame, flows.delivered(frame), "pe_renewable")


@made_input
def exported_nonrenewable(frame: Frame, *_: object) -> Flow:
    """Exported electricity, heat and cold × `export_pe_nonrenewable`, which defaults to the delivered factor."""
    return weighted(frame, flows.exported(frame), "export_pe_nonrenewable")


@made_input
def exported_renewable(frame: Frame, *_: object) -> Flow:
    """The same × `export_pe_renewable`."""
    return weighted(frame, flows.exported(frame), "export_pe_renewable")


@made_input
def ambient_heat(frame: Frame, *_: object) -> Flow:
    """The heat pumps' heat, less their electricity for it and what they take from a `source`."""
    flow = circuits.through_time(frame, origins.ambient)
    if flows.has_role(frame, "system_electricity") and not any(
        one.kind == "heat_pump" for one in sources.supplies(frame)
    ):
        wording = "No ambient heat is counted: that needs a heat pump's heat, or the site's space_heating."
        return flow.noting(caution("no_ambient_heat", wording))
    return flow


@made_input
def useful_electricity(frame: Frame, *_: object) -> Flow:
    """The electricity that is used for other things than heat and cold, where the meters tell it apart."""
    if flows.has_role(frame, "household_electricity"):
        return flows.site_flow(frame, "household_electricity")
    demand = flows.those_of(frame, "electricity_demand")
    if not demand:
        return frame.constant(0.0)
    if flows.those_of(frame, "system_electricity") or sources.supplies(frame):
        return demand[0] - flows.optional(frame, "system_electricity")
    wording = "The plant's electricity is not metered apart, so all of it counts as the plant's."
    return frame.constant(0.0).noting(caution("plant_not_apart", wording))


@made_input
def made_for_export(frame: Frame, *_: object) -> Flow:
    """Exported heat, cold and CHP electricity."""
    units = [unit for unit in assets.of_type(frame.site, ["chp"]) if flows.those_of(frame, "grid_export")]
    power = [find(frame, "exported_electricity", unit) for unit in units]
    return total([frame.constant(0.0), *power, *flows.those_of(frame, "heat_export", "cooling_export")])


@amount(name="Final energy", formula=r"\sum_c E_c", sources=["HYBUILD table 4"])
def final_energy(delivered_energy: Total, over: Over) -> Values:
    """The energy delivered to the site, over all carriers. The note gives each one."""
    carriers = flows.delivered(over.frame)
    if len(carriers) > 1:
        parts = ", ".join(f"{{name{place}}} {{kwh{place}:,.1f}} kWh" for place in range(len(carriers)))
        note = info("by_carrier", f"Of this: {parts}.", **{f"name{place}": name for place, name in enumerate(carriers)})
        over.note(note, True, **{f"kwh{place}": over.total(one.values) for place, one in enumerate(carriers.values())})
    return delivered_energy


@amount(
    name="Primary energy",
    formula=r"\sum_c E_c (f_{nren,c} + f_{ren,c}) + E_{PV} + Q_{solar}",
    variation=reduction,
    sources=["HYSTORE EN 1"],
)
def primary_energy(
    caused_nonrenewable: Total, caused_renewable: Total, pv_generation: OptionalTotal, solar_heat: OptionalTotal
) -> Values:
    """Delivered energy by its total primary energy factor, plus the renewable generation on site."""
    return caused_nonrenewable + caused_renewable + pv_generation + solar_heat


@amount(name="Non-renewable primary energy", formula=r"\sum_c E_c f_{nren,c}", sources=["HYBUILD table 4"])
def primary_energy_nonrenewable(caused_nonrenewable: Total) -> Values:
    """Delivered energy by its non-renewable primary energy factor."""
    return caused_nonrenewable


@amount(
    name="Primary energy balance", formula=r"\sum_c E_c f_{tot,c} - \sum_c X_c f_{tot,exp,c}", sources=["TRI-HP 4.2"]
)
def primary_energy_balance(
    delivered_nonrenewable: Total, delivered_renewable: Total, exported_nonrenewable: Total, exported_renewable: Total
) -> Values:
    """Delivered less exported energy X, each by its total primary energy factor."""
    return delivered_nonrenewable + delivered_renewable - exported_nonrenewable - exported_renewable


@amount(
    name="Non-renewable primary energy balance",
    formula=r"\sum_c E_c f_{nren,c} - \sum_c X_c f_{nren,exp,c}",
    sources=["TRI-HP 4.2"],
)
def primary_energy_balance_nonrenewable(delivered_nonrenewable: Total, exported_nonrenewable: Total) -> Values:
    """Delivered less exported energy X, each by its non-renewable primary energy factor."""
    return delivered_nonrenewable - exported_nonrenewable


@factor(
    name="Primary energy ratio",
    formula=r"\frac{Q_{useful} + E_{useful} + X}{\sum_c E_c f_{nren,c}}",
    sources=["HYBUILD table 4", "Annex 54 eq. 73–74", "Annex 54 eq. 76", "Annex 54 eq. 93"],
    balances=["heat", "cold"],
)
def primary_energy_ratio(
    useful_energy: Total, useful_electricity: Total, made_for_export: Total, delivered_nonrenewable: Total
) -> Values:
    """Useful heat, cold and electricity, with what is made for export X, per unit of non-renewable primary energy."""
    return ratio(useful_energy + useful_electricity + made_for_export, of=delivered_nonrenewable)


@factor(
    name="Renewable energy ratio, on site",
    formula=r"\frac{R}{R + \sum_c E_c f_{nren,c}},\quad "
    r"R = \sum_c E_c f_{ren,c} + E_{PV,used} + Q_{solar,used} + Q_{ambient}",
    sources=["TRI-HP 4.3"],
    plausible=(0, 1),
)
def renewable_energy_ratio(
    delivered_nonrenewable: Total,
    delivered_renewable: Total,
    pv_used: OptionalTotal,
    pv_exported_later: Total,
    solar_heat_used: OptionalTotal,
    ambient_heat: Total,
) -> Values:
    """The renewable part of the primary energy used on site, ambient heat included. Export earns no credit."""
    renewable = delivered_renewable + kept(pv_used, pv_exported_later) + solar_heat_used + ambient_heat
    return ratio(renewable, of=renewable + delivered_nonrenewable)


@factor(
    name="Renewable energy ratio, distant",
    formula=r"\frac{R}{R + \sum_c (E_c f_{nren,c} - X_c f_{nren,exp,c})},\quad "
    r"R = \sum_c (E_c f_{ren,c} - X_c f_{ren,exp,c}) + E_{PV} + Q_{solar} + Q_{ambient}",
    sources=["TRI-HP 4.3"],
    undefined_when="the exports outweigh all primary energy used",
)
def renewable_energy_ratio_distant(
    delivered_nonrenewable: Total,
    delivered_renewable: Total,
    exported_nonrenewable: Total,
    exported_renewable: Total,
    pv_generation: OptionalTotal,
    solar_heat: OptionalTotal,
    ambient_heat: Total,
) -> Values:
    """The same with a credit for what the exports X save elsewhere. It can exceed 1."""
    renewable = delivered_renewable - exported_renewable + pv_generation + solar_heat + ambient_heat
    return ratio(renewable, of=renewable + delivered_nonrenewable - exported_nonrenewable)

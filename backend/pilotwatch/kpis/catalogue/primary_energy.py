"""Final and primary energy."""

from functools import partial

from pilotwatch.balance import assets, flows, heat
from pilotwatch.balance.factors import weighted
from pilotwatch.grid.flow import Flow, present, total
from pilotwatch.grid.frame import Frame
from pilotwatch.kpis import definition
from pilotwatch.kpis.definition import OptionalTotal, Total, Values, ratio, reduction
from pilotwatch.kpis.inputs import find, made_input
from pilotwatch.kpis.periods import Over
from pilotwatch.notes import caution, info

kpi = partial(definition.kpi, group="Primary energy and emissions")
amount = partial(kpi, unit="kWh", better="lower", additive=True)
factor = partial(kpi, unit="kWh/kWh", better="higher", undefined_when="no primary energy was used")


@made_input
def delivered_energy(frame: Frame, *_: object) -> Flow:
    """Grid import, fuels, district heat and district cooling."""
    return total(flows.delivered(frame).values())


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
    """The heat pumps' heat less their electricity for it."""
    parts = [frame.constant(0.0)]
    for pump in heat.heating_assets(frame, ["heat_pump"]):
        parts.append(find(frame, "unit_output", pump, heat.WARM) - find(frame, "electricity_in", pump, heat.WARM))
    if flows.has_role(frame, "system_electricity") and not assets.of_type(frame.site, ["heat_pump"]):
        wording = "No ambient heat is counted: that needs an asset of type heat_pump, with its series."
        return parts[0].noting(caution("no_ambient_heat", wording))
    return total(parts)


@made_input
def useful_electricity(frame: Frame, *_: object) -> Flow:
    """The electricity that is used for other things than heat and cold, where the meters tell it apart."""
    if flows.has_role(frame, "household_electricity"):
        return flows.site_flow(frame, "household_electricity")
    demand = present(partial(flows.site_flow, frame, "electricity_demand"))
    if not demand:
        return frame.constant(0.0)
    if present(partial(flows.site_flow, frame, "system_electricity")) or assets.of_type(frame.site, ["boiler", "chp"]):
        return demand[0] - flows.optional(frame, "system_electricity")
    wording = "The plant's electricity is not metered apart, so all of it counts as the plant's."
    return frame.constant(0.0).noting(caution("plant_not_apart", wording))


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
    delivered_nonrenewable: Total,
    delivered_renewable: Total,
    pv_generation: OptionalTotal,
    solar_heat: OptionalTotal,
) -> Values:
    """Delivered energy by its total primary energy factor, plus the renewable generation on site."""
    return delivered_nonrenewable + delivered_renewable + pv_generation + solar_heat


@amount(name="Non-renewable primary energy", formula=r"\sum_c E_c f_{nren,c}", sources=["HYBUILD table 4"])
def primary_energy_nonrenewable(delivered_nonrenewable: Total) -> Values:
    """Delivered energy by its non-renewable primary energy factor."""
    return delivered_nonrenewable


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
    formula=r"\frac{Q_{useful} + E_{useful}}{\sum_c E_c f_{nren,c}}",
    sources=["HYBUILD table 4", "Annex 54 eq. 73–74", "Annex 54 eq. 76", "Annex 54 eq. 93"],
)
def primary_energy_ratio(useful_energy: Total, useful_electricity: Total, delivered_nonrenewable: Total) -> Values:
    """Useful heat, cold and electricity per unit of non-renewable primary energy."""
    return ratio(useful_energy + useful_electricity, of=delivered_nonrenewable)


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
    solar_heat_used: OptionalTotal,
    ambient_heat: Total,
) -> Values:
    """The renewable part of the primary energy used on site, ambient heat included. Export earns no credit."""
    renewable = delivered_renewable + pv_used + solar_heat_used + ambient_heat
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

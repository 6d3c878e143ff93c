"""Electricity and the grid."""

from functools import partial

import numpy as np

from pilotwatch.balance import electricity, flows
from pilotwatch.balance.bus import Supply
from pilotwatch.balance.factors import applied
from pilotwatch.balance.succession import any_active
from pilotwatch.grid.flow import Flow, pro_rata
from pilotwatch.grid.frame import Frame
from pilotwatch.kpis import definition
from pilotwatch.kpis.definition import (
    OptionalSteps,
    OptionalTotal,
    Steps,
    Total,
    Values,
    percent,
    ratio,
    relative_increase,
)
from pilotwatch.kpis.inputs import made_input
from pilotwatch.kpis.periods import Over
from pilotwatch.notes import MissingInput, caution

kpi = partial(definition.kpi, group="Electricity and the grid")
share = partial(kpi, unit="%", plausible=(0, 100), balances=["electricity"])


_TRACED = "What a battery charged from the grid gives back counts as bought."
_RESOLD = "What a battery exports counts as exported only as far as it was generated on site."
CAPPED = "It is cut off at 100 %, which it would pass in a period that stores more than it uses."


def _is_own(supply: Supply) -> bool:
    return not supply.is_bought


@made_input
def generation_exported(frame: Frame, *_: object) -> Flow:
    """Grid export, without what comes from the battery."""
    return electricity.exported_at_once(frame)


@made_input
def generation_exported_later(frame: Frame, *_: object) -> Flow:
    """The battery's export, as far as it was generated on site."""
    return electricity.from_battery(frame, _is_own, exported=True)


@made_input
def pv_used(frame: Frame, *_: object) -> Flow:
    """PV generation less its part of the export at that time, which it shares with CHP pro rata in each step."""
    pv = flows.site_flow(frame, "pv_generation")
    return pv - pro_rata(electricity.exported_at_once(frame), pv, flows.site_flow(frame, "generation"), when_idle=1.0)


@made_input
def pv_exported_later(frame: Frame, *_: object) -> Flow:
    """The battery's export, as far as it came from PV."""
    return electricity.from_battery(frame, lambda supply: supply.kind == "pv", exported=True)


@made_input
def own_discharge(frame: Frame, *_: object) -> Flow:
    """The battery's discharge, as far as it was generated on site."""
    return electricity.from_battery(frame, _is_own, exported=False)


@made_input
def bought_for_demand(frame: Frame, *_: object) -> Flow:
    """The grid import that meets the demand, at once or through the battery."""
    return electricity.bought_for_demand(frame, lambda then: then.constant(1.0))


@made_input
def renewable_import(frame: Frame, *_: object) -> Flow:
    """`bought_for_demand` × `carriers.electricity.renewable_share`."""
    return electricity.bought_for_demand(frame, lambda then: applied(then, "electricity", "renewable_share") * 0.01)


def kept(used_or_stored: Values, exported_later: Values) -> Values:
    """What a battery exports may have been generated before the period, so it takes away no more than there is."""
    return used_or_stored - np.clip(exported_later, 0, np.maximum(used_or_stored, 0))


def capped(share: Values, over: Over) -> Values:
    note = caution("capped", "By its formula this is {share:.0f} %, since what is stored or lost counts as used.")
    over.note(note, share > 100.05, share=share)
    return np.minimum(share, 100)


@made_input
def metered_demand(frame: Frame, *_: object) -> Flow:
    """`electricity_demand`, or household and plant electricity. Neither it nor the import may come from a balance."""
    if not flows.has_role(frame, "grid_import", "grid_net"):
        raise MissingInput.role("grid_import or grid_net")
    if flows.has_role(frame, "electricity_demand"):
        return flows.site_flow(frame, "electricity_demand")
    if not flows.has_role(frame, "household_electricity"):
        raise MissingInput.role("electricity_demand or household_electricity")
    return flows.site_flow(frame, "household_electricity") + flows.optional(frame, "system_electricity")


@share(
    name="Self-consumption",
    better="higher",
    formula=r"\frac{E_{gen} - E_{export}}{E_{gen}}",
    variation=relative_increase,
    sources=["HYSTORE EN 2"],
    departure=_RESOLD,
    undefined_when="nothing was generated",
)
def self_consumption(generation: Total, generation_exported: Total, generation_exported_later: Total) -> Values:
    """Share of the electricity generated on site that is used or stored there."""
    return percent(kept(generation - generation_exported, generation_exported_later), of=generation)


@share(
    name="Self-sufficiency",
    better="higher",
    formula=r"\frac{E_{demand} - E_{import}}{E_{demand}}",
    variation=relative_increase,
    sources=["HYSTORE EN 3"],
    departure=f"{_TRACED} HYSTORE divides the variation by the baseline self-consumption; we use the baseline "
    "self-sufficiency.",
    undefined_when="there was no demand",
)
def self_sufficiency(electricity_demand: Total, bought_for_demand: Total, over: Over) -> Values:
    """Share of the electricity demand that the grid did not have to supply.

    It is 0 in a period in which none of the site's generators is active: two meters that differ supply nothing.
    """
    generators = [
        key for key, series in over.site.series.items() if series.role in ("pv_generation", "electricity_out")
    ]
    has_source = over.count(any_active(over.frame, generators)) > 0 if generators else True
    return percent(np.where(has_source, electricity_demand - bought_for_demand, 0.0), of=electricity_demand)


@share(
    name="Renewable self-consumption",
    better="higher",
    formula=r"\frac{E_{PV,used}}{E_{PV}}",
    variation=relative_increase,
    sources=["HYBUILD KPI.3"],
    departure=_RESOLD,
    undefined_when="the PV generated nothing",
)
def renewable_self_consumption(pv_used: Total, pv_exported_later: Total, pv_generation: Total) -> Values:
    """Share of the PV generation that is used or stored on site."""
    return percent(kept(pv_used, pv_exported_later), of=pv_generation)


@share(
    name="Renewable self-sufficiency",
    better="higher",
    formula=r"\frac{E_{PV,used}}{E_{demand}}",
    variation=relative_increase,
    sources=["HYBUILD KPI.3"],
    departure=CAPPED,
    undefined_when="there was no demand",
)
def renewable_self_sufficiency(
    pv_used: Total, pv_exported_later: Total, electricity_demand: Total, over: Over
) -> Values:
    """PV electricity used or stored on site, as a share of the demand."""
    return capped(percent(kept(pv_used, pv_exported_later), of=electricity_demand), over)


@share(
    name="Renewable share",
    better="higher",
    formula=r"\frac{E_{PV,used} + s_{grid} E_{import}}{E_{demand}}",
    sources=["HYBUILD KPI.3"],
    departure=f"The import counts as far as it meets the demand, at once or through a battery. {CAPPED}",
    undefined_when="there was no demand",
)
def renewable_share(
    pv_used: OptionalTotal, pv_exported_later: Total, renewable_import: Total, electricity_demand: Total, over: Over
) -> Values:
    """Renewable electricity from the site and from the grid's mix, as a share of the demand."""
    return capped(percent(kept(pv_used, pv_exported_later) + renewable_import, of=electricity_demand), over)


@share(
    name="Load cover factor",
    better="higher",
    formula=r"\frac{\sum_t \max(0, \min(P_{PV} - P_{battery}, P_{demand}))}{\sum_t P_{demand}}",
    sources=["TRI-HP 2.5"],
    departure=f"{_TRACED} Each step is floored at 0.",
    undefined_when="there was no demand",
)
def load_cover_factor(
    pv_generation: Steps,
    electricity_demand: Steps,
    battery_charge: OptionalSteps,
    own_discharge: Steps,
    over: Over,
) -> Values:
    """Share of the demand met, in the same step, by PV and the battery."""
    battery = battery_charge - own_discharge
    covered = np.maximum(np.minimum(pv_generation - battery, electricity_demand), 0)
    return percent(over.total(covered), of=over.total(electricity_demand))


@share(
    name="Supply cover factor",
    better="higher",
    formula=r"\frac{\sum_t \max(0, \min(P_{PV}, P_{demand} + P_{battery}))}{\sum_t P_{PV}}",
    sources=["TRI-HP 2.6"],
    departure="Each step is floored at 0: a battery discharged to the grid doesn't take away cover.",
    undefined_when="the PV generated nothing",
)
def supply_cover_factor(
    pv_generation: Steps,
    electricity_demand: Steps,
    battery_charge: OptionalSteps,
    battery_discharge: OptionalSteps,
    over: Over,
) -> Values:
    """Share of the PV generation taken, in the same step, by the demand and the battery."""
    battery = battery_charge - battery_discharge
    covered = np.maximum(np.minimum(pv_generation, electricity_demand + battery), 0)
    return percent(over.total(covered), of=over.total(pv_generation))


@kpi(
    name="Grid purchase ratio",
    unit="%",
    better="lower",
    formula=r"\frac{E_{import}}{E_{demand}}",
    sources=["TRI-HP 2.3"],
    undefined_when="there was no demand",
)
def grid_purchase_ratio(grid_import: Total, electricity_demand: Total) -> Values:
    """Electricity bought, as a share of the demand."""
    return percent(grid_import, of=electricity_demand)


@kpi(
    name="PV generation ratio",
    unit="%",
    better="higher",
    formula=r"\frac{E_{PV}}{E_{demand}}",
    sources=["TRI-HP 2.4"],
    undefined_when="there was no demand",
)
def pv_generation_ratio(pv_generation: Total, electricity_demand: Total) -> Values:
    """PV generation as a share of the demand, whenever it occurs. It can exceed 100 %."""
    return percent(pv_generation, of=electricity_demand)


@kpi(
    name="Electrical performance factor",
    unit="kWh/kWh",
    better="higher",
    formula=r"\frac{E_{demand}}{E_{gen} + E_{import} - E_{export}}",
    sources=["TRI-HP 2.2"],
    departure="TRI-HP's systems generate only with PV; CHP electricity counts here too.",
    undefined_when="no electricity was supplied",
    plausible=(0, 1.02),
)
def electrical_performance_factor(
    metered_demand: Total, generation: OptionalTotal, grid_import: Total, grid_export: OptionalTotal
) -> Values:
    """Metered demand per unit of electricity supplied. Battery and conversion losses bring it below 1."""
    return ratio(metered_demand, of=generation + grid_import - grid_export)

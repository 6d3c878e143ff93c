"""How stores and converters perform in operation."""

from functools import partial

import numpy as np

from pilotwatch.balance import assets
from pilotwatch.grid.flow import Flow
from pilotwatch.grid.frame import Frame
from pilotwatch.kpis import definition
from pilotwatch.kpis.definition import Form, OptionalTotal, Parameter, Peak, Steps, Total, Values, percent, ratio
from pilotwatch.kpis.inputs import find, if_known, made_input
from pilotwatch.kpis.periods import Over
from pilotwatch.notes import MissingInput, caution, info
from pilotwatch.site.assets import STORES

kpi = partial(definition.kpi, group="Storage", assets=STORES)
thermal = partial(kpi, assets=["thermal_storage"])

_ENOUGH_CYCLES = 10  # from here on, what is left in the store moves the efficiency by under 10 points
_IDLE = 0.001  # of the capacity in an hour
_NOMINAL = 0.9  # of the rated power: a step's mean seldom reaches all of it


@made_input
def stored_hot_water(frame: Frame, asset: str, _: object) -> Flow:
    """The store's `discharge` with use `dhw`; for a store that names no use, the site's `hot_water`."""
    uses = assets.uses_of(frame, asset)
    if uses and ("dhw" not in uses or assets.keys_of(frame.site, "discharge", asset)):
        return find(frame, "discharge", asset, "dhw")
    return find(frame, "hot_water")


@made_input
def cycled_capacity(frame: Frame, asset: str, _: object) -> Flow:
    """The battery's `usable_capacity`, else its `capacity`."""
    battery = frame.site.assets[asset]
    if capacity := battery.usable_capacity or battery.capacity:
        return frame.constant(capacity)
    raise MissingInput.setting(f"assets.{asset}.usable_capacity or capacity (kWh)", asset)


@kpi(
    name="Storage efficiency",
    unit="%",
    better="higher",
    formula=r"\frac{E_{discharged}}{E_{charged} + E_{aux}}",
    sources=["HYSTORE TECH 2.4", "HYSTORE TECH 3.3", "HYBUILD table 1"],
    undefined_when="nothing was charged",
    plausible=(0, 100),
)
def storage_efficiency(discharge: Total, charge: Total, auxiliary: OptionalTotal, over: Over) -> Values:
    """Energy recovered per unit charged, auxiliaries included."""
    for direction in ("charge", "discharge"):
        for temperature in if_known(over.frame, f"{direction}_temperature", over.asset):
            power = find(over.frame, direction, over.asset).values
            level = over.weighted_mean(
                temperature.values, np.where(np.isnan(temperature.values), 0, np.maximum(power, 0))
            )
            note = info("store_temperature", "{direction}d at {level:.1f} °C.", direction=direction.capitalize())
            over.note(note, np.isfinite(level), level=level)
    for capacity in if_known(over.frame, "stored_energy", over.asset):
        cycles = ratio(charge, of=capacity.values[0])
        warning = "Only {n:.1f} times the capacity was charged, so what was in the store at the start and end matters."
        over.note(caution("few_cycles", warning), cycles < _ENOUGH_CYCLES, n=cycles)
    return percent(discharge, of=charge + auxiliary)


@kpi(
    name="Auxiliary energy ratio",
    unit="kWh/kWh",
    better="lower",
    formula=r"\frac{E_{aux}}{E_{discharged}}",
    sources=["HYBUILD table 1"],
    undefined_when="nothing was discharged",
)
def auxiliary_energy_ratio(auxiliary: Total, discharge: Total) -> Values:
    """Auxiliary energy per unit discharged."""
    return ratio(auxiliary, of=discharge)


@thermal(
    name="Hot-water cycles",
    unit="1/day",
    formula=r"\frac{Q_{DHW} / days}{ESC - E_{loss}}",
    sources=["HYSTORE TECH 2.5"],
    undefined_when="the loss per cycle is the whole capacity",
)
def dhw_cycles(stored_hot_water: Total, stored_energy: Parameter, cycle_loss: Parameter, over: Over) -> Values:
    """The charges that the store needs to meet a day's hot water."""
    return ratio(stored_hot_water / (over.hours / 24), of=stored_energy - cycle_loss)


def _mean_while_active(power: Steps, over: Over) -> Values:
    return over.weighted_mean(power, power > 0)


def _highest(power: Peak) -> Values:
    return power


def weighted_by_energy(temperature: Steps, power: Steps, over: Over) -> Values:
    return over.weighted_mean(temperature, np.maximum(power, 0))


for _role in ("charge", "discharge"):
    _idle = f"nothing was {_role}d"
    kpi(
        id=f"{_role}_power",
        name=f"Mean {_role} power",
        description=f"The mean power over the steps in which the store is {_role}d.",
        unit="kW",
        formula=rf"\frac{{E_{{{_role}}}}}{{t(P_{{{_role}}} > 0)}}",
        inputs={_role: Form(None)},
        sources=["HYSTORE TECH 3.4", "HYBUILD table 1"],
        undefined_when=_idle,
    )(_mean_while_active)
    kpi(
        id=f"max_{_role}_power",
        name=f"Highest {_role} power",
        description=f"The highest mean {_role} power of any step.",
        unit="kW",
        formula=rf"\max_t P_{{{_role}}}",
        inputs={_role: Form("peak")},
        sources=["HYBUILD table 1", "HYBUILD table 2"],
    )(_highest)
    thermal(
        id=f"{_role}_temperature",
        name=f"{_role.capitalize()} temperature",
        description=f"The mean temperature at which the store is {_role}d, weighted by energy.",
        unit="°C",
        formula=r"\frac{\sum_t T_t E_t}{\sum_t E_t}",
        inputs={f"{_role}_temperature": Form(None), _role: Form(None)},
        sources=["HYSTORE TECH 3.1"],
        undefined_when=_idle,
    )(weighted_by_energy)


@kpi(
    name="Response time",
    unit="min",
    better="lower",
    formula=r"\overline{t(P \ge 0.9\, P_{rated}) - t_{order}}",
    sources=["HYBUILD table 1"],
    departure="90 % of the rated power counts as reached, since a step's mean seldom equals it.",
    undefined_when="no order was followed by nominal power",
)
def response_time(
    order: Steps,
    charge: Steps,
    discharge: Steps,
    rated_charge_power: Parameter,
    rated_discharge_power: Parameter,
    over: Over,
) -> Values:
    """The mean time from an order to charge or discharge until the first step at nominal power."""
    direction = np.where(over.counted, np.sign(order), np.nan)
    before = np.append(np.nan, direction[:-1])
    places = np.arange(len(order))
    since = np.maximum.accumulate(np.where(direction != before, places, 0))  # where each step's order began
    is_order = (np.abs(direction) == 1) & (direction != before) & ~np.isnan(before)
    reached = np.where(direction > 0, charge / rated_charge_power, discharge / rated_discharge_power) >= _NOMINAL
    answers = places[reached & is_order[since]]
    orders, firsts = np.unique(since[answers], return_index=True)
    minutes = np.full(len(order), np.nan)
    minutes[orders] = (answers[firsts] - orders) * over.step_hours * 60
    unanswered = over.count(is_order & np.isnan(minutes))
    over.note(caution("step_resolution", "Known to within one step of {step}.", step=over.site.step))
    left_out = caution("orders_left_out", "{n:.0f} order(s) ended before nominal power, and are left out.")
    over.note(left_out, unanswered > 0, n=unanswered)
    return over.weighted_mean(minutes, ~np.isnan(minutes))


@kpi(
    name="Battery cycles",
    unit="cycles",
    assets=["battery"],
    formula=r"\frac{E_{discharged}}{C_{usable}}",
    sources=["HYBUILD table 2"],
    departure="HYBUILD's durability is the rated number of cycles; this is the number used, to set against it.",
    additive=True,
)
def battery_cycles(discharge: Total, cycled_capacity: Parameter) -> Values:
    """Equivalent full cycles in the period."""
    return discharge / cycled_capacity


@kpi(
    name="Conversion efficiency ratio",
    unit="%",
    better="higher",
    assets=["converter"],
    formula=r"\frac{E_{out} / E_{in}}{\eta_{AC}}",
    sources=["HYBUILD table 2"],
    undefined_when="nothing was converted",
)
def conversion_efficiency_ratio(
    electricity_out: Total, electricity_in: Total, reference_efficiency: Parameter
) -> Values:
    """A DC converter's efficiency against that of the AC system it replaces."""
    return percent(percent(electricity_out, of=electricity_in), of=reference_efficiency)


@kpi(
    name="Standing loss",
    unit="kW",
    better="lower",
    formula=r"\frac{-\Delta SoC \cdot C}{t_{idle}}",
    undefined_when="the store was never idle",
)
def standing_loss(
    state_of_charge: Steps, charge: Steps, discharge: Steps, stored_energy: Parameter, over: Over
) -> Values:
    """How fast the store empties while it is neither charged nor discharged."""
    is_idle = np.abs(charge) + np.abs(discharge) <= _IDLE * stored_energy
    fall = -np.diff(state_of_charge, prepend=np.nan) / 100 * stored_energy / over.step_hours
    return over.weighted_mean(fall, is_idle & np.append(False, is_idle[:-1]) & ~np.isnan(fall))

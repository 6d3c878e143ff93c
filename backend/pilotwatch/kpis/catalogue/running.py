"""When a heat pump or a CHP unit runs, and what it uses while it doesn't."""

from functools import partial

import numpy as np

from pilotwatch.balance import assets
from pilotwatch.grid.flow import Flow, combine
from pilotwatch.grid.frame import Frame
from pilotwatch.kpis import definition
from pilotwatch.kpis.definition import OptionalSteps, Steps, Values, ratio
from pilotwatch.kpis.inputs import find, made_input
from pilotwatch.kpis.periods import Over
from pilotwatch.notes import MissingInput, caution, info
from pilotwatch.times import MINUTE, Floats, Mask

kpi = partial(definition.kpi, group="Operation", assets=["heat_pump", "chp"])

# The role that shows it, the coarsest readings that do, and the share of the rated power from which it runs.
_SIGNS = {"heat_pump": ("electricity_in", 5, 0.015), "chp": ("electricity_out", 15, 0.05)}
_LEAST_POWER = 0.2  # kW; controls and a circulation pump take less
_TOO_COARSE = "Needs readings of {series} at least every {minutes} min, and a `step` no longer than that."
_RUNS = "It counts as running above {power:.3g} kW. A pause of less than two steps of {step} may go unseen."


@made_input
def running(frame: Frame, asset: str, _: object) -> Flow:
    """1 while a heat pump takes, or a CHP unit gives, more electricity than its `running_above`."""
    site, unit = frame.site, frame.site.assets[asset]
    role, minutes, share = _SIGNS[unit.type]
    power, keys = find(frame, role, asset), assets.keys_of(site, role, asset)
    read = [site.series[one] for key in keys for one in site.inputs_of(key)]
    if max([site.step_length, *(site.interval_of(one).longest for one in read)]) > minutes * MINUTE:
        raise MissingInput(caution("too_coarse", _TOO_COARSE, series=keys, asset=asset, minutes=minutes))
    least = unit.running_above or max(_LEAST_POWER, share * (unit.rated_power or 0))
    is_there = assets.in_service(frame, asset)
    flow = combine(lambda values: np.where(np.isnan(values) | ~is_there, np.nan, values > least), power)
    return flow.noting(info("running", _RUNS, power=least, step=site.step))


def is_start(running: Floats) -> Mask:
    """After a gap, it isn't known to have stood still."""
    return np.asarray(np.diff(running, prepend=np.nan) == 1)


@kpi(name="Starts a day", unit="1/day", better="lower", formula=r"\frac{n_{starts}}{days}")
def starts_per_day(running: Steps, over: Over) -> Values:
    """How often the unit goes from standing to running."""
    return ratio(over.count(is_start(running)), of=over.hours / 24)


@kpi(
    name="Mean run length",
    unit="min",
    better="higher",
    formula=r"\frac{t_{running}}{n_{starts}}",
    undefined_when="the unit didn't start",
)
def run_length(running: Steps, over: Over) -> Values:
    """The running time for each start. A step in which it starts or stops counts whole."""
    return ratio(60 * over.total(running), of=over.count(is_start(running)))


@kpi(name="Running hours", unit="h", formula=r"t_{running}", additive=True)
def running_hours(running: Steps, over: Over) -> Values:
    """The time for which the unit runs."""
    return over.total(running)


@kpi(
    name="Standby electricity",
    unit="kWh",
    better="lower",
    assets=["heat_pump"],
    formula=r"\sum_{t\ standing} (E_{in} + E_{aux})",
    additive=True,
)
def standby_energy(running: Steps, electricity_in: Steps, auxiliary: OptionalSteps, over: Over) -> Values:
    """What the heat pump and its auxiliaries use while it stands."""
    return over.total((1 - running) * (electricity_in + auxiliary))

"""Whether the site's dispatchable units can follow its net load: LORP and IRRE."""

from functools import partial

import numpy as np

from pilotwatch.balance import flows
from pilotwatch.grid.flow import Flow, combine, total
from pilotwatch.grid.frame import Frame
from pilotwatch.kpis import definition
from pilotwatch.kpis.catalogue.flexibility import steps_by_period
from pilotwatch.kpis.definition import Steps, Values
from pilotwatch.kpis.inputs import find, made_input
from pilotwatch.kpis.periods import Over
from pilotwatch.notes import MissingInput, doubt
from pilotwatch.site import units
from pilotwatch.site.events import Ramping, RampingZone
from pilotwatch.site.fields import Duration, suggestion
from pilotwatch.times import MINUTE, Floats

kpi = partial(definition.kpi, group="Flexibility", better="lower")

_ROUNDING = 1e-9  # kW
_UNBALANCED = doubt(
    "units_unbalanced",
    "The units' output differs from the net load by over 10 %; list every supply under flexibility.ramping.units, "
    "the grid too.",
)


def _settings(frame: Frame) -> tuple[Ramping, int]:
    """With the horizon in microseconds."""
    ramping = frame.site.flexibility.ramping
    if ramping is None:
        raise MissingInput.setting("flexibility.ramping, with the limits of each dispatchable unit")
    horizon = Duration.parse(ramping.horizon).fixed
    if horizon % frame.site.step_length:
        raise MissingInput.setting(f"a flexibility.ramping.horizon that is a multiple of the step, {frame.site.step}")
    return ramping, horizon


def _zone(frame: Frame, name: str) -> RampingZone:
    if zone := _settings(frame)[0].zones.get(name):
        return zone
    raise MissingInput.setting(f"flexibility.ramping.zones.{name}, with its units, net_load and line", name)


def _power(frame: Frame, key: str) -> Flow:
    if key not in frame.series:
        raise MissingInput.setting(
            f"a known series in flexibility.ramping, not {key!r}; {suggestion(key, frame.series)}"
        )
    unit = frame.site.series[key].grid_unit
    if unit is None and frame.site.series[key].formula:
        unit = "kW"
    if not (unit and units.is_known(unit) and units.compatible(unit, "kW")):
        raise MissingInput.setting(f"another series in flexibility.ramping: {key!r} is not a power or an energy")
    return combine(units.conversion(unit, "kW"), frame.series[key])


@made_input
def net_load(frame: Frame, zone: str | None, _: object) -> Flow:
    """The series named as the `net_load` of the zone or of `flexibility.ramping`, else electricity demand less PV."""
    if key := (_zone(frame, zone) if zone else _settings(frame)[0]).net_load:
        return _power(frame, key)
    return flows.site_flow(frame, "electricity_demand") - flows.optional(frame, "pv_generation")


@made_input
def net_load_ramp(frame: Frame, zone: str | None, _: object) -> Flow:
    """The net load one `flexibility.ramping.horizon` ahead, less the present one."""
    now, ahead = find(frame, "net_load", zone), frame.times + _settings(frame)[1]
    places = np.searchsorted(frame.times, ahead)
    return now.take(np.where(np.isin(ahead, frame.times), places, -1)) - now


@made_input
def dispatch(frame: Frame, *_: object) -> Flow:
    """The output of all `flexibility.ramping.units`."""
    output = total(_power(frame, key) for key in _settings(frame)[0].units)
    served = find(frame, "net_load").values
    mismatch = np.abs(output.values - served)
    return output.noting(_UNBALANCED) if np.nansum(mismatch) > 0.1 * np.nansum(np.abs(served)) else output


def _room(frame: Frame, *, upward: bool, only: list[str] | None = None) -> Flow:
    ramping, horizon = _settings(frame)
    rooms = [frame.constant(0.0)]
    for key, unit in ramping.units.items():
        if only is not None and key not in only:
            continue
        output = _power(frame, key)
        room = frame.constant(unit.max) - output if upward else output - frame.constant(unit.min)
        reach = unit.ramp_rate * horizon / MINUTE if unit.ramp_rate else np.inf
        # A unit that isn't built yet, or is gone, reads zero and has nothing to give.
        rooms.append(combine(partial(np.minimum, np.where(frame.active[key], reach, 0)), room.positive()))
    return total(rooms)


@made_input
def room_up(frame: Frame, *_: object) -> Flow:
    """What the units can add within the horizon: each one's ramp, up to its `max`."""
    return _room(frame, upward=True)


@made_input
def room_down(frame: Frame, *_: object) -> Flow:
    """What the units can shed within the horizon: each one's ramp, down to its `min`."""
    return _room(frame, upward=False)


def _zonal_margin(frame: Frame, name: str, *, upward: bool) -> Flow:
    """The line carries what the zone's units leave. It can go to its limit, as far as the other units can follow."""
    zone, sign = _zone(frame, name), 1 if upward else -1
    others = [key for key in _settings(frame)[0].units if key not in zone.units]
    inflow = find(frame, "net_load", name) - total([frame.constant(0.0), *(_power(frame, key) for key in zone.units)])
    line = frame.constant(zone.import_limit if upward else zone.export_limit) - inflow * sign
    return _room(frame, upward=upward, only=zone.units) + combine(
        np.minimum, line, _room(frame, upward=upward, only=others)
    )


@made_input
def zonal_room_up(frame: Frame, zone: str, _: object) -> Flow:
    """What the zone's units can add within the horizon, and what more its line can bring from the other units."""
    return _zonal_margin(frame, zone, upward=True)


@made_input
def zonal_room_down(frame: Frame, zone: str, _: object) -> Flow:
    """What the zone's units can shed within the horizon, and what more its line can pass to the other units."""
    return _zonal_margin(frame, zone, upward=False)


def _lack_of_ramp(margin: Floats, ramp: Floats, over: Over) -> Values:
    """`margin` is how far beyond the present net load the units can get, and `ramp` how far it went, the same way."""
    from scipy.special import ndtr  # slow to import

    ramping = over.site.flexibility.ramping
    if ramping and ramping.forecast_error is not None:
        shortfall, deviation = ramp - margin, np.full(len(ramp), ramping.forecast_error)
    else:
        shortfall, deviation = -margin, np.zeros(len(ramp))
        for steps, mean_square in zip(steps_by_period(over), over.mean(ramp**2), strict=True):
            deviation[steps] = np.sqrt(mean_square)
    return 100 * over.mean(np.where(deviation > _ROUNDING, ndtr(shortfall / deviation), shortfall > _ROUNDING))


def _insufficient_ramps(room: Floats, ramp: Floats, over: Over) -> Values:
    expected = np.zeros(len(ramp))
    for steps in steps_by_period(over):
        expected[steps] = np.searchsorted(np.sort(room[steps]), ramp[steps] - _ROUNDING) / max(len(steps), 1)
    return over.mean(expected) * over.steps


lorp = partial(kpi, unit="%", sources=["HYSTORE EN 4.1"])
irre = partial(kpi, unit="", additive=True, sources=["HYSTORE EN 4.2"])
_GAUSSIAN = (
    "The report gives MW as the unit of this probability, and takes the net load's distribution as known. Here its "
    "mean is the net load that followed, with `forecast_error` as deviation; without that key, it is the present "
    "net load, with the root mean square of the period's ramps."
)
_COUNT = "The report gives MW as the unit of this count. Its “ramp − 1 MW” is read as “less than the ramp”."


@lorp(
    name="Lack-of-ramp probability, up",
    formula=r"\overline{P\left(\sum_i P_{i,t} + \min(\tau R_i, P_i^{max} - P_{i,t}) < N_{t+\tau}\right)}",
    departure=_GAUSSIAN,
)
def lorp_up(net_load: Steps, net_load_ramp: Steps, dispatch: Steps, room_up: Steps, over: Over) -> Values:
    """Mean probability that the net load one horizon ahead is above what the units can ramp up to."""
    return _lack_of_ramp(dispatch + room_up - net_load, net_load_ramp, over)


@lorp(
    name="Lack-of-ramp probability, down",
    formula=r"\overline{P\left(\sum_i P_{i,t} - \min(\tau R_i, P_{i,t} - P_i^{min}) > N_{t+\tau}\right)}",
    departure=f"The report prints the maximum output where the minimum is meant. {_GAUSSIAN}",
)
def lorp_down(net_load: Steps, net_load_ramp: Steps, dispatch: Steps, room_down: Steps, over: Over) -> Values:
    """Mean probability that the net load one horizon ahead is below what the units can ramp down to."""
    return _lack_of_ramp(net_load - dispatch + room_down, -net_load_ramp, over)


zonal = partial(
    lorp,
    assets=["zone"],
    departure="The report doesn't define the zone's ramp capability RC. Here it is the room of the zone's own units, "
    "and that of the other units as far as the line between them carries it. The net load is as for the whole site.",
)


@zonal(
    name="Zonal lack-of-ramp probability, up",
    formula=r"\overline{P\left(N_{z,t} + RC_{z,t}^{up} < N_{z,t+\tau}\right)}",
)
def lorp_zonal_up(net_load_ramp: Steps, zonal_room_up: Steps, over: Over) -> Values:
    """Mean probability that a zone's net load one horizon ahead is above what its units and its line can supply."""
    return _lack_of_ramp(zonal_room_up, net_load_ramp, over)


@zonal(
    name="Zonal lack-of-ramp probability, down",
    formula=r"\overline{P\left(N_{z,t} - RC_{z,t}^{down} > N_{z,t+\tau}\right)}",
)
def lorp_zonal_down(net_load_ramp: Steps, zonal_room_down: Steps, over: Over) -> Values:
    """Mean probability that a zone's net load one horizon ahead is below what its units and its line can follow."""
    return _lack_of_ramp(zonal_room_down, -net_load_ramp, over)


@irre(
    name="Insufficient ramping resource expectation, up",
    formula=r"\sum_{t: \Delta N_t > 0} P(F^{up} < \Delta N_t)",
    departure=_COUNT,
)
def irre_up(net_load_ramp: Steps, room_up: Steps, over: Over) -> Values:
    """How many of the net load's rises are expected to exceed the room that the units have in a random step."""
    return _insufficient_ramps(room_up, net_load_ramp, over)


@irre(
    name="Insufficient ramping resource expectation, down",
    formula=r"\sum_{t: \Delta N_t < 0} P(F^{down} < -\Delta N_t)",
    departure=_COUNT,
)
def irre_down(net_load_ramp: Steps, room_down: Steps, over: Over) -> Values:
    """How many of the net load's falls are expected to exceed the room that the units have in a random step."""
    return _insufficient_ramps(room_down, -net_load_ramp, over)

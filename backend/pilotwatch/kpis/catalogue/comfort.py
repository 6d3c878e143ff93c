"""Thermal comfort, in each zone while it is occupied."""

from functools import partial

import numpy as np

from pilotwatch.balance import assets
from pilotwatch.balance.factors import during, over_time
from pilotwatch.grid.flow import Flow, combine, present
from pilotwatch.grid.frame import Frame
from pilotwatch.kpis import definition
from pilotwatch.kpis.definition import Parameter, Steps, Values
from pilotwatch.kpis.inputs import assumed, find, made_input
from pilotwatch.kpis.periods import Over
from pilotwatch.methods import fanger
from pilotwatch.notes import caution, doubt
from pilotwatch.times import HOUR, Floats, wall_clock

kpi = partial(
    definition.kpi,
    group="Comfort",
    assets=["zone"],
    site_too=True,
    sources=["HYBUILD table 6"],
    undefined_when="nobody was there",
)
complaints = partial(
    kpi,
    unit="1/h",
    better="lower",
    formula=r"\frac{1}{2\pi} \sqrt{\frac{\sigma_{\dot L}^2 + \sigma_{\dot T}^2}{\sigma_L^2 + \sigma_T^2}} "
    r"\exp\left(-\frac{(\mu_T - \mu_L)^2}{2 (\sigma_L^2 + \sigma_T^2)}\right)",
    departure="HYBUILD gives no constants and a rate per m². Ours are the ASHRAE Handbook's, per zone of 430 m².",
    undefined_when="there are no occupied readings an hour apart",
)

_SENSATION = {1: (0.245, 0.248, 6.475), 2: (0.252, 0.240, 6.859), 3: (0.243, 0.278, 6.802)}  # by hours of exposure
_TOO_HOT = (32.8, 2.81, 0.63)  # the level at which people complain: mean °C, σ in K, σ of its rate in K/h
_TOO_COLD = (10.24, 3.41, 2.27)
_RADIANT = caution("radiant_as_air", "The radiant temperature is taken to be the air's.")
_OUT_OF_RANGE = caution(
    "out_of_scope", "Includes {steps:.0f} step(s) outside ISO 7730's range of 10 to 30 °C and PMV ±2."
)


def _of_zone_or_site(frame: Frame, role: str, zone: str | None) -> list[Flow]:
    return present(*(partial(assets.metered, frame, role, owner) for owner in (zone, None)))


@made_input
def air_temperature(frame: Frame, zone: str | None, _: object) -> Flow:
    """The `indoor_temperature` of the zone, or of the site itself."""
    return assets.metered(frame, "indoor_temperature", zone)


@made_input
def air_humidity(frame: Frame, zone: str | None, _: object) -> Flow:
    """The zone's `indoor_humidity`, else the site's."""
    found = _of_zone_or_site(frame, "indoor_humidity", zone)
    humidity = found[0] if found else assets.metered(frame, "indoor_humidity", zone)
    if 0 < np.nanmax(humidity.values, initial=0) <= 1:
        wording = "Check the indoor humidity: it is in %, and looks like a fraction; `scale: 100` mends that."
        return humidity.noting(doubt("unit_slip", wording, asset=zone))
    return humidity


@made_input
def occupied(frame: Frame, zone: str | None, _: object) -> Flow:
    """1 while `occupancy` is above 0, else during the zone's `occupied` hours, else always."""
    hours = frame.site.assets[zone].occupied if zone else None
    sensed = (
        present(partial(assets.metered, frame, "occupancy", zone))
        if hours
        else _of_zone_or_site(frame, "occupancy", zone)
    )
    if sensed:
        return combine(lambda people: np.sign(np.maximum(people, 0)), sensed[0])
    return frame.constant(1.0) * np.any(during(frame, hours), axis=0) if hours else frame.constant(1.0)


def _clothing(frame: Frame, zone: str | None) -> Flow:
    stated = frame.site.assets[zone].clothing if zone else None
    if stated is not None:
        return over_time(frame, stated)
    month = wall_clock(frame.times, frame.site.timezone).month
    by_season = Flow.of(np.where((month >= 5) & (month <= 9), 0.5, 1.0))
    return by_season.noting(
        caution("default_parameter", "Uses the default clothing: 0.5 clo from May to September, else 1.")
    )


@made_input
def vote(frame: Frame, zone: str | None, _: object) -> Flow:
    """The PMV of each step, from `air_temperature`, `air_humidity`, `radiant_temperature`, `air_speed`, and the zone's
    `metabolic_rate` and `clothing`.
    """
    air, humidity = find(frame, "air_temperature", zone), find(frame, "air_humidity", zone)
    radiant = present(partial(assets.metered, frame, "radiant_temperature", zone))
    speed = present(partial(assets.metered, frame, "air_speed", zone))
    with np.errstate(all="ignore"):
        return combine(
            fanger.predicted_mean_vote,
            air,
            radiant[0] if radiant else air.noting(_RADIANT),
            speed[0] if speed else assumed(frame, zone, "air_speed", 0.1),
            humidity,
            assumed(frame, zone, "metabolic_rate", 1.2),
            _clothing(frame, zone),
        )


@made_input
def hours_of_exposure(frame: Frame, zone: str | None, _: object) -> Flow:
    """The zone's `exposure`."""
    return assumed(frame, zone, "exposure", 3)


def _note_range(vote: Floats, occupied: Floats, over: Over) -> None:
    air = find(over.frame, "air_temperature", over.asset).values
    outside = over.count((occupied > 0) & ((np.abs(vote) > 2) | (air < 10) | (air > 30)))
    over.note(_OUT_OF_RANGE, outside > 0, steps=outside)


@kpi(
    name="Predicted mean vote (PMV)",
    unit="vote",
    formula=r"\overline{(0.303\, e^{-0.036 M} + 0.028)\, L}",
    departure="HYBUILD prints the exponent as −0.36 M; ISO 7730 has −0.036 M.",
    plausible=(-3, 3),
)
def pmv(vote: Steps, occupied: Steps, over: Over) -> Values:
    """Fanger's vote from −3 (cold) to +3 (hot), worked out for each step and then averaged."""
    _note_range(vote, occupied, over)
    return over.weighted_mean(vote, occupied)


@kpi(
    name="Predicted percentage dissatisfied (PPD)",
    unit="%",
    better="lower",
    formula=r"\overline{100 - 95\, e^{-0.03353\, PMV^4 - 0.2179\, PMV^2}}",
)
def ppd(vote: Steps, occupied: Steps, over: Over) -> Values:
    """The share of people who are dissatisfied, worked out for each step and then averaged."""
    _note_range(vote, occupied, over)
    return over.weighted_mean(fanger.percent_dissatisfied(vote), occupied)


@kpi(name="Time in comfort", unit="%", better="higher", formula=r"\frac{N(|PMV| \le 0.5)}{N_{occupied}}", sources=[])
def time_in_comfort(vote: Steps, occupied: Steps, over: Over) -> Values:
    """Share of the occupied time with a PMV between −0.5 and +0.5."""
    return 100 * over.weighted_mean(np.abs(vote) <= 0.5, occupied)


@kpi(
    name="Thermal sensation",
    unit="vote",
    formula=r"\overline{a\, T + b\, p - c}",
    departure="HYBUILD gives no constants. Ours are the ASHRAE Handbook's, for women and men together.",
    plausible=(-3, 3),
)
def thermal_sensation(
    air_temperature: Steps, air_humidity: Steps, occupied: Steps, hours_of_exposure: Parameter, over: Over
) -> Values:
    """The ASHRAE scale from −3 to +3, from the air's temperature T and vapour pressure p in kPa."""
    a, b, c = _SENSATION[int(hours_of_exposure)]
    sensation = a * air_temperature + b * fanger.vapour_pressure(air_temperature, air_humidity) - c
    return over.weighted_mean(sensation, occupied)


def _complaint_rate(level: tuple[float, float, float], air: Floats, occupied: Floats, over: Over) -> Values:
    """The rate of change is taken over an hour: between steps it would depend on how often the sensor reports."""
    lag = HOUR // over.site.step_length
    rate = np.full(len(air), np.nan)
    rate[lag:] = air[lag:] - air[:-lag]

    def variance(values: Floats) -> Values:
        weights = np.where(np.isnan(values), 0, occupied)
        return np.maximum(over.weighted_mean(values**2, weights) - over.weighted_mean(values, weights) ** 2, 0)

    level_mean, level_deviation, level_rate = level
    spread = level_deviation**2 + variance(air)
    crossings = np.sqrt((level_rate**2 + variance(rate)) / spread) / (2 * np.pi)
    return np.asarray(crossings * np.exp(-((over.weighted_mean(air, occupied) - level_mean) ** 2) / (2 * spread)))


@complaints(name="Hot complaints")
def hot_complaints(air_temperature: Steps, occupied: Steps, over: Over) -> Values:
    """Complaints of heat to expect per hour: how often the temperature T rises above people's varying limit L."""
    return _complaint_rate(_TOO_HOT, air_temperature, occupied, over)


@complaints(name="Cold complaints")
def cold_complaints(air_temperature: Steps, occupied: Steps, over: Over) -> Values:
    """Complaints of cold to expect per hour: how often the temperature T falls below people's varying limit L."""
    return _complaint_rate(_TOO_COLD, air_temperature, occupied, over)

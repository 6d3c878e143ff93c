"""Prices and factors, step by step."""

from dataclasses import replace
from typing import get_args

import numpy as np

from pilotwatch.grid.flow import Flow, MissingInput, combine
from pilotwatch.grid.frame import Frame
from pilotwatch.site import units
from pilotwatch.site.carriers import Carrier, Dated, FactorName, FromSeries, TimeOfUse, Weekday
from pilotwatch.site.consistency import FACTOR_UNITS
from pilotwatch.times import Floats, wall_clock

_ELECTRICITY_ROLES = {"price": "import_price", "export_price": "export_price", "co2": "carbon_intensity"}


def factor(frame: Frame, carrier: str, name: FactorName) -> Flow:
    """A carrier's price or factor per kWh. For electricity, a series in the matching role comes first."""
    site = frame.site
    role = _ELECTRICITY_ROLES.get(name) if carrier == "electricity" else None
    keys = [key for key, series in site.series.items() if role and series.role == role]
    stated = getattr(site.carriers.get(carrier, Carrier()), name)
    if stated is None:
        if keys:
            return frame.joined(keys)
        alternative = f", or a series with the role {role}" if role else ""
        raise MissingInput(f"Needs carriers.{carrier}.{name}{alternative}.")
    flow = _stated(frame, stated, name)
    if not keys:
        return flow
    active = np.any([frame.active[key] for key in keys], axis=0)
    return combine(lambda series, rest: np.asarray(np.where(active, series, rest)), frame.joined(keys), flow)


def _stated(frame: Frame, stated: float | TimeOfUse | FromSeries | list[Dated], name: str) -> Flow:
    if isinstance(stated, FromSeries):
        flow, unit = frame.series[stated.series], frame.site.series[stated.series].grid_unit
        wanted = FACTOR_UNITS.get(name)
        return replace(flow, values=units.conversion(unit, wanted)(flow.values)) if unit and wanted else flow
    if isinstance(stated, TimeOfUse):
        return Flow.of(_time_of_use(frame, stated))
    if not isinstance(stated, list):
        return frame.constant(stated)
    values = np.full(len(frame.times), np.nan)
    for entry in sorted(stated, key=lambda entry: frame.site.instant(entry.start)):
        since = frame.times >= frame.site.instant(entry.start)
        values[since] = _stated(frame, entry.value, name).values[since]
    return Flow.of(values)


def _time_of_use(frame: Frame, tariff: TimeOfUse) -> Floats:
    """Of periods that overlap, the later one counts."""
    clock = wall_clock(frame.times, frame.site.timezone)
    minute = np.asarray(clock.hour * 60 + clock.minute)
    values = np.full(len(clock), tariff.default)
    for period in tariff.periods:
        start, end = _minutes(period.start), _minutes(period.end)
        inside = (minute >= start) & (minute < end) if start < end else (minute >= start) | (minute < end)
        if period.days:
            inside &= np.isin(clock.dayofweek, [get_args(Weekday).index(day) for day in period.days])
        if period.months:
            inside &= np.isin(clock.month, period.months)
        values[inside] = period.value
    return values


def _minutes(clock_time: str) -> int:
    hours, minutes = clock_time.split(":")
    return int(hours) * 60 + int(minutes)

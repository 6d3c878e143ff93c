"""How cold or hot it was."""

from dataclasses import replace
from functools import partial

import numpy as np

from pilotwatch.balance.flows import site_flow
from pilotwatch.grid.flow import IS_ESTIMATED, Flow
from pilotwatch.grid.frame import Frame
from pilotwatch.kpis import definition
from pilotwatch.kpis.definition import Total, Values
from pilotwatch.kpis.inputs import made_input
from pilotwatch.notes import caution
from pilotwatch.site.periods import DegreeDays

kpi = partial(definition.kpi, group="Weather", unit="K·day", additive=True, sources=["Pilotwatch"])


def _beyond(frame: Frame, base: float, sign: int) -> Flow:
    """Each day's degree days, spread over its hours. A short gap doesn't shorten its day."""
    outdoor, days = site_flow(frame, "outdoor_temperature"), frame.days
    per_hour = np.maximum(sign * (days.mean(outdoor.values) - base), 0) / days.hours
    marks = outdoor.marks | np.isnan(outdoor.values) * np.uint8(IS_ESTIMATED)
    spread = replace(outdoor, values=per_hour[days.of_step], marks=marks)
    return spread.noting(caution("degree_day_base", "Base {base:g} °C.", base=base))


def _bases(frame: Frame) -> DegreeDays:
    return frame.site.baseline.degree_days if frame.site.baseline else DegreeDays()


@made_input
def degrees_below_base(frame: Frame, _asset: str | None, _use: str | None) -> Flow:
    """How far the day's mean `outdoor_temperature` lies below `baseline.degree_days.heating`, by default 15.5 °C."""
    return _beyond(frame, _bases(frame).heating, -1)


@made_input
def degrees_above_base(frame: Frame, _asset: str | None, _use: str | None) -> Flow:
    """How far the day's mean `outdoor_temperature` lies above `baseline.degree_days.cooling`, by default 22 °C."""
    return _beyond(frame, _bases(frame).cooling, 1)


@kpi(name="Heating degree days", formula=r"\sum_d \max(T_{base} - \bar T_d, 0)")
def heating_degree_days(degrees_below_base: Total) -> Values:
    """How far each local day's mean temperature fell short of the base, added up."""
    return degrees_below_base


@kpi(name="Cooling degree days", formula=r"\sum_d \max(\bar T_d - T_{base}, 0)")
def cooling_degree_days(degrees_above_base: Total) -> Values:
    """How far each local day's mean temperature exceeded the base, added up."""
    return degrees_above_base

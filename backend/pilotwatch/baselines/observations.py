"""What a weather model is fitted to: days with their weather, and a meter's days or bills."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, replace
from functools import partial
from typing import Self

import numpy as np
from numpy.typing import NDArray

from pilotwatch.balance.flows import site_flow
from pilotwatch.grid import credits
from pilotwatch.grid.flow import IS_ESTIMATED, Flow, present
from pilotwatch.grid.frame import Frame
from pilotwatch.notes import Note
from pilotwatch.site.calendar import SATURDAY, SUNDAY, is_holiday
from pilotwatch.site.series import Series
from pilotwatch.times import DAY, HOUR, Floats, Mask

Places = NDArray[np.intp]

FEWEST_DAYS, FEWEST_BILLS = 14, 6

_BILL_WITH_WEATHER = 0.8  # the share of a bill's days whose weather must be known
_ENOUGH_SUN = 0.9  # the share of days with a temperature that must have an irradiance too


@dataclass(frozen=True, eq=False)
class Weather:
    """One entry for each local day of a frame."""

    frame: Frame
    outdoor: Floats  # °C, step by step
    temperature: Floats
    sun: Floats  # mean irradiance in kW/m², NaN if unknown
    weekday: Places  # Monday is 0, and a public holiday counts as a Sunday
    drivers: Mapping[str, Floats]  # the daily means of `baseline.drivers`

    @classmethod
    def of(cls, frame: Frame) -> Self:
        days, site = frame.days, frame.site
        outdoor = site_flow(frame, "outdoor_temperature").values
        (sun, *_) = [*present(partial(site_flow, frame, "irradiance")), frame.constant(np.nan)]
        weekday = (days.dates.astype(np.intp) + 3) % 7
        weekday[is_holiday(days.starts, site.timezone, site.holidays)] = SUNDAY
        drivers = {key: days.mean(frame.series[key].values) for key in (site.baseline.drivers if site.baseline else ())}
        return cls(frame, outdoor, days.mean(outdoor), days.mean(sun.values) / 1000, weekday, drivers)

    def credits(self, with_sun: bool, drivers: Iterable[str]) -> tuple[Note, ...]:
        """For a model that takes these, where they were fetched."""
        flows = [site_flow(self.frame, role) for role in ("outdoor_temperature", *["irradiance"] * with_sun)]
        flows += [self.frame.series[key] for key in drivers]
        return credits.among(note for flow in flows for note in flow.notes)

    @property
    def has_sun(self) -> bool:
        known = np.isfinite(self.temperature)
        return bool(known.any() and np.isfinite(self.sun[known]).mean() >= _ENOUGH_SUN)

    @property
    def is_day_off(self) -> Mask:
        return self.weekday >= SATURDAY

    @property
    def hour_of_week(self) -> Places:
        """Step by step."""
        return 24 * self.weekday[self.frame.days.of_step] + self.frame.days.hour_of_step


@dataclass(frozen=True, eq=False)
class Observations:
    """Runs of days with one mean rate each: single days, or the days of one bill."""

    days: Places  # the days that count, run after run
    firsts: Places  # where in `days` each run begins
    rates: Floats
    are_bills: bool

    def __len__(self) -> int:
        return len(self.firsts)

    @property
    def lengths(self) -> Floats:
        return np.diff(self.firsts, append=len(self.days)).astype(float)

    def mean(self, daily: Floats) -> Floats:
        """Of each run. `daily` has one row for each of the frame's days."""
        sums: Floats = np.add.reduceat(daily[self.days], self.firsts)
        return (sums.T / self.lengths).T

    def amended(self, frame: Frame, added: Floats) -> Self:
        """With `added` on each step's rate. A day or bill goes whole if that is NaN in any of its steps."""
        of_step = frame.days.of_step
        rates = self.rates + self.mean(np.bincount(of_step, added) / np.bincount(of_step))
        kept, lengths = np.isfinite(rates), self.lengths.astype(np.intp)
        firsts = np.cumsum(lengths[kept]) - lengths[kept]
        return replace(self, days=self.days[np.repeat(kept, lengths)], firsts=firsts, rates=rates[kept])


def observe(flow: Flow, meters: list[Series], frame: Frame, has_weather: Mask) -> Observations:
    """The grid spreads a bill, or a counter's long gap, evenly. Such days are one observation, not many."""
    days = frame.days
    rates = days.mean(flow.values)
    spread = days.mean(flow.marks & IS_ESTIMATED > 0) == 1
    repeats = np.append(False, np.isclose(rates[1:], rates[:-1], rtol=1e-9, atol=0) & spread[1:] & spread[:-1])
    interval = max((frame.site.interval_of(series).longest for series in meters), default=0)
    if interval > DAY + HOUR:
        return _bills(rates, repeats, interval // DAY, has_weather)

    usable = np.isfinite(rates) & has_weather
    if any(series.kind == "counter" or series.formula for series in meters):
        repeats &= rates != 0
        in_gap = repeats | np.append(repeats[1:], False)
        if (in_gap & usable).sum() <= usable.sum() / 2:
            usable &= ~in_gap
        elif len(bills := _bills(rates, repeats, len(days), has_weather)) > 1:
            return bills
    places = np.flatnonzero(usable)
    return Observations(places, np.arange(len(places)), rates[places], are_bills=False)


def _bills(rates: Floats, repeats: Mask, usual_days: int, has_weather: Mask) -> Observations:
    """A day on which the meter was read belongs to two bills, and is left out."""
    runs = []
    for run in np.split(np.arange(len(rates)), np.flatnonzero(~repeats)[1:]):
        if len(run) > 1:
            # Bills that happen to be equal, such as a summer's zeros, look like one long one.
            for bill in np.array_split(run, max(round(len(run) / usual_days), 1)):
                if has_weather[bill].mean() >= _BILL_WITH_WEATHER:
                    runs.append(bill[has_weather[bill]])
    firsts = np.cumsum([0, *map(len, runs)])[:-1]
    places = np.concatenate([np.empty(0, dtype=np.intp), *runs])
    return Observations(places, firsts, rates[places[firsts]], are_bills=True)

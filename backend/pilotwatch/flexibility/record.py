"""The series that the analysis works on, and their place in the local calendar."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Self

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from pilotwatch.grid.flow import IS_SUSPECT, Flow
from pilotwatch.grid.frame import Frame
from pilotwatch.kpis.catalogue.flexibility import signal_unit
from pilotwatch.kpis.inputs import find
from pilotwatch.notes import MissingInput, Note
from pilotwatch.rows import tidy
from pilotwatch.site.calendar import SATURDAY, SUNDAY, is_holiday
from pilotwatch.site.model import Site
from pilotwatch.times import DAY, HOUR, Floats, Instants, Mask, from_wall_clock, wall_clock

_LONGEST_WEATHER_GAP = 6 * HOUR


@dataclass(frozen=True, eq=False)
class Record:
    """A series that the site lacks is NaN throughout. So are loads estimated from gaps."""

    site: Site
    times: Instants
    load: Floats
    reference: Floats
    signal: Floats
    temperature: Floats
    sun: Floats  # irradiance, or PV generation in its place
    suspect: Mask
    lacking: dict[str, tuple[Note, ...]]  # input -> what would give it

    @classmethod
    def of(cls, frame: Frame) -> Self:
        found, lacking = {}, {}
        for name in ("load", "reference", "signal", "outdoor_temperature", "irradiance", "pv_generation"):
            try:
                found[name] = find(frame, name)
            except MissingInput as reason:
                found[name], lacking[name] = frame.constant(np.nan), reason.notes
        load, reference = found["load"], found["reference"]
        sun = found["pv_generation" if "irradiance" in lacking else "irradiance"]
        return cls(
            frame.site,
            frame.times,
            load.measured().values,
            reference.measured().values,
            found["signal"].values,
            _bridged(found["outdoor_temperature"], frame.site),
            _bridged(sun, frame.site),
            np.asarray((load.marks | reference.marks) & IS_SUSPECT > 0),
            lacking,
        )

    @property
    def step_hours(self) -> float:
        return self.site.step_length / HOUR

    @property
    def signal_unit(self) -> str:
        return signal_unit(self.site)

    def has(self, weather: Floats) -> bool:
        """Whether it is known for at least half of the load's steps, which makes it worth the steps it costs."""
        metered = ~np.isnan(self.load)
        return bool(2 * np.sum(metered & ~np.isnan(weather)) > metered.sum())

    def at(self, values: NDArray[np.float64 | np.bool_], times: Instants) -> Floats:
        """NaN at the times that the record doesn't hold."""
        places = np.minimum(np.searchsorted(self.times, times), len(self.times) - 1)
        return np.where(self.times[places] == times, values[places], np.nan)

    def between(self, start: int, end: int) -> Self:
        part = slice(*np.searchsorted(self.times, [start, end]))
        arrays = {name: value[part] for name, value in vars(self).items() if isinstance(value, np.ndarray)}
        return replace(self, **arrays)  # type: ignore[arg-type]

    @cached_property
    def calendar(self) -> "Calendar":
        return Calendar(self.site, self.times, self.site.step_length)


def _bridged(weather: Flow, site: Site) -> Floats:
    """Weather changes slowly, so a short gap in it needn't cost the load's steps."""
    values = pd.Series(weather.values)
    gap_lengths = values.isna().groupby(values.notna().cumsum()).transform("sum")
    is_short = gap_lengths * site.step_length <= _LONGEST_WEATHER_GAP
    return np.asarray(values.mask(is_short, values.interpolate(limit_area="inside")))


class Calendar:
    """Steps as a table with a row for each local day and a column for each time on the clock.

    The repeated autumn hour has one cell for both its passes, and the skipped spring hour an empty one.
    """

    def __init__(self, site: Site, times: Instants, step: int) -> None:
        self._timezone, self._step = site.timezone, step
        self.per_day = DAY // step
        self._own = self.cells(times)
        self.days = np.unique(self._own // self.per_day)  # days since 1970
        noons = pd.DatetimeIndex((self.days * DAY + DAY // 2).astype("datetime64[us]"))
        self.holiday = is_holiday(from_wall_clock(noons, site.timezone), site.timezone, site.holidays)
        self.weekday = np.where(self.holiday, SUNDAY, noons.day_of_week)
        self.is_off = self.weekday >= SATURDAY

    def cells(self, times: Instants) -> Instants:
        """Each step's number on the local clock. The same time a day later is `per_day` further on."""
        return wall_clock(times, self._timezone).as_unit("us").to_numpy().astype(np.int64) // self._step

    def rows(self, days: Instants) -> NDArray[np.intp]:
        """-1 for a day outside the table."""
        places = np.minimum(np.searchsorted(self.days, days), len(self.days) - 1)
        return np.where(self.days[places] == days, places, -1)

    def table(self, values: Floats) -> Floats:
        table = np.full((len(self.days), self.per_day), np.nan)
        table[self.rows(self._own // self.per_day), self._own % self.per_day] = values
        return table

    def read(self, table: Floats, cells: Instants) -> Floats:
        rows = self.rows(cells // self.per_day)
        return np.where(rows >= 0, table[rows, cells % self.per_day], np.nan)


def mean_of_known(values: Floats, axis: int = -1, at_least: float = 1) -> Floats:
    """NaN where fewer than `at_least` values are known."""
    counts = np.sum(~np.isnan(values), axis=axis)
    return np.asarray(np.nansum(values, axis=axis) / np.where(counts >= max(at_least, 1), counts, np.nan))


def figure(value: float | Floats | None) -> float | None:
    """A number as it goes into an answer: a gap is None."""
    return None if value is None or not np.isfinite(value) else tidy(float(value))


def applying(notes: Mapping[Note, object]) -> list[Note]:
    """The notes whose condition holds."""
    return [note for note, applies in notes.items() if applies]

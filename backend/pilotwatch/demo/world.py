"""What a simulated site is exposed to: the calendar, the weather and the electricity market.

Every value depends only on the seed and on the time since the start, so a longer run begins as a shorter one does.
"""

import zlib
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd

from pilotwatch.site.calendar import is_holiday
from pilotwatch.site.model import Site
from pilotwatch.times import DAY, HOUR, Floats, Mask, wall_clock

_TILT = np.radians(35)  # of modules and collectors, which face south


@dataclass(frozen=True)
class Climate:
    latitude: float
    longitude: float
    mean: float  # °C
    yearly_swing: float  # K, each way
    daily_swing: float  # K, each way
    sunshine: float  # share of the daylight with direct sun


class World:
    """One value per step, from the start of the baseline year to the end of the day after `until`."""

    def __init__(self, site: Site, climate: Climate, until: int) -> None:
        assert site.baseline and site.baseline.start and site.future
        start = site.instant(site.baseline.start)
        self.site, self.climate = site, climate
        self.times = np.arange(start, start + ((until - start) // DAY + 2) * DAY, site.step_length)
        self.step_hours = site.step_length / HOUR
        self.is_new: Mask = self.times >= site.instant(site.future.start)
        self.day: Floats = (self.times - site.instant(site.future.start)) / DAY  # since the change
        clock = wall_clock(self.times, site.timezone)
        self.hour: Floats = np.asarray(clock.hour + clock.minute / 60)
        is_off = np.asarray(clock.day_of_week >= 5) | is_holiday(self.times, site.timezone, site.holidays)
        self.is_workday: Mask = ~is_off
        self._season = 2 * np.pi * (self.times / DAY % 365.2425) / 365.2425
        self._solar_hour = (self.times + site.step_length // 2) % DAY / HOUR + climate.longitude / 15

    def noise(self, name: str, hours: float) -> Floats:
        """Smooth noise with a standard deviation of about 1, which takes a new turn every so many hours."""
        every = int(hours * HOUR)
        knots = np.arange(self.times[0], self.times[-1] + 2 * every, every)
        return np.interp(self.times, knots, self._random(name).normal(0, 1.2, len(knots)))

    def scatter(self, name: str, spread: float, hours: float = 1) -> Floats:
        """A factor around 1."""
        return np.exp(spread * self.noise(name, hours))

    def bump(self, at: float, width: float) -> Floats:
        """1 at an hour of the local day, and fading on both sides."""
        return np.asarray(np.exp(-((((self.hour - at + 12) % 24 - 12) / width) ** 2)))

    def working(self, start: float, end: float) -> Floats:
        """1 in the working hours, with an hour's slope at each end."""
        return np.asarray(np.clip(np.minimum(self.hour - start, end - self.hour) + 0.5, 0, 1) * self.is_workday)

    def lagged(self, values: Floats, hours: float) -> Floats:
        """Through a first-order lag with that time constant."""
        return pd.Series(values).ewm(alpha=1 - np.exp(-self.step_hours / hours), adjust=False).mean().to_numpy()

    @cached_property
    def _clearness(self) -> Floats:
        clouds = 0.3 * self.noise("fronts", 30) + 0.12 * self.noise("clouds", 1.5)
        return np.asarray(np.clip(self.climate.sunshine - 0.1 * np.cos(self._season) + clouds, 0, 1))

    @cached_property
    def outdoor(self) -> Floats:
        """°C."""
        year = self.climate.yearly_swing * np.cos(self._season - 0.35)
        day = self.climate.daily_swing * (0.5 + self._clearness) * np.cos((self._solar_hour - 3) * np.pi / 12)
        spells = (1 + 0.2 * self.climate.yearly_swing) * self.noise("spells", 80)
        return np.asarray(self.climate.mean - year - day + spells + 0.5 * self.noise("gusts", 3))

    @cached_property
    def irradiance(self) -> Floats:
        """W/m² on a tilted plane."""
        declination, angle = -0.409 * np.cos(self._season + 0.17), (self._solar_hour - 12) * np.pi / 12

        def facing(latitude: float) -> Floats:
            cosine = np.sin(latitude) * np.sin(declination) + np.cos(latitude) * np.cos(declination) * np.cos(angle)
            return np.asarray(np.maximum(cosine, 0))

        latitude = np.radians(self.climate.latitude)
        height = facing(latitude)
        beam = 1353 * 0.7 ** (np.maximum(height, 1e-3) ** -0.678)
        return np.asarray(self._clearness * beam * facing(latitude - _TILT) + (210 - 90 * self._clearness) * height)

    @cached_property
    def spot(self) -> Floats:
        """The hourly market price, as a multiple of its usual level: high in cold spells, and with a few spikes."""
        habit = 0.8 + 0.3 * self.bump(8, 2) + 0.4 * self.bump(18.5, 2.5) - 0.15 * self.bump(3, 3)
        weather = 0.015 * (self.climate.mean - self.outdoor) - 0.0003 * self.irradiance
        price = (habit + weather) * self.scatter("fuel prices", 0.12, 120) * self.scatter("wind", 0.22, 3)
        hours = (self.times - self.times[0]) // HOUR
        days, hour = hours // 24, hours % 24
        chance, onset = self._random("spikes").random((days[-1] + 1, 2))[days].T
        first = 7 + (12 * onset).astype(int)
        price += 2.5 * ((chance < 0.07) & (hour >= first) & (hour < first + 3))
        return np.asarray(price[np.searchsorted(hours, hours)])

    def _random(self, name: str) -> np.random.Generator:
        return np.random.default_rng(zlib.crc32(f"{self.site.id}/{name}".encode()))

"""Working days and days off."""

import numpy as np

from pilotwatch.errors import InvalidInput
from pilotwatch.times import Instants, Mask, wall_clock

SATURDAY, SUNDAY = 5, 6


def _holidays(region: str, years: list[int]) -> list[np.datetime64]:
    import holidays  # it takes a while, and most sites name no region

    country, _, part = region.partition("-")
    try:
        return [np.datetime64(day) for day in holidays.country_holidays(country, part or None, years=years)]
    except (NotImplementedError, TypeError):
        raise InvalidInput(f"unknown region {region!r}; use an ISO code such as AT, US or DE-BW") from None


def check_region(region: str) -> str:
    _holidays(region, [2025])
    return region


def is_holiday(times: Instants, timezone: str, region: str | None) -> Mask:
    """Whether each instant falls on a public holiday. Without a region, none does."""
    if region is None or len(times) == 0:
        return np.zeros(len(times), dtype=bool)
    clock = wall_clock(times, timezone)
    days = np.array(_holidays(region, clock.year.unique().tolist()), dtype="datetime64[D]")
    return np.isin(clock.to_numpy().astype("datetime64[D]"), days)

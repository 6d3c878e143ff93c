"""What was inferred about a meter. The grid records it day by day, beside the flags, and it is summed up here."""

from collections.abc import Iterable, Iterator
from typing import Literal, NamedTuple

import numpy as np

from pilotwatch.grid.days import Days
from pilotwatch.notes import Note, caution, info
from pilotwatch.site.model import Site
from pilotwatch.times import DAY

Key = Literal["resolution", "restarts", "sleeps", "runs_back"]

# The reason under which a day records it -> the series key that overrules it, that key's value, and what it means.
HABITS: dict[str, tuple[Key, str | bool | None, str]] = {
    "coarse": (
        "resolution",
        None,
        "The register is coarse, so each of its ticks is spread over the time that it took.",
    ),
    "restarts_daily": ("restarts", "daily", "The register starts again from zero each day, and is counted on."),
    "restarts_monthly": ("restarts", "monthly", "The register starts again from zero each month, and is counted on."),
    "restarts_any_time": ("restarts", "any_time", "The register often starts again from zero, and is counted on."),
    "asleep": ("sleeps", True, "It sends nothing at night, or a register of 0. That time counts as zero."),
    "ran_back": ("runs_back", True, "Heat flows back at times, as in defrosting. That heat is taken off."),
}


class Habit(NamedTuple):
    series: str
    reason: str
    value: float | None  # of a coarse register's tick
    first: int  # from the start of the first day on which it showed to the end of the last
    last: int
    days: int


def summed_up(key: str, days: Days) -> list[Habit]:
    seen: dict[tuple[str, float | None], list[int]] = {}
    for number, flags in days.flags.items():
        for flag in flags:
            if flag["reason"] in HABITS:
                tick = flag["value"] if flag["reason"] == "coarse" else None
                seen.setdefault((flag["reason"], tick), []).append(number)
    return [
        Habit(key, reason, value, min(numbers) * DAY, (max(numbers) + 1) * DAY, len(numbers))
        for (reason, value), numbers in seen.items()
        if reason != "asleep" or _is_regular(numbers, days)
    ]


def _is_regular(numbers: list[int], days: Days) -> bool:
    """The nights of a few outages count as zero too, but they are no habit."""
    meanwhile = int(np.count_nonzero((days.numbers >= min(numbers)) & (days.numbers <= max(numbers))))
    return len(numbers) >= max(min(7, len(days) / 2), meanwhile / 3)


def notes(site: Site, habits: Iterable[Habit], start: int, end: int) -> Iterator[Note]:
    """For the figures from `start` to `end` that rest on these meters."""
    for habit in habits:
        if habit.first >= end or habit.last <= start:
            continue
        if habit.reason == "coarse":
            wording = (
                "{series} has a resolution of {tick:g} {unit}, so peaks and shares are approximate: "
                "a short peak may be higher."
            )
            unit = site.series[habit.series].unit or "units"
            yield caution("coarse_register", wording, series=habit.series, tick=habit.value, unit=unit)
        elif habit.reason == "asleep":
            yield info("asleep", "{series} sends nothing at night, which counts as zero.", series=habit.series)

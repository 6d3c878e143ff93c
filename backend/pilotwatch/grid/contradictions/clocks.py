"""Solar meters whose times don't agree with the sun."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from pilotwatch.grid import habits
from pilotwatch.grid.contradictions.finding import Contradiction, Evidence
from pilotwatch.methods import sun
from pilotwatch.site.model import Location
from pilotwatch.times import DAY, HOUR, MINUTE, Floats, Instants, wall_clock

_FEWEST_DAYS = 5
_SHORTEST_DAY, _LONGEST_DAY = 4 * HOUR, 20 * HOUR
_PRODUCING = 0.01  # of the day's high. Diffuse light gives that much, whichever way the panels face
_NIGHT = 6  # hours from noon
_OFF, _OFF_IN_THE_DARK = 1.75, 1.25  # hours
_DARK = -4.0  # degrees of elevation


def check(evidence: Evidence) -> Iterator[Contradiction]:
    light = evidence.pv + evidence.with_role("irradiance")
    for key in light + evidence.with_role("solar_heat") + evidence.on_type("solar_thermal", "thermal_out"):
        days = _days(evidence.steps(key, only_measured=True), evidence.site.step_length)
        if len(days) < _FEWEST_DAYS:
            continue
        first, last = days["min"].to_numpy(), days["max"].to_numpy()
        middle, location = (first + last) // 2, evidence.site.location
        if location:
            late = _centre((middle - _noon(middle, location)) / HOUR)
        else:
            clock = wall_clock(middle, evidence.site.timezone)
            late = _centre(np.asarray(clock.hour + clock.minute / 60 - 12.5))
        if abs(late) >= _NIGHT:
            yield Contradiction(key, "sun_at_night", size=abs(late))
        elif location and key in light and not _is_coarse(evidence, key):
            # A reading's energy may lie anywhere in its interval.
            slack = max(evidence.site.interval_of(evidence.site.series[key]).longest, evidence.site.step_length)
            edge = last - slack if late > 0 else first + slack
            is_dark = np.median(sun.position(edge, location.latitude, location.longitude).elevation) < _DARK
            if abs(late) >= (_OFF_IN_THE_DARK if is_dark else _OFF):
                yield Contradiction(key, "off_the_sun", size=abs(late), way="later" if late > 0 else "earlier")


def _days(steps: "pd.Series[float]", step: int) -> pd.DataFrame:
    """When each day's output starts and ends. A day is cut opposite the output's own peak, wherever that lies."""
    steps = steps[steps > 0]
    times = steps.index.to_numpy()
    peak = np.angle(np.sum(steps.to_numpy() * np.exp(2j * np.pi * (times % DAY) / DAY))) / (2 * np.pi) * DAY
    day = (times - int(peak) + DAY // 2) // DAY
    produces = (steps >= _PRODUCING * steps.groupby(day).transform("max")).to_numpy()
    days = pd.Series(times[produces]).groupby(day[produces]).agg(["min", "max", "count"])
    days["max"] += step
    length = days["max"] - days["min"]
    return days[length.between(_SHORTEST_DAY, _LONGEST_DAY) & (days["count"] * step >= 0.8 * length)]


def _centre(hours: Floats) -> float:
    """The median of times of day, from -12 to 12."""
    mean = np.angle(np.sum(np.exp(2j * np.pi * hours / 24))) * 12 / np.pi
    return float((mean + np.median((hours - mean + 12) % 24 - 12) + 12) % 24 - 12)


def _noon(near: Instants, location: Location) -> Instants:
    """When the sun is highest. That is within 17 minutes of the mean noon."""
    offset = DAY // 2 - int(location.longitude / 360 * DAY)
    tried = (np.round((near - offset) / DAY).astype(np.int64) * DAY + offset)[:, None] + np.arange(-18, 19, 3) * MINUTE
    highest = sun.position(tried, location.latitude, location.longitude).elevation.argmax(axis=1)
    return np.asarray(tried[np.arange(len(near)), highest])


def _is_coarse(evidence: Evidence, key: str) -> bool:
    """Its first tick of a day comes late, and says nothing of dawn."""
    sources = [one for one in evidence.site.inputs_of(key) if one in evidence.grid]
    return any(habit.reason == "coarse" for one in sources for habit in habits.summed_up(one, evidence.grid[one]))

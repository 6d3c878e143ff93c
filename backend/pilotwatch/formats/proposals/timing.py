"""What a column's times say about its interval and its stamp. Each finding comes with its reason."""

import numpy as np

from pilotwatch.formats.proposals.survey import Observed, Survey
from pilotwatch.times import DAY, HOUR, MINUTE, SECOND

Finding = tuple[str | None, str]

_USUAL = {f"{n}s": n * SECOND for n in (1, 2, 5, 10, 15, 20, 30)}
_USUAL |= {f"{n}min": n * MINUTE for n in (1, 2, 3, 5, 6, 10, 15, 20, 30)}
_USUAL |= {f"{n}h": n * HOUR for n in (1, 2, 3, 4, 6, 8, 12)}
_USUAL |= {"1d": DAY, "1w": 7 * DAY} | {f"{n}month": round(n * 30.44 * DAY) for n in (1, 2, 3, 6, 12)}


def interval(column: Observed) -> tuple[str | None, bool]:
    """The usual spacing, and whether most rows keep to it."""
    gaps = np.diff(np.unique(column.clock)).astype(np.float64)
    if not len(gaps):
        return None, False
    middle = float(np.quantile(gaps, 0.5, method="lower"))
    name = min(_USUAL, key=lambda usual: abs(np.log(_USUAL[usual] / middle)))
    return name, bool(np.mean(np.abs(gaps / _USUAL[name] - 1) < 0.1) >= 0.8)


def ignores_summer_time(found: Survey) -> bool:
    """Whether the file has rows all through an hour that its zone skips."""
    clock, skipped = max((column.clock for column in found.columns), key=len), found.skipped_hours
    return bool(np.any(np.isin(skipped, clock) & np.isin(skipped + HOUR, clock)))


def stamp(found: Survey, spacing: str) -> Finding:
    """From all the columns that have this spacing. None where nothing in the file tells."""
    if found.has_ranges:
        return "start", "each row gives its own interval"
    alike = [column for column in found.columns if interval(column)[0] == spacing]
    clock, step = np.unique(np.concatenate([column.clock for column in alike])), _USUAL[spacing]
    if step >= DAY:
        return "start", "a date usually names the first day that it covers"
    before, after = np.isin(found.skipped_hours, clock), np.isin(found.skipped_hours + HOUR, clock)
    if np.any(before & ~after):
        return "end", "at the spring clock change, the last row before the jump is on the full hour"
    if clock[0] % DAY == step and not found.is_excerpt:
        return "end", "the first time is one interval after midnight"
    is_whole = all(column.is_whole for column in alike)
    if is_whole and clock[-1] % DAY == 0:
        return "end", "the last time is midnight"
    if is_whole and clock[0] % DAY == 0 and clock[-1] % DAY == DAY - step:
        return "start", "the times run from midnight to one interval before midnight"
    return None, "nothing says whether a time marks the start or the end of its interval"

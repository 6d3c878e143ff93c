"""An event's reference load where no series gives it, with the error that the same estimate makes on quiet days."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from pilotwatch.flexibility import expected
from pilotwatch.flexibility.record import Record, mean_of_known
from pilotwatch.flexibility.rows import Reference
from pilotwatch.flexibility.windows import Window
from pilotwatch.kpis.periods import on_step
from pilotwatch.times import DAY, HOUR, Floats, Instants

CONFIDENCE = 0.95
FEWEST_TRIALS = 5

_MOST_TRIALS = 40
_ADJUSTMENT = 3 * HOUR  # ends where the load may begin to charge ahead


def student(degrees: Floats | int) -> Floats:
    """The factor from a standard error to the half-width of a confidence interval."""
    from scipy.special import stdtrit  # slow to import

    return np.asarray(stdtrit(degrees, (1 + CONFIDENCE) / 2))


def margin(errors: Floats) -> Floats:
    """From trials along the first axis. Their root mean square holds the bias as well as the scatter."""
    trials = np.sum(~np.isnan(errors), axis=0)
    return np.asarray(student(np.maximum(trials, 1)) * np.sqrt(mean_of_known(errors**2, 0, FEWEST_TRIALS)))


@dataclass(frozen=True)
class Estimate:
    """Over the steps from an event's lead to the end of its recovery."""

    method: Reference
    values: Floats
    errors: Floats  # estimate − load, with a row for each quiet day on which the same hours were tried
    uncertainty: float  # of the mean over the event; NaN with too few trials


class Estimator:
    """Works out each day's expected load once, when an event first needs it."""

    def __init__(self, record: Record, windows: list[Window]) -> None:
        self._record, self._calendar = record, record.calendar
        self._load = self._calendar.table(record.load)
        self._quiet = self._load.copy()
        edges = np.array([(window.lead, window.recovered - 1) for window in windows], dtype=np.int64).ravel()
        for first, last in self._calendar.cells(edges).reshape(-1, 2) // self._calendar.per_day:
            self._quiet[(self._calendar.days >= first) & (self._calendar.days <= last)] = np.nan
        self._has_temperature = record.has(record.temperature)
        self._floor = -np.inf if np.any(record.load < 0) else 0.0
        self._expected = {model: np.full_like(self._load, np.nan) for model in ("like_days", "time_of_week")}
        self._done = {model: np.zeros(len(self._load), dtype=bool) for model in self._expected}

    @cached_property
    def _weather(self) -> list[Floats]:
        record = self._record
        return [self._calendar.table(values) for values in (record.temperature, record.sun) if record.has(values)]

    def estimates(self, window: Window) -> list[Estimate]:
        """Each method that covers at least half of the event, the one to use first."""
        site = self._record.site
        times = np.arange(window.lead - on_step(site, _ADJUSTMENT), window.recovered, site.step_length)
        cells = self._calendar.cells(times)
        # The first row is the event, and the others are the same hours of other days.
        tried = cells + np.append(0, self._trial_days(window, times, cells))[:, None] * self._calendar.per_day
        load = self._calendar.read(self._quiet, tried)
        load[0] = self._record.at(self._record.load, times)

        shown, during = times >= window.lead, (times >= window.start) & (times < window.end)
        plain = self._expect("like_days", tried)
        adjustment = mean_of_known((load - plain)[:, ~shown], at_least=np.sum(~shown) / 2)
        candidates: dict[Reference, Floats] = {"like_days": plain + adjustment[:, None], "like_days_unadjusted": plain}
        if self._has_temperature or site.flexibility.reference == "time_of_week":
            candidates["time_of_week"] = self._expect("time_of_week", tried)

        counted = during & ~np.isnan(load[0])
        found = []
        for method, unbounded in candidates.items():
            values = np.maximum(unbounded, self._floor)
            if np.mean(np.isnan(values[0, during])) <= 0.5:
                errors = (values - load)[1:]
                means = mean_of_known(errors[:, counted], at_least=0.75 * counted.sum())
                errors = errors[~np.isnan(means)][:, shown]
                found.append(Estimate(method, values[0, shown], errors, float(margin(means))))
        wanted = site.flexibility.reference
        return sorted(found, key=lambda one: (one.method != wanted, np.nan_to_num(one.uncertainty, nan=np.inf)))

    def beyond_experience(self, window: Window) -> bool:
        """Whether the event was more than 1 K warmer or colder than the same hours of any quiet day near it."""
        record, calendar = self._record, self._calendar
        if not self._has_temperature:
            return False
        times = np.arange(window.start, window.end, record.site.step_length)
        cells = calendar.cells(times)
        others = cells + np.arange(-expected.REACH, expected.REACH + 1)[:, None] * calendar.per_day
        seen = mean_of_known(calendar.read(self._weather[0], others) + 0 * calendar.read(self._quiet, others))
        own, seen = mean_of_known(record.at(record.temperature, times)), seen[~np.isnan(seen)]
        return bool(len(seen) and (own > seen.max() + 1 or own < seen.min() - 1))

    def _trial_days(self, window: Window, times: Instants, cells: Instants) -> Instants:
        """How many days away the nearest quiet days of the event's type are."""
        calendar = self._calendar
        during = cells[(times >= window.start) & (times < window.end)]
        day = during[:1] // calendar.per_day
        away = np.arange(-expected.REACH, expected.REACH + 1)
        away = away[np.argsort(np.abs(away), kind="stable")]
        rows = calendar.rows(day + away)
        is_like = (rows >= 0) & (calendar.is_off[rows] == calendar.is_off[calendar.rows(day)])
        is_known = np.isnan(calendar.read(self._quiet, during + away[:, None] * calendar.per_day)).mean(axis=1) <= 0.25
        # Trials of an event of several days would overlap, and count the same error again.
        is_apart = away % -(-(window.end - window.start) // DAY) == 0
        return np.asarray(away[is_like & is_known & is_apart][:_MOST_TRIALS])

    def _expect(self, model: str, cells: Instants) -> Floats:
        calendar, table, done = self._calendar, self._expected[model], self._done[model]
        rows = calendar.rows(np.unique(cells // calendar.per_day))
        while len(rows := rows[(rows >= 0) & ~done[rows]]):
            if model == "like_days":
                table[rows], done[rows] = expected.like_days(calendar, self._quiet, rows), True
            else:
                block = expected.block_of(calendar, rows[0])
                table[block], done[block] = expected.time_of_week(calendar, self._quiet, self._weather, block), True
        return calendar.read(table, cells)

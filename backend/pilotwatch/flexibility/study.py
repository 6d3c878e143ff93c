"""All that is found out about one record, each part worked out once and only when it is asked for."""

from functools import cached_property
from typing import cast, get_args

from pilotwatch.errors import NotFound
from pilotwatch.flexibility import windows
from pilotwatch.flexibility.average import average
from pilotwatch.flexibility.balance import ROLES, Balance, balance
from pilotwatch.flexibility.detection import beyond_the_tariff
from pilotwatch.flexibility.events import Evaluated, evaluate_event
from pilotwatch.flexibility.function import flexibility_function
from pilotwatch.flexibility.record import Record, applying
from pilotwatch.flexibility.reference import Estimator
from pilotwatch.flexibility.rows import Average, AverageRow, EventInSteps, EventStep, Function, Overview, rows_of
from pilotwatch.notes import Noted, caution, info, noted
from pilotwatch.site.events import Direction
from pilotwatch.times import HOUR, iso

_FIXED_TARIFF = info(
    "fixed_tariff",
    "The signal repeats the clock, as a fixed tariff does, so only departures from its usual day are events. "
    "The daily steps themselves need a series with the role reference_load.",
)
_FUTURE_ONLY = info("future_only", "The time before the site's future period is left out.")
_THINNED = "The signal has {steps} steps, and only the {listed} largest are listed."


def _of_the_future(row: Noted) -> Noted:
    return noted((), None, earlier=[_FUTURE_ONLY.row(None), *row["notes"]])


class Study:
    def __init__(self, record: Record, unit: str = "kW", *, may_estimate: bool = True) -> None:
        self.record, self.unit, self._may_estimate = record, unit, may_estimate

    @cached_property
    def _beyond_the_tariff(self) -> Record | None:
        return beyond_the_tariff(self.record) if windows.detects_events(self.record.site) else None

    @cached_property
    def _windows(self) -> list[windows.Window]:
        return windows.find_windows(self._beyond_the_tariff or self.record)

    @cached_property
    def _estimator(self) -> Estimator:
        return Estimator(self.record, self._windows)

    @cached_property
    def events(self) -> list[Evaluated]:
        """Numbered from 1, in order of time."""
        estimator = (lambda: self._estimator) if self._may_estimate else None
        return [
            evaluate_event(self.record, window, number, self._windows, estimator)
            for number, window in enumerate(windows.listed(self._windows), 1)
        ]

    def event(self, number: int) -> Evaluated:
        if not 1 <= number <= len(self.events):
            raise NotFound(f"there is no event {number}; there are {len(self.events)}")
        return self.events[number - 1]

    def event_steps(self, number: int) -> EventInSteps:
        event = self.event(number)
        times = (iso(time, self.record.site.timezone) for time in event.times.tolist())
        hours = (event.times - event.window.start) / HOUR
        steps = list(rows_of(EventStep, time=times, hours=hours, unit=self.unit, **event.columns))
        return {"event": event.row, "unit": self.unit, "steps": steps, "estimates": event.estimates}

    @property
    def _change(self) -> int:
        """Where the future starts. The baseline had another plant, and a mix of the two would describe neither."""
        site = self.record.site
        return site.instant(site.future.start) if site.future else 0

    @cached_property
    def averages(self) -> list[Average]:
        since = [event for event in self.events if event.window.start >= self._change]
        events = since or self.events
        found = (average(self.record, events, direction, self.unit) for direction in get_args(Direction))
        return [{**one, **_of_the_future(one)} if len(events) < len(self.events) else one for one in found if one]

    def _events_in(self, window: tuple[int, int] | None) -> list[Evaluated]:
        return [event for event in self.events if not window or window[0] <= event.window.start < window[1]]

    def averages_in(self, window: tuple[int, int] | None) -> list[Average]:
        if window is None:
            return self.averages
        found = (average(self.record, self._events_in(window), one, self.unit) for one in get_args(Direction))
        return [one for one in found if one]

    def overview(self, window: tuple[int, int] | None = None) -> Overview:
        """Of the events that start in the window. They keep their numbers."""
        detected = sum(one.step is not None for one in self._windows)
        thinned = caution("largest_only", _THINNED, steps=detected, listed=windows.MOST_DETECTED)
        notes = applying({_FIXED_TARIFF: self._beyond_the_tariff, thinned: detected > windows.MOST_DETECTED})
        averages = [
            cast("AverageRow", {key: value for key, value in one.items() if key != "steps"})
            for one in self.averages_in(window)
        ]
        return {"events": [event.row for event in self._events_in(window)], "averages": averages, **noted(notes, None)}

    @cached_property
    def function(self) -> Function:
        end = int(self.record.times[-1]) + self.record.site.step_length
        if self.record.times[0] < self._change < end:
            since = flexibility_function(self.record, (self._change, end))
            if since["hours"]:
                return {**since, **_of_the_future(since)}
        return flexibility_function(self.record, (int(self.record.times[0]), end))

    def balance_of_event(self, number: int) -> Balance:
        """From its lead to the end of its recovery, so that charging ahead counts against the savings."""
        event = self.event(number)
        return balance(self.record, event.times, event.columns, event.window.start)

    def balance_between(self, start: int, end: int) -> Balance:
        part = self.record.between(start, end)
        return balance(part, part.times, {name: getattr(part, name) for name in ROLES}, start)

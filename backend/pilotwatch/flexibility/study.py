"""All that is found out about one record, each part worked out once and only when it is asked for."""

from functools import cached_property

import numpy as np

from pilotwatch.errors import NotFound
from pilotwatch.flexibility import windows
from pilotwatch.flexibility.average import average
from pilotwatch.flexibility.balance import ROLES, Balance, balance
from pilotwatch.flexibility.detection import beyond_the_tariff
from pilotwatch.flexibility.events import Evaluated, evaluate_event
from pilotwatch.flexibility.function import flexibility_function
from pilotwatch.flexibility.record import Record, Row, said
from pilotwatch.flexibility.reference import Estimator

_FIXED_TARIFF = (
    "The signal repeats the clock, as a fixed tariff does, so only departures from its usual day are events. "
    "The daily steps themselves need a series with the role reference_load."
)


def _of_the_future(row: Row) -> Row:
    return row | {"note": f"The time before the site's future period is left out. {row['note'] or ''}".strip()}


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

    def event_steps(self, number: int) -> Row:
        event = self.event(number)
        steps = event.steps(self.record.site.timezone, self.unit)
        return {"event": event.row, "unit": self.unit, "steps": steps, "estimates": event.estimates}

    @property
    def _change(self) -> int:
        """Where the future starts. The baseline had another plant, and a mix of the two would describe neither."""
        site = self.record.site
        return site.instant(site.future.start) if site.future else 0

    @cached_property
    def averages(self) -> list[Row]:
        since = [event for event in self.events if event.window.start >= self._change]
        events = since or self.events
        found = (average(self.record, events, direction, self.unit) for direction in ("down", "up"))
        return [_of_the_future(one) if len(events) < len(self.events) else one for one in found if one]

    def overview(self) -> Row:
        detected = sum(window.step is not None for window in self._windows)
        thinned = f"The signal has {detected} steps, and only the {windows.MOST_DETECTED} largest are listed."
        return {
            "events": [event.row for event in self.events],
            "averages": [{key: value for key, value in one.items() if key != "steps"} for one in self.averages],
            "note": said([(_FIXED_TARIFF, self._beyond_the_tariff), (thinned, detected > windows.MOST_DETECTED)]),
        }

    @cached_property
    def function(self) -> Row:
        end = int(self.record.times[-1]) + self.record.site.step_length
        if self.record.times[0] < self._change < end:
            since = flexibility_function(self.record, (self._change, end))
            if since["hours"]:
                return _of_the_future(since)
        return flexibility_function(self.record, (int(self.record.times[0]), end))

    def balance_of_event(self, number: int) -> Balance:
        """From its lead to the end of its recovery, so that charging ahead counts against the savings."""
        event = self.event(number)
        columns = event.columns or {name: np.empty(0) for name in ROLES}
        return balance(self.record, event.times, columns, event.window.start)

    def balance_between(self, start: int, end: int) -> Balance:
        part = self.record.between(start, end)
        return balance(part, part.times, {name: getattr(part, name) for name in ROLES}, start)

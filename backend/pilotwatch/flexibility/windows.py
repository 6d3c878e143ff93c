"""A site's events, declared or detected, as windows on its grid."""

from dataclasses import dataclass

import numpy as np

from pilotwatch.flexibility.detection import SignalStep, find_steps
from pilotwatch.flexibility.record import Record
from pilotwatch.kpis.periods import on_step
from pilotwatch.site.events import Direction, Event
from pilotwatch.site.fields import Duration
from pilotwatch.site.model import Site
from pilotwatch.times import HOUR

MOST_DETECTED = 100


@dataclass(frozen=True)
class Window:
    """`lead`, `start`, `end` and `recovered` are step edges."""

    stated: tuple[int, int]
    lead: int  # from here to the start, the load may be charging ahead
    start: int
    end: int
    recovered: int
    direction: Direction
    name: str | None = None
    step: SignalStep | None = None  # if it was detected

    @property
    def sign(self) -> int:
        return 1 if self.direction == "down" else -1

    def overlaps(self, start: int, end: int) -> bool:
        return self.start < end and self.end > start


def _lead(site: Site, start: int, end: int) -> int:
    return start - on_step(site, min(max((end - start) // 2, HOUR), 4 * HOUR))


def _declared(site: Site, event: Event) -> Window:
    start, end = (on_step(site, instant) for instant in site.span(event))
    recovered = 2 * end - start
    if event.recovery:
        recovered = on_step(site, int(Duration.parse(event.recovery).after(np.array([end]), site.timezone)[0]))
    return Window(site.span(event), _lead(site, start, end), start, end, recovered, event.direction, event.name)


def _detected(site: Site, step: SignalStep) -> Window:
    """A signal that doesn't return leaves nothing to recover from."""
    start, end = step.start, step.end
    recovered = 2 * end - start if step.returns else end
    direction: Direction = "down" if step.size > 0 else "up"
    return Window((start, end), _lead(site, start, end), start, end, recovered, direction, step=step)


def detects_events(site: Site) -> bool:
    wanted = site.flexibility.detect_events
    return not site.events if wanted is None else wanted


def find_windows(record: Record) -> list[Window]:
    """Every event, in order of time. A step in the signal during a declared event is that event."""
    site = record.site
    declared = [_declared(site, event) for event in site.events]
    steps = find_steps(record) if detects_events(site) else []
    new = [step for step in steps if not any(window.overlaps(step.start, step.end) for window in declared)]
    return sorted(declared + [_detected(site, step) for step in new], key=lambda window: window.stated)


def listed(windows: list[Window]) -> list[Window]:
    """All the declared ones, and of the detected ones the largest; among equals, the latest."""
    steps = [window.step for window in windows if window.step]
    largest = set(sorted(steps, key=lambda step: (float(f"{abs(step.size):.6g}"), step.start))[-MOST_DETECTED:])
    return [window for window in windows if window.step is None or window.step in largest]

"""A site's events, each evaluated against its reference load."""

from collections.abc import Callable
from dataclasses import asdict, dataclass

import numpy as np

from pilotwatch.flexibility.step_response import step_response
from pilotwatch.grid.flow import IS_SUSPECT, MissingInput
from pilotwatch.grid.frame import Frame
from pilotwatch.kpis.engine import LOW_COVERAGE, Row, tidy
from pilotwatch.kpis.inputs import find
from pilotwatch.kpis.periods import on_step
from pilotwatch.site.fields import Duration
from pilotwatch.site.model import Site
from pilotwatch.times import HOUR, Floats, Instants, iso

FIGURES = ("tau", "delta", "alpha", "beta", "a", "b")
COLUMNS = ("number", "name", "from", "to", "recovery_to", "direction", *FIGURES, "coverage", "status", "note")
STEP_COLUMNS = ("time", "hours", "reference", "load", "response")


@dataclass(frozen=True)
class Evaluated:
    row: Row
    steps: list[Row]  # from a while before the event to the end of its recovery


def evaluate_event(site: Site, number: int, load: Callable[[int, int], Frame]) -> Evaluated:
    """Events are numbered from 1, in order of time."""
    event = sorted(site.events, key=site.span)[number - 1]
    declared = site.span(event)
    start, end = (on_step(site, instant) for instant in declared)
    recovered = 2 * end - start
    if event.recovery:
        recovered = on_step(site, int(Duration.parse(event.recovery).after(np.array([end]), site.timezone)[0]))
    row: Row = dict.fromkeys(COLUMNS) | {
        "number": number,
        "name": event.name,
        "from": iso(declared[0], site.timezone),
        "to": iso(declared[1], site.timezone),
        "recovery_to": iso(recovered, site.timezone),
        "direction": event.direction,
        "coverage": 0.0,
        "status": "missing_input",
    }
    if start == end:
        return Evaluated(row | {"note": f"The event is shorter than the site's step of {site.step}."}, [])
    frame = load(start - on_step(site, (end - start) // 2), recovered)
    try:
        reference, flexible = find(frame, "reference_load"), find(frame, "load")
    except MissingInput as reason:
        return Evaluated(row | {"note": str(reason)}, [])

    gap = reference - flexible
    response = gap.measured().values * (1 if event.direction == "down" else -1)
    steps = _steps(site, frame.times, start, reference.values, flexible.values, response)
    window = frame.times >= start
    found = step_response(response[window], (end - start) // site.step_length, frame.step_hours)
    if found is None:
        return Evaluated(row | {"note": "No step of the event has both the load and its reference measured."}, steps)

    coverage = 100 * int(np.sum(~np.isnan(response[window]))) * site.step_length / (recovered - start)
    others = [site.span(other) for other in site.events if other is not event]
    notes = {
        "The load did not move in the direction asked for.": found.tau is None,
        "Steps without readings are not counted, so β, A and B may be too small.": coverage < 100,
        "Includes a step with a suspicious value.": bool(np.any(gap.marks[window] & IS_SUSPECT)),
        "Another event falls in this window.": any(begin < recovered and until > start for begin, until in others),
    }
    row |= {name: tidy(value) for name, value in asdict(found).items()}
    row["coverage"], row["status"] = tidy(coverage), "ok" if coverage >= LOW_COVERAGE else "low_coverage"
    row["note"] = " ".join(note for note, applies in notes.items() if applies) or None
    return Evaluated(row, steps)


def _steps(site: Site, times: Instants, start: int, *columns: Floats) -> list[Row]:
    rows = []
    for time, *values in zip(times.tolist(), *(column.tolist() for column in columns), strict=True):
        cells = [None if np.isnan(value) else tidy(value) for value in values]
        rows.append(
            dict(zip(STEP_COLUMNS, (iso(time, site.timezone), tidy((time - start) / HOUR), *cells), strict=True))
        )
    return rows

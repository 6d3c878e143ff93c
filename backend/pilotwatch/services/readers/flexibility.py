"""Events and their step responses, the flexibility function, and worksheets."""

import threading
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass, field
from functools import lru_cache
from typing import Any, BinaryIO

from pilotwatch import limits
from pilotwatch.errors import InvalidInput, NotFound
from pilotwatch.flexibility.function import flexibility_function
from pilotwatch.flexibility.record import Record
from pilotwatch.flexibility.rows import Average, BalanceStep, BalanceSummary, EventInSteps, Function, Overview
from pilotwatch.flexibility.study import Study
from pilotwatch.flexibility.worksheet import SheetOptions, Worksheet, evaluate_worksheet
from pilotwatch.kpis.periods import window_of
from pilotwatch.notes import Noted, caution, noted
from pilotwatch.rows import Origin
from pilotwatch.services import sites
from pilotwatch.services.access import Caller, require_known
from pilotwatch.services.context import Context
from pilotwatch.services.readers.views import viewing

WORKSHEET_BYTES = 24 * limits.MIB

_ESTIMATED = caution("estimated_reference", "These figures rest on an estimated reference load, and share its error.")


class Events(Origin, Overview):
    pass


class OneEvent(Origin, EventInSteps):
    pass


class Averages(Origin):
    unit: str
    averages: list[Average]


class SiteFunction(Origin, Function):
    pass


class Savings(Origin, BalanceSummary, Noted):
    steps: list[BalanceStep]


@dataclass
class _Kept:
    """A site's study, for as long as its results stay the same. Requests take turns, so each part is made once."""

    state: object = None
    study: Study | None = None
    turn: threading.Lock = field(default_factory=threading.Lock)


_keeping = threading.Lock()


@lru_cache(maxsize=8)
def _kept(site_id: int) -> _Kept:
    return _Kept()


@contextmanager
def _studying(context: Context, caller: Caller, site: str) -> Iterator[tuple[Study, Origin, tuple[int, int] | None]]:
    """The study, the origin of its figures and the span of the data. No connection is held while it calculates."""
    with viewing(context, caller, site) as view:
        origin, span = view.origin, view.span
        state = view.stored.version, view.derivation.revision, view.derivation.computed_at
        with _keeping:
            kept = _kept(view.stored.id)
            study = kept.study if kept.state == state else None
        if study is None:
            fresh = Study(Record.of(view.frame(*(span or (0, view.site.step_length)))))
            with _keeping:
                study = kept.study if kept.study and kept.state == state else fresh
                kept.state, kept.study = state, study
    with kept.turn:
        yield study, origin, span


def _narrowed(study: Study, span: tuple[int, int] | None, start: str | None, end: str | None) -> tuple[int, int] | None:
    return (window_of(study.record.site, span, start, end) or (0, 0)) if start or end else None


def events(context: Context, caller: Caller, site: str, *, start: str | None = None, end: str | None = None) -> Events:
    with _studying(context, caller, site) as (study, origin, span):
        return {**origin, **study.overview(_narrowed(study, span, start, end))}


def event_steps(context: Context, caller: Caller, site: str, number: int) -> OneEvent:
    with _studying(context, caller, site) as (study, origin, _):
        return {**origin, **study.event_steps(number)}


def averages(
    context: Context, caller: Caller, site: str, *, start: str | None = None, end: str | None = None
) -> Averages:
    with _studying(context, caller, site) as (study, origin, span):
        return {**origin, "unit": study.unit, "averages": study.averages_in(_narrowed(study, span, start, end))}


def function(
    context: Context, caller: Caller, site: str, *, start: str | None = None, end: str | None = None
) -> SiteFunction:
    with _studying(context, caller, site) as (study, origin, span):
        if start is None and end is None:
            return {**origin, **study.function}
        return {**origin, **flexibility_function(study.record, window_of(study.record.site, span, start, end))}


def savings(
    context: Context,
    caller: Caller,
    site: str,
    *,
    event: int | None = None,
    start: str | None = None,
    end: str | None = None,
    points: int | None = None,
) -> Savings:
    """Around one event, whose reference may be estimated, or over any window with the reference series."""
    with _studying(context, caller, site) as (study, origin, span):
        if event is not None and (start or end):
            raise InvalidInput("give either `event`, or `from` and `to`")
        if event is None:
            balance = study.balance_between(*(window_of(study.record.site, span, start, end) or (0, 0)))
            notes = study.record.lacking.get("reference", ())
        else:
            balance = study.balance_of_event(event)
            notes = (_ESTIMATED,) if study.event(event).row["reference"] not in (None, "series") else ()
    return {**origin, **balance.summary, **noted(notes, study.record.site), "steps": list(balance.rows(points))}


def declare_event(context: Context, caller: Caller, site: str, event: Mapping[str, Any]) -> None:
    stored = sites.get_site(context, caller, site, "edit")
    file, document = stored.file, stored.file.document()
    span = file.instant(str(event["from"])), file.instant(str(event["to"]))
    if span[0] >= span[1]:
        raise InvalidInput("the event must end after it starts")
    if span in map(file.span, file.events):
        raise InvalidInput("an event with these times is already declared")
    document["events"] = [*document.get("events", []), {key: value for key, value in event.items() if value}]
    sites.save_site(context, caller, site, document, replaces_version=stored.version)


def remove_event(context: Context, caller: Caller, site: str, start: str, end: str) -> None:
    """By its times, since its number changes as other events come and go."""
    stored = sites.get_site(context, caller, site, "edit")
    file, document = stored.file, stored.file.document()
    spans, span = [file.span(event) for event in file.events], (file.instant(start), file.instant(end))
    if span not in spans:
        raise NotFound("no event with these times is declared")
    del document["events"][spans.index(span)]
    sites.save_site(context, caller, site, document, replaces_version=stored.version)


def worksheet(caller: Caller, file: BinaryIO, options: SheetOptions) -> Worksheet:
    """Nothing is stored."""
    require_known(caller, "evaluate a worksheet")
    return evaluate_worksheet(file, options)

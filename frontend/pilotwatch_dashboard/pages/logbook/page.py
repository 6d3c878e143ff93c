"""What leaders have noted: it stands on every time chart, and in the report."""

from datetime import date, timedelta
from hashlib import sha256
from typing import Any

from dash import html
from dash.development.base_component import Component

from pilotwatch import times
from pilotwatch.errors import InvalidInput
from pilotwatch.services.leaders import remarks
from pilotwatch.site import logbook
from pilotwatch.site.model import Site
from pilotwatch.wording.logbook import when
from pilotwatch_dashboard.visitor import caller, context, site_file
from pilotwatch_dashboard.widgets import controls, parts
from pilotwatch_dashboard.widgets.period import Period, period_of
from pilotwatch_dashboard.widgets.wiring import Query, Tab, acts

_ABOUT = "An entry stands on every time chart and in the report, for all who may view the site. It changes no figure."
_FIELDS = ("log-first", "log-last", "log-text")


def layout(site: Site, period: Period, query: Query) -> list[Component]:
    today = times.iso(times.now(), site.timezone)[:10]
    day: dict[str, Any] = {"inputProps": {"type": "date"}}
    fields = [
        controls.text("log-text", "What happened", placeholder="Flow temperature lowered to 35 °C"),
        controls.text("log-first", "On, or from", today if period.is_running else period.span["from"][:10], **day),
        controls.text("log-last", "Last day, if it lasted", **day),
        controls.button("log", "add", "Add the note", primary=True),
    ]
    form = html.Div(controls.inline("log", *fields), hidden=not caller().may("edit", site))
    return [controls.card("Logbook", _ABOUT, form, html.Div(_entries(period), id="log-entries"))]


def _entries(period: Period) -> list[Component]:
    site, (first, last) = period.site, period.instants
    window = first if period.start else 0, last if period.end else 2**62
    rows = []
    for entry in logbook.between(site.logbook, site.timezone, *window)[::-1]:
        remove = controls.button("log", "remove", "Remove", _key(entry), asks="Remove this entry?")
        rows.append(
            controls.row(entry.text, when(entry, site.timezone), remove if caller().may("edit", site) else None)
        )
    others = len(site.logbook) - len(rows)
    more = html.A(f"Show the {others} of other periods", href="?period=all&from=&to=")
    return [controls.rows(rows, "Nothing is noted for this period."), html.P(more, hidden=not others)]


def _key(entry: logbook.LogEntry) -> str:
    """By what it says, since its place changes as others come and go."""
    return sha256(entry.model_dump_json().encode()).hexdigest()[:16]


@acts("log", "log-entries", "log-text.value", state=[*_FIELDS, "period.data"], site="edit")
def act(site: Site, action: str, on: str, first: str, last: str, text: str, query: Query) -> tuple[Any, ...]:
    if action == "remove":
        found = next((entry for entry in site.logbook if _key(entry) == on), None)
        remarks.strike_out(
            context(), caller(), site.id, found.model_dump(mode="json", exclude_unset=True) if found else {}
        )
    else:
        try:
            start, end = date.fromisoformat(first), date.fromisoformat(last) + timedelta(days=1) if last else None
        except (TypeError, ValueError, OverflowError):
            raise InvalidInput("give the day") from None
        if end and end <= start:
            raise InvalidInput("the last day can't be before the first")
        remarks.note(context(), caller(), site.id, start=str(start), end=str(end) if end else None, text=text or "")
    listed = _entries(period_of(site_file(site.id), query or {}))
    return listed, text if action == "remove" else "", parts.notice("Removed." if action == "remove" else "Noted.")


PAGE = Tab("/logbook", "Logbook", layout, [act])

"""The bar that chooses the period. Its choices are links, which assets/period.js adds to the address."""

from datetime import date, timedelta
from typing import Any

import numpy as np
from dash import dcc, html
from dash.development.base_component import Component

from pilotwatch import times
from pilotwatch.baselines.earlier import length_of
from pilotwatch_dashboard.visitor import caller
from pilotwatch_dashboard.widgets import controls, parts
from pilotwatch_dashboard.widgets.period import Period, around, between, presets
from pilotwatch_dashboard.widgets.wiring import Tab

_AGAINST = {
    "baseline": "the baseline",
    "previous_period": "the period before",
    "year_before": "a year earlier",
    "none": "nothing",
}
_YEARS_WITH_MONTHS = 4


def bar(period: Period, tab: Tab) -> list[Component | None]:
    chosen = [html.Strong(period.name or "All readings"), html.Small(_preset_name(period))]
    menu = html.Div([html.Div(_presets(period), className="presets"), html.Div([*_calendar(period), _range(period)])])
    picker = html.Details([html.Summary(chosen, id="period-name", className="button"), menu], className="menu")
    may_note = caller().may("edit", period.site) and tab.path != "/logbook"
    return [
        html.Div([_step(period, -1), picker, _step(period, 1)], className="stepper"),
        _wider(period),
        _against(period) if tab.compares else None,
        dcc.Link("✎ Add a note", href=period.link("/logbook"), className="aside") if may_note else None,
    ]


def _preset_name(period: Period) -> str:
    return presets(period.site)[period.preset][0] if period.preset and period.name else ""


def _link(label: Any, query: dict[str, object], is_current: bool = False, **props: Any) -> Component:
    current: dict[str, Any] = {"aria-current": "true"} if is_current else {}
    return html.A(label, href=parts.address("", **query), **current, **props)


def _step(period: Period, direction: int) -> Component | None:
    if period.is_usual or not (period.start and period.end):
        return None
    site, word = period.site, "Previous" if direction < 0 else "Next"
    moved = length_of(site, period.instants).after(np.array(period.instants), site.timezone, direction).tolist()
    edges = [
        edge[:10] if edge[11:19] == "00:00:00" else edge for edge in (times.iso(one, site.timezone) for one in moved)
    ]
    label: dict[str, Any] = {"aria-label": f"{word} period", "title": f"{word} period"}
    return _link(
        "‹" if direction < 0 else "›", between(*edges), id=f"period-{word.lower()}", className="button", **label
    )


def _wider(period: Period) -> Component | None:
    """The smallest calendar period that holds this one."""
    if period.is_usual or not (period.start and period.end):
        return None
    site, (first, last) = period.site, period.instants
    for by, form in (("day", "%-d %b"), ("month", "%B"), ("year", "%Y")):
        start, end = around(date.fromisoformat(period.span["from"][:10]), by)
        edges = site.instant(str(start)), site.instant(str(end))
        if last <= edges[1] and edges != (first, last):
            return _link(
                f"↑ All of {start.strftime(form)}", between(start, end, by=""), id="period-up", className="button"
            )
    return None


def _presets(period: Period) -> list[Component]:
    return [
        _link(name, {"period": key, "from": "", "to": "", "by": ""}, key == period.preset)
        for key, (name, _, _) in presets(period.site).items()
    ]


def _calendar(period: Period) -> list[Component]:
    """The years that have readings, and the months of the latest."""
    if period.data is None:
        return []
    first, last = (
        times.to_datetime(edge, period.site.timezone).date() for edge in (period.data[0], period.data[1] - 1)
    )

    def link(day: date, by: str, text: str, name: str) -> Component:
        start, end = around(day, by)
        if end <= first or start > last:
            return html.Span()
        named: dict[str, Any] = {"aria-label": name}
        return _link(text, between(start, end, by=""), (str(start), str(end)) == (period.start, period.end), **named)

    rows = []
    for year in range(last.year, first.year - 1, -1):
        days = [date(year, number, 1) for number in range(1, 13)] * (last.year - year < _YEARS_WITH_MONTHS)
        months = [link(day, "month", f"{day:%b}", f"{day:%B %Y}") for day in days]
        rows.append(html.Div([link(date(year, 1, 1), "year", str(year), str(year)), *months], className="months"))
    return list(rows)


def _range(period: Period) -> Component:
    start, end = period.span["from"], date.fromisoformat(period.span["to"][:10])
    last = end - timedelta(days=period.span["to"][11:19] == "00:00:00")
    days = {"First": start[:10], "Last": str(last)}
    fields = [
        controls.text(f"period-{edge.lower()}", f"{edge} day", period.name and day, inputProps={"type": "date"})
        for edge, day in days.items()
    ]
    return html.Div([*fields, html.Button("Show", id="period-show", className="button primary")], className="range")


def _against(period: Period) -> Component:
    site = period.site
    choices = {key: name for key, name in _AGAINST.items() if key != "baseline" or (site.baseline and site.future)}
    links = [_link(name.capitalize(), {"against": key}, key == period.against) for key, name in choices.items()]
    said: parts.Content = (
        "Compare with…" if period.against == "none" else ["Against ", html.Strong(_AGAINST[period.against])]
    )
    summary = html.Summary(said, id="period-against", className="button")
    return html.Details([summary, html.Div(html.Div(links, className="presets"))], className="menu against")

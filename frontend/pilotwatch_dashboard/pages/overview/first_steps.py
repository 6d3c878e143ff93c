"""What a leader does next on an empty or half set-up site."""

from dash import html
from dash.development.base_component import Component

from pilotwatch.services.readers import status
from pilotwatch.site.model import Site
from pilotwatch_dashboard.visitor import caller, context
from pilotwatch_dashboard.widgets import controls, next_meters, parts
from pilotwatch_dashboard.widgets.period import Period
from pilotwatch_dashboard.widgets.wiring import draws


def _undone(site: Site, has_readings: bool) -> list[tuple[str, str, dict[str, str]]]:
    """Each with why, and its set-up sections."""
    roles = {series.role for series in site.series.values()} - {None}
    ways_in = {"import": "Import a file", "gateways": "Connect a gateway"}
    steps = [
        (has_readings, "Add readings", "Drop a meter file as it is, or let a gateway send them.", ways_in),
        (
            roles,
            "Say what each series measures",
            "KPIs need a series with a role, such as grid import. An import proposes them.",
            {"series": "See the series"},
        ),
        (
            site.baseline and site.future,
            "Set a baseline and a future",
            "A saving compares the time before the change with the time after it.",
            {"periods": "Set the periods"},
        ),
        (
            "outdoor_temperature" in roles,
            "Add the outdoor temperature",
            "With it, a saving can be adjusted for the weather, and gets an interval.",
            {"weather": "Fetch the weather"},
        ),
        (
            site.carriers,
            "Enter prices and emission factors",
            "They give costs, and replace the default factors with your country's.",
            {"carriers": "Enter them"},
        ),
    ]
    return [(title, why, sections) for is_done, title, why, sections in steps if not is_done]


@draws("first-steps", again="settled")
def card(site: Site, period: Period) -> Component | None:
    if not caller().may("edit", site):
        return None
    undone = _undone(site, bool(status.site_status(context(), caller(), site.id)["last_reading"]))
    if not undone:
        return None
    rows = [
        controls.row(
            title, why, *(parts.setup_link(site, *way, "button" if place else "button primary") for way in ways.items())
        )
        for place, (title, why, ways) in enumerate(undone)
    ]
    content = [controls.rows(rows, ""), *next_meters.said(site, most=1)]
    heading = html.Summary(
        [
            html.H2("Next steps"),
            html.Span(
                f" {undone[0][0]}, and {len(undone) - 1} more" if undone[1:] else f" {undone[0][0]}", className="dim"
            ),
        ]
    )
    return html.Details([heading, *content], open=period.data is None or site.baseline is None, className="card steps")

"""Data quality: a coverage calendar, and what was found in each series."""

from collections.abc import Mapping, Sequence
from datetime import datetime

from dash import html
from dash.development.base_component import Component

from pilotwatch.balance.closure import Closure
from pilotwatch.grid.quality import HabitRow
from pilotwatch.services.readers import quality
from pilotwatch.services.worker import alerts
from pilotwatch.site.model import Site
from pilotwatch.site.roles import ROLES
from pilotwatch_dashboard.pages.quality import remedies
from pilotwatch_dashboard.visitor import caller, context
from pilotwatch_dashboard.widgets import figures, logbook_marks, panels, parts, words
from pilotwatch_dashboard.widgets.period import Period
from pilotwatch_dashboard.widgets.wiring import Query, Tab, draws, drills

_SHOWN = 50
_KEY = {"orientation": "h", "thickness": 8, "lenmode": "pixels", "len": 200, "x": 1, "xanchor": "right", "y": 1}
_SCALE = [[0, "#b3411a"], [0.5, "#f0b429"], [0.9, "#f6e7b0"], [0.9, "#cfe3f7"], [1, "#a9cdf2"]]


def layout(site: Site, period: Period, query: Query) -> list[Component]:
    links = [
        parts.download(f"quality-{name}-csv", f"{name.title()} as CSV", period.csv("quality", table=name))
        for name in ("series", "gaps", "habits", "flags", "corrections")
    ]
    calendar = panels.panel("quality", "Coverage by day", csv="Days as CSV")
    return [*remedies.layout(), calendar, html.Div(id="quality-findings"), parts.buttons(*links)]


@draws(*panels.outputs("quality"), "quality-card.style", "quality-findings", "remedies")
def content(site: Site, period: Period) -> panels.Shown:
    answer = quality.data_quality(context(), caller(), site.id, **period.window)
    series, drawn = answer["series"], [one for one in answer["series"] if one["days"]]
    if not series:
        empty = parts.empty("No series yet", "Post or import readings, and they appear here.", parts.next_step(site))
        return *panels.HIDDEN, {}, empty, None
    names = words.series_names(site, (one["series"] for one in series))
    head = ["Series", "Last reading", "Coverage", "Estimated", "Gaps", "Flags", "Corrections"]
    found = [
        *_balances(answer["balances"]),
        parts.table(head, [_line(site, names[one["series"]], one) for one in series], "Series"),
    ]
    found += [*_habits(site, names, series), *_flags(names, series), *_alerts(site)]
    calendar = panels.HIDDEN
    if drawn:
        figure = logbook_marks.marked(_calendar(names, drawn), site, answer)
        figure["layout"]["meta"] = {
            "days": [parts.address(f"/sites/{site.id}/series", series=one["series"]) for one in drawn]
        }
        about = parts.dim("The darker, the more is missing. White: not in service. Click a day for its readings.")
        calendar = panels.shown(figure, period.csv("quality", table="days"), about)
    return *calendar, {"--rows": len(drawn)}, found, remedies.card(site, answer)


def _balances(balances: list[Closure]) -> list[Component]:
    head = ["Balance", "Supplied", "Used", "Remainder", "Check"]
    lines = [
        [
            one["carrier"].capitalize(),
            *(words.quantity(kwh, one["unit"]) for kwh in (one["supply"], one["demand"], one["remainder"])),
            _check(one),
        ]
        for one in balances
    ]
    return [parts.table(head, lines, "Balances")] if lines else []


def _check(balance: Closure) -> Component:
    off = len(balance["days_off"])
    days = f"{off} day{'s' * (off > 1)}"
    if not balance["closes"]:
        return html.Span(f"✗ Off by {balance['mismatch_percent']:.0f} %", className="worse")
    if not balance["metered"]:
        said = "One side comes from the other, so the meters can't be checked."
        return html.Span(said + f" They contradict each other on {days}." * bool(off), className="dim")
    if balance["carrier"] != "electricity":
        return html.Span("✓ Closes, with the remainder lost or used unmetered", className="better")
    said = f"✓ Closes to {balance['mismatch_percent']:.1f} %"
    return html.Span(said + f", though not on {days}" * bool(off), className="better")


def _line(site: Site, name: str, one: quality.SeriesQuality) -> list[parts.Content]:
    role = ROLES[one["role"]].label if one["role"] else "No role" if one["assigned"] else "Not in the site file"
    last = words.ago(one["last_seen"], site.timezone).removeprefix("on ") if one["last_seen"] else words.NONE
    covered = words.coverage(one["coverage"])
    counts = (one["gap_count"], one["flag_count"], one["correction_count"])
    return [
        [name, " ", html.Span(role, className="dim", hidden=role == name)],
        html.Span(f"⚠ silent, {last}", className="low") if one["silent"] else last,
        html.Span(f"⚠ {covered}", className="low") if one["coverage"] is not None and one["coverage"] < 90 else covered,
        words.quantity(one["estimated"], "%"),
        *(words.NONE if count is None else f"{count:,}" for count in counts),
    ]


def _calendar(names: Mapping[str, str], series: Sequence[quality.SeriesQuality]) -> figures.Figure:
    trace = {
        "type": "heatmap",
        "x": [f"{day['date']} 12:00" for day in series[0]["days"]],
        "y": list(range(len(series))),  # not the names, which two series may share
        "z": [[None if day["coverage"] is None else int(day["coverage"]) for day in one["days"]] for one in series],
        "zmin": 0,
        "zmax": 100,
        "ygap": 3,
        "colorscale": _SCALE,
        "colorbar": {"tickvals": [0, 50, 90], "ticktext": ["0 %", "50 %", "90 %"], **_KEY},
        "hoverongaps": False,
        "hovertemplate": "%{y}<br>%{x|%e %b %Y}: %{z} %<extra></extra>",
    }
    labels = [figures.plain(names[one["series"]]) for one in series]
    rows = figures.axis(tickvals=trace["y"], ticktext=labels, autorange="reversed", showgrid=False, zeroline=False)
    return figures.figure([trace], "quality", xaxis=figures.dates(), yaxis=rows, showlegend=False)


def _habits(site: Site, names: Mapping[str, str], series: Sequence[quality.SeriesQuality]) -> list[Component]:
    rows = [
        (
            [f"{names[one['series']]}: {_habit_name(habit, one['unit'])}", html.Small(habit["why"])],
            words.period(habit) if habit["days"] else words.NONE,
            habit["source"].capitalize(),
        )
        for one in series
        for habit in one["habits"]
    ]
    if not rows:
        return []
    link = parts.setup_link(site, "series", "Overrule one under its series’ More settings")
    return [parts.table(["Habits", "Seen", "Source"], rows, "Habits"), *([parts.dim(link)] if link else [])]


def _habit_name(habit: HabitRow, unit: str | None) -> str:
    value = habit["value"]
    if habit["key"] == "resolution":
        return f"resolution of {value:g} {words.unit_label(unit or '')}" if value else "taken as fine"
    if habit["key"] == "restarts":
        return {"any_time": "restarts at any time", "never": "never restarts"}.get(str(value), f"restarts {value}")
    names = {"sleeps": ("doesn't sleep", "sleeps at night"), "runs_back": ("doesn't run back", "runs back")}
    return names[habit["key"]][bool(value)]


def _flags(names: Mapping[str, str], series: Sequence[quality.SeriesQuality]) -> list[Component]:
    flags = [(datetime.fromisoformat(flag["from"]), one["series"], flag) for one in series for flag in one["flags"]]
    rows = []
    for start, key, flag in sorted(flags, key=lambda entry: entry[0], reverse=True)[:_SHOWN]:
        what = [f"{names[key]}: {flag['reason'].replace('_', ' ')}", html.Small(flag["why"])]
        rows.append(
            (what, words.moment(start), words.moment(flag["to"]), words.quantity(flag["value"], flag["unit"] or ""))
        )
    title = f"Flags, the newest {_SHOWN}" if len(flags) > _SHOWN else "Flags"
    return [parts.table([title, "From", "To", "Value"], rows, title)] if rows else []


def _alerts(site: Site) -> list[Component]:
    def local(time: str | None) -> str:
        return words.moment(time, site.timezone) if time else "still silent"

    found = alerts.list_alerts(context(), caller(), site.id)["alerts"][:_SHOWN]
    rows = [(site.series_name(one["series"]), local(one["last_reading"]), local(one["closed_at"])) for one in found]
    return [parts.table(["Alerts", "Silent since", "Ended"], rows, "Alerts")] if rows else []


PAGE = Tab("/quality", "Data quality", layout, [content, drills("quality"), remedies.act])

"""Every KPI, by framework or code: its formula, and what would unlock it on this site."""

from itertools import groupby
from typing import Any

from dash import MATCH, Input, Output, ctx, dcc, html
from dash.development.base_component import Component

from pilotwatch.kpis.applicability import Applicability
from pilotwatch.kpis.definition import Kpi
from pilotwatch.kpis.frameworks import FRAMEWORKS, frameworks_of, has_code
from pilotwatch.kpis.own import catalogue_of, select_for
from pilotwatch.services.readers import kpis
from pilotwatch.site.model import Site
from pilotwatch_dashboard.visitor import caller, context
from pilotwatch_dashboard.widgets import controls, definitions, next_meters, notes, parts, words
from pilotwatch_dashboard.widgets.period import Period
from pilotwatch_dashboard.widgets.wiring import Decorator, Query, Tab, callback, draws, in_address

_CONTROLS = {"framework": "catalogue-framework", "search": "catalogue-search", "show": "catalogue-show"}
_MOST_AT_ONCE = 30  # of a longer list, a group is drawn only when it is opened
_SHOWN = {"all": "All", "applies": "Applying", "locked": "Lacking an input"}


def layout(site: Site, period: Period, query: Query) -> list[Component]:
    frameworks = {"all": "All frameworks"} | {name: name for name in FRAMEWORKS}
    tables = parts.address(f"/api/v1/sites/{site.id}/frameworks/hystore", format="xlsx")
    choices = [
        controls.select("catalogue-framework", "Framework", frameworks, query.get("framework")),
        controls.text("catalogue-search", "Name or code", query.get("search"), placeholder="EN 2.1", debounce=250),
        controls.switch("catalogue-show", "Show", _SHOWN, query.get("show")),
        parts.download("catalogue-hystore", "HYSTORE tables 5–7", tables),
    ]
    bar = parts.bar(*choices, kind="catalogue-controls")
    return [html.Div(id="catalogue-next"), bar, html.Div(id="catalogue-list"), *_declared(site)]


@draws("catalogue-next", again="settled")
def unlocking(site: Site, _: Period) -> Component | None:
    return parts.card("The next meter", *said) if (said := next_meters.said(site, most=3)) else None


def _declared(site: Site) -> list[Component]:
    declared = {name: words.stated(value) for name, value in (site.parameters.declared or {}).items()}
    if not declared:
        return []
    return [parts.card("Declared values", parts.dim("As stated in the site file."), parts.terms(declared))]


def _is_found(kpi: Kpi, search: str) -> bool:
    return search.casefold() in f"{kpi.id} {kpi.name}".casefold() or has_code(kpi, search)


def _found(site: Site, framework: str, search: str | None, show: str) -> dict[str, list[Applicability]]:
    """For each KPI that the controls let through, how it stands on the site and on each asset."""
    every, wanted = kpis.catalogue(context(), caller(), site.id)["results"], str(search or "").strip()
    found, known = {}, catalogue_of(site)
    for name, rows in groupby(every, key=lambda row: row["kpi"]):
        kpi, states = known[name], list(rows)
        is_in_framework = framework not in FRAMEWORKS or framework in frameworks_of(kpi)
        if is_in_framework and _is_found(kpi, wanted) and show != ("locked" if _applies(states) else "applies"):
            found[name] = states
    return found


def _applies(states: list[Applicability]) -> bool:
    return any(row["applies"] for row in states)


@callback("catalogue-list", on=_CONTROLS.values(), site="view")
def listing(site: Site, framework: str, search: str | None, show: str) -> list[Component]:
    found, known = _found(site, framework, search, show), catalogue_of(site)
    if not found:
        return [parts.empty("No KPI matches", "Try a name such as storage, or a code such as TECH 2.4 or KPI.3.")]
    cards: list[Component] = []
    is_open = len(found) <= _MOST_AT_ONCE
    for group, members in groupby(found, key=lambda name: known[name].group):
        names = list(members)
        count = html.Span(f"{sum(_applies(found[name]) for name in names)} of {len(names)} apply", className="dim")
        if is_open:
            heading = html.Summary([html.H2(group), count])
            body = html.Div([_entry(site, known[name], found[name]) for name in names])
        else:
            heading = html.Summary([html.H2(group), count], id={"part": "catalogue-group", "of": group})
            body = html.Div(id={"part": "catalogue-entries", "of": group})
        key = f"{group}/{framework}/{search}/{show}"  # so that a new list doesn't inherit what was open in the old
        cards.append(html.Details([heading, body], open=is_open, className="card catalogue-group", key=key))
    return cards


def _unfolds(opened: str, filled: str, **options: Any) -> Decorator:
    clicks, place = Input({"part": opened, "of": MATCH}, "n_clicks"), Output({"part": filled, "of": MATCH}, "children")
    return callback(place, on=[clicks], prevent_initial_call=True, **options)


@_unfolds("catalogue-group", "catalogue-entries", state=_CONTROLS.values(), site="view")
def group_entries(site: Site, _: int, framework: str, search: str | None, show: str) -> list[Component]:
    found, group = _found(site, framework, search, show), ctx.triggered_id and ctx.triggered_id["of"]
    known = catalogue_of(site)
    return [_entry(site, known[name], found[name]) for name in found if known[name].group == group]


def _entry(site: Site, kpi: Kpi, states: list[Applicability]) -> Component:
    """The formula is drawn when it is opened: typesetting all of them at once would take seconds."""
    applying_first = sorted(states, key=lambda row: not row["applies"])
    lines = [_state(site, kpi, row) for row in applying_first if row["applies"] or row["asset"] or not _applies(states)]
    summary = html.Summary(
        [html.Strong(kpi.name), " ", html.Code(kpi.id), html.Small(", ".join(kpi.sources))],
        id={"part": "catalogue-open", "of": kpi.id},
    )
    details = html.Details([summary, html.Div(id={"part": "catalogue-definition", "of": kpi.id})])
    return html.Div([details, html.Div(lines)], className="catalogue-entry")


def _state(site: Site, kpi: Kpi, row: Applicability) -> Component:
    whose = row["asset"] and site.asset_name(row["asset"])
    if not row["applies"]:
        return parts.dim([html.B(f"{whose}: " if whose else ""), notes.plainly(row["notes"])])
    label = f"✓ Applies to {whose or 'the site'}"
    if kpi.comparison_only:
        return html.P(f"{label}, in the comparison", className="better")
    trend = parts.address(f"/sites/{site.id}/trends", kpi=words.pack(kpi.id, row["asset"]))
    return html.P(dcc.Link(label, href=trend, className="better"))


@_unfolds("catalogue-open", "catalogue-definition", site="view")
def definition(site: Site, _: int) -> list[Component]:
    return definitions.definition(select_for(site, [str(ctx.triggered_id["of"])])[0]) if ctx.triggered_id else []


PAGE = Tab(
    "/catalogue",
    "KPI catalogue",
    layout,
    [unlocking, listing, group_entries, definition, in_address(_CONTROLS)],
    has_period=False,
)

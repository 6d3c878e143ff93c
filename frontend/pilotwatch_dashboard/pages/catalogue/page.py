"""Every KPI, by framework or code: its formula, and what would unlock it on this site."""

from itertools import groupby
from typing import Any

import dash_mantine_components as dmc
from dash import MATCH, Dash, Input, Output, State, ctx, dcc, html
from dash.development.base_component import Component

from pilotwatch.kpis.catalogue import CATALOGUE, select
from pilotwatch.kpis.definition import Kpi
from pilotwatch.kpis.frameworks import FRAMEWORKS, frameworks_of, has_code
from pilotwatch.services import sites
from pilotwatch.services.readers import kpis
from pilotwatch.site.model import Site
from pilotwatch_dashboard.visitor import caller, context
from pilotwatch_dashboard.widgets import definitions, parts
from pilotwatch_dashboard.widgets.parts import Query, Row

TAB = (70, "/catalogue", "Catalogue")

_MOST_AT_ONCE = 30  # of a longer list, a group is drawn only when it is opened
_SHOWN = {"all": "All", "applies": "Applying", "locked": "Lacking an input"}


def layout(site: Site, query: Query) -> list[Component]:
    frameworks = {"all": "All frameworks"} | {name: name for name in FRAMEWORKS}
    search = dmc.TextInput(
        id="catalogue-search", label="Name or code", placeholder="EN 2.1", value=query.get("search", ""), debounce=250
    )
    tables = parts.address(f"/api/v1/sites/{site.id}/frameworks/hystore", format="xlsx")
    controls = [
        parts.select("catalogue-framework", "Framework", frameworks, query.get("framework")),
        search,
        parts.switch("catalogue-show", "Show", _SHOWN, query.get("show")),
        parts.download("catalogue-hystore", "HYSTORE tables 5–7", tables),
    ]
    return [
        html.Div(controls, className="controls catalogue-controls"),
        html.Div(id="catalogue-list"),
        *_declared(site),
    ]


def _declared(site: Site) -> list[Component]:
    terms: list[Component] = []
    for name, value in (site.parameters.declared or {}).items():
        shown = (
            ("yes" if value else "no")
            if isinstance(value, bool)
            else value
            if isinstance(value, str)
            else f"{value:,.10g}"
        )
        terms += [html.Dt(name), html.Dd(shown)]
    card = [
        html.H2("Declared values"),
        html.P("As stated in the site file.", className="dim"),
        html.Dl(terms, className="definition"),
    ]
    return [html.Div(card, className="card")] if terms else []


def _is_found(kpi: Kpi, search: str) -> bool:
    return search.casefold() in f"{kpi.id} {kpi.name}".casefold() or has_code(kpi, search)


def _found(site_id: str, framework: str, search: str | None, show: str) -> dict[str, list[Row]]:
    """For each KPI that the controls let through, how it stands on the site and on each asset."""
    every, wanted = kpis.catalogue(context(), caller(), site_id)["results"], str(search or "").strip()
    found = {}
    for name, rows in groupby(every, key=lambda row: row["kpi"]):
        kpi, states = CATALOGUE[name], list(rows)
        is_in_framework = framework not in FRAMEWORKS or framework in frameworks_of(kpi)
        if is_in_framework and _is_found(kpi, wanted) and show != ("locked" if _applies(states) else "applies"):
            found[name] = states
    return found


def _applies(states: list[Row]) -> bool:
    return any(row["applies"] for row in states)


def listing(framework: str, search: str | None, show: str, site_id: str) -> list[Component]:
    site, found = sites.get_site(context(), caller(), site_id).file, _found(site_id, framework, search, show)
    if not found:
        return [parts.empty("No KPI matches", "Try a name such as storage, or a code such as TECH 2.4 or KPI.3.")]
    cards: list[Component] = []
    is_open = len(found) <= _MOST_AT_ONCE
    for group, members in groupby(found, key=lambda name: CATALOGUE[name].group):
        names = list(members)
        count = html.Span(f"{sum(_applies(found[name]) for name in names)} of {len(names)} apply", className="dim")
        if is_open:
            heading = html.Summary([html.H2(group), count])
            body = html.Div([_entry(site, CATALOGUE[name], found[name]) for name in names])
        else:
            heading = html.Summary([html.H2(group), count], id={"part": "catalogue-group", "of": group})
            body = html.Div(id={"part": "catalogue-entries", "of": group})
        key = f"{group}/{framework}/{search}/{show}"  # so that a new list doesn't inherit what was open in the old
        cards.append(html.Details([heading, body], open=is_open, className="card catalogue-group", key=key))
    return cards


def group_entries(_: int, framework: str, search: str | None, show: str, site_id: str) -> list[Component]:
    opened: Any = ctx.triggered_id
    site, found = sites.get_site(context(), caller(), site_id).file, _found(site_id, framework, search, show)
    group = opened["of"] if opened else None
    return [_entry(site, CATALOGUE[name], found[name]) for name in found if CATALOGUE[name].group == group]


def _entry(site: Site, kpi: Kpi, states: list[Row]) -> Component:
    """The formula is drawn when it is opened: typesetting all of them at once would take seconds."""
    applying_first = sorted(states, key=lambda row: not row["applies"])
    lines = [_state(site, kpi, row) for row in applying_first if row["applies"] or row["asset"] or not _applies(states)]
    summary = html.Summary(
        [html.Strong(kpi.name), " ", html.Code(kpi.id), html.Small(", ".join(kpi.sources))],
        id={"part": "catalogue-open", "of": kpi.id},
    )
    details = html.Details([summary, html.Div(id={"part": "catalogue-definition", "of": kpi.id})])
    return html.Div([details, html.Div(lines)], className="catalogue-entry")


def _state(site: Site, kpi: Kpi, row: Row) -> Component:
    asset = site.assets.get(row["asset"])
    whose = (asset.name or row["asset"]) if asset else None
    if not row["applies"]:
        return html.P([html.B(f"{whose}: " if whose else ""), row["note"].replace("`", "")], className="dim")
    label = f"✓ Applies to {whose or 'the site'}"
    if kpi.comparison_only:
        return html.P(f"{label}, in the comparison", className="better")
    trend = parts.address(f"/sites/{site.id}/trends", kpi=parts.pack(kpi.id, row["asset"]))
    return html.P(dcc.Link(label, href=trend, className="better"))


def definition(_: int) -> list[Component]:
    opened: Any = ctx.triggered_id
    return definitions.explanation(select([str(opened["of"])])[0]) if opened else []


def register(app: Dash) -> None:
    controls = {"framework": "catalogue-framework", "search": "catalogue-search", "show": "catalogue-show"}
    app.callback(
        Output("catalogue-list", "children"),
        [Input(control, "value") for control in controls.values()],
        State("site", "data"),
    )(listing)
    app.callback(
        Output({"part": "catalogue-entries", "of": MATCH}, "children"),
        Input({"part": "catalogue-group", "of": MATCH}, "n_clicks"),
        [*(State(control, "value") for control in controls.values()), State("site", "data")],
        prevent_initial_call=True,
    )(group_entries)
    app.callback(
        Output({"part": "catalogue-definition", "of": MATCH}, "children"),
        Input({"part": "catalogue-open", "of": MATCH}, "n_clicks"),
        prevent_initial_call=True,
    )(definition)
    parts.keep_in_address(app, controls)

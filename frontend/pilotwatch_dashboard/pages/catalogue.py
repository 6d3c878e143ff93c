"""Every KPI, by framework or code: its formula, and what would unlock it on this site."""

from itertools import groupby
from typing import Any

import dash_mantine_components as dmc
from dash import MATCH, Dash, Input, Output, State, ctx, dcc, html
from dash.development.base_component import Component

from pilotwatch.kpis.catalogue import CATALOGUE, select
from pilotwatch.kpis.definition import Kpi
from pilotwatch.kpis.frameworks import FRAMEWORKS, frameworks_of, has_code
from pilotwatch.services import kpis, sites
from pilotwatch.site.model import Site
from pilotwatch_dashboard import definitions, parts
from pilotwatch_dashboard.parts import Query, Row
from pilotwatch_dashboard.visitor import caller, context

TAB = (70, "/catalogue", "Catalogue")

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
    return [html.Div(controls, className="controls catalogue-controls"), html.Div(id="catalogue-list"), *_declared(site)]


def _declared(site: Site) -> list[Component]:
    terms: list[Component] = []
    for name, value in (site.parameters.declared or {}).items():
        shown = ("yes" if value else "no") if isinstance(value, bool) else value if isinstance(value, str) else f"{value:,.10g}"
        terms += [html.Dt(name), html.Dd(shown)]
    card = [html.H2("Declared values"), html.P("As stated in the site file.", className="dim"), html.Dl(terms, className="definition")]
    return [html.Div(card, className="card")] if terms else []


def _is_found(kpi: Kpi, search: str) -> bool:
    return search.casefold() in f"{kpi.id} {kpi.name}".casefold() or has_code(kpi, search)


def listing(framework: str, search: str | None, show: str, _: int, site_id: str) -> list[Component]:
    site = sites.get_site(context(), caller(), site_id).file
    every = kpis.catalogue(context(), caller(), site_id)["results"]
    states = {name: list(rows) for name, rows in groupby(every, key=lambda row: row["kpi"])}
    found = [
        kpi
        for kpi in CATALOGUE.values()
        if (framework not in FRAMEWORKS or framework in frameworks_of(kpi)) and _is_found(kpi, str(search or "").strip())
    ]
    applying = {kpi.id for kpi in found if any(row["applies"] for row in states[kpi.id])}
    shown = [kpi for kpi in found if show not in ("applies", "locked") or (kpi.id in applying) == (show == "applies")]
    if not shown:
        return [parts.empty("No KPI matches", "Try a name such as storage, or a code such as TECH 2.4 or KPI.3.")]
    cards: list[Component] = [html.P(f"{len(applying)} of {len(found)} apply to this site.", className="dim catalogue-count")]
    for group, members in groupby(shown, key=lambda kpi: kpi.group):
        entries = [_entry(site, kpi, states[kpi.id]) for kpi in members]
        cards.append(html.Section([html.H2(group), *entries], className="card"))
    return cards


def _entry(site: Site, kpi: Kpi, states: list[Row]) -> Component:
    """The formula is drawn when it is opened: typesetting all of them at once would take seconds."""
    applies = any(row["applies"] for row in states)
    lines = [_state(site, kpi, row) for row in states if row["applies"] or row["asset"] or not applies]
    summary = html.Summary(
        [html.Strong(kpi.name), " ", html.Code(kpi.id), html.Small(", ".join(kpi.sources))],
        id={"catalogue-open": kpi.id},
    )
    details = html.Details([summary, html.Div(id={"catalogue-definition": kpi.id})])
    return html.Div([details, html.Div(lines)], className="catalogue-entry")


def _state(site: Site, kpi: Kpi, row: Row) -> Component:
    asset = site.assets.get(row["asset"])
    whose = (asset.name or row["asset"]) if asset else None
    if not row["applies"]:
        return html.P(f"{whose}: {row['note']}" if whose else row["note"], className="dim")
    label = f"✓ Applies to {whose or 'the site'}"
    if kpi.comparison_only:
        return html.P(f"{label}, in the comparison", className="better")
    trend = parts.address(f"/sites/{site.id}/trends", kpi=parts.pack(kpi.id, row["asset"]))
    return html.P(dcc.Link(label, href=trend, className="better"))


def definition(_: int) -> list[Component]:
    opened: Any = ctx.triggered_id
    return definitions.explanation(select([str(opened["catalogue-open"])])[0])


def register(app: Dash) -> None:
    controls = {"framework": "catalogue-framework", "search": "catalogue-search", "show": "catalogue-show"}
    app.callback(
        Output("catalogue-list", "children"),
        [*(Input(control, "value") for control in controls.values()), Input("revision", "data")],
        State("site", "data"),
    )(listing)
    app.callback(
        Output({"catalogue-definition": MATCH}, "children"),
        Input({"catalogue-open": MATCH}, "n_clicks"),
        prevent_initial_call=True,
    )(definition)
    parts.keep_in_address(app, controls)

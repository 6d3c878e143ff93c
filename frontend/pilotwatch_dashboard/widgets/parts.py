"""Pieces that several pages share."""

import json
from collections.abc import Iterable, Mapping, Sequence
from typing import Any
from urllib.parse import urlencode

import dash_mantine_components as dmc
from dash import Dash, Input, dcc, html
from dash.development.base_component import Component

from pilotwatch.site.model import Site
from pilotwatch_dashboard.visitor import caller
from pilotwatch_dashboard.widgets import words

Row = Mapping[str, Any]
Query = Mapping[str, str]

_UNWANTED_BUTTONS = ("select2d", "lasso2d", "sendChartToCloud", "toImage")


def address(path: str, **query: object) -> str:
    given = urlencode({name: value for name, value in query.items() if value is not None})
    return f"{path}?{given}" if given else path


def csv_address(site: str, route: str, **query: object) -> str:
    return address(f"/api/v1/sites/{site}/{route}", **query, format="csv")


def table_address(route: str, query: Iterable[tuple[str, object]], form: str = "csv") -> str:
    """Of any API route, with names that may repeat. `form` is csv, comma or xlsx."""
    output = [("format", "xlsx" if form == "xlsx" else "csv"), ("decimal", form == "comma" and form)]
    return f"/api/v1/{route}?{urlencode([(name, value) for name, value in (*query, *output) if value])}"


def download(identifier: str, label: str = "Download CSV", href: str | None = None) -> Component:
    return html.A(label, id=identifier, href=href, className="button")


def setup_link(site: Site, section: str, label: str, style: str | None = None) -> Component | None:
    """Only for those who may follow it."""
    link = dcc.Link(label, href=f"/sites/{site.id}/setup/{section}", className=style)
    return link if caller().may("edit", site) else None


def next_step(site: Site, section: str = "import", label: str = "Import a file") -> Component:
    return html.P(setup_link(site, section, label, "button primary"))


def badges(site: Site) -> list[Component]:
    shown = {"Simulated data": site.simulated, "Public": site.public}
    return [html.Span(text, className=f"badge {text.split()[0].lower()}") for text, applies in shown.items() if applies]


def notice(text: str, kind: str = "info") -> Component:
    return html.P(text, className=f"notice {kind}", role="status" if kind == "info" else "alert")


def empty(title: str, *advice: str | Component) -> Component:
    return html.Div([html.H2(title), *(html.P(a) if isinstance(a, str) else a for a in advice)], className="card empty")


def graph(identifier: str, **options: Any) -> Component:
    """It stays in the page while its figure is replaced, which is what keeps the zoom. `options` go to Plotly."""
    blank = {"layout": {"xaxis": {"visible": False}, "yaxis": {"visible": False}}}
    config: Any = {"displaylogo": False, "modeBarButtonsToRemove": _UNWANTED_BUTTONS} | options
    chart = dcc.Graph(id=identifier, figure=blank, config=config, responsive=True, className="graph")
    saves = [
        html.Button(kind.upper(), value=kind, title=f"Save the chart as {kind.upper()}") for kind in ("svg", "png")
    ]
    return html.Div([chart, html.Div(["Save as", *saves], className="save")], className="chart")


def heading(title: str | Component, *beside: Component) -> Component:
    return html.Div([html.H2(title), *beside], className="heading")


def pack(name: str, asset: str | None) -> str:
    """A KPI or role with its asset, as one choice."""
    return f"{name}:{asset}" if asset else name


def unpack(choice: object) -> tuple[str, str | None]:
    name, _, asset = str(choice).partition(":")
    return name, asset or None


def select(
    identifier: str, label: str, options: Mapping[str, str], wanted: str | None, searchable: bool = False
) -> Component:
    control: Component = dmc.Select(
        id=identifier,
        label=label,
        data=[{"value": value, "label": text} for value, text in options.items()],
        value=wanted if wanted in options else next(iter(options)),
        allowDeselect=False,
        searchable=searchable or len(options) > 12,
        maxDropdownHeight=360,
        className="select",
    )
    return control


def switch(identifier: str, label: str, options: Mapping[str, str], wanted: str | None) -> Component:
    data = [{"value": value, "label": text} for value, text in options.items()]
    control = dmc.SegmentedControl(id=identifier, data=data, value=wanted if wanted in options else next(iter(options)))
    return html.Fieldset([html.Legend(label), control], className="switch", hidden=len(options) < 2)


def view_switch(identifier: str, site: Site, query: Query) -> Component:
    compared = {"compared": "Baseline and future"} if site.baseline and site.future else {}
    return switch(identifier, "Show", compared | {"measured": "All readings"}, query.get("view"))


def keep_in_address(app: Dash, controls: Mapping[str, str]) -> None:
    """Mirror controls in the query string, so that a link shows the same view."""
    script = f"""(...values) => {{
        const names = {json.dumps(list(controls))};
        const given = names.map((name, i) => [name, values[i]]).filter(([, value]) => (value ?? "") !== "");
        history.replaceState(history.state, "", "?" + new URLSearchParams(given));
    }}"""
    app.clientside_callback(script, *(Input(identifier, "value") for identifier in controls.values()))


def cells(names: Sequence[str], contents: Sequence[Any]) -> list[Component]:
    """Each carries its column's name, which a stacked table shows."""
    named: list[dict[str, Any]] = [{"data-name": name} for name in names]
    return [
        html.Td(content, className="blank" if content in ("", words.NONE) else None, **name)
        for name, content in zip(named, contents, strict=True)
    ]


def table(head: Sequence[str], bodies: Sequence[Component], label: str, stacks: bool = False) -> Component:
    """One that `stacks` sets each row's `cells` below its name on a phone."""
    header = html.Thead(html.Tr([html.Th(text, scope="col") for text in head]))
    caption = html.Caption(label, className="unseen")
    return html.Div(
        html.Table([caption, header, *bodies], className="stacks" if stacks else None),
        className="card scroll",
        tabIndex=0,
    )

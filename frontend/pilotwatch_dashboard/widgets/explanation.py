"""What a number opens to: its formula, inputs, factors and source."""

from typing import Any

import dash_mantine_components as dmc
from dash import Dash, Input, Output, State, dcc, html
from dash.development.base_component import Component
from dash.exceptions import PreventUpdate

from pilotwatch.errors import InvalidInput
from pilotwatch.kpis.catalogue import CATALOGUE
from pilotwatch.kpis.headlines import value_of
from pilotwatch.services import sites
from pilotwatch.services.readers import explanation
from pilotwatch.site.model import Site
from pilotwatch_dashboard.visitor import caller, context
from pilotwatch_dashboard.widgets import parts, words
from pilotwatch_dashboard.widgets.parts import Query, Row


def opener(site: Site, row: Row, shown: Any) -> Component:
    """On the overview, assets/clicks.js opens it in place. Elsewhere it leads there."""
    address = parts.address(f"/sites/{site.id}", explain=parts.pack(row["kpi"], row["asset"]))
    return html.A(shown, href=address, className="figure", title="Formula, inputs, factors and source")


def dialog(query: Query) -> list[Component]:
    wanted = query.get("explain", "")
    modal = dmc.Modal(
        dcc.Loading(html.Div(id="explanation-body"), type="dot"),
        id="explanation",
        title="How this figure is made",
        opened=bool(wanted),
        size="52rem",
        closeButtonProps={"aria-label": "Close"},
    )
    return [html.Data(id="explained", value=wanted, hidden=True), modal]


def stated(value: Any) -> str:
    """A factor as the site file gives it: a number, dated values, a tariff or a series."""
    if isinstance(value, dict):
        return ", ".join(
            f"{key} ({stated(part)})" if isinstance(part, dict | list) else f"{key} {stated(part)}"
            for key, part in value.items()
        )
    if isinstance(value, list):
        return "; ".join(map(stated, value))
    return f"{value:,.10g}" if isinstance(value, float) else str(value)


def content(choice: str, site_id: str) -> list[Component]:
    if not choice:
        raise PreventUpdate
    site, (kpi, asset) = sites.get_site(context(), caller(), site_id).file, parts.unpack(choice)
    try:
        answer = explanation.explain(context(), caller(), site_id, kpi=kpi, asset=asset)
    except InvalidInput as error:
        return [parts.notice(words.sentence(str(error)), "warning")]
    row, definition = answer["result"], answer["definition"]
    facts = {
        "Period": row["from"] and words.period(row["from"], row["to"]),
        "Coverage": words.coverage(row["coverage"]) + f", {words.quantity(row['estimated'], '%')} estimated",
        "Baseline": "method" in row and words.METHODS[row["method"]],
        "Variation": row.get("variation") is not None and definition["variation"],
        "Factors": [html.Div(f"{path}: {stated(value)}") for path, value in answer["factors"].items()],
        "Note": row["note"],
        "Source": ", ".join(definition["sources"]),
        "Unlike the source": definition["departure"],
        "Site file": f"version {answer['site_version']}",
    }
    value = words.quantity(value_of(row), row["unit"])
    value += f", from {words.quantity(row['baseline'], row['unit'])}" if row.get("baseline") is not None else ""
    links = [
        parts.download(
            "explanation-csv", "Inputs as CSV", parts.csv_address(site_id, f"explanation/{kpi}", asset=asset)
        )
    ]
    if not CATALOGUE[row["kpi"]].comparison_only:
        links.append(
            dcc.Link("Show its trend", href=parts.address(f"/sites/{site_id}/trends", kpi=choice), className="button")
        )
    return [
        html.H2(f"{words.kpi_name(site, row['kpi'], row['asset'])}: {value}"),
        dcc.Markdown(
            f"{definition['description']}\n\n$\\displaystyle {definition['formula']}$",
            mathjax=True,
            className="formula",
        ),
        _inputs(answer["inputs"], "method" in row),
        html.Dl([part for term, fact in facts.items() if fact for part in (html.Dt(term), html.Dd(fact))]),
        html.Div(links, className="buttons"),
    ]


def _inputs(inputs: list[Row], compared: bool) -> Component:
    sides = {"Baseline": "baseline", "Future": "value"} if compared else {"Value": "value"}
    lines = []
    for one in inputs:
        about = [one["meaning"], one["series"] and f"Series: {', '.join(one['series'])}"]
        name = [html.Code(one["input"]), *(html.Small(text) for text in about if text)]
        form = [html.Small(one["form"])] if one["form"] in ("mean", "peak") else []
        cells = [
            words.NONE if one[key] is None else [words.quantity(one[key], one["unit"]), *form] for key in sides.values()
        ]
        lines.append(html.Tr([html.Th(name, scope="row"), *parts.cells(list(sides), cells)]))
    return parts.table(["Input, over the steps that count", *sides], [html.Tbody(lines)], "Inputs", stacks=True)


def register(app: Dash) -> None:
    app.callback(Output("explanation-body", "children"), Input("explained", "value"), State("site", "data"))(content)
    forget = '(opened) => { if (!opened) dash_clientside.set_props("explained", {value: ""}); }'
    app.clientside_callback(forget, Input("explanation", "opened"))

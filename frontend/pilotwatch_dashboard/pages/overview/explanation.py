"""What a number opens to: its formula, inputs, factors and source."""

import dash_mantine_components as dmc
from dash import dcc, html
from dash.development.base_component import Component
from dash.exceptions import PreventUpdate

from pilotwatch.kpis.catalogue import CATALOGUE
from pilotwatch.kpis.explanation import Input
from pilotwatch.kpis.rows import is_compared, is_doubtful, part_of, value_of
from pilotwatch.services.readers import explanation
from pilotwatch.site.model import Site
from pilotwatch_dashboard.visitor import caller, context
from pilotwatch_dashboard.widgets import definitions, notes, parts, words
from pilotwatch_dashboard.widgets.wiring import Query, callback, in_browser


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


@callback("explanation-body", on=["explained"], site="view", problems="explanation-body")
def content(site: Site, choice: str) -> list[Component]:
    if not choice:
        raise PreventUpdate
    kpi, asset = words.unpack(choice)
    answer = explanation.explain(context().settled, caller(), site.id, kpi=kpi, asset=asset)
    row, definition = answer["result"], CATALOGUE[answer["result"]["kpi"]]
    facts = {
        "Period": words.period(row),
        "Coverage": words.coverage(row["coverage"]) + f", {words.quantity(row['estimated'], '%')} estimated",
        "Baseline": is_compared(row) and words.METHODS[row["method"]],
        "Variation": is_compared(row) and row["variation"] is not None and definition.variation.formula,
        "Factors": [html.Div(f"{path}: {words.stated(value)}") for path, value in answer["factors"].items()],
        "Note": notes.plainly(row["notes"]),
        **definitions.sources(definition),
        "Site file": f"version {answer['site_version']}",
    }
    value = words.quantity(value_of(row), row["unit"])
    if is_compared(row) and row["baseline"] is not None:
        value += f", from {words.quantity(row['baseline'], row['unit'])}"
    csv = parts.csv_address(site.id, f"explanation/{kpi}", asset=asset)
    trend = parts.link("Show its trend", parts.address(f"/sites/{site.id}/trends", kpi=choice))
    return [
        html.H2(f"{words.kpi_name(site, row['kpi'], part_of(row))}: {value}"),
        *[parts.notice("This figure is doubtful; its note says why.", "warning")] * is_doubtful(row),
        definitions.formula(definition),
        _inputs(site, answer["inputs"], is_compared(row)),
        parts.terms(facts),
        parts.buttons(
            parts.download("explanation-csv", "Inputs as CSV", csv), None if definition.comparison_only else trend
        ),
    ]


def _inputs(site: Site, inputs: list[Input], compared: bool) -> Component:
    lines = []
    for one in inputs:
        about = [one["meaning"], one["series"] and f"Series: {', '.join(map(site.series_name, one['series']))}"]
        name = [words.role_name(one["input"]), *(html.Small(text) for text in about if text)]
        form = [html.Small(one["form"])] if one["form"] in ("mean", "peak") else []
        values = [one["baseline"], one["value"]] if compared else [one["value"]]
        cells = [words.NONE if value is None else [words.quantity(value, one["unit"] or ""), *form] for value in values]
        lines.append([name, *cells])
    sides = ["Baseline", "Future"] if compared else ["Value"]
    return parts.table(["Input, over the steps that count", *sides], lines, "Inputs")


forget = in_browser(
    '(opened) => { if (!opened) dash_clientside.set_props("explained", {value: ""}); }', on=["explanation.opened"]
)

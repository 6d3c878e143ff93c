"""What a number opens to: its formula, inputs, factors and source."""

from collections.abc import Sequence

import dash_mantine_components as dmc
from dash import dcc, html
from dash.development.base_component import Component
from dash.exceptions import PreventUpdate

from pilotwatch.kpis.explanation import Input
from pilotwatch.kpis.own import catalogue_of
from pilotwatch.kpis.rows import is_compared, is_doubtful, part_of
from pilotwatch.services.readers import explanation
from pilotwatch.site.model import Site
from pilotwatch.wording.figures import Figures, sides
from pilotwatch_dashboard.visitor import caller
from pilotwatch_dashboard.widgets import definitions, notes, parts, words
from pilotwatch_dashboard.widgets.period import period_of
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


@callback("explanation-body", on=["explained"], state=["period.data"], site="view", problems="explanation-body")
def content(site: Site, choice: str, query: Query) -> list[Component]:
    if not choice:
        raise PreventUpdate
    kpi, asset = words.unpack(choice)
    period = period_of(site, query or {})
    answer = explanation.explain(period.context, caller(), site.id, kpi=kpi, asset=asset, **period.compared)
    row, definition = answer["result"], catalogue_of(site)[answer["result"]["kpi"]]
    facts = {
        "Period": words.period(row),
        "Coverage": words.coverage(row["coverage"]) + f", {words.quantity(row['estimated'], '%')} estimated",
        "Compared": is_compared(row) and words.METHODS[row["method"]],
        "Variation": is_compared(row) and row["variation"] is not None and definition.variation.formula,
        "Factors": [
            html.Div(f"{words.setting(site, path)}: {words.stated(value)}") for path, value in answer["factors"].items()
        ],
        "Note": notes.plainly(row["notes"]),
        **definitions.sources(definition),
        "Site file": f"version {answer['site_version']}",
    }
    said = Figures(row)
    value = said.value + f", from {said.baseline}" * bool(said.baseline)
    csv = period.csv(f"explanation/{kpi}", period.compared, asset=asset)
    trend = parts.link("Show its trend", period.link("/trends", kpi=choice))
    return [
        html.H2(f"{words.kpi_name(site, row['kpi'], part_of(row))}: {value}"),
        *[parts.notice("This figure is doubtful; its note says why.", "warning")] * is_doubtful(row),
        definitions.formula(definition),
        _inputs(site, answer["inputs"], sides(row["method"]) if is_compared(row) else ["Value"]),
        parts.terms(facts),
        parts.buttons(
            parts.download("explanation-csv", "Inputs as CSV", csv), None if definition.comparison_only else trend
        ),
    ]


def _inputs(site: Site, inputs: list[Input], columns: Sequence[str]) -> Component:
    lines = []
    for one in inputs:
        about = [one["meaning"], one["series"] and f"Series: {', '.join(map(site.series_name, one['series']))}"]
        name = [words.role_name(one["input"]), *(html.Small(text) for text in about if text)]
        form = [html.Small(one["form"])] if one["form"] in ("mean", "peak") else []
        values = [one["baseline"], one["value"]] if len(columns) > 1 else [one["value"]]
        cells = [words.NONE if value is None else [words.quantity(value, one["unit"] or ""), *form] for value in values]
        lines.append([name, *cells])
    return parts.table(["Input, over the steps that count", *columns], lines, "Inputs")


forget = in_browser(
    '(opened) => { if (!opened) dash_clientside.set_props("explained", {value: ""}); }', on=["explanation.opened"]
)

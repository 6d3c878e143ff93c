"""A site's KPIs: baseline, future and variation, or the measured values where it has no baseline."""

import textwrap
from collections.abc import Sequence
from contextlib import suppress
from itertools import groupby
from typing import Any

from dash import Dash, Input, Output, State, dcc, html
from dash.development.base_component import Component

from pilotwatch import times
from pilotwatch.baselines.pairing import NoPeriods, default_method
from pilotwatch.kpis.catalogue import CATALOGUE
from pilotwatch.kpis.compared import COMPARED
from pilotwatch.services import comparison, kpis, sites
from pilotwatch.site.model import Site
from pilotwatch.site.periods import UNDATED
from pilotwatch_dashboard import parts, words
from pilotwatch_dashboard.parts import Query, Row
from pilotwatch_dashboard.visitor import caller, context

TAB = (10, "", "Overview")

_SHORT_NOTE = 50  # characters
_HEADLINES = (
    *("co2", "opex", "self_consumption", "self_sufficiency", "spf", "cop", "flexible_efficiency", "shifted_load"),
    *("grid_import", "peak_import", "fuel", "pv_generation", "electricity_demand"),
)


def layout(site: Site, query: Query) -> list[Component]:
    return [html.Div(id="overview")]


def rows_of(site: Site) -> list[Row]:
    compared = []
    with suppress(NoPeriods):
        compared = comparison.comparison(context(), caller(), site.id)["results"]
    return list(compared or kpis.kpis(context(), caller(), site.id)["results"])


def _value(row: Row) -> float | None:
    value: float | None = row["future"] if "future" in row else row["value"]
    return value


def headlines(site: Site, rows: Sequence[Row]) -> Component:
    """Up to four KPIs, those with a target first."""
    order = list(dict.fromkeys([*site.targets, *_HEADLINES, *CATALOGUE]))
    chosen = sorted((row for row in rows if _value(row) is not None), key=lambda row: order.index(row["kpi"]))[:4]
    return figures_of(site, chosen)


def figures_of(site: Site, rows: Sequence[Row]) -> Component:
    return html.Div([_headline(site, row) for row in rows], className="headlines")


def _headline(site: Site, row: Row) -> Component:
    lines: list[Component] = [
        _link(site, row),
        html.Strong([words.number(_value(row), row["unit"]), " ", html.Small(words.unit_label(row["unit"]))]),
    ]
    if row.get("baseline") is not None:
        lines.append(html.Span([f"from {words.quantity(row['baseline'], row['unit'])} ", _verdict(row)]))
    if margin := words.margin(row.get("uncertainty"), row["unit"]):
        lines.append(html.Span(margin if row["baseline"] is None else f"{_change(row)} {margin}"))
    if row.get("target"):
        lines.append(_target(row))
    return html.Div([*lines, html.Span(["Coverage ", _coverage(row)], className="dim")], className="headline")


def _link(site: Site, row: Row) -> Component:
    address = parts.address(f"/sites/{site.id}/trends", kpi=parts.pack(row["kpi"], row["asset"]))
    if CATALOGUE[row["kpi"]].comparison_only:
        address = f"/sites/{site.id}/savings"
    return dcc.Link(words.kpi_name(site, row["kpi"], row["asset"]), href=address)


def _verdict(row: Row) -> Component:
    """A change that lies within its interval is neither better nor worse."""
    size = row["change"]
    if row["kpi"] in COMPARED and row["improved"] is not None:
        size = row["future"] - COMPARED[row["kpi"]].break_even
    verdict = "" if row["improved"] is None or not size else "better" if row["improved"] else "worse"
    if verdict and abs(size) <= (row["uncertainty"] or 0):
        return html.Span("unclear", className="verdict dim")
    return html.Span(verdict, className=f"verdict {verdict}")


def _target(row: Row) -> Component:
    return html.Span(words.target(row), className={True: "better", False: "worse", None: "dim"}[row["target_met"]])


def _coverage(row: Row) -> Component:
    text, is_low = words.coverage(row["coverage"]), row["coverage"] < 90
    shown: list[Component | str] = [f"⚠\u00a0{text}" if is_low else text]
    if row["estimated"] >= 0.1:
        shown.append(html.Small(f" {words.coverage(row['estimated'])} estimated", className="estimated"))
    return html.Span(shown, className="low" if is_low else None)


def _change(row: Row) -> str:
    return words.quantity(row["change"], "pp" if row["unit"] == "%" else row["unit"], signed=True)


def _variation(row: Row) -> list[Component | str]:
    """A KPI whose variation counts a fall as positive says so, since its sign is the opposite of the change's."""
    if row["variation"] is None:
        return [words.NONE]
    text = words.quantity(row["variation"], row["variation_unit"], signed=True)
    return [text, html.Small("as a reduction")] if CATALOGUE[row["kpi"]].variation.sign < 0 else [text]


def _note(text: str) -> Component:
    """A long one opens on a click, so that the table stays one."""
    if len(text) <= _SHORT_NOTE:
        return html.Small(text)
    start = textwrap.shorten(text, _SHORT_NOTE, placeholder="")
    return html.Details([html.Summary(start), text.removeprefix(start)], className="note")


def _line(site: Site, row: Row) -> Component:
    name = [_link(site, row), *([_note(row["note"])] if row["note"] else [])]
    if row.get("target"):
        name.append(html.Small(_target(row)))
    cells: list[Any] = [words.quantity(_value(row), row["unit"])]
    if "baseline" in row:
        future: list[Any] = [*cells]
        change: list[Any] = [_change(row)]
        if margin := words.margin(row["uncertainty"], row["unit"]):
            (future if row["change"] is None else change).append(html.Small(margin))
        cells = [words.quantity(row["baseline"], row["unit"]), future, change, _variation(row), _verdict(row)]
    shown = [html.Td(cell) for cell in (*cells, _coverage(row))]
    return html.Tr([html.Th(name, scope="row"), *shown], id=f"kpi-{parts.pack(row['kpi'], row['asset'])}")


def _summary(site: Site, rows: Sequence[Row]) -> list[Component]:
    first = rows[0]
    title = words.period(first["from"], first["to"])
    if "baseline" not in first or site.baseline is None:
        advice = (
            "The future has no readings yet."
            if site.baseline and site.future
            else "Add baseline and future periods to the site file to compare."
        )
        return [html.H2(title), html.P(advice, className="dim")]
    method = default_method(site)
    if site.baseline.dates and method not in UNDATED:
        dates = (times.iso(site.instant(date), site.timezone) for date in site.baseline.dates)
        title += f", against {words.period(*dates)}"
    return [html.H2(title), html.P(words.METHODS[method], className="dim")]


def _warnings(site: Site) -> list[str]:
    return list(comparison.comparison(context(), caller(), site.id, with_models=True)["warnings"])


def content(_: int, site_id: str) -> list[Component]:
    site = sites.get_site(context(), caller(), site_id).file
    rows = rows_of(site)
    if not rows:
        command = f"pilotwatch import {site.id} readings.csv"
        advice = "KPIs appear when series that have a role get readings. Post them to the API, or import a file:"
        return [parts.empty("No results yet", advice, html.Pre(command))]
    compared = "baseline" in rows[0]
    head = ["KPI", *(["Baseline", "Future", "Change", "Variation", "Result"] if compared else ["Value"]), "Coverage"]
    bodies = [
        html.Tbody(
            [html.Tr(html.Th(group, colSpan=len(head), scope="rowgroup"), className="group")]
            + [_line(site, row) for row in members]
        )
        for group, members in groupby(rows, key=lambda row: CATALOGUE[row["kpi"]].group)
    ]
    csv = parts.download("overview-csv", href=parts.csv_address(site.id, "comparison" if compared else "kpis"))
    return [
        html.Div([html.Div(_summary(site, rows), className="summary"), csv], className="controls"),
        *(parts.notice(warning, "warning") for warning in (_warnings(site) if compared else [])),
        html.Div(headlines(site, rows), className="card"),
        parts.table(head, bodies, "All KPIs"),
    ]


def register(app: Dash) -> None:
    app.callback(Output("overview", "children"), Input("revision", "data"), State("site", "data"))(content)

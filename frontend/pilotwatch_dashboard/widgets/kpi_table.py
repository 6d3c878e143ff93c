"""KPI rows as headlines and as a table. Every figure opens to its explanation."""

from collections.abc import Sequence
from itertools import groupby
from typing import Any

from dash import dcc, html
from dash.development.base_component import Component

from pilotwatch.kpis.catalogue import CATALOGUE
from pilotwatch.kpis.headlines import verdict
from pilotwatch.kpis.rows import (
    LOW_COVERAGE,
    AnyRow,
    ComparisonRow,
    JudgedRow,
    has_target,
    is_compared,
    is_doubtful,
    part_of,
    value_of,
)
from pilotwatch.site.model import Site
from pilotwatch_dashboard.widgets import notes, parts, words

_WORTH_SAYING = 1.0  # % estimated; the explanation gives any share


def _opener(site: Site, row: AnyRow, shown: str) -> Component:
    """On the overview, assets/clicks.js opens it in place. Elsewhere it leads there."""
    address = parts.address(f"/sites/{site.id}", explain=words.pack(row["kpi"], part_of(row)))
    return html.A(shown, href=address, className="figure", title="Formula, inputs, factors and source")


def figures_of(site: Site, rows: Sequence[AnyRow], opens: bool = True) -> Component:
    """One tile to a KPI, and a second only where another asset's target turns out otherwise."""
    tiles: dict[tuple[str, bool | None], AnyRow] = {}
    for row in rows:
        tiles.setdefault((row["kpi"], row["target_met"] if has_target(row) else None), row)
    return html.Div([_headline(site, row, opens) for row in tiles.values()], className="headlines")


def _headline(site: Site, row: AnyRow, opens: bool) -> Component:
    unit = words.unit_label(row["unit"]) if value_of(row) is not None else ""
    number = words.number(words.shown_value(row), row["unit"])
    lines: list[Component] = [
        _link(site, row),
        html.Strong([_opener(site, row, number) if opens else number, " ", html.Small(unit)]),
        *_doubt(row),
    ]
    if is_compared(row) and row["baseline"] is not None:
        lines.append(html.Span([f"from {words.quantity(row['baseline'], row['unit'])} ", _verdict(row)]))
    if is_compared(row) and (margin := words.margin_of(row)):
        lines.append(html.Span(margin if row["baseline"] is None else f"{_change(row)} {margin}"))
    if has_target(row):
        lines.append(_target(row))
    lines.append(html.Span(["Coverage ", *_coverage(row)], className="dim"))
    lines += [html.Small(f"⚠\u00a0{said}", className="note caution", title=said) for said in notes.at_first_sight(row)]
    return html.Div(lines, className="headline")


def _link(site: Site, row: AnyRow) -> Component:
    address = parts.address(f"/sites/{site.id}/trends", kpi=words.pack(row["kpi"], row["asset"]))
    if CATALOGUE[row["kpi"]].comparison_only:
        address = f"/sites/{site.id}/savings"
    return dcc.Link(words.kpi_name(site, row["kpi"], part_of(row)), href=address)


def _doubt(row: AnyRow) -> list[Component]:
    return [html.Small(words.DOUBTFUL, className="doubtful")] * is_doubtful(row)


def _verdict(row: AnyRow) -> Component:
    word = verdict(row)
    return html.Span(word, className=f"verdict {'dim' if word == 'unclear' else word}")


def _target(row: JudgedRow | ComparisonRow) -> Component:
    return html.Span(words.target(row), className={True: "better", False: "worse", None: "dim"}[row["target_met"]])


def _coverage(row: AnyRow) -> list[Component | str]:
    text = words.coverage(row["coverage"])
    covered = html.Span(f"⚠\u00a0{text}", className="low") if row["coverage"] < LOW_COVERAGE else text
    if row["estimated"] < _WORTH_SAYING:
        return [covered]
    return [covered, html.Small(f" ({words.coverage(row['estimated'])} estimated)")]


def _change(row: ComparisonRow) -> str:
    return words.quantity(row["change"], "pp" if row["unit"] == "%" else row["unit"], signed=True)


def _variation(row: ComparisonRow) -> list[Component | str] | str:
    """A KPI whose variation counts a fall as positive says so, since its sign is the opposite of the change's."""
    if row["variation"] is None:
        return words.NONE
    text = words.quantity(row["variation"], row["variation_unit"], signed=True)
    return [text, html.Small("as a reduction")] if CATALOGUE[row["kpi"]].variation.sign < 0 else [text]


def _line(site: Site, row: AnyRow, head: Sequence[str]) -> Component:
    name = [_link(site, row), *(html.Small(said, className="note", title=said) for said in notes.at_first_sight(row))]
    if has_target(row):
        name.append(html.Small(_target(row)))
    value: list[Any] = [_opener(site, row, words.quantity(words.shown_value(row), row["unit"])), *_doubt(row)]
    cells: list[Any] = [value]
    if is_compared(row):
        change: Any = words.NONE if row["change"] is None else [_change(row)]
        if margin := words.margin_of(row):
            (value if row["change"] is None else change).append(html.Small(margin))
        cells = [
            words.quantity(row["baseline"], row["unit"]),
            value,
            change,
            _variation(row),
            verdict(row) and _verdict(row),
        ]
    return parts.line(head, name, *cells, _coverage(row), id=f"kpi-{words.pack(row['kpi'], part_of(row))}")


def table(site: Site, rows: Sequence[AnyRow], grouped: bool) -> Component:
    compared = is_compared(rows[0])
    head = ["KPI", *(["Baseline", "Future", "Change", "Variation", "Result"] if compared else ["Value"]), "Coverage"]
    bodies = [
        html.Tbody(
            [html.Tr(html.Th(group, colSpan=len(head), scope="rowgroup"), className="group")] * grouped
            + [_line(site, row, head) for row in members]
        )
        for group, members in groupby(rows, key=lambda row: CATALOGUE[row["kpi"]].group if grouped else "")
    ]
    return parts.table_of(head, bodies, "KPIs")

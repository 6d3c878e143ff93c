"""KPI rows as headlines and as a table. Every figure opens to its explanation."""

from collections.abc import Callable, Sequence
from itertools import groupby
from typing import Any

from dash import dcc, html
from dash.development.base_component import Component

from pilotwatch.kpis.headlines import verdict
from pilotwatch.kpis.own import catalogue_of
from pilotwatch.kpis.rows import (
    LOW_COVERAGE,
    AnyRow,
    ComparisonRow,
    JudgedRow,
    has_target,
    is_compared,
    is_doubtful,
    part_of,
)
from pilotwatch.site.model import Site
from pilotwatch.wording.figures import Figures, sides, target
from pilotwatch_dashboard.widgets import notes, parts, words
from pilotwatch_dashboard.widgets.wiring import Query

_WORTH_SAYING = 1.0  # % estimated; the explanation gives any share


def _address(site: Site, query: Query, tab: str = "", **more: str) -> str:
    return parts.address(f"/sites/{site.id}{tab}", **query, **more)


def _opener(site: Site, query: Query, row: AnyRow, shown: str) -> Component:
    """On the overview, assets/clicks.js opens it in place. Elsewhere it leads there."""
    address = _address(site, query, explain=words.pack(row["kpi"], part_of(row)))
    return html.A(shown, href=address, className="figure", title="Formula, inputs, factors and source")


def tiles_of(rows: Sequence[AnyRow]) -> list[AnyRow]:
    """One to a KPI, and a second only where another asset's target turns out otherwise."""
    tiles: dict[tuple[str, bool | None], AnyRow] = {}
    for row in rows:
        tiles.setdefault((row["kpi"], row["target_met"] if has_target(row) else None), row)
    return list(tiles.values())


def figures_of(
    site: Site,
    query: Query,
    rows: Sequence[AnyRow],
    opens: bool = True,
    small: Callable[[AnyRow], Any] = lambda _: None,
) -> Component:
    """`query` is the period's. `small` gives a row's small trend."""
    return html.Div([_headline(site, query, row, opens, small(row)) for row in tiles_of(rows)], className="headlines")


def _headline(site: Site, query: Query, row: AnyRow, opens: bool, small: Component | None) -> Component:
    said = Figures(row)
    number, _, unit = said.value.partition("\u00a0")
    lines = [
        _link(site, query, row),
        html.Strong([_opener(site, query, row, number) if opens else number, " ", html.Small(unit)]),
        *_doubt(row),
        small,
    ]
    if said.baseline:
        lines.append(html.Span([f"from {said.baseline} ", _verdict(row)]))
    if change := " ".join(filter(None, [said.change, said.margin, said.percent and f"({said.percent})"])):
        lines.append(html.Span(change, className="dim"))
    if has_target(row):
        lines.append(_target(row))
    lines.append(html.Span(["Coverage ", *_coverage(row)], className="dim"))
    lines += [html.Small(f"⚠\u00a0{text}", className="note caution", title=text) for text in notes.at_first_sight(row)]
    return html.Div(lines, className="headline")


def trend_address(site: Site, query: Query, row: AnyRow) -> str:
    if catalogue_of(site)[row["kpi"]].comparison_only:
        return _address(site, query, "/savings")
    return _address(site, query, "/trends", kpi=words.pack(row["kpi"], row["asset"]))


def _link(site: Site, query: Query, row: AnyRow) -> Component:
    return dcc.Link(words.kpi_name(site, row["kpi"], part_of(row)), href=trend_address(site, query, row))


def _doubt(row: AnyRow) -> list[Component]:
    return [html.Small(words.DOUBTFUL, className="doubtful")] * is_doubtful(row)


def _verdict(row: AnyRow) -> Component:
    word = verdict(row)
    return html.Span(word, className=f"verdict {'dim' if word == 'unclear' else word}")


def _target(row: JudgedRow | ComparisonRow) -> Component:
    return html.Span(target(row), className={True: "better", False: "worse", None: "dim"}[row["target_met"]])


def _coverage(row: AnyRow) -> list[Component | str]:
    text = words.coverage(row["coverage"])
    covered = html.Span(f"⚠\u00a0{text}", className="low") if row["coverage"] < LOW_COVERAGE else text
    if row["estimated"] < _WORTH_SAYING:
        return [covered]
    return [covered, html.Small(f" ({words.coverage(row['estimated'])} estimated)")]


def _line(site: Site, query: Query, row: AnyRow, head: Sequence[str], with_variation: bool) -> Component:
    said, name = Figures(row), [_link(site, query, row)]
    name += [html.Small(text, className="note", title=text) for text in notes.at_first_sight(row)]
    if has_target(row):
        name.append(html.Small(_target(row)))
    value: list[Any] = [_opener(site, query, row, said.value), *_doubt(row)]
    cells: list[Any] = [value]
    if is_compared(row):
        more = [f"{said.margin} {said.percent and f'({said.percent})'}".strip(), with_variation and said.variation]
        details = [html.Small(text) for text in more if text]
        value += [] if said.change else details
        cells = [said.baseline or words.NONE, value, [said.change, *details] if said.change else words.NONE]
        cells += [verdict(row) and _verdict(row)] * ("Result" in head)
    return parts.line(head, name, *cells, _coverage(row), id=f"kpi-{words.pack(row['kpi'], part_of(row))}")


def table(site: Site, query: Query, rows: Sequence[AnyRow], grouped: bool) -> Component:
    first, is_judged = rows[0], any(map(verdict, rows))
    figures = [*sides(first["method"]), "Change", *["Result"] * is_judged] if is_compared(first) else ["Value"]
    head = ["KPI", *figures, "Coverage"]
    known = catalogue_of(site)
    bodies = [
        html.Tbody(
            [html.Tr(html.Th(group, colSpan=len(head), scope="rowgroup"), className="group")] * grouped
            + [_line(site, query, row, head, grouped) for row in members]
        )
        for group, members in groupby(rows, key=lambda row: known[row["kpi"]].group if grouped else "")
    ]
    return parts.table_of(head, bodies, "KPIs")

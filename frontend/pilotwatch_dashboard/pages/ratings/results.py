"""A rating as the page shows it."""

import math
from collections.abc import Iterable, Sequence

from dash import html
from dash.development.base_component import Component

from pilotwatch.ratings.rating import Criterion, Rating, Table, Value
from pilotwatch_dashboard.widgets import parts, words


def _shown(value: Value, unit: str = "") -> str:
    """Four significant digits, and every digit before the point."""
    if value is None or isinstance(value, str):
        return f"{value or words.NONE}\u00a0{unit}".strip()
    digits = min(max(3 - math.floor(math.log10(abs(value))), 0), 5) if value else 0
    text = f"{round(value, digits) + 0.0:,.{digits}f}".replace("-", "−")
    label = "" if unit == "currency" else words.unit_label(unit)
    return f"{text.rstrip('0').rstrip('.') if digits else text}\u00a0{label}".strip()


def _verdict(passed: bool, yes: str, no: str) -> Component:
    return html.Span(f"✓ {yes}" if passed else f"✗ {no}", className=f"verdict {'better' if passed else 'worse'}")


def _overall(rating: Rating) -> list[Component]:
    missed = sum(not criterion.passed for criterion in rating.criteria)
    return [_verdict(not missed, "All criteria met", f"{missed} of {len(rating.criteria)} criteria missed")]


def summary(rating: Rating) -> list[Component]:
    """One line, which stays in view while the form is filled in."""
    figures = [html.Span([f"{one.name} ", html.Strong(_shown(one.value, one.unit))]) for one in rating.results[:3]]
    return [*_overall(rating), *figures[:1]] if rating.criteria else list(figures)


def details(rating: Rating) -> list[Component]:
    tiles = parts.tiles(parts.tile(one.name, _shown(one.value, one.unit), one.formula) for one in rating.results)
    sections = [parts.card("Results", tiles, *parts.notices(*rating.notes))]
    if rating.criteria:
        sections.append(
            _section("Criteria", ("Criterion", "Value", "Verdict"), map(_criterion, rating.criteria), "criteria")
        )
    if rating.steps:
        steps = [([one.name, html.Small(one.formula)], _shown(one.value, one.unit)) for one in rating.steps]
        sections.append(_section("Steps", ("Step", "Value"), steps, "steps"))
    return [*sections, *map(_table, rating.tables)]


def _section(title: str, head: Sequence[str], rows: Iterable[Sequence[parts.Content]], kind: str) -> Component:
    return parts.card(title, parts.table(head, rows, title, stacks=False), kind=kind)


def _criterion(one: Criterion) -> Sequence[parts.Content]:
    name = [one.name, html.Small(f"Required: {one.requirement}")]
    return name, _shown(one.value, one.unit), _verdict(one.passed, "Met", "Missed")


def _table(table: Table) -> Component:
    head = [f"{column.name} ({column.unit})" if column.unit else column.name for column in table.columns]
    rows = [[_shown(row[column.id]) for column in table.columns] for row in table.rows]
    return _section(table.name, head, rows, "figures")

"""A headline's small trend. It is a plain image, so it is there before the charts' library has loaded."""

from collections.abc import Callable, Sequence
from typing import Any
from urllib.parse import quote

from dash import dcc, html
from dash.development.base_component import Component

from pilotwatch.kpis.own import catalogue_of
from pilotwatch.kpis.rows import LOW_COVERAGE, AnyRow, has_target, is_doubtful, value_of
from pilotwatch.services.readers.figures import figures
from pilotwatch_dashboard.visitor import caller
from pilotwatch_dashboard.widgets import kpi_table, words
from pilotwatch_dashboard.widgets.figures import COLOURS
from pilotwatch_dashboard.widgets.period import Period

_WIDTH, _HEIGHT, _EDGE = 200, 40, 3


def of(period: Period, headlines: Sequence[AnyRow]) -> Callable[[AnyRow], Component | None]:
    catalogue = catalogue_of(period.site)
    ids = [row["kpi"] for row in headlines if not catalogue[row["kpi"]].comparison_only]
    is_stored = period.is_usual and period.against == "baseline" and period.by != "day"
    rows: Sequence[AnyRow] = []
    if ids and not period.is_a_day:
        window: dict[str, Any] = period.window | {"against": "baseline" if is_stored else "none"}
        rows = figures(period.context, caller(), period.site, ids=ids, by=period.by, **window)

    def small(headline: AnyRow) -> Component | None:
        own = [row for row in rows if (row["kpi"], row["asset"]) == (headline["kpi"], headline["asset"])]
        known = [value for row in own if (value := value_of(row)) is not None]
        if len(known) < 2:
            return None
        is_amount, unit = catalogue[headline["kpi"]].additive, headline["unit"]
        target = (headline["target"] or {}) if has_target(headline) and not is_amount else {}
        picture = _picture(own, is_amount, [target[key] for key in ("min", "max") if key in target])
        said = f"By {period.by}: between {words.quantity(min(known), unit)} and {words.quantity(max(known), unit)}"
        image = html.Img(src=f"data:image/svg+xml,{quote(picture)}", alt=said, title=said)
        return dcc.Link(image, href=kpi_table.trend_address(period.site, period.query, headline), className="spark")

    return small


def _picture(rows: Sequence[AnyRow], as_bars: bool, bounds: Sequence[float]) -> str:
    """It starts at zero. What is doubtful or has gaps is pale, and a gap stays one."""
    values = list(map(value_of, rows))
    known = [0.0, *bounds, *(value for value in values if value is not None)]
    low, width = min(known), _WIDTH / len(rows)

    def y(value: float) -> float:
        return round(_HEIGHT - _EDGE - (_HEIGHT - 2 * _EDGE) * (value - low) / (max(known) - low or 1), 1)

    marks = [f'<path d="M0 {y(0)}H{_WIDTH}" stroke="#cfd6df"/>']
    for place, (row, value) in enumerate(zip(rows, values, strict=True)):
        if value is None:
            continue
        x, pale, last = (
            round((place + 0.5) * width, 1),
            0.35 if is_doubtful(row) or row["coverage"] < LOW_COVERAGE else 1,
            values[place - 1],
        )
        if as_bars:
            marks.append(
                f'<path d="M{x} {y(0)}V{y(value)}" stroke-width="{min(0.75 * width, 18):.1f}" opacity="{pale}"/>'
            )
            continue
        marks.append(f'<circle cx="{x}" cy="{y(value)}" r="{min(width / 4, 1.5):.1f}" opacity="{pale}"/>')
        if place and last is not None:
            marks.append(f'<path d="M{x - width:.1f} {y(last)}L{x} {y(value)}" stroke-width="1.5" opacity="{pale}"/>')
    marks += [f'<path d="M0 {y(bound)}H{_WIDTH}" stroke="#0b7355" stroke-dasharray="3 3"/>' for bound in bounds]
    colour = COLOURS["Measured"]
    frame = f'xmlns="http://www.w3.org/2000/svg" viewBox="0 0 {_WIDTH} {_HEIGHT}" stroke="{colour}" fill="{colour}"'
    return f"<svg {frame}>{''.join(marks)}</svg>"

"""KPIs period by period. Low coverage is hatched or hollow, what is doubtful is crossed, and a gap stays one."""

import textwrap
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from datetime import date
from typing import Any, get_args

from pilotwatch.kpis.rows import AnyRow, is_compared, is_doubtful, value_of
from pilotwatch.site.periods import Earlier
from pilotwatch.wording import figures as wording
from pilotwatch_dashboard.widgets import figures, words
from pilotwatch_dashboard.widgets.figures import COLOURS, INK, Figure, Trace, plain
from pilotwatch_dashboard.widgets.period import around

HATCHES = {"low_coverage": "/", "doubtful": "x"}
_POINTS = {"low_coverage": "circle-open", "doubtful": "x"}
_TARGET = "#0b7355"


@dataclass(frozen=True)
class Strip:
    """One KPI on an axis of its own. `lines` has the rows of each site or asset, by its name."""

    title: str
    lines: Mapping[str, Sequence[AnyRow]]
    is_amount: bool
    target: Mapping[str, float] | None = None
    address: Callable[[str, AnyRow], str] | None = None  # that a click on a line's row leads to

    @property
    def as_bars(self) -> bool:
        return self.is_amount and len(self.lines) == 1


def start_of(start: str, by: str) -> str:
    """A first period that the data cuts short still stands at its calendar place."""
    return str(around(date.fromisoformat(start[:10]), by)[0])


def trend(strips: Sequence[Strip], by: str) -> Figure:
    traces, axes, named = list[Trace](), list[dict[str, Any]](), set()
    for strip in strips:
        rows = [row for its in strip.lines.values() for row in its if row["from"]]  # a design figure may have none
        values = [value for row in rows for value in (value_of(row), row["baseline"] if is_compared(row) else None)]
        if all(value is None for value in values):
            continue
        divisor, unit = words.scale(rows[0]["unit"], values)
        for trace in (*_lines(strip, by, divisor), *_targets(strip, rows, by, divisor)):
            is_new, name = trace["name"] not in named, trace["name"]
            traces.append(trace | {"yaxis": f"y{len(axes) + 1}", "legendgroup": name, "showlegend": is_new})
            named.add(name)
        axes.append(figures.amounts(""))
        largest = max(abs(value or 0) for value in values)
        if any((row["uncertainty"] or 0) > largest for row in rows if is_compared(row)):  # it would flatten all else
            axes[-1]["range"] = [min(0, *(value or 0 for value in values)) / divisor, 1.5 * largest / divisor]
        title = textwrap.wrap(f"{strip.title} ({unit})" if unit else strip.title, 28 if len(strips) > 1 else 60)
        axes[-1]["title"]["text"] = "<br>".join(map(plain, title))
    if not axes:
        return figures.blank()
    times = figures.calendar(by, max(len(trace["x"]) for trace in traces)) | {"anchor": f"y{len(axes)}"}
    view = f"{[strip.title for strip in strips]}/{by}/{sorted(named)}"
    return figures.figure(traces, view, xaxis=times, **figures.stacked_axes(axes))


def _scaled(values: Iterator[float | None], divisor: float) -> list[float | None]:
    return [None if value is None else value / divisor for value in values]


def _lines(strip: Strip, by: str, divisor: float) -> Iterator[Trace]:
    for place, (line, its) in enumerate(strip.lines.items()):
        rows = [row for row in its if row["from"]]
        compared = [row for row in rows if is_compared(row)]
        before, now = wording.sides(compared[0]["method"]) if compared else ("", "Measured")
        style = figures.stroke(now)
        if len(strip.lines) > 1:
            now, style = line, {"color": figures.PALETTE[place % 6], "dash": figures.DASHES[place % 6]}
        elif any(row["baseline"] is not None for row in compared):
            said = [f"{before}: {one.baseline or words.NONE} {one.margin}" for one in map(wording.Figures, rows)]
            trace = _trace(strip, line, rows, by, before, figures.stroke(before), said)
            widths = _scaled((row["uncertainty"] for row in compared), divisor)
            interval = {"error_y": {"array": widths, "color": INK, "thickness": 1, "width": 3 * (len(rows) < 40)}}
            yield (
                trace
                | {"y": _scaled((row["baseline"] for row in compared), divisor)}
                | (interval if any(widths) else {})
            )
        said = [f"{now}: {wording.Figures(row).value}" for row in rows]
        yield _trace(strip, line, rows, by, now, style, said) | {"y": _scaled(map(value_of, rows), divisor)}


def _trace(
    strip: Strip, line: str, rows: Sequence[AnyRow], by: str, name: str, style: dict[str, Any], said: list[str]
) -> Trace:
    trace = {"name": plain(name), "x": [start_of(row["from"] or "", by) for row in rows]} | figures.by_period(by)
    trace |= figures.hover(map(figures.described, rows, said))
    trace |= {"customdata": [strip.address(line, row) for row in rows]} if strip.address else {}
    if strip.as_bars:
        pattern = {
            "shape": [HATCHES.get(_state(row), "") for row in rows],
            "fgcolor": "white",
            "bgcolor": COLOURS[name],
        }
        return trace | {"type": "bar", "marker": {"color": COLOURS[name], "pattern": pattern}}
    marker = {"symbol": [_POINTS.get(_state(row), "circle") for row in rows], "size": 5 if len(rows) > 62 else 9}
    return trace | {"type": "scatter", "mode": "lines+markers", "marker": marker, "line": style}


def _targets(strip: Strip, rows: Sequence[AnyRow], by: str, divisor: float) -> Iterator[Trace]:
    """A bound on an amount is for a year or the whole future, so no period's bar can be held against it."""
    starts = [start_of(row["from"] or "", by) for row in rows]
    for key, bound in (strip.target or {}).items() if len(strip.lines) == 1 else ():
        name = f"Target {wording.bounds({key: bound}, rows[0]['unit'])}"
        if key.endswith("percent"):
            baselines = (
                row["baseline"] if is_compared(row) and row["method"] not in get_args(Earlier) else None for row in rows
            )
            y = _scaled((one and one + abs(one) * bound / 100 for one in baselines), divisor)
            marker = {"symbol": "line-ew", "size": 8 if len(rows) > 40 else 26, "line": {"color": _TARGET, "width": 3}}
            if any(y):
                yield figures.scatter(name, starts, y, "markers", marker=marker, hoverinfo="skip") | figures.by_period(
                    by
                )
        elif not strip.is_amount:
            x = [starts[0], str(around(date.fromisoformat(starts[-1]), by)[1])]
            line = {"color": _TARGET, "width": 2, "dash": "dot"}
            yield figures.scatter(name, x, [bound / divisor] * 2, line=line, hoverinfo="skip")


def _state(row: AnyRow) -> str:
    return "doubtful" if is_doubtful(row) else row["status"]


def marks(strips: Sequence[Strip]) -> str:
    """What the marks mean, as far as the chart has them."""
    said = []
    for strip in strips:
        rows = [row for its in strip.lines.values() for row in its]
        low, crossed = ("Hatched bars", "Cross-hatched bars") if strip.as_bars else ("Hollow points", "Crosses")
        meanings = {
            "low_coverage": f"{low} have readings for under 90 % of their period.",
            "doubtful": f"{crossed} are doubtful: their notes say why.",
        }
        said += [text for status, text in meanings.items() if any(_state(row) == status for row in rows)]
        said += ["Whiskers give the baseline's 90 % interval."] * any(row.get("uncertainty") for row in rows)
    return " ".join(dict.fromkeys(said))

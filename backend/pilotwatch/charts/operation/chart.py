"""What all charts of an asset have in common."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal

import numpy as np
from typing_extensions import TypedDict

from pilotwatch.notes import Note, NoteRow, caution, noted
from pilotwatch.rows import OpenSpan, Span, tidy
from pilotwatch.site.model import Site
from pilotwatch.times import Floats

Kind = Literal["lines", "bars", "points"]

_NOTHING = caution("no_readings", "This period has no readings for it, or none that are fine enough.")


class ChartPoint(OpenSpan):
    """Without `x`, it stands at its time."""

    line: str
    x: float | None
    value: float | None


class Chart(TypedDict):
    chart: str
    title: str
    kind: Kind
    x_name: str | None
    unit: str
    note: str | None
    notes: list[NoteRow]
    points: list[ChartPoint]


@dataclass(frozen=True)
class Line:
    name: str
    values: Floats
    spans: Sequence[Span] | None = None
    x: Floats | None = None


@dataclass(frozen=True)
class Drawn:
    kind: Kind
    unit: str
    lines: Sequence[Line]
    x_name: str | None = None
    notes: Sequence[Note] = ()


def chart_of(site: Site, name: str, title: str, drawn: Drawn) -> Chart:
    """Only lines keep their gaps."""
    points: list[ChartPoint] = [
        {
            "from": line.spans[place]["from"] if line.spans else None,
            "to": line.spans[place]["to"] if line.spans else None,
            "line": line.name,
            "x": None if line.x is None else tidy(line.x[place]),
            "value": tidy(value),
        }
        for line in drawn.lines
        if np.isfinite(line.values).any()
        for place, value in enumerate(line.values.tolist())
        if drawn.kind == "lines" or np.isfinite(value + (0 if line.x is None else line.x[place]))
    ]
    said = noted([_NOTHING] if drawn.lines and not points else drawn.notes, site)
    return {
        "chart": name,
        "title": title,
        "kind": drawn.kind,
        "x_name": drawn.x_name,
        "unit": drawn.unit,
        **said,
        "points": points,
    }

"""What is proposed for one column, while it is being worked out and as an answer."""

from dataclasses import dataclass, field

import numpy as np
import pandas as pd
from typing_extensions import TypedDict

from pilotwatch.formats.proposals.names import Meaning
from pilotwatch.formats.proposals.survey import Observed
from pilotwatch.notes import Note, NoteRow, doubt
from pilotwatch.rows import tidy
from pilotwatch.site import units
from pilotwatch.times import DAY, HOUR

_POINTS = 120


class Proposal(TypedDict):
    """A key is None where the file doesn't tell. `reasons` and `doubts` are the texts of `notes`."""

    name: str
    series: str | None  # the one that the column already belongs to
    samples: list[float]
    lowest: float
    highest: float
    role: str | None
    use: str | None
    kind: str | None
    unit: str | None
    interval: str | None
    stamp: str | None
    joins: str | None  # an earlier column whose gaps this one fills, as a night tariff does a day tariff's
    reasons: list[str]
    doubts: list[str]
    notes: list[NoteRow]
    scale: int  # -1 for the opposite sign
    netted: int | None  # 1 or -1: a phase that has no role itself, and is added to or taken from one `grid_net` formula
    is_phase: bool
    is_open: bool  # a person must say whether it counts
    guessed: list[str]  # the keys that rest on a guess
    implies: str | None  # the energy and the peak that these keys give
    outline: list[float | None]  # its mean values, from the first time to the last
    by_hour: list[float | None]  # its mean day; for a counter, of the rise


@dataclass(eq=False)
class Draft:
    column: Observed
    meaning: Meaning
    interval: str | None
    is_regular: bool
    role: str | None
    unit: str | None
    use: str | None = None
    kind: str | None = None
    stamp: str | None = None
    joins: str | None = None
    scale: int = 1
    netted: int | None = None
    is_open: bool = False
    guessed: list[str] = field(default_factory=list)
    implies: str | None = None
    notes: list[Note] = field(default_factory=list)

    def guess(self, key: str, value: str, wording: str) -> None:
        setattr(self, key, value)
        self.guessed = [*dict.fromkeys([*self.guessed, key])]
        self.notes.append(doubt(f"guessed_{key}", wording))

    def ask(self, note: Note) -> None:
        self.role, self.is_open = None, True
        self.notes.append(note)

    def is_in(self, *others: str) -> bool:
        return (
            self.unit is not None and units.is_known(self.unit) and any(units.compatible(self.unit, o) for o in others)
        )

    @property
    def hours(self) -> float:
        """Between its readings, as a rule."""
        gaps = np.diff(np.unique(self.column.clock)).astype(np.float64)
        return float(np.median(gaps)) / HOUR if len(gaps) else 1.0

    def rates(self) -> "pd.Series[float]":
        """By the clock; in kW, where the kind and the unit are those of energy or power."""
        values = pd.Series(self.column.values * self.scale, self.column.clock).groupby(level=0).mean()
        if self.kind == "counter":
            # A zero amid a running count is a lost connection.
            values = values[(values != 0) | (values.cummax() == 0)]
            values = (values.diff() / (values.index.to_series().diff() / HOUR)).dropna()
            values = values if self.role == "grid_net" else values[values >= 0]
        elif self.kind == "interval":
            values = values / self.hours
        target = "kWh" if self.kind in ("counter", "interval") else "kW"
        return values * (units.conversion(self.unit, target).factor if self.unit and self.is_in(target) else 1)

    def mean_rate(self) -> float:
        """Over its whole span, though a tariff's column may have values only in its own hours."""
        rates, clock = self.rates(), self.column.clock
        if not len(rates) or not (self.kind == "counter" or self.meaning.tariff):
            return float(rates.mean()) if len(rates) else 0.0
        if self.kind == "counter":
            return float(np.average(rates, weights=np.maximum(np.diff(rates.index, prepend=clock[0]), 1)))
        return float(rates.sum() * self.hours / ((clock[-1] - clock[0]) / HOUR + self.hours))

    def by_hour(self) -> "pd.Series[float]":
        rates = self.rates()
        return rates.groupby(rates.index.to_numpy() % DAY // HOUR).mean().reindex(range(24))

    def row(self) -> Proposal:
        clock, values, notes = self.column.clock, self.column.values, [note.row(None) for note in self.notes]
        points = min(_POINTS, len(values))
        places = np.round((clock - clock[0]) / max(clock[-1] - clock[0], 1) * (points - 1)).astype(int)
        return Proposal(
            name=self.column.name,
            series=self.column.series,
            samples=values[:3].tolist(),
            lowest=float(values.min()),
            highest=float(values.max()),
            role=self.role,
            use=self.use,
            kind=self.kind,
            unit=self.unit,
            interval=self.interval,
            stamp=self.stamp,
            joins=self.joins,
            reasons=[note["text"] for note in notes if note["severity"] == "info"],
            doubts=[note["text"] for note in notes if note["severity"] != "info"],
            notes=notes,
            scale=self.scale,
            netted=self.netted,
            is_phase=self.meaning.phase is not None,
            is_open=self.is_open,
            guessed=self.guessed,
            implies=self.implies,
            outline=[tidy(mean) for mean in pd.Series(values).groupby(places).mean().reindex(range(points))],
            by_hour=[tidy(mean) for mean in self.by_hour()] if self.hours <= 2 else [],
        )

"""What every method gives: its results, the steps that led to them, and its verdict on each criterion."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from functools import partialmethod
from typing import Any

from pilotwatch.notes import NoteRow, Severity

COLUMNS = ("section", "row", "id", "name", "value", "unit", "formula", "requirement", "passed")

_ROUNDING = 1e-9  # a value on its limit passes, whatever the division left in its last digit

Value = float | str | None


@dataclass(frozen=True)
class Figure:
    id: str
    name: str
    value: Value
    unit: str
    formula: str


@dataclass(frozen=True)
class Criterion:
    id: str
    name: str
    value: Value
    unit: str
    requirement: str
    passed: bool


@dataclass(frozen=True)
class Column:
    id: str
    name: str
    unit: str


@dataclass(frozen=True)
class Table:
    """The first column says what a row is about."""

    id: str
    name: str
    columns: list[Column]
    rows: list[dict[str, Value]]


@dataclass
class Rating:
    """Filled in as a method goes. `step` and `result` hand their value back, so a formula is written once."""

    results: list[Figure] = field(default_factory=list)
    criteria: list[Criterion] = field(default_factory=list)
    steps: list[Figure] = field(default_factory=list)
    tables: list[Table] = field(default_factory=list)
    remarks: list[NoteRow] = field(default_factory=list)

    @property
    def notes(self) -> list[str]:
        return [remark["text"] for remark in self.remarks]

    @property
    def passed(self) -> bool | None:
        return all(criterion.passed for criterion in self.criteria) if self.criteria else None

    def step(self, key: str, name: str, value: float, unit: str, formula: str) -> float:
        self.steps.append(Figure(key, name, float(value), unit, formula))
        return float(value)

    def result(self, key: str, name: str, value: float, unit: str, formula: str) -> float:
        self.results.append(Figure(key, name, float(value), unit, formula))
        return float(value)

    def at_least(self, key: str, name: str, value: float, unit: str, limit: float) -> None:
        self.check(key, name, value, unit, f"≥ {limit:.5g} {unit}", value >= limit - _ROUNDING)

    def at_most(self, key: str, name: str, value: float, unit: str, limit: float) -> None:
        self.check(key, name, value, unit, f"≤ {limit:.5g} {unit}", value <= limit + _ROUNDING)

    def check(self, key: str, name: str, value: Value, unit: str, requirement: str, passed: bool) -> None:
        self.criteria.append(Criterion(key, name, value, unit, requirement.strip(), bool(passed)))

    def _remark(self, severity: Severity, code: str, text: str) -> None:
        """With no site whose names could change, the sentence is made at once."""
        self.remarks.append(NoteRow(code=code, severity=severity, side=None, text=text, series=[], assets=[]))

    info = partialmethod(_remark, "info")
    caution = partialmethod(_remark, "caution")
    doubt = partialmethod(_remark, "doubt")

    def note_made_up(self, what: str) -> None:
        """A form starts from the example, so its stand-in for a table is easily left in place."""
        self.doubt(
            "made_up", f"{what} still the example's, and made up. The result is an illustration until you give yours."
        )

    def note_fraction(self, what: str, percent: float, up_to: float = 1) -> None:
        if 0 < percent <= up_to:
            self.doubt(
                "unit_slip",
                f"{what} is read in percent, as {percent:g} %. If you meant a fraction, give {100 * percent:g}.",
            )

    def table(self, key: str, name: str, columns: Mapping[str, tuple[str, str]], rows: Iterable[Sequence[Any]]) -> None:
        """`columns` has a name and a unit for each id."""
        heads = [Column(column, *head) for column, head in columns.items()]
        self.tables.append(Table(key, name, heads, [dict(zip(columns, map(_plain, row), strict=True)) for row in rows]))

    def rows(self) -> Iterator[dict[str, Any]]:
        """Everything as one table of COLUMNS, with one value in each row."""
        blank = dict.fromkeys(COLUMNS)
        for section, entries in (("results", self.results), ("criteria", self.criteria), ("steps", self.steps)):
            yield from (blank | vars(entry) | {"section": section} for entry in entries)
        for table in self.tables:
            first, *others = table.columns
            for row in table.rows:
                place = {"section": table.id, "row": row[first.id]}
                yield from (blank | vars(column) | place | {"value": row[column.id]} for column in others)
        yield from (blank | {"section": "notes", "value": note} for note in self.notes)


def _plain(value: Any) -> Value:
    return value if value is None or isinstance(value, str | int) else float(value)

"""A formula over figures with units, and how its result behaves as a period grows."""

import ast
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property, lru_cache
from typing import Literal

import numpy as np

from pilotwatch.errors import InvalidInput
from pilotwatch.site import units
from pilotwatch.site.formula import Formula, parse_formula
from pilotwatch.times import Floats

# An amount adds up over periods. What grows does so with the period without adding up, as full-load hours do.
Kind = Literal["amount", "grows", "level", "constant"]

_COUNTS = ("cycles", "points", "units", "vote")  # to pint, a cycle is 2π
_TRIALS = 200


def readable(unit: str | None) -> str | None:
    """A KPI's unit as `units.parse` reads it, to which a leading 1/ is a price."""
    head, slash, rest = (unit or "").replace("{money}", "currency").strip().partition("/")
    head = "1" if head in _COUNTS else head
    return (f"h/h/{rest}" if slash else None) if head == "1" else f"{head}{slash}{rest}" or None


def is_yearly(unit: str | None) -> bool:
    return unit is not None and "/ year" in f"{units.parse(unit):D}"


@dataclass(frozen=True)
class Arithmetic:
    """`operands` are the unit and kind of each of the formula's terms."""

    text: str
    unit: str | None
    operands: tuple[tuple[str | None, Kind], ...]

    @cached_property
    def _formula(self) -> Formula:
        """With each term known by its place, since one series may stand in several."""
        formula = parse_formula(self.text)
        places = {place: str(formula.terms.index(formula.term(place))) for place in formula.series}
        return replace(formula, series=places)

    def _inputs(self, values: Sequence[Floats]) -> dict[str, tuple[Floats, str | None]]:
        return {str(place): (values[place], unit) for place, (unit, _) in enumerate(self.operands)}

    def __call__(self, values: Sequence[Floats]) -> Floats:
        result = self._formula.evaluate(self._inputs(values), self.unit)
        return np.where(np.isfinite(result), result, np.nan)

    def check(self) -> None:
        trial = self._inputs(list(np.random.default_rng(0).uniform(1, 50, (len(self.operands), 20))))
        self._formula.evaluate(trial, self.unit)
        if self.unit and not units.parse(self.unit).dimensionless:  # a Carnot factor rightly counts from absolute zero
            self._formula.check_temperatures(trial, self.unit)
        if "%" in (self.unit, *(unit for unit, _ in self.operands)):
            bare = {place: number for place, (number, unit) in self._formula.numbers.items() if unit is None}
            added = [bare[place] for place in _added(self._formula.tree) if place in bare]
            if {100.0, 0.01} & set(bare.values()) or any(number > 1 for number in added):
                raise InvalidInput(
                    "a formula converts to % by itself, so take out a factor of 100; write a percentage as 5 [%]"
                )

    def kind(self) -> Kind:
        """Found by trial, over two periods and their sum."""
        kinds, random = np.array([[kind] for _, kind in self.operands]), np.random.default_rng(0)
        shape = (3, len(kinds), _TRIALS)
        first, second, other = random.choice([-1, 1], shape) * 10 ** random.uniform(-2, 8, shape)
        second = np.where(kinds == "constant", first, second)
        both = np.select([kinds == "amount", kinds == "constant"], [first + second, first], other)
        longer = np.where(np.isin(kinds, ("amount", "grows")), 2 * first, first)
        one, two, whole, doubled = (self(list(values)) for values in (first, second, both, longer))
        if np.allclose(one, doubled, rtol=1e-9, atol=0, equal_nan=True):
            return "level"
        return "amount" if (np.abs(one + two - whole) <= 1e-6 * (np.abs(one) + np.abs(two))).all() else "grows"


def _added(tree: ast.expr) -> Iterator[str]:
    """The places of what is added to something, or compared with it."""
    for node in ast.walk(tree):
        match node:
            case ast.BinOp(op=ast.Add() | ast.Sub()) | ast.Call():
                yield from (child.id for child in ast.iter_child_nodes(node) if isinstance(child, ast.Name))


@lru_cache(maxsize=1024)
def checked(arithmetic: Arithmetic) -> tuple[Arithmetic, Kind]:
    arithmetic.check()
    return arithmetic, arithmetic.kind()

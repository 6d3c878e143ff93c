"""The arithmetic of virtual meters and of a project's own KPIs. A formula is parsed and walked, never run as code."""

import ast
import operator
import re
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from functools import lru_cache
from typing import Any, Literal

import numpy as np
import pint

from pilotwatch.errors import InvalidInput
from pilotwatch.site import units
from pilotwatch.times import Floats

Term = tuple[Literal["total", "mean", "peak"] | None, str]  # total(pv), or a bare name

_NAME = r"[^\W\d][\w.]*"
_TOKEN = re.compile(
    rf"""\s*(?:
        (?P<number>(?:\d+\.?\d*|\.\d+)(?:[eE][-+]?\d+)?)(?:\s*\[(?P<unit>[^\]]*)\])?
      | (?P<function>min|max|abs|heat)(?=\s*\()
      | (?:(?P<how>total|mean|peak)\s*\(\s*)? (?: (?P<name>{_NAME}) | "(?P<quoted>[^"]+)" ) (?(how)\s*\))
      | (?P<sign>[-+*/(),])
    )""",
    re.VERBOSE,
)
_MOST_TOKENS = 300
_UNIT_FACTORS = (1e3, 1e-3, 1e6, 1e-6, 3600.0)
_WATER_HEAT_CAPACITY = 1.16  # kWh/(m³·K): 4.18 kJ/(kg·K) at 1,000 kg/m³


def _heat(flow: Any, supply: Any, back: Any) -> Any:
    return flow * (supply - back) * units.registry().Quantity(_WATER_HEAT_CAPACITY, "kWh/m**3/K")


_OPERATORS: dict[type, Callable[..., Any]] = {
    ast.Add: operator.add,
    ast.Sub: operator.sub,
    ast.Mult: operator.mul,
    ast.Div: operator.truediv,
    ast.USub: operator.neg,
    ast.UAdd: operator.pos,
}
_FUNCTIONS: dict[str, tuple[Callable[..., Any], int]] = {
    "min": (np.minimum, 2),
    "max": (np.maximum, 2),
    "abs": (abs, 1),
    "heat": (_heat, 3),
}


@dataclass(frozen=True)
class Formula:
    tree: ast.expr
    series: dict[str, str]  # placeholder -> series key
    numbers: dict[str, tuple[float, str | None]]  # placeholder -> number and unit
    hows: dict[str, Any]  # placeholder -> total, mean or peak, where one stands around the name

    def term(self, place: str) -> Term:
        return self.hows.get(place), self.series[place]

    @property
    def terms(self) -> list[Term]:
        return list(dict.fromkeys(map(self.term, self.series)))

    @property
    def inputs(self) -> list[str]:
        return list(dict.fromkeys(self.series.values()))

    def evaluate(
        self, inputs: Mapping[str, tuple[Floats, str | None]], unit: str | None, warmer: float = 0.0
    ) -> Floats:
        """The result in `unit`, from each input's values and their unit. `warmer` adds K to all in °C or °F."""
        operands = {place: _quantity(*inputs[key], warmer) for place, key in self.series.items()}
        operands |= {place: _quantity(np.float64(x), its, warmer) for place, (x, its) in self.numbers.items()}
        try:
            with np.errstate(all="ignore"):
                result = _walk(self.tree, operands)
        except pint.DimensionalityError as error:
            raise InvalidInput(
                f"the formula mixes {error.units1} with {error.units2}; "
                "give a number its unit in brackets, as in 2 [kW]"
            ) from None
        try:
            return np.asarray(result.m_as(units.parse(unit) if unit else ""), dtype=np.float64)
        except pint.DimensionalityError:
            raise InvalidInput(
                f"the formula gives {result.units:~} and needs {unit or 'a `unit`'}; give a number its "
                "unit in brackets, as in 1.16 [kWh/m3/K], or use heat(flow, supply, return) for water"
            ) from None

    def check_temperatures(self, trial: Mapping[str, tuple[Floats, str | None]], unit: str) -> None:
        """They enter in K. With all of them 10 K warmer, a level must be so too, and anything else the same."""
        plain, warmer = (self.evaluate(trial, unit, kelvins) for kelvins in (0, 10))
        if units.has_own_zero(unit):
            plain = plain + 10 / units.conversion(unit, "K").factor
        if not np.allclose(plain, warmer, equal_nan=True):
            raise InvalidInput(
                "the formula would count a temperature from absolute zero; multiply only differences of "
                "temperatures, and give a difference the unit K, as in supply - 2 [K]"
            )


def _quantity(values: Any, unit: str | None, warmer: float) -> Any:
    quantity = units.registry().Quantity(values, units.parse(unit) if unit else "")
    if not quantity.check("[temperature]"):
        return quantity
    return quantity.to("K") + units.registry().Quantity(warmer * units.has_own_zero(unit), "K")


def _walk(node: ast.expr, operands: dict[str, Any]) -> Any:
    match node:
        case ast.Name(id=place) if place in operands:
            return operands[place]
        case ast.BinOp(left=left, op=op, right=right) if type(op) in _OPERATORS:
            return _OPERATORS[type(op)](_walk(left, operands), _walk(right, operands))
        case ast.UnaryOp(op=op, operand=operand) if type(op) in _OPERATORS:
            return _OPERATORS[type(op)](_walk(operand, operands))
        case ast.Call(func=ast.Name(id=name), args=arguments, keywords=[]) if name in _FUNCTIONS:
            function, count = _FUNCTIONS[name]
            if len(arguments) != count:
                raise InvalidInput(f"{name}() takes {count} argument{'s' * (count > 1)}")
            values = [_walk(argument, operands) for argument in arguments]
            if name in ("min", "max"):  # a bare 0 fits any unit
                values = [0.0 if np.ndim(v.m) == 0 and v.unitless and v.m == 0 else v for v in values]
            return function(*values)
    raise InvalidInput("a formula may use only + - * /, brackets, min(), max(), abs() and heat()")


@lru_cache(maxsize=1024)
def parse_formula(text: str) -> Formula:
    series: dict[str, str] = {}
    numbers: dict[str, tuple[float, str | None]] = {}
    hows: dict[str, str] = {}
    words: list[str] = []
    position, text = 0, text.strip()
    while position < len(text):
        token = _TOKEN.match(text, position)
        if token is None:
            raise InvalidInput(f"the formula can't be read at {text[position : position + 20].strip()!r}")
        position, place = token.end(), f"x{len(words)}"
        if token["number"]:
            numbers[place] = _number(token["number"], token["unit"])
        elif key := token["name"] or token["quoted"]:
            series[place] = key
            hows |= {place: token["how"]} if token["how"] else {}
        words.append(token["function"] or token["sign"] or place)
    if len(words) > _MOST_TOKENS:
        raise InvalidInput(f"the formula has more than {_MOST_TOKENS} parts; split it over several series")
    if not series:
        raise InvalidInput("the formula names no series")
    try:
        return Formula(ast.parse(" ".join(words), mode="eval").body, series, numbers, hows)
    except SyntaxError:
        raise InvalidInput("the formula is incomplete: check its brackets and operators") from None


def with_renamed(text: str, old: str, new: str, in_kpi: bool = False) -> str:
    """The formula with another key for one of its series. In a KPI's, a bare name is another KPI."""
    if '"' in new:
        raise InvalidInput("a key that a formula uses can't hold a double quote")
    written = new if re.fullmatch(_NAME, new) else f'"{new}"'

    def replaced(token: re.Match[str]) -> str:
        if old not in (token["name"], token["quoted"]) or in_kpi != bool(token["how"]):
            return token[0]
        return token[0].removesuffix(token[0].lstrip()) + (f"{token['how']}({written})" if in_kpi else written)

    return _TOKEN.sub(replaced, text)


def _number(text: str, unit: str | None) -> tuple[float, str | None]:
    if unit is None and float(text) in _UNIT_FACTORS:
        raise InvalidInput(
            f"{text} looks like a unit conversion, and a formula converts units by itself; "
            "take it out or, if it is a real factor, use `scale`"
        )
    return float(text), unit

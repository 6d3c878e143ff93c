"""How a KPI is defined: one function, whose parameters name its inputs and say in what form it wants them."""

import inspect
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from typing import Annotated, Any, Literal, TypeVar, get_type_hints

import numpy as np

from pilotwatch.balance.closure import CarrierName
from pilotwatch.times import Floats

Values = Floats  # one per period


OWN = "The project's own"  # the group of the KPIs that a site file defines


@dataclass(frozen=True)
class Source:
    """Where an input is found."""

    name: str
    asset: str | None = None
    use: str | None = None
    is_series: bool = False


@dataclass(frozen=True)
class Form:
    reduce: Literal["total", "mean", "peak", "constant"] | None
    optional: bool = False  # zero on a site that has no such thing
    source: Source | None = None  # default: the input's name, for the KPI's asset and use


Total = Annotated[Floats, Form("total")]  # kWh in each period
Mean = Annotated[Floats, Form("mean")]
Peak = Annotated[Floats, Form("peak")]  # kW, the highest step of each period
Steps = Annotated[Floats, Form(None)]  # kW in each step, for a formula that reduces them itself with `over`
Parameter = Annotated[float, Form("constant")]  # a design figure, which needs no readings
OptionalTotal = Annotated[Floats, Form("total", optional=True)]
OptionalSteps = Annotated[Floats, Form(None, optional=True)]


@dataclass(frozen=True)
class Variation:
    formula: str
    sign: int
    relative: bool


difference = Variation("future − baseline", 1, relative=False)
reduction = Variation("baseline − future", -1, relative=False)
relative_increase = Variation("100 × (future − baseline) / baseline", 1, relative=True)
relative_reduction = Variation("100 × (baseline − future) / baseline", -1, relative=True)


@dataclass(frozen=True, kw_only=True)
class Kpi:
    id: str
    function: Callable[..., Values]
    description: str
    inputs: dict[str, Form]  # input name -> form, in the order of the function's parameters
    wants_over: bool = False
    name: str
    unit: str  # {money} stands for the site's currency
    formula: str  # LaTeX; a project's own is as it was written
    group: str
    better: Literal["higher", "lower"] | None = None
    variation: Variation = difference
    sources: Sequence[str] = ()
    departure: str | None = None  # where and why this differs from the printed formula
    assets: Sequence[str] = ()  # the asset types it is about; none: the site
    site_too: bool = False  # it is about the whole site as well as those assets
    use: str | None = None  # narrows an asset's inputs to heating, cooling or dhw
    additive: bool = False  # an amount: months add up to the year
    grows: bool = False  # with the period, though months don't add up
    parts: Sequence["Kpi"] = ()  # the KPIs in a project's formula
    comparison_only: bool = False  # needs both frames, so pilotwatch.baselines evaluates it and the engine doesn't
    by_carrier: bool = False  # a comparison has a row for each carrier, which its inputs get as their `use`
    balances: Sequence[CarrierName] = ()  # it means little unless these carriers' meters agree
    per_year: bool = False
    levelised: bool = False  # its first input is its fixed cost, without which it is a plain ratio
    appraises: bool = False  # it judges an investment, of which one month says nothing even in a trend
    stepwise: bool = False  # depends on single steps, so estimated ones don't count
    undefined_when: str = "its denominator is zero"
    plausible: tuple[float, float] = field(default=(-np.inf, np.inf))

    @property
    def is_design(self) -> bool:
        """Whether it follows from design parameters alone."""
        return bool(self.inputs) and all(form.reduce == "constant" for form in self.inputs.values())

    @property
    def is_amount(self) -> bool:
        """Whether it depends on the period's length."""
        return self.additive or self.grows

    @property
    def series(self) -> list[str]:
        """Those that it reads by key, and not by role."""
        return [form.source.name for form in self.inputs.values() if form.source and form.source.is_series]

    def source_of(self, name: str, asset: str | None) -> Source:
        return self.inputs[name].source or Source(name, asset, self.use)

    def is_possible(self, values: Floats | float) -> Any:
        return (self.plausible[0] - 1e-6 <= values) & (values <= self.plausible[1] + 1e-6)


KPIS: dict[str, Kpi] = {}

Formula = TypeVar("Formula", bound=Callable[..., Any])


def kpi(**facts: Any) -> Callable[[Formula], Formula]:
    """Register a function as the KPI of its name. `facts` are fields of Kpi, and may replace what it implies."""

    def register(function: Formula) -> Formula:
        hints = get_type_hints(function, include_extras=True)
        parameters = list(inspect.signature(function).parameters)
        named = [] if "inputs" in facts else [name for name in parameters if name != "over"]
        inputs = facts.get("inputs") or {name: hints[name].__metadata__[0] for name in named}
        implied: dict[str, Any] = {
            "id": function.__name__,
            "description": " ".join((inspect.getdoc(function) or "").split()),
            "inputs": inputs,
            "wants_over": "over" in parameters,
            "stepwise": any(form.reduce in (None, "peak") for form in inputs.values()),
        }
        definition = Kpi(function=function, **(implied | facts))
        if KPIS.setdefault(definition.id, definition) is not definition:
            raise ValueError(f"the KPI {definition.id} is defined twice")
        return function

    return register


def ratio(part: Values | float, of: Values | float) -> Values:
    """NaN, and so `undefined`, unless `of` is above zero."""
    return np.asarray(part / np.where(np.greater(of, 1e-12), of, np.nan))


def percent(part: Values | float, of: Values | float) -> Values:
    return 100 * ratio(part, of)

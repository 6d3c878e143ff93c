"""How a KPI that needs both the baseline and the future is defined.

It has a basis: an ordinary formula, which the comparison works out on each side over the same steps. The KPI's own
function turns those two figures into one.
"""

import inspect
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, get_type_hints

from pilotwatch.kpis import definition
from pilotwatch.kpis.definition import Kpi, Values, Variation
from pilotwatch.notes import MissingInput
from pilotwatch.site.economics import Economics

Formula = Callable[[float, float, Economics], float]  # the basis in the baseline, and in the future

_NO_VARIATION = Variation("none: the figure is itself a comparison, and stands in `future`", 1, relative=False)


@dataclass(frozen=True)
class Compared:
    formula: Formula
    break_even: float | None  # above this, the future is the better one


COMPARED: dict[str, Compared] = {}


def lacking(kpi: Kpi, economics: Economics) -> MissingInput | None:
    """What a comparison-only KPI needs from the site file, beyond its series."""
    try:
        if kpi.comparison_only:
            COMPARED[kpi.id].formula(1.0, 0.0, economics)
    except MissingInput as reason:
        return reason
    return None


def compared_kpi(
    *, basis: Callable[..., Values], break_even: float | None = None, **facts: Any
) -> Callable[[Formula], Formula]:
    def register(formula: Formula) -> Formula:
        name, hints = formula.__name__, get_type_hints(basis, include_extras=True)
        inputs = {key: hint.__metadata__[0] for key, hint in hints.items() if key not in ("over", "return")}
        own = {"id": name, "description": inspect.getdoc(formula), "inputs": inputs, "variation": _NO_VARIATION}
        definition.kpi(comparison_only=True, **own, **facts)(basis)
        COMPARED[name] = Compared(formula, break_even)
        return formula

    return register

"""Flexibility: the load L against the reference load R, under the penalty signal C."""

from functools import partial

import numpy as np

from pilotwatch.grid import flows
from pilotwatch.grid.factors import factor
from pilotwatch.grid.flow import Flow, MissingInput, present
from pilotwatch.grid.frame import Frame
from pilotwatch.kpis import definition
from pilotwatch.kpis.definition import Steps, Values, percent
from pilotwatch.kpis.inputs import made_input
from pilotwatch.kpis.periods import Over

kpi = partial(definition.kpi, group="Flexibility", unit="%", better="higher")


@made_input
def load(frame: Frame, *_: object) -> Flow:
    """`flexible_load`, else `grid_import`."""
    found = present(partial(flows.site_flow, frame, "flexible_load")) or present(
        partial(flows.site_flow, frame, "grid_import")
    )
    if not found:
        raise MissingInput("Needs a series with the role flexible_load or grid_import.")
    return found[0]


@made_input
def signal(frame: Frame, *_: object) -> Flow:
    """`penalty`, else the import price."""
    if found := present(partial(flows.site_flow, frame, "penalty")):
        return found[0]
    try:
        return factor(frame, "electricity", "price")
    except MissingInput:
        raise MissingInput("Needs a series with the role penalty or import_price.") from None


@kpi(
    name="Efficiency of flexible operation",
    formula=r"\frac{\sum_t C_t (R_t - L_t)}{\sum_t C_t R_t}",
    sources=["Annex 67 E_flex"],
    undefined_when="the reference load incurs no penalty",
)
def flexible_efficiency(load: Steps, reference_load: Steps, signal: Steps, over: Over) -> Values:
    """Share of the reference load's cost, or other penalty, that flexible operation avoided."""
    return percent(over.total(signal * (reference_load - load)), of=over.total(signal * reference_load))


@kpi(
    name="Shifted load",
    formula=r"\frac{\sum_t \max(R_t - L_t, 0)}{\sum_t R_t}",
    sources=["Annex 67 S_flex"],
    undefined_when="the reference load is zero",
)
def shifted_load(load: Steps, reference_load: Steps, over: Over) -> Values:
    """Share of the reference load that was moved away from its step."""
    return percent(over.total(np.maximum(reference_load - load, 0)), of=over.total(reference_load))

"""Running costs and revenue."""

from functools import partial

import numpy as np

from pilotwatch.balance import flows
from pilotwatch.balance.charges import charges
from pilotwatch.balance.factors import weighted
from pilotwatch.grid.flow import Flow, total
from pilotwatch.grid.frame import Frame
from pilotwatch.kpis import definition
from pilotwatch.kpis.definition import Mean, Total, Values, relative_reduction
from pilotwatch.kpis.inputs import made_input
from pilotwatch.kpis.periods import Over
from pilotwatch.notes import caution

kpi = partial(definition.kpi, group="Money")
yearly = partial(kpi, unit="{money}/year", per_year=True)


@made_input
def delivered_cost(frame: Frame, *_: object) -> Flow:
    """Each delivered carrier × its `price` or the `import_price` series, and its standing and demand charges."""
    return total([weighted(frame, flows.delivered(frame), "price"), *charges(frame).values()])


@made_input
def export_revenue(frame: Frame, *_: object) -> Flow:
    """Grid export × the `export_price`."""
    return weighted(frame, {"electricity": flows.site_flow(frame, "grid_export")}, "export_price")


@made_input
def maintenance(frame: Frame, *_: object) -> Flow:
    """`economics.maintenance`: the baseline's before the future begins, then the future's."""
    site, costs = frame.site, frame.site.economics.maintenance
    if costs is None:
        return frame.constant(0.0).noting(caution("no_maintenance", "No maintenance cost is declared."))
    is_future = np.full(len(frame.times), frame.scenario != "baseline")
    if frame.scenario is None and (change := site.future.start if site.future else site.baseline and site.baseline.end):
        is_future = frame.times >= site.instant(change)
    return Flow.of(np.where(is_future, costs.future, costs.baseline))


@kpi(
    name="Energy cost",
    unit="{money}",
    better="lower",
    formula=r"\sum_c \left( \sum_t E_{c,t}\, p_{c,t} + S_c\, years + \sum_m D_c\, P_{max,c,m} \right)",
    variation=relative_reduction,
    sources=["HYSTORE ECO 4"],
    additive=True,
)
def energy_cost(delivered_cost: Total) -> Values:
    """Delivered energy at its price, step by step, with any standing charge S, and demand charge D on monthly peaks."""
    return delivered_cost


@yearly(
    name="Operating cost (OPEX)",
    better="lower",
    formula=r"\frac{C_{energy}}{years} + C_{maintenance}",
    variation=relative_reduction,
    sources=["HYSTORE ECO 4"],
)
def opex(delivered_cost: Total, maintenance: Mean, over: Over) -> Values:
    """Energy cost and maintenance, per year."""
    return delivered_cost / over.years + maintenance


@yearly(
    name="Feed-in revenue",
    better="higher",
    formula=r"\frac{\sum_t E_{export,t}\, p_{export,t}}{years}",
    sources=["HYSTORE ECO 5"],
)
def feed_in_revenue(export_revenue: Total, over: Over) -> Values:
    """Exported electricity at its tariff, per year."""
    return export_revenue / over.years

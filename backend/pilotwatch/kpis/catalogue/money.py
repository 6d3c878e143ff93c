"""Running costs and revenue."""

from functools import partial

from pilotwatch.kpis import definition
from pilotwatch.kpis.definition import Mean, Total, Values, relative_reduction
from pilotwatch.kpis.periods import Over

kpi = partial(definition.kpi, group="Money")
yearly = partial(kpi, unit="{money}/year", per_year=True)


@kpi(
    name="Energy cost",
    unit="{money}",
    better="lower",
    formula=r"\sum_c \sum_t E_{c,t}\, p_{c,t}",
    variation=relative_reduction,
    sources=["HYSTORE ECO 4"],
    additive=True,
)
def energy_cost(delivered_cost: Total) -> Values:
    """Delivered energy at its price, step by step."""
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

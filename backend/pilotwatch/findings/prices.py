"""What a wasted kWh costs on each day, where the site says."""

from typing import Literal

from pilotwatch.balance.factors import factor
from pilotwatch.kpis.daily import Daily
from pilotwatch.notes import MissingInput
from pilotwatch.times import Floats


def of_electricity(days: Daily, name: Literal["price", "export_price"] = "price") -> Floats | None:
    try:
        return days.mean(factor(days.frame, "electricity", name))
    except MissingInput:
        return None


def of_heat(days: Daily) -> Floats | None:
    """As the heat pumps made it on that day."""
    try:
        return None if (price := of_electricity(days)) is None else price / days.kpi("spf")
    except MissingInput:
        return None

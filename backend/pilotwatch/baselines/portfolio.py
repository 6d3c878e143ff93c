"""Figures across sites: what a whole project saves, and what its budget has set in motion (HYBUILD section 6)."""

from collections.abc import Sequence
from datetime import datetime
from typing import Any

import numpy as np

from pilotwatch.kpis.engine import LOW_COVERAGE, Row
from pilotwatch.kpis.periods import Periods
from pilotwatch.rows import tidy
from pilotwatch.site.model import Site
from pilotwatch.times import to_instant

NEEDED = ("primary_energy_nonrenewable", "co2")
COLUMNS = (
    *("site", "primary_energy_saved", "co2_saved", "investment", "budget", "currency"),
    *("primary_energy_saved_per_million", "method", "coverage", "simulated", "note"),
)

_YEARLY = dict(zip(("primary_energy_saved", "co2_saved"), NEEDED, strict=True))


def site_row(site: Site, compared: Sequence[Row]) -> Row:
    """`compared` are the site's comparison rows in total. Savings are per year, in kWh and kg."""
    economics = site.economics
    row: Row = dict.fromkeys(COLUMNS) | {"site": site.id, "currency": site.money, "simulated": site.simulated}
    row["investment"] = sum(part.cost for part in economics.outlays) if economics.outlays else None
    row["budget"] = economics.budget
    notes = [] if compared else ["It has no comparison yet."]
    for column, kpi in _YEARLY.items():
        for found in (one for one in compared if one["kpi"] == kpi):
            if found["change"] is None:
                notes.append(found["note"])
                continue
            edges = np.array([to_instant(datetime.fromisoformat(found[key])) for key in ("from", "to")])
            years = float(Periods(site, edges).years[0]) * found["coverage"] / 100
            coverage = min(found["coverage"], row["coverage"] or 100.0)
            row |= {column: tidy(-found["change"] / years), "method": found["method"], "coverage": coverage}
            if years < LOW_COVERAGE / 100:
                notes.append(f"Extrapolated to a year from {365 * years:.3g} days.")
    row["primary_energy_saved_per_million"] = _per_million(row["primary_energy_saved"], row["budget"])
    return row | {"note": " ".join(dict.fromkeys(notes)) or None}


def total_row(rows: Sequence[Row], currency: str | None, budget: float | None) -> Row:
    """`budget` is the whole project's, in place of the sum of the sites'."""
    real = [row for row in rows if not row["simulated"]]
    counted = real or list(rows)
    notes = ["Simulated sites are left out."] if len(counted) < len(rows) else []
    currencies = {row["currency"] for row in counted}
    currency = currency or (next(iter(currencies)) if len(currencies) == 1 else "EUR")
    same_money = [row for row in counted if row["currency"] == currency]
    if len(same_money) < len(counted):
        notes.append(f"Money is added only for the sites whose currency is {currency}.")

    total: Row = dict.fromkeys(COLUMNS) | {"currency": currency, "simulated": bool(rows) and not real}
    total |= {column: _sum(counted, column) for column in _YEARLY}
    total |= {"investment": _sum(same_money, "investment"), "budget": budget or _sum(same_money, "budget")}
    total["coverage"] = min((row["coverage"] for row in counted if row["coverage"] is not None), default=None)
    for column in _YEARLY:
        if left_out := [row["site"] for row in counted if row[column] is None]:
            notes.append(f"{column} is not known for {', '.join(left_out)}.")
    if extrapolated := [row["site"] for row in counted if "Extrapolated" in (row["note"] or "")]:
        notes.append(f"Extrapolated from less than a year for {', '.join(extrapolated)}.")

    funded = counted if budget else [row for row in same_money if row["budget"]]
    if len(funded) < len(counted):
        notes.append("The saving per million counts only sites with an economics.budget; or pass `budget`.")
    total["primary_energy_saved_per_million"] = _per_million(_sum(funded, "primary_energy_saved"), total["budget"])
    return total | {"note": " ".join(notes) or None}


def _sum(rows: Sequence[Row], column: str) -> Any:
    known = [row[column] for row in rows if row[column] is not None]
    return tidy(sum(known)) if known else None


def _per_million(kwh: float | None, budget: float | None) -> float | None:
    """GWh a year for each million, which is the same number as kWh a year for each one."""
    return tidy(kwh / budget) if kwh is not None and budget and budget >= 1 else None

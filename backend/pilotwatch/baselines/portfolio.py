"""Figures across sites: what a whole project saves, and what its budget has set in motion (HYBUILD section 6)."""

from collections.abc import Callable, Iterable, Sequence
from datetime import datetime

import numpy as np
from typing_extensions import TypedDict

from pilotwatch.baselines.pairing import Pair
from pilotwatch.baselines.sides import sides
from pilotwatch.baselines.whole_year import for_a_year
from pilotwatch.kpis.catalogue import CATALOGUE
from pilotwatch.kpis.engine import Bound
from pilotwatch.kpis.part_year import PART_YEAR, extrapolated
from pilotwatch.kpis.periods import Periods
from pilotwatch.kpis.rows import LOW_COVERAGE, ComparisonRow
from pilotwatch.notes import Note, NoteRow, caution, doubt, noted
from pilotwatch.rows import tidy
from pilotwatch.site.model import Site
from pilotwatch.site.periods import AnyMethod
from pilotwatch.times import to_instant

NEEDED = ("primary_energy_nonrenewable", "co2")

_TOTALS = {
    "simulated_left_out": "Simulated sites are left out.",
    "other_currency": "Money is added only for the sites whose currency is {currency}.",
    "no_energy_saving": "The primary energy saved is not known for {sites}.",
    "no_co2_saving": "The CO₂ saved is not known for {sites}.",
    "extrapolated": "Extrapolated from less than a year for {sites}.",
    "doubtful_site": "The savings of {sites} are doubtful.",
    "whole_year": "A whole year is modelled from a part for {sites}.",
    "no_budget": "The saving per million counts only sites with an economics.budget; or pass `budget`.",
}


class Saved(TypedDict):
    """Savings are per year, in kWh and kg. The total of all sites has no `site`."""

    site: str | None
    primary_energy_saved: float | None
    co2_saved: float | None
    investment: float | None
    budget: float | None
    currency: str
    primary_energy_saved_per_million: float | None
    method: AnyMethod | None
    coverage: float | None
    simulated: bool
    note: str | None
    notes: list[NoteRow]


def site_row(site: Site, compared: Sequence[ComparisonRow], frames: Callable[[], Pair | None]) -> Saved:
    """`compared` are the site's comparison rows in total. Its `frames` are asked for only to model a whole year."""
    economics, rows = site.economics, [row for kpi in NEEDED for row in compared if row["kpi"] == kpi]
    known, yearly = [row for row in rows if row["change"] is not None], {}
    notes = [] if compared else [caution("no_comparison", "It has no comparison yet.")]
    for row in known:
        edges = np.array([to_instant(datetime.fromisoformat(edge)) for edge in (row["from"], row["to"])])
        years = float(Periods(site, edges).years[0]) * row["coverage"] / 100
        yearly[row["kpi"]] = tidy(-(row["change"] or 0.0) / years)
        if years < LOW_COVERAGE / 100:
            saved, said = _modelled(frames() if row["method"] == "weather_adjusted" else None, row["kpi"])
            yearly[row["kpi"]] = yearly[row["kpi"]] if saved is None else tidy(saved)
            notes += [extrapolated(days=365 * years), PART_YEAR, *said] if saved is None else said
    reasons = {
        note["text"]: note
        for row in rows
        for note in row["notes"]
        if row["change"] is None or note["severity"] == "doubt"
    }
    energy, co2 = map(yearly.get, NEEDED)
    return {
        "site": site.id,
        "primary_energy_saved": energy,
        "co2_saved": co2,
        "investment": sum(part.cost for part in economics.outlays) if economics.outlays else None,
        "budget": economics.budget,
        "currency": site.money,
        "primary_energy_saved_per_million": _per_million(energy, economics.budget),
        "method": known[-1]["method"] if known else None,
        "coverage": min((row["coverage"] for row in known), default=None),
        "simulated": site.simulated,
        **noted(notes, site, reasons.values()),
    }


def _modelled(pair: Pair | None, kpi: str) -> tuple[float | None, list[Note]]:
    """The saving in a modelled year and how it was made, or None and why not."""
    if pair is None:
        return None, []
    bound = Bound.of(CATALOGUE[kpi], pair.future, None)
    (so_far,) = sides(pair, bound, None, Periods.cut(pair.future.site, *pair.future_window, "total"))
    year = for_a_year(pair, bound, None, so_far)
    said = [note for note in year.future.notes if note.code in ("whole_year", "no_whole_year")]
    if not any(note.code == "whole_year" for note in said):
        return None, said
    return (year.baseline.value or 0.0) - (year.future.value or 0.0), said


def total_row(rows: Sequence[Saved], currency: str | None, budget: float | None) -> Saved:
    """`budget` is the whole project's, in place of the sum of the sites'."""
    real = [row for row in rows if not row["simulated"]]
    counted = real or list(rows)
    currencies = {row["currency"] for row in counted}
    currency = currency or (next(iter(currencies)) if len(currencies) == 1 else "EUR")
    same_money = [row for row in counted if row["currency"] == currency]
    funded = counted if budget else [row for row in same_money if row["budget"]]
    budget = budget or _sum(row["budget"] for row in same_money)
    concerned = {
        "simulated_left_out": [row for row in rows if row not in counted],
        "other_currency": [row for row in counted if row not in same_money],
        "no_energy_saving": [row for row in counted if row["primary_energy_saved"] is None],
        "no_co2_saving": [row for row in counted if row["co2_saved"] is None],
        "extrapolated": [row for row in counted if any(note["code"] == "extrapolated" for note in row["notes"])],
        "doubtful_site": [row for row in counted if any(note["severity"] == "doubt" for note in row["notes"])],
        "whole_year": [row for row in counted if any(note["code"] == "whole_year" for note in row["notes"])],
        "no_budget": [row for row in counted if row not in funded],
    }
    names = {code: ", ".join(str(row["site"]) for row in its) for code, its in concerned.items() if its}
    return {
        "site": None,
        "primary_energy_saved": _sum(row["primary_energy_saved"] for row in counted),
        "co2_saved": _sum(row["co2_saved"] for row in counted),
        "investment": _sum(row["investment"] for row in same_money),
        "budget": budget,
        "currency": currency,
        "primary_energy_saved_per_million": _per_million(_sum(row["primary_energy_saved"] for row in funded), budget),
        "method": None,
        "coverage": min((row["coverage"] for row in counted if row["coverage"] is not None), default=None),
        "simulated": bool(rows) and not real,
        **noted(
            (
                (doubt if code == "doubtful_site" else caution)(code, _TOTALS[code], sites=sites, currency=currency)
                for code, sites in names.items()
            ),
            None,
        ),
    }


def _sum(values: Iterable[float | None]) -> float | None:
    known = [value for value in values if value is not None]
    return tidy(sum(known)) if known else None


def _per_million(kwh: float | None, budget: float | None) -> float | None:
    """GWh a year for each million, which is the same number as kWh a year for each one."""
    return tidy(kwh / budget) if kwh is not None and budget and budget >= 1 else None

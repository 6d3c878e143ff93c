"""The figures behind the three pictures of a saving: energy signature, running total and cash flow."""

from contextlib import suppress
from itertools import accumulate

import numpy as np
from typing_extensions import TypedDict

from pilotwatch.balance.flows import site_flow
from pilotwatch.baselines.comparison import bind, rows_of
from pilotwatch.baselines.model import Model
from pilotwatch.baselines.observations import Observations, Weather, observe
from pilotwatch.baselines.pairing import Pair
from pilotwatch.baselines.rows import row_of
from pilotwatch.baselines.weather_adjusted import Part
from pilotwatch.baselines.whole_year import yearly_sides
from pilotwatch.errors import InvalidInput
from pilotwatch.grid.flow import Flow
from pilotwatch.kpis.catalogue import CATALOGUE
from pilotwatch.kpis.definition import Kpi
from pilotwatch.kpis.economics import discounted, gains
from pilotwatch.kpis.periods import By, Periods
from pilotwatch.kpis.rows import About
from pilotwatch.methods import cash_flow
from pilotwatch.notes import MissingInput, Noted, NoteRow, noted
from pilotwatch.rows import OfSeries, Span, rounded, tidy
from pilotwatch.site.periods import AnyMethod
from pilotwatch.site.roles import WATER
from pilotwatch.times import Floats


class _Signed(OfSeries):
    scenario: str


class SignaturePoint(_Signed, Span):
    temperature: float | None
    measured: float | None
    modelled: float | None
    line: float | None
    unit: str
    day_off: bool | None


class RunningTotal(About, Span):
    baseline: float | None
    future: float | None
    saving: float | None
    cumulative: float | None
    lower: float | None
    upper: float | None
    unit: str
    method: AnyMethod
    coverage: float
    note: str | None
    notes: list[NoteRow]


class CashYear(TypedDict):
    year: int
    cash_flow: float
    discounted: float
    cumulative: float
    lower: float | None
    upper: float | None
    unit: str
    method: AnyMethod
    coverage: float


class CashFlow(Noted):
    """The last year's running total is the net present value."""

    years: list[CashYear]
    payback: float | None


def signature(pair: Pair, part: Part, with_future: bool = True) -> list[SignaturePoint]:
    """Use per day against the mean outdoor temperature, for each day or bill of both periods."""
    model, frame, flow = part.model, pair.future, part.flow(pair.future)
    rows = _points(model, "baseline", model.past, model.observed, model.fit.fitted)
    if not with_future:
        return rows
    meters, scenario = [frame.site.series[key] for key in part.keys if frame.active[key].any()], "future"
    if not meters and (successor := _successor(pair, model)):
        flow, scenario = successor, "successor"
    predicted = frame.days.mean(part.flow(pair.baseline).values)
    observed = observe(flow, meters, frame, np.isfinite(predicted))
    return rows + (_points(model, scenario, model.future, observed, observed.mean(predicted)) if len(observed) else [])


def _successor(pair: Pair, model: Model) -> Flow | None:
    """The electricity of a plant that is wholly new, to set against the fuel or heat that is no longer bought."""
    if model.meter.role not in ("fuel", "fuel_in", "district_heat"):
        return None
    with suppress(MissingInput):
        if not site_flow(pair.baseline, "system_electricity").values.any():
            return site_flow(pair.future, "system_electricity")
    return None


def _points(
    model: Model, scenario: str, weather: Weather, observed: Observations, modelled: Floats
) -> list[SignaturePoint]:
    dates, firsts = weather.frame.days.dates, observed.days[observed.firsts]
    last_days = dates[observed.days[observed.firsts + observed.lengths.astype(int) - 1]]
    typical = modelled if model.fit.time_of_week else observed.mean(model.fit.change_point.typical(weather, model.past))
    temperatures, unit = observed.mean(weather.temperature), "m3/day" if model.meter.quantity == WATER else "kWh/day"
    return [
        {
            "series": model.name,
            "scenario": scenario,
            "from": str(dates[first]),
            "to": str(last_days[place] + np.timedelta64(1, "D")),
            "temperature": tidy(temperatures[place]),
            "measured": tidy(24 * observed.rates[place]),
            "modelled": tidy(24 * modelled[place]),
            "line": tidy(24 * typical[place]),
            "unit": unit,
            "day_off": None if observed.are_bills else bool(weather.is_day_off[first]),
        }
        for place, first in enumerate(firsts)
    ]


def cumulative(pair: Pair, kpi: Kpi, asset: str | None, by: By) -> list[RunningTotal]:
    """Baseline − future, added up period by period. A period that can't be compared adds nothing, and has no total."""
    if not kpi.additive or kpi.comparison_only:
        raise InvalidInput(f"{kpi.id} has no saving that adds up; choose an amount such as final_energy, co2 or fuel")
    periods, rows = Periods.cut(pair.future.site, *pair.future_window, by), list[RunningTotal]()
    for scope, bound in bind(pair, kpi, asset):
        found = rows_of(pair, kpi, scope, bound, periods, cumulative=True)
        totals = accumulate(-(row["change"] or 0.0) for row in found)
        for row, span, so_far in zip(found, periods.spans, totals, strict=True):
            change, width = row["change"], row["uncertainty"]
            rows.append(
                {
                    "kpi": kpi.id,
                    "asset": scope,
                    **span,
                    "baseline": row["baseline"],
                    "future": row["future"],
                    "saving": None if change is None else tidy(-change),
                    "cumulative": None if change is None else tidy(so_far),
                    "lower": None if width is None else tidy(so_far - width),
                    "upper": None if width is None else tidy(so_far + width),
                    "unit": row["unit"],
                    "method": row["method"],
                    "coverage": row["coverage"],
                    **noted((), None, [note for note in row["notes"] if change is None or note["severity"] == "doubt"]),
                }
            )
    return rows


def discounted_cash_flow(pair: Pair) -> CashFlow:
    site, npv = pair.future.site, CATALOGUE["npv"]
    ((_, bound),) = bind(pair, npv, None)
    if isinstance(bound, MissingInput):
        return {"years": [], "payback": None, **noted(bound.notes, site)}
    period = Periods.cut(site, *pair.future_window, "total")
    (found,) = yearly_sides(pair, bound, None, period)
    row = row_of(pair, npv, None, period.spans[0], found)
    said = noted((), site, row["notes"])
    if found.baseline.value is None or found.future.value is None:
        return {"years": [], "payback": None, **said}
    saved, width = found.baseline.value - found.future.value, found.uncertainty or 0.0
    low, cash, high = (gains(site.economics, saved + sign * width) for sign in (-1, 0, 1))
    lower, present, upper = (discounted(site.economics, one) for one in (low, cash, high))
    years: list[CashYear] = [
        {
            "year": year,
            "cash_flow": rounded(cash[year]),
            "discounted": rounded(present[year]),
            "cumulative": rounded(present.cumsum()[year]),
            "lower": tidy(lower.cumsum()[year]) if width else None,
            "upper": tidy(upper.cumsum()[year]) if width else None,
            "unit": row["unit"],
            "method": row["method"],
            "coverage": row["coverage"],
        }
        for year in range(len(cash))
    ]
    return {"years": years, "payback": tidy(cash_flow.payback_year(present)), **said}

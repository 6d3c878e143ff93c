"""The figures behind the three pictures of a saving: energy signature, running total and cash flow."""

from contextlib import suppress
from itertools import accumulate

import numpy as np

from pilotwatch.balance.flows import site_flow
from pilotwatch.baselines.comparison import bind, rows_of
from pilotwatch.baselines.model import Model
from pilotwatch.baselines.observations import Observations, Weather, observe
from pilotwatch.baselines.pairing import Pair
from pilotwatch.baselines.rows import row_of
from pilotwatch.baselines.sides import sides
from pilotwatch.baselines.weather_adjusted import Part
from pilotwatch.errors import InvalidInput
from pilotwatch.grid.flow import Flow, MissingInput, total
from pilotwatch.kpis.catalogue import CATALOGUE
from pilotwatch.kpis.definition import Kpi
from pilotwatch.kpis.economics import discounted, gains
from pilotwatch.kpis.engine import Row
from pilotwatch.kpis.periods import By, Periods
from pilotwatch.methods import cash_flow
from pilotwatch.rows import tidy
from pilotwatch.site.roles import WATER
from pilotwatch.times import Floats

SIGNATURE_COLUMNS = (
    "series",
    "scenario",
    "from",
    "to",
    "temperature",
    "measured",
    "modelled",
    "line",
    "unit",
    "day_off",
)
CUMULATIVE_COLUMNS = (
    *("kpi", "asset", "from", "to", "baseline", "future", "saving", "cumulative", "lower", "upper", "unit"),
    *("method", "coverage", "note"),
)
CASH_FLOW_COLUMNS = ("year", "cash_flow", "discounted", "cumulative", "lower", "upper", "unit", "method", "coverage")


def signature(pair: Pair, part: Part) -> list[Row]:
    """Use per day against the mean outdoor temperature, for each day or bill of both periods."""
    model, frame = part.model, pair.future
    flow = frame.joined(part.keys)
    if part.keys[0] in frame.positive:
        imported = total(frame.positive[key] for key in part.keys)
        flow = imported if part.sign > 0 else imported - flow
    meters, scenario = [frame.site.series[key] for key in part.keys if frame.active[key].any()], "future"
    if not meters and (successor := _successor(pair, model)):
        flow, scenario = successor, "successor"
    predicted = frame.days.mean(model.rates)
    observed = observe(flow, meters, frame, np.isfinite(predicted))
    rows = _points(model, "baseline", model.past, model.observed, model.fit.fitted)
    return rows + (_points(model, scenario, model.future, observed, observed.mean(predicted)) if len(observed) else [])


def _successor(pair: Pair, model: Model) -> Flow | None:
    """The electricity of a plant that is wholly new, to set against the fuel or heat that is no longer bought."""
    if model.meter.role not in ("fuel", "fuel_in", "district_heat"):
        return None
    with suppress(MissingInput):
        if not site_flow(pair.baseline, "system_electricity").values.any():
            return site_flow(pair.future, "system_electricity")
    return None


def _points(model: Model, scenario: str, weather: Weather, observed: Observations, modelled: Floats) -> list[Row]:
    dates, firsts = weather.frame.days.dates, observed.days[observed.firsts]
    last_days = dates[observed.days[observed.firsts + observed.lengths.astype(int) - 1]]
    typical = modelled if model.fit.time_of_week else observed.mean(model.fit.change_point.typical(weather, model.past))
    columns = {
        "from": dates[firsts].astype(str).tolist(),
        "to": (last_days + np.timedelta64(1, "D")).astype(str).tolist(),
        "temperature": map(tidy, observed.mean(weather.temperature)),
        "measured": map(tidy, 24 * observed.rates),
        "modelled": map(tidy, 24 * modelled),
        "line": map(tidy, 24 * typical),
        "day_off": [None] * len(observed) if observed.are_bills else weather.is_day_off[firsts].tolist(),
    }
    unit = "m3/day" if model.meter.quantity == WATER else "kWh/day"
    shared = {"series": model.name, "scenario": scenario, "unit": unit}
    return [shared | dict(zip(columns, point, strict=True)) for point in zip(*columns.values(), strict=True)]


def cumulative(pair: Pair, kpi: Kpi, asset: str | None, by: By) -> list[Row]:
    """Baseline − future, added up period by period. A period that can't be compared adds nothing, and has no total."""
    if not kpi.additive or kpi.comparison_only:
        raise InvalidInput(f"{kpi.id} has no saving that adds up; choose an amount such as final_energy, co2 or fuel")
    periods, rows = Periods.cut(pair.future.site, *pair.future_window, by), []
    for scope, bound in bind(pair, kpi, asset):
        found = rows_of(pair, kpi, scope, bound, periods, cumulative=True)
        totals = accumulate(-(row["change"] or 0.0) for row in found)
        for row, so_far in zip(found, totals, strict=True):
            own = dict.fromkeys(("saving", "cumulative", "lower", "upper"))
            if row["change"] is not None:
                own |= {"saving": tidy(-row["change"]), "cumulative": tidy(so_far), "note": None}
            if (width := row["uncertainty"]) is not None:
                own |= {"lower": tidy(so_far - width), "upper": tidy(so_far + width)}
            rows.append({column: (row | own)[column] for column in CUMULATIVE_COLUMNS})
    return rows


def discounted_cash_flow(pair: Pair) -> Row:
    """Its `years`, whose last running total is the net present value; its `payback`; and a `note`."""
    site, npv = pair.future.site, CATALOGUE["npv"]
    ((_, bound),) = bind(pair, npv, None)
    if isinstance(bound, MissingInput):
        return no_cash_flow(str(bound))
    (found,) = sides(pair, bound, None, Periods.cut(site, *pair.future_window, "total"))
    row = row_of(npv, found, site)
    if found.baseline.value is None or found.future.value is None:
        return no_cash_flow(row["note"])
    saved, economics = found.baseline.value - found.future.value, site.economics
    cash = gains(economics, saved)
    columns = {"cash_flow": cash, "discounted": discounted(economics, cash)}
    columns["cumulative"] = columns["discounted"].cumsum()
    if width := found.uncertainty:
        for name, end in (("lower", saved - width), ("upper", saved + width)):
            columns[name] = discounted(economics, gains(economics, end)).cumsum()
    rows = []
    for year in range(len(cash)):
        own = {"year": year} | {name: tidy(values[year]) for name, values in columns.items()}
        rows.append({column: (row | own).get(column) for column in CASH_FLOW_COLUMNS})
    payback = cash_flow.payback_year(columns["discounted"])
    return {"years": rows, "payback": tidy(payback) if np.isfinite(payback) else None, "note": row["note"]}


def no_cash_flow(why: str) -> Row:
    return {"years": [], "payback": None, "note": why}

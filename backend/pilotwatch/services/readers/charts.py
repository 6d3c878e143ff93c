"""The figures behind a site's charts: energy flows, power, load figures, the carpet and the COP curve."""

import numpy as np

from pilotwatch import times
from pilotwatch.charts import cop_curve, energy_flows
from pilotwatch.charts.carpet import carpet
from pilotwatch.charts.duration import load_of
from pilotwatch.charts.load_figures import FIGURES, load_figures
from pilotwatch.grid.flow import Flow
from pilotwatch.grid.frame import Frame
from pilotwatch.grid.quality import recent
from pilotwatch.kpis.catalogue import select
from pilotwatch.kpis.engine import Row
from pilotwatch.kpis.periods import Periods
from pilotwatch.rows import tidy, tidy_all
from pilotwatch.services.access import Caller
from pilotwatch.services.context import Context
from pilotwatch.services.readers.comparison import paired_loads
from pilotwatch.services.readers.series import frame_of
from pilotwatch.services.readers.views import Answer, viewing
from pilotwatch.times import DAY, Mask

LOAD_COLUMNS = ("scenario", "role", "asset", "from", "to", *FIGURES, "unit", "coverage", "method")
CARPET_COLUMNS = ("series", "role", "asset", "date", "hour", "value", "unit", "coverage")


def flows(context: Context, caller: Caller, site: str, *, start: str | None = None, end: str | None = None) -> Answer:
    with viewing(context, caller, site) as view:
        if window := view.window(start, end):
            return view.origin | energy_flows.energy_flows(view.frame(*window), *window)
        return view.origin | {"from": None, "to": None, "coverage": None, "links": [], "note": None}


def power(context: Context, caller: Caller, site: str) -> Answer:
    """The last 24 hours that have readings."""
    with viewing(context, caller, site) as view:
        span = view.span
        return view.origin | {
            "steps": energy_flows.power(view.frame(max(span[0], span[1] - DAY), span[1])) if span else []
        }


def loads(
    context: Context,
    caller: Caller,
    site: str,
    *,
    role: str,
    asset: str | None = None,
    start: str | None = None,
    end: str | None = None,
) -> Answer:
    with viewing(context, caller, site) as view:
        rows = []
        if window := view.window(start, end):
            frame = view.frame(*window)
            flow = load_of(frame, role, asset)
            about = {"scenario": "measured", "role": role, "asset": asset, "method": None}
            rows.append(about | load_row(frame, flow, ~np.isnan(flow.values), window))
        return view.origin | {"results": rows}


def compared_loads(context: Context, caller: Caller, site: str, *, role: str, asset: str | None = None) -> Answer:
    """Over the same steps as the compared duration curves."""
    with viewing(context, caller, site) as view:
        method, paired = paired_loads(view, role, asset)
        about = {"role": role, "asset": asset, "method": method}
        rows = [about | {"scenario": scenario} | load_row(*load) for scenario, load in paired.items()]
        return view.origin | {"results": rows}


def load_row(frame: Frame, flow: Flow, counted: Mask, window: tuple[int, int]) -> Row:
    site, (start, end) = frame.site, window
    coverage = tidy(100 * int(counted.sum()) * site.step_length / (end - start))
    period = {"from": times.iso(start, site.timezone), "to": times.iso(end, site.timezone)}
    return period | load_figures(flow.values[counted], frame.step_hours) | {"unit": "kW", "coverage": coverage}


def day_by_hour(
    context: Context,
    caller: Caller,
    site: str,
    *,
    role: str = "electricity_demand",
    asset: str | None = None,
    series: str | None = None,
    start: str | None = None,
    end: str | None = None,
) -> Answer:
    """Of one series if it is named, else of an energy role. At most the window's last ten years."""
    with viewing(context, caller, site) as view:
        answer = view.origin | {"series": series, "role": None if series else role, "asset": None if series else asset}
        if (window := view.window(start, end)) is None:
            return answer | {"unit": None, "dates": [], "values": [], "coverage": []}
        window = recent(window)
        frame = frame_of(view, [series], *window) if series else view.frame(*window)
        table = carpet(frame, frame.series[series] if series else load_of(frame, role, asset), *window)
        unit = (view.site.in_money(view.site.series[series].grid_unit) or "") if series else "kW"
        cells = {"values": list(map(tidy_all, table.values)), "coverage": list(map(tidy_all, table.coverage))}
        return answer | {"unit": unit, "dates": table.dates} | cells


def cop_by_temperature(
    context: Context,
    caller: Caller,
    site: str,
    *,
    kpi: str = "cop",
    asset: str | None = None,
    start: str | None = None,
    end: str | None = None,
) -> Answer:
    with viewing(context, caller, site) as view:
        (chosen,) = select([kpi])
        window = recent(view.window(start, end) or (0, view.site.step_length))
        days = Periods.cut(view.site, *window, "day")
        return view.origin | cop_curve.cop_curve(view.frame(*window), chosen, asset, days)

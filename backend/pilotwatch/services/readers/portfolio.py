"""Several sites side by side."""

from collections.abc import Sequence
from contextlib import suppress
from datetime import datetime

import pandas as pd

from pilotwatch.baselines.pairing import NoPeriods
from pilotwatch.errors import InvalidInput
from pilotwatch.kpis.catalogue import CATALOGUE, select
from pilotwatch.kpis.definition import Kpi
from pilotwatch.kpis.engine import Row
from pilotwatch.kpis.headlines import headlines, with_targets
from pilotwatch.kpis.periods import By
from pilotwatch.rows import tidy
from pilotwatch.services import sites
from pilotwatch.services.access import Caller
from pilotwatch.services.context import Context
from pilotwatch.services.readers import comparison, kpis, status
from pilotwatch.services.readers.views import Answer
from pilotwatch.site.model import Site

HEALTH_COLUMNS = (
    *("site", "name", "site_version", "from", "to", "last_reading", "lowest_coverage", "silent", "warnings"),
    *("pending", "stale_since", "error", "targets", "targets_met", "targets_missed"),
)
BENCHMARK_COLUMNS = (
    *("site", "name", "kpi", "asset", "from", "to", "value", "unit", "floor_area", "value_per_m2"),
    *("coverage", "estimated", "status", "note", "method", "site_version"),
)


def standing(context: Context, caller: Caller, site: Site) -> list[Row]:
    """A site's KPIs with their targets: compared where it has a comparison, else as measured."""
    with suppress(NoPeriods):
        if rows := comparison.comparison(context, caller, site.id)["results"]:
            return list(rows)
    return with_targets(site, kpis.kpis(context, caller, site.id)["results"])


def portfolio(context: Context, caller: Caller) -> list[Row]:
    """Each site's status and health, with its headline KPIs."""
    found = []
    for stored in sites.list_sites(context, caller):
        site, state = stored.file, status.site_status(context, caller, stored.file.id)
        rows = standing(context, caller, site) if state["from"] else []
        totals = [row["coverage"] for row in rows if CATALOGUE[row["kpi"]].group == "Totals"]
        verdicts = [_is_met(kpi, rows) for kpi in site.targets]
        targets = {
            "targets": len(verdicts),
            "targets_met": verdicts.count(True),
            "targets_missed": verdicts.count(False),
        }
        health = {"name": site.title, "lowest_coverage": min(totals, default=None)}
        applying = list(dict.fromkeys(row["kpi"] for row in rows))
        found.append(state | health | targets | {"headlines": headlines(site, rows), "kpis": applying})
    return found


def _is_met(kpi: str, rows: Sequence[Row]) -> bool | None:
    """A target holds for the site and for each asset that has the KPI. One that misses it decides."""
    verdicts = {row["target_met"] for row in rows if row["kpi"] == kpi and row.get("target")}
    return False if False in verdicts else True if True in verdicts else None


def _stamped(answer: Answer) -> list[Row]:
    return [row | {"site": answer["site"], "site_version": answer["site_version"]} for row in answer["results"]]


def every_kpi(
    context: Context,
    caller: Caller,
    *,
    start: str | None = None,
    end: str | None = None,
    by: By = "total",
    ids: Sequence[str] = (),
) -> list[Row]:
    """Dates are each site's local ones."""
    select(ids)
    every = [stored.file.id for stored in sites.list_sites(context, caller)]
    return [
        row for one in every for row in _stamped(kpis.kpis(context, caller, one, start=start, end=end, by=by, ids=ids))
    ]


def every_comparison(context: Context, caller: Caller, *, by: By = "total", ids: Sequence[str] = ()) -> list[Row]:
    """Sites without periods to compare have no rows."""
    select(ids)
    rows = []
    for stored in sites.list_sites(context, caller):
        with suppress(NoPeriods):
            rows += _stamped(comparison.comparison(context, caller, stored.file.id, by=by, ids=ids))
    return rows


def grows_with_area(kpi: Kpi) -> bool:
    """An amount or a power, and not a share, a ratio or what is already per m²."""
    return kpi.unit in ("kWh", "kW", "kg", "m3", "{money}", "kWh/year", "kg/year", "{money}/year")


def benchmark(context: Context, caller: Caller, *, kpi: str, year: int | None = None) -> list[Row]:
    """One KPI over a whole year at each site, so that amounts compare: a calendar year, or its last 12 months.

    A KPI that is itself a comparison covers the site's future.
    """
    (chosen,), found = select([kpi]), []
    if year is not None and chosen.comparison_only:
        raise InvalidInput(f"{kpi} covers each site's future period, so it takes no year")
    for stored in sites.list_sites(context, caller):
        site = stored.file
        for row in _year_rows(context, caller, site, chosen, year):
            area, value = site.floor_area, row["value"]
            per_area = tidy(value / area) if area and value is not None and grows_with_area(chosen) else None
            row |= {"name": site.title, "floor_area": area, "value_per_m2": per_area}
            found.append({column: row.get(column) for column in BENCHMARK_COLUMNS})
    return found


def _year_rows(context: Context, caller: Caller, site: Site, kpi: Kpi, year: int | None) -> list[Row]:
    if kpi.comparison_only:
        with suppress(NoPeriods):
            rows = _stamped(comparison.comparison(context, caller, site.id, ids=[kpi.id]))
            return [row | {"value": row["future"]} for row in rows]
        return []
    end: str | None
    if year is not None:
        start, end = f"{year}-01-01", f"{year + 1}-01-01"
    elif end := status.site_status(context, caller, site.id)["to"]:
        start = (pd.Timestamp(datetime.fromisoformat(end)).tz_localize(None) - pd.DateOffset(years=1)).isoformat()
    else:
        return []
    return _stamped(kpis.kpis(context, caller, site.id, start=start, end=end, ids=[kpi.id]))

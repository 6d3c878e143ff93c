"""All that takes a site's whole history: its doubts, and the answers that are stored."""

import gc
from collections.abc import Mapping, Sequence
from typing import Any

from sqlalchemy import Connection

from pilotwatch import times
from pilotwatch.balance import closure
from pilotwatch.baselines.comparison import compare
from pilotwatch.baselines.described import described
from pilotwatch.baselines.pairing import pair
from pilotwatch.charts.energy_flows import energy_flows, present_plant
from pilotwatch.charts.energy_mix import energy_mix
from pilotwatch.grid import quality
from pilotwatch.grid.days import Grid
from pilotwatch.grid.doubts import find_doubts
from pilotwatch.grid.frame import GriddedSite, data_span
from pilotwatch.kpis.engine import bind_all, evaluate, rows_of
from pilotwatch.kpis.headlines import standing, with_targets
from pilotwatch.kpis.periods import By, Periods, last_year
from pilotwatch.site.model import Site
from pilotwatch.store import grid

STORED_BY: tuple[By, ...] = ("total", "year", "month")
Tables = dict[str, Sequence[Mapping[str, Any]]]


def settled(connection: Connection, site: Site, ids: Mapping[str, int]) -> tuple[dict[str, Any], Tables]:
    """What every page of the site needs to know, and the tables to store."""
    return of_grid(site, grid.load(connection, ids))


def of_grid(site: Site, days: Grid) -> tuple[dict[str, Any], Tables]:
    span, gridded = data_span(site, days), GriddedSite(site, days, find_doubts(site, days))
    summary: dict[str, Any] = {"span": span, "doubts": gridded.doubts, "warnings": []}
    if span is None:
        return summary, {}
    year, plant = last_year(site, span[1]), present_plant(site, span)
    tables = _comparisons(gridded, span)
    tables["kpis/last_year"] = evaluate(gridded.frame(*year), Periods.cut(site, *year, "total"))
    tables |= _flows(gridded, plant)

    frame = gridded.frame(*span)
    del days, gridded  # the frame has its own copy of a series with gaps
    gc.collect()  # a frame and its balance hold each other
    periods = {f"kpis/{by}": Periods.cut(site, *span, by) for by in STORED_BY}
    rows: dict[str, list[Any]] = {name: [] for name in periods}
    for found in bind_all(frame, None, None):
        for name, cut in periods.items():
            rows[name] += rows_of(*found, cut)
    warnings = closure.warnings(frame, Periods.cut(site, *quality.recent(span), "day").edges)
    standing_rows: Any = tables.get("comparison/total") or with_targets(site, rows["kpis/total"])
    return summary | {"warnings": warnings}, {**tables, **rows, "standing": [standing(site, standing_rows)]}


def _flows(gridded: GriddedSite, window: tuple[int, int]) -> Tables:
    frame = gridded.frame(*window)
    return {"flows": [energy_flows(frame, *window)], "energy/month": energy_mix(frame, *window, "month")}


def _comparisons(gridded: GriddedSite, span: tuple[int, int]) -> Tables:
    site = gridded.site
    frames = pair(site, gridded.frame, span[1], times.now()) if site.baseline and site.future else None
    if frames is None:
        return {}
    return {"models": [described(site, frames)], **{f"comparison/{by}": compare(frames, by) for by in STORED_BY}}

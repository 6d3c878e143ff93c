"""Runs the same KPI on both frames of a pair, and says what changed."""

from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import replace
from functools import partial

from pilotwatch.balance import flows
from pilotwatch.baselines.pairing import Pair
from pilotwatch.baselines.reference import with_meters
from pilotwatch.baselines.rows import row_of
from pilotwatch.baselines.sides import Sides, sides, without_baseline
from pilotwatch.baselines.targets import judged
from pilotwatch.baselines.whole_year import yearly_sides
from pilotwatch.grid.flow import Flow
from pilotwatch.grid.frame import Frame
from pilotwatch.kpis.compared import lacking
from pilotwatch.kpis.definition import Kpi
from pilotwatch.kpis.engine import Bound, bind_all, missing
from pilotwatch.kpis.own import catalogue_of
from pilotwatch.kpis.periods import By, Periods
from pilotwatch.kpis.rows import ComparisonRow
from pilotwatch.notes import MissingInput

_BOUGHT = ("fuel", "district_heat", "district_cooling")


def compare(pair: Pair, by: By, kpis: Sequence[Kpi] | None = None, asset: str | None = None) -> list[ComparisonRow]:
    """Without `kpis`: those that apply, and in total also those with a target."""
    site = pair.future.site
    periods = Periods.cut(site, *pair.future_window, by)
    rows = []
    for kpi in (one for whole in kpis or catalogue_of(site).values() for one in _by_carrier(pair, whole)):
        if not kpis and kpi.appraises and periods.is_trend:
            continue  # one month says nothing about an investment
        target = site.targets.get(kpi.id) if by == "total" else None
        for scope, bound in bind(pair, kpi, asset):
            if isinstance(bound, MissingInput) and not kpis and not (target and asset is None):
                continue
            for found, row in _compared(pair, kpi, scope, bound, periods):
                if target:
                    again = partial(_only_one, pair, kpi, scope, bound)
                    row = judged(found, row, target, kpi, pair, again, _only_grows(kpi, bound))
                rows.append(row)
    return rows


def _by_carrier(pair: Pair, kpi: Kpi) -> list[Kpi]:
    """Every carrier that either side buys."""
    carriers: dict[str, Flow] = {}
    for frame in (pair.future, pair.baseline) if kpi.by_carrier else ():
        with suppress(MissingInput):
            carriers |= flows.delivered(frame)
    return [replace(kpi, use=name) for name in carriers] or [kpi]


def bind(pair: Pair, kpi: Kpi, asset: str | None) -> Iterator[tuple[str | None, Bound | MissingInput]]:
    """On the future's frame. Of a comparison-only KPI, it is the basis that is bound."""
    frame = pair.future
    if kpi.id in _BOUGHT and _buys(pair.baseline, kpi.id) and not _buys(frame, kpi.id):
        frame = with_meters(frame, [(kpi.id, None, frame.constant(0.0))])  # so that the fuel saved has a row
    for _, scope, bound in bind_all(frame, [replace(kpi, comparison_only=False)], asset):
        yield scope, lacking(kpi, frame.site.economics) or bound


def rows_of(
    pair: Pair, kpi: Kpi, asset: str | None, bound: Bound | MissingInput, periods: Periods, cumulative: bool = False
) -> list[ComparisonRow]:
    return [row for _, row in _compared(pair, kpi, asset, bound, periods, cumulative)]


def _compared(
    pair: Pair, kpi: Kpi, asset: str | None, bound: Bound | MissingInput, periods: Periods, cumulative: bool = False
) -> list[tuple[Sides, ComparisonRow]]:
    if isinstance(bound, MissingInput):
        found = without_baseline(pair, bound, periods, missing(bound, periods))
    elif kpi.per_year:
        found = yearly_sides(pair, bound, asset, periods)
    else:
        found = sides(pair, bound, asset, periods, cumulative)
    return [(one, row_of(pair, kpi, asset, span, one)) for span, one in zip(periods.spans, found, strict=True)]


def _buys(frame: Frame, role: str) -> bool:
    roles = {series.role for series in frame.site.series.values()}
    return role in roles or (role == "fuel" and "fuel_in" in roles)


def _only_one(
    pair: Pair, kpi: Kpi, asset: str | None, bound: Bound | MissingInput, period: Periods
) -> tuple[Sides, ComparisonRow]:
    return _compared(pair, kpi, asset, bound, period)[0]


def _only_grows(kpi: Kpi, bound: Bound | MissingInput) -> bool:
    """Whether it is the plain total of something that is never negative."""
    if kpi.comparison_only or kpi.parts or isinstance(bound, MissingInput) or len(bound.inputs) != 1:
        return False
    return kpi.id not in ("grid_net", "net_export") and not (bound.inputs[0].values < 0).any()

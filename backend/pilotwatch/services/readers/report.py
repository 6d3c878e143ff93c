"""Everything that a site's report shows, as one JSON document.

A snapshot stores this document for good. So it holds the names and definitions that it needs, and keys are only ever
added: a change of meaning takes a new FORMAT, and the old one must still open.
"""

from collections.abc import Sequence
from contextlib import suppress
from importlib.metadata import version
from typing import NotRequired

from pilotwatch import times
from pilotwatch.balance import closure
from pilotwatch.baselines import comparison, non_routine
from pilotwatch.baselines.model import ModelRow
from pilotwatch.baselines.pairing import NoPeriods, Pair, Window
from pilotwatch.charts.duration import Curve, Load, LoadFigures, load_of
from pilotwatch.charts.energy_flows import Flows, energy_flows
from pilotwatch.charts.sensitivity import Varied, sensitivity
from pilotwatch.errors import InvalidInput
from pilotwatch.grid import quality
from pilotwatch.grid.frame import Frame, GriddedSite
from pilotwatch.kpis import engine, reference
from pilotwatch.kpis.catalogue import CATALOGUE, select
from pilotwatch.kpis.headlines import headlines, key_rows, verdict, with_targets
from pilotwatch.kpis.own import catalogue_of
from pilotwatch.kpis.periods import Periods
from pilotwatch.kpis.rows import AnyRow, ComparisonRow, JudgedRow, KpiRow, ReportedComparison
from pilotwatch.rows import NO_SPAN, OfSeries, OpenSpan, Origin, Span, columns, span_of, tidy_all
from pilotwatch.services.readers.views import SiteView, viewed
from pilotwatch.site.model import SiteDocument
from pilotwatch.site.periods import UNDATED, Method
from pilotwatch.times import DAY

FORMAT = 1

_CHARTS = 4
_LOADS = ("electricity_demand", "grid_import", "system_electricity", "space_heating")


class _Meter(OfSeries):
    role: str | None
    asset: str | None


class MeterQuality(_Meter, Span):
    coverage: float | None
    estimated: float | None
    gap_count: int
    flag_count: int


class BaselineMade(OpenSpan):
    method: Method
    models: list[ModelRow]
    non_routine: list[non_routine.NonRoutine]


class NamedCurve(Curve):
    name: str
    figures: LoadFigures


class Report(Origin, Span):
    format: int
    release: str
    made_at: str
    site_file: SiteDocument
    step: str
    baseline: BaselineMade | None
    definitions: dict[str, reference.Definition]
    columns: dict[str, tuple[str, ...]]
    headlines: list[AnyRow | ReportedComparison]
    key_kpis: list[str]
    kpis: list[KpiRow | JudgedRow]
    comparison: list[ReportedComparison]
    monthly: list[AnyRow]
    flows: Flows
    curve: NamedCurve | None
    quality: list[MeterQuality]
    warnings: list[str]
    sensitivity: NotRequired[list[Varied]]  # older snapshots have none


def content(view: SiteView, start: str | None = None, end: str | None = None) -> Report:
    """By default over the future, or all readings on a site that has none."""
    site, (frames, rows) = view.site, _compared(view, start, end)
    window = frames.future_window if frames and not (start or end) else view.window(start, end)
    if window is None or view.span is None or window[1] <= view.span[0] or window[0] >= view.span[1]:
        raise InvalidInput("there are no results in this period; choose one that has readings")
    gridded = view.gridded(range(window[0] // DAY, window[1] // DAY + 1))
    frame, period = gridded.frame(*window), Periods.cut(site, *window, "total")
    measured = with_targets(site, engine.evaluate(frame, period))
    compared = [ReportedComparison(**row, verdict=verdict(row)) for row in rows]
    standing: Sequence[AnyRow] = compared or measured
    first, known = headlines(site, standing), catalogue_of(site)
    charted = [(row["kpi"], row["asset"]) for row in first if not known[row["kpi"]].comparison_only][:_CHARTS]
    monthly: Sequence[AnyRow] = []
    if kpis := select([name for name, _ in charted], known):
        months = Periods.cut(site, *window, "month")
        monthly = (
            comparison.compare(frames, "month", kpis) if frames and compared else engine.evaluate(frame, months, kpis)
        )
    return {
        **view.origin,
        "format": FORMAT,
        "release": version("pilotwatch"),
        "made_at": times.iso(times.now() // times.SECOND * times.SECOND, site.timezone),
        **period.spans[0],
        "site_file": site.document(),
        "step": site.step,
        "baseline": _baseline(frames) if frames and compared else None,
        "definitions": {
            name: reference.describe(known[name]) | {"additive": known[name].additive}
            for name in dict.fromkeys(row["kpi"] for row in (*compared, *measured))
        },
        "columns": {"kpis": columns(KpiRow), "comparison": columns(ComparisonRow), "quality": columns(MeterQuality)},
        "headlines": first,
        "key_kpis": list(dict.fromkeys(row["kpi"] for row in key_rows(site, standing))),
        "kpis": measured,
        "comparison": compared,
        "monthly": [row for row in monthly if (row["kpi"], row["asset"]) in charted],
        "flows": energy_flows(frame, *window),
        "curve": _curve(frame, window),
        "quality": [_quality(gridded, frame, key, period) for key in frame.series],
        "sensitivity": sensitivity(frames)["cases"] if frames and compared else [],
        "warnings": closure.warnings(frame, Periods.cut(site, *quality.recent(window), "day").edges),
    }


report = viewed(content)


def _compared(view: SiteView, start: str | None, end: str | None) -> tuple[Pair | None, list[ComparisonRow]]:
    """Over the part of the period that lies in the future."""
    with suppress(NoPeriods):
        if frames := view.pair(None, start, end):
            stored = None if frames.is_part else view.stored_rows("comparison/total")
            return frames, stored or comparison.compare(frames, "total")
    return None, []


def _baseline(frames: Pair) -> BaselineMade:
    span = span_of(*frames.baseline_window, frames.future.site.timezone)
    models = [part.model.describe() for part in frames.adjustment.parts] if frames.adjustment else []
    events = non_routine.events(frames)
    made: BaselineMade = {"method": frames.method, **NO_SPAN, "models": models, "non_routine": events}
    return made if frames.method in UNDATED else {**made, **span}


def _curve(frame: Frame, window: Window) -> NamedCurve | None:
    for role in _LOADS:
        with suppress(InvalidInput):
            if len((load := Load(frame, load_of(frame, role, None), window)).falling):
                return {**load.curve(300), "name": CATALOGUE[role].name, "figures": load.figures()}
    return None


def _quality(gridded: GriddedSite, frame: Frame, key: str, period: Periods) -> MeterQuality:
    declared, (start, end) = gridded.site.series[key], period.edges.tolist()
    (covered,), (estimated,) = map(tidy_all, quality.coverage(frame, key, period.edges))
    return {
        "series": key,
        "role": declared.role,
        "asset": declared.asset,
        **period.spans[0],
        "coverage": covered,
        "estimated": estimated,
        "gap_count": len(quality.gaps(frame, key, start, end)),
        "flag_count": len(quality.findings(gridded, key, start, end)),
    }

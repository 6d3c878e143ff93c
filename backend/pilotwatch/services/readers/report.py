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
from pilotwatch.baselines.pairing import NoPeriods, Pair, Window, pair
from pilotwatch.charts.duration import Curve, Load, LoadFigures, load_of
from pilotwatch.charts.energy_flows import Flows, energy_flows
from pilotwatch.charts.sensitivity import Varied, sensitivity
from pilotwatch.errors import InvalidInput
from pilotwatch.grid import quality
from pilotwatch.grid.frame import Frame, GriddedSite
from pilotwatch.kpis import engine, reference
from pilotwatch.kpis.catalogue import CATALOGUE, select
from pilotwatch.kpis.headlines import headlines, key_rows, verdict, with_targets
from pilotwatch.kpis.periods import Periods
from pilotwatch.kpis.rows import AnyRow, ComparisonRow, JudgedRow, KpiRow, ReportedComparison
from pilotwatch.notes import caution, noted
from pilotwatch.rows import NO_SPAN, OfSeries, OpenSpan, Origin, Span, columns, span_of, tidy_all
from pilotwatch.services.readers.views import SiteView, viewed
from pilotwatch.site.model import SiteDocument
from pilotwatch.site.periods import UNDATED, Future, Method
from pilotwatch.times import DAY

FORMAT = 1

_CHARTS = 4
_LOADS = ("electricity_demand", "grid_import", "system_electricity", "space_heating")
_PART_OF_FUTURE = caution("part_of_future", "The target is for more than this period.")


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
    site, whole = view.site, _pair(view)
    window = whole.future_window if whole and not (start or end) else view.window(start, end)
    if window is None or view.span is None or window[1] <= view.span[0] or window[0] >= view.span[1]:
        raise InvalidInput("there are no results in this period; choose one that has readings")
    gridded = view.gridded(range(window[0] // DAY, window[1] // DAY + 1))
    frame, period = gridded.frame(*window), Periods.cut(site, *window, "total")
    measured = with_targets(site, engine.evaluate(frame, period))
    frames, rows = _compared(view, whole, window) if whole else (None, [])
    compared = [ReportedComparison(**row, verdict=verdict(row)) for row in rows]
    standing: Sequence[AnyRow] = compared or measured
    first = headlines(site, standing)
    charted = [(row["kpi"], row["asset"]) for row in first if not CATALOGUE[row["kpi"]].comparison_only][:_CHARTS]
    monthly: Sequence[AnyRow] = []
    if kpis := select([name for name, _ in charted]):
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
            name: reference.describe(CATALOGUE[name]) | {"additive": CATALOGUE[name].additive}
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


def _pair(view: SiteView, future: Window | None = None) -> Pair | None:
    site = view.site
    if future:
        dates = {"from": times.utc(future[0]), "to": times.utc(future[1])}
        site = site.model_copy(update={"future": Future.model_validate(dates)})
    with suppress(NoPeriods):
        return pair(site, view.frame, view.span[1] if view.span else 0, max(times.now(), future[1] if future else 0))
    return None


def _compared(view: SiteView, whole: Pair, window: Window) -> tuple[Pair | None, list[ComparisonRow]]:
    """Over the part of the window that lies in the future."""
    part = max(window[0], whole.future_window[0]), min(window[1], whole.future_window[1])
    if part == whole.future_window:
        return whole, view.stored_rows("comparison/total") or comparison.compare(whole, "total")
    frames = _pair(view, part) if part[0] < part[1] else None
    rows = comparison.compare(frames, "total") if frames else []
    is_a_year = abs(Periods.cut(view.site, *part, "total").years[0] - 1) < 1e-9 if rows else False
    is_open = view.site.future is not None and view.site.future.end is None
    for place, row in enumerate(rows):
        kpi, bounds = CATALOGUE[row["kpi"]], (row["target"] or {}).keys() & {"min", "max"}
        if bounds and ((kpi.additive and not (is_open and is_a_year)) or (kpi.per_year and not is_a_year)):
            rows[place] = {**row, "target_met": None, **noted([_PART_OF_FUTURE], view.site, row["notes"])}
    return frames, rows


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

"""Single series: thinned for a chart, whole on the grid, or summed up by period."""

from collections.abc import Iterator, Sequence
from typing import Literal, get_args

import numpy as np
from numpy.typing import NDArray

from pilotwatch.charts import thinning
from pilotwatch.charts.series_totals import SeriesTotal, series_totals
from pilotwatch.errors import InvalidInput
from pilotwatch.grid.builder import GridBuilder
from pilotwatch.grid.days import Grid
from pilotwatch.grid.flow import IS_ESTIMATED
from pilotwatch.grid.frame import Frame, GriddedSite
from pilotwatch.grid.meter import Readings
from pilotwatch.grid.segments import Segments
from pilotwatch.kpis.periods import By, Periods
from pilotwatch.rows import NO_SPAN, OfSeries, OpenSpan, Origin, Results, Span, span_of, tidy, tidy_all
from pilotwatch.services.readers.readings import choose_series
from pilotwatch.services.readers.views import SiteView, viewed
from pilotwatch.site.model import Site
from pilotwatch.store import grid, reading, sites
from pilotwatch.times import DAY

_MOST_READINGS = 50_000  # beyond this, the grid answers
_MOST_SERIES = 20

Quality = Literal["inactive", "missing", "estimated", "measured"]
QUALITIES: tuple[Quality, ...] = get_args(Quality)


class Point(Span):
    """`reading` is as it was sent, and is given only where the points are the readings themselves."""

    value: float | None
    estimated: bool
    gap_after: bool
    reading: float | None
    reading_unit: str | None


class Points(OfSeries):
    unit: str | None
    level: Literal["readings", "extremes"]
    points: list[Point]


class Explored(Origin, OpenSpan):
    series: list[Points]


class Step(OfSeries, Span):
    value: float | None
    unit: str | None
    quality: Quality


class Gridded(Origin):
    step: str
    count: int
    steps: list[Step]


def _choices(view: SiteView) -> dict[str, int]:
    """Series that are on the grid or have readings."""
    ids = sites.series_ids(view.connection, view.stored.id)
    extents = reading.extents(view.connection, ids.values())
    return {name: number for name, number in ids.items() if name in view.site.series or number in extents}


@viewed
def series_names(view: SiteView) -> list[str]:
    return list(_choices(view))


def chosen_keys(view: SiteView, series: Sequence[str]) -> list[str]:
    """The series named, or else all that are on the grid."""
    if series:
        return list(choose_series(view.site, sites.series_ids(view.connection, view.stored.id), series))
    return [key for key, declared in view.site.series.items() if declared.is_gridded]


def frame_of(view: SiteView, keys: Sequence[str], start: int, end: int) -> Frame:
    """Only these series, which is much quicker than the whole site."""
    for key in keys:
        if key not in view.site.series or not view.site.series[key].is_gridded:
            raise InvalidInput(f"the series {key[:60]!r} is not on the grid: give it a `kind` in the site file")
    ids = sites.series_ids(view.connection, view.stored.id, keys)
    days = grid.load(view.connection, {key: ids[key] for key in keys}, range(start // DAY, end // DAY + 1))
    return as_metered(view.site, days, start, end)


def as_metered(site: Site, days: Grid, start: int, end: int) -> Frame:
    """Without assets, each series stays as it was metered."""
    only = site.model_copy(update={"series": {key: site.series[key] for key in days}, "assets": {}})
    return GriddedSite(only, days, {}).frame(start, end)


def qualities_of(frame: Frame, key: str) -> NDArray[np.intp]:
    """Each step's place in `QUALITIES`."""
    flow = frame.series[key]
    return np.select([~frame.active[key], np.isnan(flow.values), flow.marks & IS_ESTIMATED > 0], [0, 1, 2], 3)


@viewed
def explore(
    view: SiteView, *, series: Sequence[str] = (), start: str | None = None, end: str | None = None, points: int = 3000
) -> Explored:
    """The window need not lie on step edges. By default it is the span of these series' own readings."""
    ids = _choices(view)
    names = list(series) if series and set(series) <= ids.keys() else list(choose_series(view.site, ids, series))
    if len(names) > _MOST_SERIES:
        raise InvalidInput(f"name at most {_MOST_SERIES} series with `series`")
    first, last = _extent(view, ids, names) or (None, None)
    first, last = view.site.instant(start) if start else first, view.site.instant(end) if end else last
    if first is None or last is None or first >= last:
        if start and end:
            raise InvalidInput("`to` must be after `from`; it is not included")
        return {**view.origin, **NO_SPAN, "series": []}
    found = [_explored(view, ids, name, first, last, points) for name in names]
    return {**view.origin, **span_of(first, last, view.site.timezone), "series": found}


def _extent(view: SiteView, ids: dict[str, int], names: Sequence[str]) -> tuple[int, int] | None:
    site = view.site
    sources = {one for name in names for one in (site.inputs_of(name) if name in site.series else [name])}
    extents, edges = reading.extents(view.connection, [ids[name] for name in sources]), []
    for name in sources:
        if ids[name] in extents:
            (first, last), declared = extents[ids[name]], site.series.get(name)
            if (first := view.bounds.real_from.get(name, first)) > last:
                continue  # it has only stray readings
            length = site.interval_of(declared).longest if declared else site.step_length
            edges += [first - length, last] if declared and declared.stamp == "end" else [first, last + length]
            edges += view.span[1:] if view.span and declared and declared.kind == "state" else []
    return (min(edges), max(edges)) if edges else None


def _sent(view: SiteView, series_id: int, start: int, end: int) -> tuple[Readings, list[str | None]]:
    """The readings as stored, with the unit that each was stated in."""
    found = reading.around(view.connection, series_id, start, end, 1)
    stamps = np.concatenate([np.empty(0, dtype=np.int64), *(part.times for part in found.values())])
    values = np.concatenate([np.empty(0), *(part.values for part in found.values())])
    order = np.argsort(stamps)
    units = np.repeat(np.array(list(found), dtype=object), [len(part.times) for part in found.values()])
    return Readings(stamps[order], values[order]), units[order].tolist()


def _segments(view: SiteView, ids: dict[str, int], name: str, start: int, end: int) -> tuple[Segments, bool]:
    """And whether they are the readings themselves, and not steps."""
    site, connection = view.site, view.connection
    if name not in site.series or not site.series[name].is_gridded:
        return thinning.from_readings(_sent(view, ids[name], start, end)[0]), True
    if reading.has_more_than(connection, _MOST_READINGS, [ids[key] for key in site.inputs_of(name)], start, end):
        days = grid.load(connection, {name: ids[name]}, range(start // DAY, end // DAY + 1))[name]
        return thinning.from_days(days, site.step_length), False
    reader = GridBuilder(site, lambda key, *window: reading.around(connection, ids[key], *window), view.bounds)
    return reader.segments(name, start, end), True


def _explored(view: SiteView, ids: dict[str, int], name: str, start: int, end: int, points: int) -> Points:
    zone, declared = view.site.timezone, view.site.series.get(name)
    segments, are_readings = _segments(view, ids, name, start, end)
    thinned = thinning.thin(thinning.overlapping(segments, start, end), points)
    shown, is_raw = thinned.segments, are_readings and thinned.is_whole
    own_unit, sent = declared.unit if declared else None, {}
    if is_raw:
        readings, units = _sent(view, ids[name], start, end)
        sent = dict(zip(readings.times.tolist(), zip(readings.values.tolist(), units, strict=True), strict=True))
    at_end = declared and (
        declared.kind == "counter" or (declared.stamp == "end" and declared.kind in ("interval", "mean"))
    )
    rows = []
    columns = (shown.starts, shown.ends, shown.values, shown.estimated, thinned.gap_after)
    for first, last, value, estimated, gap_after in zip(*(column.tolist() for column in columns), strict=True):
        raw, unit = sent.get(last if at_end else first, (None, None))
        span, unit = span_of(first, last, zone), None if raw is None else unit or own_unit
        rows.append(
            Point(**span, value=tidy(value), estimated=estimated, gap_after=gap_after, reading=raw, reading_unit=unit)
        )
    unit = view.site.in_money(declared.grid_unit if declared and declared.is_gridded else own_unit)
    return {"series": name, "unit": unit, "level": "readings" if is_raw else "extremes", "points": rows}


@viewed
def gridded(
    view: SiteView, *, series: Sequence[str] = (), start: str | None = None, end: str | None = None
) -> tuple[Gridded, Iterator[Step]]:
    """Every step of each series. The answer has their `count`, and no `steps`: those are made as they are read."""
    keys = chosen_keys(view, series)
    answer, window = Gridded(**view.origin, step=view.site.step, count=0, steps=[]), view.window(start, end)
    if window is None:
        return answer, iter(())
    frame = frame_of(view, keys, *window)
    return answer | {"count": len(keys) * len(frame.times)}, _steps(frame)


def _steps(frame: Frame) -> Iterator[Step]:
    zone, step = frame.site.timezone, frame.site.step_length
    spans = [span_of(time, time + step, zone) for time in frame.times.tolist()]
    for key, flow in frame.series.items():
        unit = frame.site.in_money(frame.site.series[key].grid_unit)
        qualities = [QUALITIES[place] for place in qualities_of(frame, key).tolist()]
        values = tidy_all(flow.values)
        for span, value, quality in zip(spans, values, qualities, strict=True):
            yield {"series": key, **span, "value": value, "unit": unit, "quality": quality}


@viewed
def totals(
    view: SiteView, *, series: Sequence[str] = (), start: str | None = None, end: str | None = None, by: By = "total"
) -> Results[SeriesTotal]:
    keys = chosen_keys(view, series)
    if (window := view.window(start, end)) is None:
        return view.results([])
    periods = Periods.cut(view.site, *window, by)
    return view.results(series_totals(frame_of(view, keys, *window), periods))

"""Registers whose last digit is large against what flows in a step, so that a steady load shows as bursts."""

from collections import deque

import numpy as np

from pilotwatch.grid.segments import Segments, all_edges
from pilotwatch.times import DAY, HOUR, Floats, Instants, Mask

_OTHER_TICKS = np.array([2, 2.5, 10 / 3.6, 5])  # pulses, and GJ given as kWh; times any power of ten
_FLICKERS, _FLICKERS_OF_OTHER_TICKS = 4, 12
_FLICKERING = 0.03  # of the register's changes
_COARSE = 10  # ticks in a busy step, at most
_ROUNDING = 0.02  # of a tick
_EASING = 20  # changes at each end of the readings, over which the unknown part of a tick is spread
_TICKS_A_DAY = 3
_REST = 4  # times as long as the ticks around it took
LONGEST_TICK, LONGEST_SOLAR_TICK = DAY, 5 * HOUR  # a longer standstill may be a rest


def infer(segments: Segments, step: int) -> float | None:
    """The size of a tick, if the register is coarse. The segments hold amounts per hour, and NaN where unknown.

    Rounding shows as flicker: an amount that is one tick above or below both its neighbours.
    """
    lengths = segments.ends - segments.starts
    amounts = segments.values * lengths / HOUR
    jumps, sizes = np.diff(amounts), np.abs(amounts[np.abs(amounts) > 0])
    if len(sizes) < _FLICKERS:
        return None
    distinct = np.abs(jumps[np.abs(jumps) > _ROUNDING * np.median(sizes)])
    if len(distinct) < _FLICKERS:
        return None
    rough = float(np.partition(distinct, len(distinct) // 4)[len(distinct) // 4])
    decade = 10 ** np.floor(np.log10(rough * (1 + _ROUNDING)))
    ticks = np.append(1, _OTHER_TICKS) * decade
    tick = float(ticks[np.abs(ticks - rough).argmin()])
    if np.mean(np.abs(sizes / tick - np.round(sizes / tick)) <= _ROUNDING) < 0.9:
        return None
    turns = np.round(jumps / tick)
    fewest = _FLICKERS if tick == decade else _FLICKERS_OF_OTHER_TICKS
    if np.count_nonzero(turns[:-1] * turns[1:] == -1) < max(fewest, _FLICKERING * len(sizes)):
        return None
    is_regular = lengths <= max(step, 2 * np.median(lengths))
    by_step = np.unique(segments.starts // step, return_inverse=True)[1]
    busy = np.bincount(by_step, np.where(is_regular, np.abs(np.nan_to_num(amounts)), 0))
    return float(f"{tick:.6g}") if busy.any() and np.percentile(busy[busy > 0], 95) <= _COARSE * tick else None


def shows_days(segments: Segments, tick: float) -> bool:
    """Whether it ticks often enough to give the course of a day, on the days on which it ticks at all."""
    ticks = np.nan_to_num(np.abs(segments.values)) * (segments.ends - segments.starts) / HOUR / tick
    return bool(ticks.sum() >= _TICKS_A_DAY * len(np.unique(segments.starts[ticks > 0] // DAY)))


def steadied(segments: Segments, tick: float, longest_tick: int, block: int, is_gap: Mask) -> Segments:
    """The steadiest flow that could have given these readings, with the same sum in each unbroken stretch.

    The segments are split at each multiple of `block`. The count there follows from the two nearest ticks alone, so
    the blocks on both sides agree on it, and no energy is lost between them.
    """
    parts = [segments.where(np.isnan(segments.values))]
    known, is_gap = segments.where(~np.isnan(segments.values)), is_gap[~np.isnan(segments.values)]
    breaks = np.flatnonzero(known.starts[1:] != known.ends[:-1]) + 1
    for first, past in zip(np.append(0, breaks), np.append(breaks, len(known.starts)), strict=True):
        part = known.where(slice(first, past))
        if past - first > 2 and part.values.any():
            part = _steadiest(part, tick, longest_tick, block, is_gap[first:past])
        parts.append(part)
    return Segments.merged(*parts)


def _steadiest(part: Segments, tick: float, longest_tick: int, block: int, is_gap: Mask) -> Segments:
    """The true count is within half a tick of the register, give or take a constant. Pull it taut in that band."""
    times = np.append(part.starts, part.ends[-1])
    ticks = part.values * np.diff(times) / HOUR / tick
    count, moves = np.append(0, np.cumsum(ticks)), np.flatnonzero(ticks)
    # A change of rate that rounding can't explain. One tick up and one down is only a register on the brink.
    one_tick = 1 / np.diff(times)
    is_event = np.abs(np.diff(ticks * one_tick)) > 0.75 * (one_tick[:-1] + one_tick[1:])
    is_event &= np.maximum(np.abs(ticks[:-1]), np.abs(ticks[1:])) > 1.5
    is_fixed = np.concatenate([[True], is_event, [True]]) | _rests(times, ticks, longest_tick)

    cuts = np.arange(times[0] // block + 1, (times[-1] - 1) // block + 1) * block
    inside = np.searchsorted(times, cuts, side="right") - 1
    # A gap stays whole and as it is, and so does what is fixed anyway.
    is_kept = is_gap[inside] | is_fixed[inside] | is_fixed[inside + 1]
    is_fixed[inside[is_kept]] = is_fixed[inside[is_kept] + 1] = True
    cuts, inside = cuts[~is_kept], inside[~is_kept]
    middles, shown = (times[moves] + times[moves + 1]) // 2, np.interp(cuts, times, count)
    between_ticks = np.interp(cuts, middles, count[moves] + ticks[moves] / 2)
    at_cuts = np.clip(between_ticks, shown - 0.5, shown + 0.5)
    waits = np.diff(middles, prepend=times[0], append=times[-1])[np.searchsorted(middles, cuts)]
    errors = 0.5 * np.minimum((times[inside + 1] - times[inside]) / waits, 1)

    # Where the count is pinned, the truth may be up to half a tick off. The band is that much wider nearby.
    moved, play = np.append(0, np.cumsum(ticks != 0)), np.full(len(times), 0.5)
    for place, error in [(0, 0.5), (-1, 0.5), *zip(inside.tolist(), errors.tolist(), strict=True)]:
        play = np.maximum(play, 0.5 + error * (1 - np.abs(moved - moved[place]) / _EASING))
    play[is_fixed] = 0

    is_straight = (ticks[:-1] == 0) & (ticks[1:] == 0) & (is_fixed[1:-1] <= (is_fixed[:-2] & is_fixed[2:]))
    is_corner = ~np.pad(is_straight, 1) & ~np.isin(times, cuts)
    corners = np.concatenate([times[is_corner], cuts])
    lows, highs = (np.concatenate([(count + side * play)[is_corner], at_cuts]) for side in (-1, 1))
    order, edges = np.argsort(corners), all_edges(times, cuts)
    knots = _taut(((corners[order] - times[0]) / HOUR).tolist(), lows[order].tolist(), highs[order].tolist())
    amounts = np.diff(np.interp((edges - times[0]) / HOUR, *np.array(knots).T)) * tick
    return Segments(edges[:-1], edges[1:], amounts / (np.diff(edges) / HOUR), part.at(edges[:-1])[1])


def _rests(times: Instants, ticks: Floats, longest_tick: int) -> Mask:
    """The readings in each standstill that is too long for a slow tick, but for the time of one tick at each end."""
    found, moves = np.zeros(len(times), dtype=bool), np.flatnonzero(ticks)
    edges = np.concatenate([[0], moves + 1, [len(times) - 1]])
    waits = np.pad(np.diff(times[edges]), 1).tolist()
    for place in np.flatnonzero(np.diff(times[edges]) > longest_tick).tolist():
        before, wait, after = waits[place : place + 3]
        if wait > _REST * max(before, after) > 0:
            first = np.searchsorted(times, times[edges[place]] + before, side="right") - 1
            last = np.searchsorted(times, times[edges[place + 1]] - after)
            still_until = edges[place + 1] - (place < len(moves))
            found[first : max(first, min(last, still_until)) + 1] = True
    return found


Point = tuple[float, float]


def _taut(xs: list[float], lows: list[float], highs: list[float]) -> list[Point]:
    """The corners of the shortest path between two bounds that meet at both ends, by the funnel algorithm."""
    path = [(xs[0], lows[0])]
    floor, ceiling = deque[Point](), deque[Point]()

    def add(point: Point, own: deque[Point], other: deque[Point], sign: int) -> None:
        while own and sign * _turn(own[-2] if len(own) > 1 else path[-1], own[-1], point) >= 0:
            own.pop()
        while not own and other and other[0][0] < point[0] and sign * _turn(path[-1], other[0], point) > 0:
            path.append(other.popleft())
        own.append(point)

    for x, low, high in zip(xs[1:], lows[1:], highs[1:], strict=True):
        add((x, low), floor, ceiling, 1)
        add((x, high), ceiling, floor, -1)
    return [*path, (xs[-1], lows[-1])]


def _turn(origin: Point, first: Point, second: Point) -> float:
    """Positive if `second` lies above the line from `origin` through `first`."""
    return (first[0] - origin[0]) * (second[1] - origin[1]) - (first[1] - origin[1]) * (second[0] - origin[0])

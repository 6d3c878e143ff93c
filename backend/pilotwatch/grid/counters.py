"""Telling a register's real progress from its glitches.

The rules work on runs (stretches of equal readings) and look at most REACH runs each way. So a long run of
zeros is one glitch, and a new reading can change only the decisions near it. docs/meters.md explains them.
"""

from dataclasses import dataclass
from functools import reduce

import numpy as np
from numpy.typing import NDArray

from pilotwatch.times import HOUR, Floats, Instants, Mask

REACH = 6

_JITTER = 0.1  # of the register
_LEAP = 20  # times the neighbouring rates
_NEW_METER_LEAP = 1000
_NEW_METER_RATE = 1000.0  # kW, or m³/h
_FROZEN_READINGS = 10
_BACKWARDS = 5  # times the usual rate: the fastest that heat flows back
_LONGEST_DEFROST = 0.5  # hours

Indices = NDArray[np.intp]


@dataclass(frozen=True)
class Progress:
    """What the register counted between each two readings that were believed."""

    times: Instants
    amounts: Floats  # one fewer than `times`; NaN where it isn't known
    flagged: dict[str, Indices]  # reason -> places in the input


def progress(times: Instants, register: Floats, values: Floats, to_grid_unit: float, runs_back: bool) -> Progress:
    """`values` is the register with its rollovers and restarts undone."""
    first = _run_starts(values)
    lengths = np.diff(first, append=len(values))
    backwards = _runs_back(times, values, register) if runs_back else np.zeros(max(len(values) - 1, 0), dtype=bool)
    verdicts = _Verdicts(values[first], register[first], lengths, _JITTER if runs_back else 0.0)
    verdicts.judge_falls(backwards[first[1:] - 1])

    run_of = np.repeat(np.arange(len(first)), lengths)
    flagged = {reason: np.flatnonzero(np.isin(run_of, runs)) for reason, runs in verdicts.dropped.items()}
    kept = np.flatnonzero(verdicts.believed[run_of])
    kept = _judge_leaps(times, values, register, kept, abs(to_grid_unit), flagged)

    amounts = np.diff(values[kept])
    is_reset = amounts < 0
    if runs_back:
        is_reset &= ~_runs_back(times[kept], values[kept], register[kept])
    falls = kept[1:][is_reset]
    flagged["reset"] = falls
    amounts[np.isin(kept[1:], np.concatenate([falls, flagged["new_meter"]]))] = np.nan
    return Progress(times[kept], amounts, flagged)


def net_progress(times: Instants, register: Floats, values: Floats, to_grid_unit: float) -> Progress:
    """For a register that runs backwards while the site exports, so that only the size of a change can be doubted."""
    first = _run_starts(values)
    moves, rates, usual = _moves(times, values)
    size, is_leap = np.diff(values)[moves], rates > _LEAP * usual
    is_undone = is_leap[:-1] & is_leap[1:] & (np.abs(size[:-1] + size[1:]) <= _JITTER * np.abs(size[:-1]))
    run_of = np.repeat(np.arange(len(first)), np.diff(first, append=len(values)))
    flagged = {
        reason: np.flatnonzero(np.isin(run_of, np.flatnonzero(is_undone & (sign * size[:-1] > 0)) + 1))
        for reason, sign in (("spike", 1), ("dip", -1))
    }
    kept = np.setdiff1d(np.arange(len(values)), np.concatenate(list(flagged.values())))
    moves, rates, usual = _moves(times[kept], values[kept])
    at_zero = (register[kept[moves]] == 0) | (register[kept[moves + 1]] == 0)
    is_impossible = rates * abs(to_grid_unit) > _NEW_METER_RATE
    resets = moves[(rates > _LEAP * usual) & (at_zero | is_impossible)]
    amounts = np.diff(values[kept])
    amounts[resets] = np.nan
    return Progress(times[kept], amounts, flagged | {"reset": kept[resets + 1]})


def _moves(times: Instants, values: Floats) -> tuple[Indices, Floats, Floats]:
    """The readings after which the register changes, how fast, and the second highest rate of the changes around.

    Not the highest, which for a leap is the leap back. Infinite where there is none.
    """
    moves = np.flatnonzero(np.diff(values) != 0)
    rates = np.abs(np.diff(values)[moves]) / (np.diff(times)[moves] / HOUR)
    usual = np.sort(_neighbours(rates), axis=0)[-2]
    return moves, rates, np.where(usual > 0, usual, np.inf)


def _runs_back(times: Instants, values: Floats, shown: Floats) -> Mask:
    """The changes in which heat flowed back: no faster than it usually flows, and briefly unless they go on."""
    found, change = np.zeros(max(len(values) - 1, 0), dtype=bool), np.diff(values)
    moves = np.flatnonzero(change)
    falls = change[moves] < 0
    if not falls.any():
        return found
    sizes, hours = np.abs(change[moves]), np.diff(times)[moves] / HOUR
    follows_fall = np.append(False, falls[:-1])
    rises, ongoing = (sizes / hours)[~falls], (sizes / hours)[falls & follows_fall]
    usual = max(
        np.percentile(rises, 75, method="lower") if len(rises) else 0,
        np.percentile(ongoing, 75, method="lower") if len(ongoing) >= REACH else 0,
    )
    is_slow = falls & (sizes <= _BACKWARDS * usual * hours)
    goes_on = np.append(False, is_slow[:-1]) | np.append(is_slow[1:], False)
    is_brief = (sizes <= _BACKWARDS * usual * _LONGEST_DEFROST) & (shown[moves + 1] != 0)
    found[moves] = is_slow & (goes_on | is_brief)
    return found


def gets_nowhere(register: Floats) -> bool:
    """Whether the values stay small and swing to and fro, as amounts do that were declared as a counter."""
    moves = np.abs(np.diff(register))
    moves = moves[moves > 0]
    if len(moves) < 2 * REACH:
        return False
    return bool(np.ptp(register) < 0.2 * moves.sum() and np.median(np.abs(register)) < 100 * np.median(moves))


def swings(register: Floats) -> bool:
    """Whether it gets nowhere, and not because it restarts or reads 0 at times."""
    shown = register[register != 0]
    if not gets_nowhere(shown):
        return False
    moves = np.diff(shown)
    falls, changes = moves < 0, np.count_nonzero(moves)
    stay_high = falls & (shown[1:] > shown[:-1] / 2)
    return bool(falls.sum() >= 0.4 * changes or stay_high.sum() >= 0.1 * changes)


def _run_starts(values: Floats) -> Indices:
    return np.flatnonzero(np.diff(values, prepend=np.nan) != 0)


def unwrap(register: Floats, rollover: float | None) -> Floats:
    if rollover is None or len(register) == 0:
        return register
    change = np.diff(register, prepend=register[0])
    turns = np.cumsum((change < -0.9 * rollover).astype(int) - (change > 0.9 * rollover))
    return np.asarray(register + turns * rollover, dtype=np.float64)


class _Verdicts:
    """Which runs to believe. A fall is a spike before it, a dip after it, or else a real reset."""

    def __init__(self, values: Floats, shown: Floats, lengths: Indices, slack: float) -> None:
        self.values, self.shown, self.lengths = values, shown, lengths
        self.slack = slack  # of a fall: how far below its old level a register that runs back may return
        self.believed: Mask = np.ones(len(values), dtype=bool)
        self.dropped: dict[str, list[int]] = {"spike": [], "dip": []}

    def judge_falls(self, explained: Mask) -> None:
        for fall in (np.flatnonzero((np.diff(self.values) < 0) & ~explained) + 1).tolist():
            if not self.believed[fall]:
                continue
            explanations = {"spike": self._spike_before(fall), "dip": self._dip_from(fall)}
            found = {reason: runs for reason, runs in explanations.items() if runs}
            if not found and fall == len(self.values) - 1:
                found = {"dip": [fall]}  # only the next change can show that it was a reset
            if found:
                reason = min(found, key=lambda name: self.lengths[found[name]].sum())
                self.believed[found[reason]] = False
                self.dropped[reason] += found[reason]

    def _play(self, fall: int) -> float:
        return float(self.slack * (self.values[fall - 1] - self.values[fall]))

    def _spike_before(self, fall: int) -> list[int]:
        """The runs that leapt away from a level to which the register now returns."""
        excursion: list[int] = []
        level = self.values[fall] + self._play(fall)
        for run in range(fall - 1, max(fall - REACH - 2, -1), -1):
            if not self.believed[run]:
                continue
            if self.values[run] > level:
                excursion.append(run)
                continue
            heights = self.values[excursion] - self.values[run]
            return excursion if self.shown[run] > 0 and heights[-1] >= 0.5 * heights.max() else []
        return []

    def _dip_from(self, fall: int) -> list[int]:
        """The runs until the register is back at its level, unless it counted its way up again."""
        level = self.values[fall - 1]
        ahead = self.values[fall : fall + REACH + 1]
        length = int(np.argmax(ahead >= level - self._play(fall)))
        if length == 0:
            return []
        depth = level - ahead[:length].min()
        *climb, leap = np.diff(ahead[: length + 1]).tolist()
        leaps_back = leap >= max(0.5 * depth, 2 * max(climb, default=0)) and ahead[length] - level <= 0.5 * depth
        if length == 1 or leaps_back or depth <= _JITTER * abs(self.shown[fall - 1]):
            return list(range(fall, fall + length))
        return []


def _judge_leaps(
    times: Instants, values: Floats, shown: Floats, kept: Indices, to_grid_unit: float, flagged: dict[str, Indices]
) -> Indices:
    """Flag rises far beyond their neighbours, and return `kept` without the readings of a frozen register."""
    flagged["new_meter"] = flagged["frozen"] = np.empty(0, dtype=np.intp)
    change = np.diff(values[kept])
    moves = np.flatnonzero(change != 0)
    if len(moves) < 2:
        return kept
    before, after = kept[moves], kept[moves + 1]
    amounts = np.maximum(change[moves], 0)
    rates = amounts / ((times[after] - times[before]) / HOUR)
    usual = reduce(np.maximum, _neighbours(rates))
    leap = (usual > 0) & (rates > _LEAP * usual)

    still_since = np.concatenate([[0], moves[:-1] + 1])
    rates_since = amounts / ((times[after] - times[kept[still_since]]) / HOUR)
    from_zero = leap & (shown[before] == 0)
    rests = (moves - still_since).astype(np.float64)  # a dishwasher rests as long before each of its runs
    is_unusual_rest = rests >= np.maximum(_FROZEN_READINGS, 2 * reduce(np.maximum, _neighbours(rests)))
    caught_up = leap & ~from_zero & is_unusual_rest & (rates_since <= 2 * usual)
    impossible = (usual > 0) & (rates > _NEW_METER_LEAP * usual) & (rates * to_grid_unit > _NEW_METER_RATE)
    then_falls = leap & ~caught_up & (np.append(change[moves[1:]], 0) < -0.5 * amounts)  # a spike just before a reset
    flagged["new_meter"] = after[from_zero | then_falls | (impossible & ~caught_up)]

    frozen = np.zeros(len(kept), dtype=bool)
    for move in np.flatnonzero(caught_up):
        frozen[still_since[move] + 1 : moves[move] + 1] = True
    flagged["frozen"] = kept[frozen]
    return kept[~frozen]


def _neighbours(rates: Floats) -> list[Floats]:
    """The rates up to REACH places before and after each one; 0 beyond the ends."""
    padded = np.pad(rates, REACH)
    return [padded[shift : shift + len(rates)] for shift in range(2 * REACH + 1) if shift != REACH]

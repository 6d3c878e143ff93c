"""Finds shutdowns and shifts of level in a meter's days or bills: stretches that its weather model can't explain."""

from dataclasses import dataclass
from typing import Literal

import numpy as np

from pilotwatch.baselines.change_point import ChangePoint
from pilotwatch.baselines.drift import exposed
from pilotwatch.baselines.observations import Observations, Places, Weather
from pilotwatch.baselines.uncertainty import autocorrelation_of, inflation_within
from pilotwatch.times import Floats, Mask

Kind = Literal["shutdown", "shift"]
Stretch = tuple[int, int]  # of observations; the second is not included

_SHUTDOWN_DAYS, _SHUTDOWN_SHARE = 5, -0.5
_SHIFT_DAYS, _SHIFT_SHARE = 28, 0.12  # a smaller one is ordinary drift
_CHANCE = 1e-5  # that noise alone gives one stretch its size; a year has thousands of stretches
_MOST_A_YEAR = 4
_DISTINCT = 0.25  # the least share of a stretch's variance that the other terms must leave unexplained
_EDGES = 60  # tried at first in each year; the best pair of them is then moved day by day
_OFF = 0.02  # the share of its mean below which a meter is at rest
_FINEST = 1e-3  # the least scatter, as a share of the load, so that rounding is never an event


@dataclass(frozen=True)
class LevelChange:
    kind: Kind
    first: int  # the frame's days, both included
    last: int
    is_lasting: bool  # it has not ended when the observations do
    rate: float  # how much more was used than expected
    share: float


@dataclass(frozen=True)
class _Problem:
    """Each row is divided by the load that can shift, so that a shift is a constant and the scatter about even."""

    observed: Observations
    load: Floats
    root: Floats  # of each observation's days
    values: Floats
    terms: Floats

    def column(self, stretch: Stretch) -> Floats:
        column = np.zeros(len(self.root))
        column[slice(*stretch)] = self.root[slice(*stretch)]
        return column

    def without(self, stretches: list[Stretch]) -> tuple[Floats, Floats]:
        """A basis of what the model and these stretches explain, and the residuals.

        Each stretch may shift the base load, the load that follows the weather, or any mix of them.
        """
        columns = [self.column(stretch) / scale for stretch in stretches for scale in (1.0, self.load)]
        terms = np.column_stack([self.terms, *columns])
        basis, sizes, _ = np.linalg.svd(terms / np.maximum(np.abs(terms).max(axis=0), 1e-300), full_matrices=False)
        basis = basis[:, sizes > 1e-9 * sizes[0]]
        return basis, self.values - basis @ (basis.T @ self.values)


def level_changes(observed: Observations, model: ChangePoint, weather: Weather) -> list[LevelChange]:
    """`model` is fitted to these very observations, so a measure that holds throughout is no event.

    Its terms are fitted again with each stretch, since they will have taken up a part of it.
    """
    daily, days = model.daily(weather), observed.lengths
    fitted, mean = observed.mean(daily), float(np.average(observed.rates, weights=days))
    if mean <= 0:
        return []
    load, root = exposed(fitted, mean), np.sqrt(days)
    terms = np.column_stack([observed.mean(model.form.sensitivities(weather) * (daily > 0)[:, None]), fitted])
    problem = _Problem(observed, load, root, observed.rates * root / load, terms * (root / load)[:, None])

    stretches: list[Stretch] = []
    for _ in range(int(np.ceil(_MOST_A_YEAR * days.sum() / 366))):
        if (best := _best(problem, stretches)) is None:
            break
        stretches.append(best)
    # All are taken up before any is judged, since one event would hide another in the scatter.
    while stretches:
        judged = [
            _judged(problem, stretch, [other for other in stretches if other != stretch]) for stretch in stretches
        ]
        chances = [chance for chance, _ in judged]
        if max(chances) <= _CHANCE:
            return sorted((change for _, change in judged), key=lambda change: change.first)
        del stretches[int(np.argmax(chances))]
    return []


def _best(problem: _Problem, taken: list[Stretch]) -> Stretch | None:
    """The stretch that explains most of what is left, among those large enough to matter."""
    basis, residuals = problem.without(taken)
    count, days = len(residuals), problem.observed.lengths
    sums = _running(
        np.column_stack([days, days * problem.load, days * problem.observed.rates, problem.root * residuals])
    )
    explained = _running(basis * problem.root[:, None])

    def best_of(starts: Places, ends: Places) -> Stretch | None:
        length, load, used, excess = np.moveaxis(sums[ends][None, :] - sums[starts][:, None], 2, 0)
        early, late = explained[starts], explained[ends]
        new = length - ((early**2).sum(axis=1)[:, None] + (late**2).sum(axis=1) - 2 * early @ late.T)
        size = excess / np.where(new > 1e-6, new, np.inf)
        share = _share(size * load, used)
        fits = _is_shutdown(length, share) | _is_shift(length, share)
        # A change of level is told by what came before it: else its opposite, until then, would do as well.
        fits &= (sums[starts, 0] >= _SHIFT_DAYS)[:, None] | (_is_shutdown(length, share) & (ends < count))
        # One that the model's terms can nearly stand in for, such as a whole summer, can't be told from the weather.
        fits &= new >= _DISTINCT * length * (1 - length / sums[-1, 0])
        for start, end in taken:  # only a shutdown may lie within another event, and a lasting shift follow another
            apart = (ends <= start) | (starts >= end)[:, None]
            within = (ends <= end) & (starts >= start)[:, None] & _is_shutdown(length, share)
            around = (ends >= end) & (starts <= start)[:, None] & (sums[end, 0] - sums[start, 0] < _SHIFT_DAYS)
            fits &= apart | within | around | ((ends == count) & (end == count))
        gain = np.where(fits, size * excess, 0.0)
        row, column = np.unravel_index(gain.argmax(), gain.shape)
        return (int(starts[row]), int(ends[column])) if gain.max() > 0 else None

    spacing = max(min(count, 366) // _EDGES - 1, count // 600, 1)
    edges = np.append(np.arange(0, count, spacing), count)
    if (rough := best_of(edges, edges)) is None:
        return None
    starts, ends = (np.arange(max(edge - spacing, 0), min(edge + spacing, count) + 1) for edge in rough)
    return best_of(starts, ends)


def _judged(problem: _Problem, stretch: Stretch, others: list[Stretch]) -> tuple[float, LevelChange]:
    """The chance that noise gives as much, and the event."""
    from scipy.special import stdtr

    observed, its = problem.observed, slice(*stretch)
    basis, residuals = problem.without(others)
    new = problem.column(stretch)
    new -= basis @ (basis.T @ new)
    weight = max(float(new @ new), 1e-9)
    size = float(new @ residuals) / weight
    residuals = residuals - size * new

    days, count = observed.lengths[its], len(observed)
    excess = size * (days @ problem.load[its])
    length, share = days.sum(), float(_share(excess, days @ observed.rates[its]))
    last = observed.firsts[stretch[1] - 1] + int(days[-1]) - 1
    change = LevelChange(
        "shutdown" if share <= _SHUTDOWN_SHARE else "shift",
        int(observed.days[observed.firsts[stretch[0]]]),
        int(observed.days[last]),
        stretch[1] == count,
        float(excess / length),
        share,
    )
    freedom = count - basis.shape[1] - 1 - 2 * (len(others) + 1)  # each stretch's ends were fitted too
    if freedom < 1 or not (_is_shutdown(length, share) or _is_shift(length, share)):
        return 1.0, change
    rho = 0.0 if observed.are_bills else autocorrelation_of(residuals, np.diff(observed.days) == 1)
    # The months in which a chiller is off have no scatter, and must not make the others look sure.
    running = observed.rates > _OFF * np.average(observed.rates, weights=observed.lengths)
    scatter = (
        max(float(np.mean(residuals[running] ** 2)), float(np.mean(residuals[its] ** 2)), _FINEST**2) * count / freedom
    )
    variance = scatter * inflation_within(rho, length) / weight
    return float(2 * stdtr(max(freedom * (1 - rho) / (1 + rho), 2), -abs(size) / np.sqrt(variance))), change


def _running(rows: Floats) -> Floats:
    return np.vstack([np.zeros(rows.shape[1]), rows.cumsum(axis=0)])


def _share(excess: Floats, used: Floats) -> Floats:
    """Against what was expected. Where next to nothing was, any use counts as ten times as much."""
    return np.asarray(excess / np.maximum(used - excess, np.maximum(np.abs(excess) / 10, 1e-300)))


def _is_shutdown(days: Floats, share: Floats | float) -> Mask:
    return (days >= _SHUTDOWN_DAYS) & (share <= _SHUTDOWN_SHARE)


def _is_shift(days: Floats, share: Floats | float) -> Mask:
    return (days >= _SHIFT_DAYS) & (np.abs(share) >= _SHIFT_SHARE)

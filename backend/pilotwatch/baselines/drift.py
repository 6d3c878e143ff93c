"""How far a meter's use moves from year to year with no measure taken, and which no weather model can know.

The constants are calibrated on real buildings. benchmarks/placebo.py measures what they achieve, and docs/baselines.md
has the method and the figures.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal, Self

import numpy as np

from pilotwatch.baselines.observations import Observations
from pilotwatch.notes import Note, info
from pilotwatch.times import DAY, Floats, Instants

Source = Literal["set", "estimated"]

EARLIER_YEARS = 3  # the most that are looked at

# What even a steady baseline year leaves open. The first is from electricity, and serves all but fuel.
DEFAULT, FUEL_DEFAULT = 0.125, 0.09
_PER_WANDER = 7.0  # next year's change for each unit of wander; √60 in a pure random walk
_WORTH_YEARS = 4  # the default and the wander together weigh as much as so many earlier years
_NORMAL_90 = 1.645


@dataclass(frozen=True)
class Drift:
    """Nine years in ten, use stays within ± `yearly` of the year before: a share, beside the model's own error."""

    yearly: float
    source: Source = "set"
    earlier_years: int = 0
    default: float = DEFAULT

    @classmethod
    def estimated(
        cls, default: float, observed: Observations, fitted: Floats, of_model: float, changes: Sequence[float]
    ) -> Self:
        """`of_model` is the model's own half-width for a year, and `changes` are those between earlier years."""
        # Slow movement is in the residuals' autocorrelation too, so only what exceeds the model's error is added.
        variance = default**2 + max((_PER_WANDER * _wander(observed, fitted)) ** 2 - of_model**2, 0)
        seen = sum((_NORMAL_90 * min(abs(change), 1)) ** 2 for change in changes)
        pooled = (_WORTH_YEARS * variance + seen) / (_WORTH_YEARS + len(changes))
        return cls(float(np.sqrt(pooled)), "estimated", len(changes), default)

    def over(self, baseline: tuple[int, int], starts: Instants, ends: Instants) -> Floats:
        """For each period: in proportion to the years from the baseline's middle to its own.

        A span of under a year counts as a year, since what it gains in nearness it loses by averaging less.
        """
        gap = np.maximum(np.maximum(starts - baseline[1], baseline[0] - ends), 0)
        spans = np.maximum(_years(baseline[1] - baseline[0]), 1) + np.maximum(_years(ends - starts), 1)
        return np.asarray(self.yearly * (spans / 2 + _years(gap)))

    def note(self, keys: list[str]) -> Note:
        if self.source == "set" and not self.yearly:
            wording = "The interval leaves out ordinary drift, since baseline.drift is 0."
            return info("no_drift", wording)
        if self.source == "set":
            wording = "The interval allows for a drift of {drift:g} % a year, as baseline.drift says."
            return info("drift_set", wording, drift=100 * self.yearly)
        wording = (
            "{series} may drift by {drift:.0f} % a year, going by its {record} and a default of {default:g} % "
            "from university buildings in Cambridge."
        )
        record = f"baseline, {self.earlier_years} earlier year(s)" if self.earlier_years else "baseline"
        return info("drift", wording, keys, drift=100 * self.yearly, record=record, default=100 * self.default)


def exposed(rates: Floats, mean: float) -> Floats:
    """The load that drifts: half as the day's own does, half as a base load, which is what moves a summer's gas."""
    return (rates + max(mean, 0.0)) / 2


def _wander(observed: Observations, fitted: Floats) -> float:
    """How far the residuals' running total strays, as a share of the whole and scaled to a baseline of one year.

    Scatter cancels in a running total and slow movement doesn't, in days and bills alike.
    """
    days = observed.lengths
    if (whole := days @ fitted) <= 0:
        return 0.0
    running = np.cumsum(days * (observed.rates - fitted)) / whole
    return float(np.sqrt(np.average(running**2, weights=days) * 365 / days.sum()))


def _years(length: Instants | float) -> Floats:
    """To two decimals, so that a leap year is a year."""
    return np.asarray(np.round(np.divide(length, 365.25 * DAY), 2))

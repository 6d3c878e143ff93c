"""How far a model's prediction of a total may be off."""

from dataclasses import dataclass
from typing import Self

import numpy as np

from pilotwatch.baselines.observations import Observations
from pilotwatch.times import Floats, Mask

CONFIDENCE = 0.90

_MOST_AUTOCORRELATION = 0.98


@dataclass(frozen=True)
class Errors:
    """A total errs because the fitted figures do, and because days scatter about the model."""

    covariance: Floats  # of the fitted figures, were the days independent
    scatter: Floats  # the variance of a day's mean rate is scatter[0] + scatter[1] × rate²
    autocorrelation: float  # of one day's residual with the next day's
    freedom: float

    @classmethod
    def of(cls, observed: Observations, fitted: Floats, sensitivities: Floats, parameters: int) -> Self:
        """`fitted` and `sensitivities` have a row for each observation."""
        count, weights, residuals = len(observed), observed.lengths, observed.rates - fitted
        scatter = _scatter(weights * residuals**2 * count / (count - parameters), fitted)
        # A driver comes in any unit, and its size must not decide which terms count as redundant.
        sizes = np.abs(sensitivities).max(axis=0)
        sizes[sizes == 0] = 1
        scaled = sensitivities / sizes
        weighted = scaled * weights[:, None]
        influence = np.linalg.pinv(scaled.T @ weighted, rcond=1e-10, hermitian=True) @ weighted.T / sizes[:, None]
        covariance = (influence * (scatter[0] + scatter[1] * fitted**2) / weights) @ influence.T
        rho = 0.0 if observed.are_bills else autocorrelation_of(residuals, np.diff(observed.days) == 1)
        return cls(covariance, scatter, rho, max((count - parameters) * (1 - rho) / (1 + rho), 2.0))

    def half_width(self, sensitivities: Floats, scatter: Floats, days: Floats) -> Floats:
        """Of several totals, each over so many `days`, with its summed sensitivities and its summed variance."""
        from scipy.special import stdtrit

        rho, days = self.autocorrelation, np.maximum(days, 1)
        inflation = (1 + rho) / (1 - rho)  # n / n′ in ASHRAE Guideline 14
        within = inflation_within(rho, days)
        of_fit = np.maximum(((sensitivities @ self.covariance) * sensitivities).sum(axis=1), 0)
        return np.asarray(stdtrit(self.freedom, (1 + CONFIDENCE) / 2) * np.sqrt(inflation * of_fit + within * scatter))


def inflation_within(rho: float, days: Floats) -> Floats:
    """How much autocorrelation adds to the variance of a sum: nothing for one day, and n / n′ for many."""
    return np.asarray((1 + rho) / (1 - rho) - 2 * rho * (1 - rho**days) / (days * (1 - rho) ** 2))


def _scatter(squares: Floats, fitted: Floats) -> Floats:
    """A heating meter scatters more in winter, so a winter's interval must be wider than a summer's."""
    size = fitted**2
    if np.ptp(size) <= 1e-9 * size.max():
        return np.array([squares.mean(), 0.0])
    growth = np.clip(np.cov(size, squares)[0, 1] / size.var(ddof=1), 0, squares.mean() / size.mean())
    return np.array([max(squares.mean() - growth * size.mean(), 0.0), growth])


def autocorrelation_of(residuals: Floats, follows: Mask) -> float:
    """A negative one would narrow the interval, and is taken as none."""
    if follows.sum() < 3 or not residuals.any():
        return 0.0
    rho = np.mean((residuals[1:] * residuals[:-1])[follows]) / np.mean(residuals**2)
    return float(np.clip(rho, 0, _MOST_AUTOCORRELATION))

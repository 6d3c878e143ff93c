"""Least squares for a few coefficients beside many controls, with errors that may be autocorrelated."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from pilotwatch.flexibility.expected import gram, least_squares
from pilotwatch.flexibility.reference import CONFIDENCE
from pilotwatch.times import Floats, Mask

_DRAWS = 10_000


@dataclass(frozen=True)
class Fit:
    coefficients: Floats
    margins: Floats  # half-widths of a band that holds all the coefficients at once


def without(controls: Any, columns: Floats) -> Floats:
    """What the controls, a sparse matrix, leave unexplained of each column."""
    from scipy import sparse  # slow to import
    from scipy.sparse.linalg import splu

    products = controls.T @ controls
    # Controls overlap, such as levels by hour and by week; the tiny ridge settles how they share.
    ridge = sparse.diags_array(np.where(products.diagonal() > 0, 1e-9 * products.diagonal(), 1))
    factors = splu((products + ridge).tocsc(), permc_spec="MMD_AT_PLUS_A", diag_pivot_thresh=0)
    centred = columns - columns.mean(axis=0)
    weights = np.column_stack([factors.solve(column) for column in (controls.T @ centred).T])
    return np.asarray(centred - controls @ weights)


def fit(target: Floats, terms: Floats, controls: Any, usable: Mask, memory: int, clusters: int) -> Fit | None:
    """Rows are consecutive steps. None if the terms can't be told apart.

    Each row has a share of the row before it taken off (Cochrane–Orcutt), and the autocorrelation that remains, up to
    `memory` rows, goes into the covariance (Newey–West). `clusters` is how many independent stretches inform the fit.
    """
    if np.sum(usable[1:] & usable[:-1]) < memory + terms.shape[1]:
        return None
    columns = np.column_stack([target, terms])
    rows = np.flatnonzero(usable)
    left = without(controls[rows], columns[rows])
    errors = np.zeros(len(target))
    errors[rows] = left[:, 0] - np.sum(left[:, 1:] * least_squares(left), axis=1)
    rows = np.flatnonzero(usable[1:] & usable[:-1]) + 1
    now, before = errors[rows], errors[rows - 1]
    carried = min(max(float(np.sum(now * before)) / max(float(np.sum(before**2)), 1e-300), 0.0), 0.98)

    controls = controls[rows] - carried * controls[rows - 1]
    left = without(controls, columns[rows] - carried * columns[rows - 1])
    target, terms = left[:, 0], left[:, 1:]
    freedom = len(rows) - terms.shape[1] - int(np.count_nonzero(abs(controls).sum(axis=0)))
    products = gram(terms)
    if freedom < memory or np.linalg.cond(products) > 1e8:
        return None
    inverse = np.linalg.inv(products).astype(np.float64)
    coefficients = least_squares(left)
    residuals = target - np.sum(terms * coefficients, axis=1)

    # Sums over a sliding window give Newey and West's triangular weights.
    scores = np.zeros((len(usable) + 2 * memory, terms.shape[1]))
    scores[rows + memory] = terms * residuals[:, None]
    running = np.cumsum(scores, axis=0)
    sums = running[memory:] - running[:-memory]
    robust = inverse @ (gram(sums) / memory) @ inverse * len(rows) / freedom
    plain = inverse * np.sum(residuals**2) / freedom
    # With few excursions of the signal, the robust variance is itself uncertain and tends to be too small.
    deviations = np.sqrt(np.maximum(robust.diagonal(), plain.diagonal()))
    return Fit(coefficients, deviations * _joint_factor(inverse, clusters))


def _joint_factor(covariance: Floats, freedom: int) -> float:
    """The number of standard errors within which all the coefficients lie at once, by seeded simulation."""
    random = np.random.default_rng(0)
    scale = np.sqrt(covariance.diagonal())
    root = np.linalg.cholesky(covariance / np.outer(scale, scale))
    normal = np.einsum("ij,kj->ik", random.standard_normal((_DRAWS, len(scale))), root)
    studentised = np.abs(normal) / np.sqrt(random.chisquare(freedom, normal.shape) / freedom)
    return float(np.quantile(studentised.max(axis=1), CONFIDENCE))

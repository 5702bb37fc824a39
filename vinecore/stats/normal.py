"""A normal field, conditioned on the stations that reported.

One precision matrix Q serves every day. If the stations M are missing, their conditional
covariance is the inverse of Q[M, M], so a day costs the cube of its gaps, not of its stations.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy.linalg import lapack

from vinecore._types import Floats, Integers

# Up to this size, one NumPy call on a stack beats a faster LAPACK call on each matrix.
_LARGEST_STACKED = 16
_BATCH_VALUES = 1_000_000


def inverse(matrix: Floats) -> tuple[Floats, float]:
    """The inverse and the log determinant of a positive definite matrix."""
    factor, failed = lapack.dpotrf(matrix, lower=True)
    if failed:
        raise np.linalg.LinAlgError("a covariance matrix is not positive definite")
    root = lapack.dtrtri(factor, lower=True)[0]
    return root.T @ root, 2 * float(np.log(factor.diagonal()).sum())


def restricted(
    covariance: Floats, terms: Floats, prior: Floats | None = None
) -> tuple[Floats, Floats, Floats, float]:
    """Integrate a linear drift out of a field. ``prior`` holds its coefficients' precisions.

    Returns the precision of the values, the weights that estimate the coefficients, the
    covariance of that estimate, and the log determinant (but for that of the prior).
    """
    precision, log_determinant = inverse(covariance)
    weighted = precision @ terms
    information = terms.T @ weighted + (0 if prior is None else np.diag(prior))
    drift_covariance, log_information = inverse(information)
    estimator = weighted @ drift_covariance
    precision -= estimator @ weighted.T
    return precision, estimator, drift_covariance, log_determinant + log_information


def centred(values: Floats) -> Floats:
    """Each day less its mean. A drift absorbs any constant, but a large one would cost digits."""
    return values - np.nanmean(values, axis=1, keepdims=True)


@dataclass(frozen=True)
class Completed:
    """Days whose gaps hold their conditional means.

    Attributes
    ----------
    weighted, quadratic
        Q y and y' Q y, where Q is the precision of the stations that reported on the day.
    log_determinant
        Added to that of the whole covariance, it gives that of the day's stations.
    uncertainty
        The conditional covariance of the gaps, summed over the days.
    information
        For each day, X' Q X for the terms X that were given.
    """

    values: Floats
    weighted: Floats
    quadratic: Floats
    log_determinant: Floats
    uncertainty: Floats
    information: Floats

    def summed_precision(self, precision: Floats) -> Floats:
        """The sum of Q over the days, from the precision of all stations."""
        total = len(self.values) * precision
        return total - precision @ self.uncertainty @ precision if self.uncertainty.any() else total


class Gaps:
    """The days of a table (days x stations), grouped by the stations that they lack."""

    def __init__(self, values: Floats) -> None:
        self.missing = np.isnan(values)
        self.counts = (~self.missing).sum(axis=1)
        patterns: dict[bytes, list[int]] = {}
        for day in np.flatnonzero(self.missing.any(axis=1)).tolist():
            patterns.setdefault(self.missing[day].tobytes(), []).append(day)
        self._patterns = list(patterns.values())

    @cached_property
    def groups(self) -> list[tuple[Integers, Integers]]:
        """For each pattern of gaps, its days and the absent stations."""
        return [(np.array(days), np.flatnonzero(self.missing[days[0]])) for days in self._patterns]

    @cached_property
    def _batches(self) -> list[tuple[Integers, Integers]]:
        """Groups of one shape, stacked: scattered gaps give nearly every day its own pattern."""
        alike: dict[tuple[int, int], list[list[int]]] = {}
        absences = (self.missing.shape[1] - self.counts).tolist()
        for days in self._patterns:
            alike.setdefault((len(days), absences[days[0]]), []).append(days)
        batches = []
        for (_, absent), patterns in alike.items():
            size = max(1, _BATCH_VALUES // absent**2)
            for first in range(0, len(patterns), size):
                rows = np.array(patterns[first : first + size])
                batches.append((rows, np.nonzero(self.missing[rows[:, 0]])[1].reshape(-1, absent)))
        return batches

    def covariances(self, precision: Floats) -> Iterator[tuple[Integers, Integers, Floats]]:
        """Stacks of patterns: their days, their absent stations, and the covariance of those."""
        for days, absent in self._batches:
            yield days, absent, _inverses(precision[absent[:, :, None], absent[:, None]])[0]

    def complete(self, values: Floats, precision: Floats, terms: Floats | None = None) -> Completed:
        """Condition a field with mean zero on each day's stations."""
        # For the missing stations M and S = Q[M, M]^-1: their mean is -S (Q y)[M] with y = 0 in the
        # gaps, and the day's precision is Q - Q[:, M] S Q[M, :].
        terms = np.empty((len(precision), 0)) if terms is None else terms
        filled, weighted_terms = np.where(self.missing, 0.0, values), precision @ terms
        weighted = filled @ precision
        information = np.tile(terms.T @ weighted_terms, (len(values), 1, 1))
        log_determinant, uncertainty = np.zeros(len(values)), np.zeros(precision.size)
        for days, absent in self._batches:
            entries = absent[:, :, None] * len(precision) + absent[:, None]
            covariances, log_determinants = _inverses(precision.take(entries))
            cells = days[:, :, None], absent[:, None]
            filled[cells] = -weighted[cells] @ covariances
            log_determinant[days] = log_determinants[:, None]
            np.add.at(uncertainty, entries.ravel(), days.shape[1] * covariances.ravel())
            if terms.size:
                lost = weighted_terms[absent]
                information[days] -= (lost.mT @ covariances @ lost)[:, None]
        if self._patterns:
            weighted = filled @ precision
        quadratic = np.maximum(np.einsum("ij,ij->i", filled, weighted), 0)
        summed = uncertainty.reshape(precision.shape)
        return Completed(filled, weighted, quadratic, log_determinant, summed, information)

    def variance(self, weights: Floats, precision: Floats) -> Floats:
        """Each day's conditional variance of a weighted sum of the field: w[M]' Q[M, M]^-1 w[M]."""
        result = np.zeros(len(self.missing))
        for days, absent, covariances in self.covariances(precision):
            own = weights[absent]
            result[days] = np.einsum("pi,pij,pj->p", own, covariances, own)[:, None]
        return result


def _inverses(matrices: Floats) -> tuple[Floats, Floats]:
    """``inverse`` for a stack of matrices."""
    if matrices.shape[1] > _LARGEST_STACKED or len(matrices) == 1:
        inverses, log_determinants = zip(*map(inverse, matrices), strict=True)
        return np.array(inverses), np.array(log_determinants)
    diagonals = np.linalg.cholesky(matrices).diagonal(axis1=1, axis2=2)
    return np.linalg.inv(matrices), 2 * np.log(diagonals).sum(axis=1)

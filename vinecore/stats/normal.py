"""A normal field, conditioned on the stations that reported.

One precision matrix Q serves every day. If the stations M are missing, their conditional
covariance is the inverse of Q[M, M], so a day costs the cube of its gaps, not of its stations.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np
from scipy.linalg import lapack

from vinecore._utils.types import Floats, Integers
from vinecore.stats._stacks import invert_blocks, subtract_products

# Up to this size, our own loop over a stack beats a call of LAPACK on each matrix.
_LARGEST_LOOPED = 32
_BATCH_VALUES = 1_000_000
_NOT_POSITIVE = "a covariance matrix is not positive definite"


def inverse(matrix: Floats) -> tuple[Floats, float]:
    """The inverse and the log determinant of a positive definite matrix."""
    factor, failed = lapack.dpotrf(matrix, lower=True)
    if failed:
        raise np.linalg.LinAlgError(_NOT_POSITIVE)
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


class Stack(NamedTuple):
    """Patterns of equally many gaps. Day ``days[i]`` lacks the stations ``absent[patterns[i]]``."""

    days: Integers
    patterns: Integers
    absent: Integers


class Gaps:
    """The days of a table (days x stations), grouped by the stations that they lack."""

    def __init__(self, values: Floats) -> None:
        self.missing = np.isnan(values)
        self.counts = (~self.missing).sum(axis=1)

    @cached_property
    def _first_days(self) -> Integers:
        """For each day, the first that lacks the same stations."""
        bits = np.ascontiguousarray(np.packbits(self.missing, axis=1))
        keys = bits.view(f"V{bits.shape[1] or 1}").ravel().tolist()
        first: dict[bytes, int] = {}
        return np.array([first.setdefault(key, day) for day, key in enumerate(keys)], np.intp)

    @cached_property
    def groups(self) -> list[tuple[Integers, Integers]]:
        """For each pattern of gaps, its days and the absent stations."""
        days_by_first: dict[int, list[int]] = {}
        for day in np.flatnonzero(self.missing.any(axis=1)).tolist():
            days_by_first.setdefault(self._first_days[day], []).append(day)
        return [
            (np.array(days), np.flatnonzero(self.missing[first]))
            for first, days in days_by_first.items()
        ]

    @cached_property
    def _stacks(self) -> list[Stack]:
        """Scattered gaps give nearly every day its own pattern, too many to take one by one."""
        stacks, absences = [], self.missing.shape[1] - self.counts
        for size in np.unique(absences[absences > 0]).tolist():
            days = np.flatnonzero(absences == size)
            firsts, patterns = np.unique(self._first_days[days], return_inverse=True)
            absent = np.nonzero(self.missing[firsts])[1].reshape(-1, size)
            most = max(1, _BATCH_VALUES // size**2)
            for start in range(0, len(firsts), most):
                own = (start <= patterns) & (patterns < start + most)
                stacks.append(Stack(days[own], patterns[own] - start, absent[start : start + most]))
        return stacks

    def stacks(self, precision: Floats) -> Iterator[tuple[Stack, Floats, Floats]]:
        """Each stack, with its patterns' conditional covariances and log det Q[M, M]."""
        for stack in self._stacks:
            yield stack, *_block_inverses(precision, stack.absent)

    def complete(self, values: Floats, precision: Floats, terms: Floats | None = None) -> Completed:
        """Condition a field with mean zero on each day's stations."""
        # For the missing stations M and S = Q[M, M]^-1: their mean is -S (Q y)[M] with y = 0 in the
        # gaps, and the day's precision is Q - Q[:, M] S Q[M, :].
        terms = np.empty((len(precision), 0)) if terms is None else terms
        filled, weighted_terms = np.where(self.missing, 0.0, values), precision @ terms
        weighted = filled @ precision
        information = np.tile(terms.T @ weighted_terms, (len(values), 1, 1))
        log_determinant, uncertainty = np.zeros(len(values)), np.zeros(precision.size)
        for (days, patterns, absent), covariances, log_determinants in self.stacks(precision):
            subtract_products(days, patterns, absent, covariances, weighted, filled)
            log_determinant[days] = log_determinants[patterns]
            summed = np.bincount(patterns)[:, None, None] * covariances
            entries = absent[:, :, None] * len(precision) + absent[:, None]
            np.add.at(uncertainty, entries.ravel(), summed.ravel())
            if terms.size:
                lost = weighted_terms[absent]
                information[days] -= (lost.mT @ covariances @ lost)[patterns]
        if self._stacks:
            weighted = filled @ precision
        quadratic = np.maximum(np.einsum("ij,ij->i", filled, weighted), 0)
        summed = uncertainty.reshape(precision.shape)
        return Completed(filled, weighted, quadratic, log_determinant, summed, information)

    def variance(self, weights: Floats, precision: Floats) -> Floats:
        """Each day's conditional variance of a weighted sum of the field: w[M]' Q[M, M]^-1 w[M]."""
        result = np.zeros(len(self.missing))
        for (days, patterns, absent), covariances, _ in self.stacks(precision):
            own = weights[absent]
            result[days] = np.einsum("pi,pij,pj->p", own, covariances, own)[patterns]
        return result


def _block_inverses(matrix: Floats, blocks: Integers) -> tuple[Floats, Floats]:
    """``inverse`` of matrix[M, M], for each row M of ``blocks``."""
    count, size = blocks.shape
    inverses, log_determinants = np.empty((count, size, size)), np.empty(count)
    if size <= _LARGEST_LOOPED:
        invert_blocks(matrix, blocks, inverses, log_determinants)
        if np.isnan(log_determinants).any():
            raise np.linalg.LinAlgError(_NOT_POSITIVE)
    else:
        for which, block in enumerate(blocks):
            inverses[which], log_determinants[which] = inverse(matrix[block][:, block])
    return inverses, log_determinants

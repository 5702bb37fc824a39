"""Bayesian ridge regression of maps on the features of their sites: book/method.md.

A map is  y = F b + (a field with a drift),  and P is the precision of that field, scaled so that
a typical station's leave-one-out variance is 1. Only F' P F, F' P y and y' P y are needed.
"""

from dataclasses import dataclass

import numpy as np
from scipy.special import softmax

from vinecore._utils.types import Floats, Integers

# The prior standard deviations of a coefficient that are averaged over, in leave-one-out errors,
# and their odds: from features that do not matter to features that explain most of the map.
_PRIOR_SIZES = np.array([0.001, 0.1, 0.25, 0.5, 1.0, 2.0])
_PRIOR_ODDS = np.array([3, 1, 1, 1, 1, 1])
# A day's departure from the lasting coefficients is expected to be this large, in the same unit.
_DAILY_SIZE = 0.2
# A station's quirks recur every day, so the days outweigh that prior by this factor at most.
# They reach half of it when there are this many.
_MOST_WEIGHT, _HALF_WEIGHT_DAYS = 4.0, 5
_ITERATIONS = 10
# The shares of that estimate that are averaged over, and the most maps that the days are worth.
_DAILY_SHARES, _MOST_MAPS = np.array([1e-4, 0.1, 0.3, 1.0]), 10


@dataclass(frozen=True)
class Evidence:
    """For each map: F' P F, F' P y, y' P y, and the number of stations less one."""

    information: Floats
    score: Floats
    quadratic: Floats
    count: Floats

    def select(self, maps: Integers) -> "Evidence":
        return Evidence(*(part[maps] for part in vars(self).values()))

    def scaled(self, factor: float) -> "Evidence":
        """For the precision P times this factor."""
        information, score, quadratic = self.information, self.score, self.quadratic
        return Evidence(factor * information, factor * score, factor * quadratic, self.count)

    def posterior(self, prior: Floats) -> tuple[Floats, Floats, Floats]:
        """For b ~ N(0, σ² prior): its mean, its covariance over σ², and the estimate of σ²."""
        covariance = np.linalg.inv(self.information + np.linalg.inv(prior))
        mean = np.einsum("...ij,...j->...i", covariance, self.score)
        squares = self.quadratic - (mean * self.score).sum(axis=-1)
        return mean, covariance, np.maximum(squares, 1e-200) / np.maximum(self.count, 1)

    def log_likelihood(self, prior: Floats) -> Floats:
        """The marginal likelihood of a prior, but for a constant."""
        # -2 log likelihood = count · log σ² + log |prior| - log |posterior covariance|
        _, covariance, variance = self.posterior(prior)
        narrowing = np.linalg.slogdet(prior)[1] - np.linalg.slogdet(covariance)[1]
        return -(self.count * np.log(variance) + narrowing) / 2


def lasting_effects(evidence: Evidence) -> tuple[Floats, Floats]:
    """From one map: the coefficients and their covariance.

    Each size of the prior counts by its marginal likelihood, so where the features explain
    nothing, the coefficients are shrunk to almost 0.
    """
    priors = np.multiply.outer(_PRIOR_SIZES**2, np.eye(evidence.score.shape[1]))
    means, covariances, variances = evidence.posterior(priors)
    weights = softmax(evidence.log_likelihood(priors) + np.log(_PRIOR_ODDS))
    mean = weights @ means
    between = (means - mean).T * weights @ (means - mean)
    covariance = np.tensordot(weights * variances, covariances, 1) + between
    return mean, covariance


def daily_prior(evidence: Evidence) -> Floats:
    """The covariance of the days' coefficients, over each day's σ², by penalised EM.

    It learns which effects vary, and which vary together: calm nights cool the valleys and leave
    the towns warm. The estimate is then shrunk by its marginal likelihood, to almost 0 if no
    effect varies.
    """
    prior = start = _DAILY_SIZE**2 * np.eye(evidence.score.shape[1])
    days = len(evidence.score)
    weight = _MOST_WEIGHT * days / (days + _HALF_WEIGHT_DAYS)
    if not days:
        return start
    for _ in range(_ITERATIONS):
        means, covariances, variances = evidence.posterior(prior)
        found = (means.T / variances) @ means / days + covariances.mean(axis=0)
        prior = (weight * found + start) / (weight + 1)
    fits = np.array([evidence.log_likelihood(share * prior).mean() for share in _DAILY_SHARES])
    return softmax(min(days, _MOST_MAPS) * fits) @ _DAILY_SHARES * (prior + prior.T) / 2

"""The mean and the CRPS of distributions that are known by their quantiles."""

from collections.abc import Callable, Iterator

import numpy as np
from scipy.special import ndtr

from vinecore._utils.types import Floats

# Integrals leave out 3 in 100,000 at each end. That also keeps the mean finite where a logarithm
# has Student-t tails.
_SCORE_BOUND = 4.0


def _levels(count: int) -> Iterator[tuple[float, float]]:
    """Levels that are evenly spaced as normal scores, with their weights."""
    scores = np.linspace(-_SCORE_BOUND, _SCORE_BOUND, count)
    weights = np.exp(-0.5 * scores**2)
    return zip(ndtr(scores).tolist(), (weights / weights.sum()).tolist(), strict=True)


def mean_of_quantiles(quantile: Callable[[float], Floats]) -> Floats:
    """The integral of the quantile function."""
    return np.asarray(sum(weight * quantile(level) for level, weight in _levels(33)))


def crps_of_quantiles(quantile: Callable[[float], Floats], observed: Floats) -> Floats:
    """Twice the integral of the quantile score, to about 0.2% for one value."""
    total = np.zeros(observed.shape)
    for level, weight in _levels(101):
        excess = quantile(level) - observed
        total += 2 * weight * ((excess > 0) - level) * excess
    return total

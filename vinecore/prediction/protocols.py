"""What a model must provide, and what follows from that for any distribution."""

from collections.abc import Callable
from typing import Protocol, runtime_checkable

import numpy as np
import pandas as pd

from vinecore._utils.types import Floats

_MOST_BYTES_AT_ONCE = 8e9


class Distribution(Protocol):
    """The predictive distributions of a block of targets. Arrays are days x targets."""

    @property
    def nbytes(self) -> int: ...
    def mean(self) -> Floats: ...
    def quantile(self, level: float) -> Floats: ...
    def cdf(self, values: Floats) -> Floats: ...
    def crps(self, observed: Floats) -> Floats: ...
    def sample(self, draws: int, rng: np.random.Generator) -> Floats: ...


class Invertible(Distribution, Protocol):
    """Distributions that a copula can join: they give their quantiles at any normal scores."""

    def at_scores(self, scores: Floats) -> Floats: ...


class Predictor(Protocol):
    """A fitted model with the work for its days done. It pickles, and is safe in threads.

    A target's result does not depend on the other targets of its block, and memory is bounded
    for blocks of up to ``block_size`` targets.
    """

    @property
    def days(self) -> pd.DatetimeIndex: ...
    @property
    def block_size(self) -> int: ...
    def __call__(self, targets: pd.DataFrame) -> Distribution: ...


@runtime_checkable
class JointPredictor(Predictor, Protocol):
    """A predictor whose draws are joint over days and places, even across its blocks.

    A caller may work on several small blocks at once, with ``threads`` threads.
    """

    threads: int | None

    def prepare_draws(self) -> None:
        """Estimate what draws need, so that copies of the predictor need not each do it."""


@runtime_checkable
class SeriesPredictor(JointPredictor, Protocol):
    """A predictor that can draw series which are right at each place, but are not joint."""

    def of_series(
        self, statistic: Callable[[Floats], Floats], targets: pd.DataFrame, count: int
    ) -> Floats:
        """``statistic`` of ``count`` fixed series, which it gets as series x days x targets."""


def pit_range(distribution: Distribution, observed: Floats) -> tuple[Floats, Floats]:
    """The cdf just below each observation, and at it. They differ at an atom.

    That lies at 0, unless the distribution says that it ``has_ties``.
    """
    upper, zero = distribution.cdf(observed), observed == 0
    if getattr(distribution, "has_ties", False):
        return distribution.cdf(np.nextafter(observed, -np.inf)), upper
    if not zero.any():
        return upper, upper
    below = np.full(observed.shape, -np.finfo(float).tiny)
    return np.where(zero, distribution.cdf(below), upper), upper


def randomised_pit(
    distribution: Distribution, observed: Floats, rng: np.random.Generator
) -> Floats:
    """A uniform draw from each ``pit_range``."""
    lower, upper = pit_range(distribution, observed)
    # Drawn target by target, so that the numbers do not depend on where a block ends.
    return lower + (upper - lower) * rng.random(observed.shape[::-1]).T


def check_size(size_in_bytes: float, advice: str) -> None:
    """Refuse a result that is unlikely to fit in memory, before the work starts."""
    if size_in_bytes > _MOST_BYTES_AT_ONCE:
        raise ValueError(f"the result would take {size_in_bytes / 1e9:,.0f} GB of memory: {advice}")

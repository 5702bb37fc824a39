"""Positive data: model their root or logarithm, and take the predictions back."""

from dataclasses import dataclass
from typing import cast

import numpy as np
import pandas as pd

from vinecore._utils.types import Floats
from vinecore.prediction import Distribution, Invertible, Predictor
from vinecore.stats.quadrature import crps_of_quantiles, mean_of_quantiles

TRANSFORMS = ("sqrt", "log")
_LARGEST_EXPONENT = 300.0
# The exponential of a Student-t has no mean, so it is cut off at a multiple of the largest value on
# record. Where many values are zero, the logarithms spread so widely that the cut must be close.
_RECORDS, _RECORDS_WITH_ZEROS = 100.0, 1.5
# The share of zeros, and the mean of the other values over their median. The cut follows from these
# and not from the network's kind, because a model file computes it again and must get the same.
_LEAST_SHARE_OF_ZEROS, _LEAST_SKEW = 0.1, 1.15


def _has_many_zeros_and_a_tail(values: Floats) -> bool:
    known, positive = values[~np.isnan(values)], values[values > 0]
    many_zeros = np.count_nonzero(known == 0) >= _LEAST_SHARE_OF_ZEROS * len(known)
    return bool(many_zeros and positive.mean() >= _LEAST_SKEW * np.median(positive))


@dataclass(frozen=True)
class Transform:
    """``sqrt(y)``, or ``log(y + shift)``. What comes back lies between 0 and ``ceiling``."""

    name: str
    shift: float
    ceiling: float = np.inf

    @classmethod
    def of(cls, name: str, observations: pd.DataFrame) -> "Transform":
        """The shift is a tenth of the median positive value, so zeros pass in any unit."""
        values = observations.to_numpy(float)
        positive = values[values > 0]
        if not len(positive):
            return cls(name, 1.0)
        ceiling = np.inf
        if name == "log":
            records = _RECORDS_WITH_ZEROS if _has_many_zeros_and_a_tail(values) else _RECORDS
            ceiling = records * float(positive.max())
        return cls(name, float(np.median(positive)) / 10, ceiling)

    def forward(self, values: Floats) -> Floats:
        return np.sqrt(values) if self.name == "sqrt" else np.log(values + self.shift)

    def back(self, values: Floats) -> Floats:
        if self.name == "sqrt":
            return np.maximum(values, 0) ** 2
        return np.clip(np.exp(np.minimum(values, _LARGEST_EXPONENT)) - self.shift, 0, self.ceiling)


@dataclass(frozen=True)
class Transformed:
    """Distributions on the scale of the data, from those on the transformed scale."""

    inner: Distribution
    transform: Transform

    @property
    def nbytes(self) -> int:
        return self.inner.nbytes

    def quantile(self, level: float) -> Floats:
        return self.transform.back(self.inner.quantile(level))

    def cdf(self, values: Floats) -> Floats:
        levels = self.inner.cdf(self.transform.forward(np.maximum(values, 0)))
        return np.where(values < self.transform.ceiling, levels * (values >= 0), 1.0)

    def at_scores(self, scores: Floats) -> Floats:
        return self.transform.back(cast(Invertible, self.inner).at_scores(scores))

    def sample(self, draws: int, rng: np.random.Generator) -> Floats:
        return self.transform.back(self.inner.sample(draws, rng))

    def mean(self) -> Floats:
        return mean_of_quantiles(self.quantile)

    def crps(self, observed: Floats) -> Floats:
        return crps_of_quantiles(self.quantile, observed)


@dataclass(frozen=True)
class TransformedPredictor:
    """A predictor whose distributions are taken back to the scale of the data."""

    inner: Predictor
    transform: Transform

    @property
    def days(self) -> pd.DatetimeIndex:
        return self.inner.days

    @property
    def block_size(self) -> int:
        return self.inner.block_size

    def __call__(self, targets: pd.DataFrame) -> Transformed:
        return Transformed(self.inner(targets), self.transform)

"""Distributions that are known by equally likely values."""

import math
from dataclasses import dataclass

import numpy as np

from vinecore._utils.types import Floats


@dataclass(frozen=True)
class Ensemble:
    """``values`` are draws x days x targets, sorted along the draws."""

    values: Floats

    @property
    def nbytes(self) -> int:
        return self.values.nbytes

    def mean(self) -> Floats:
        return self.values.mean(axis=0)

    def quantile(self, level: float) -> Floats:
        """The inverse of ``cdf``. It is one of the values, so a count stays a whole number."""
        # Rounded, or 0.07 x 100 would be more than 7.
        rank = math.ceil(round(level * len(self.values), 9))
        return self.values[max(rank, 1) - 1]

    def cdf(self, values: Floats) -> Floats:
        return (self.values <= values).mean(axis=0)

    def crps(self, observed: Floats) -> Floats:
        """E|X - y| - E|X - X'| / 2. For sorted values, the second term is a weighted sum."""
        count = len(self.values)
        weights = (2 * np.arange(count) + 1 - count) / count**2
        return np.abs(self.values - observed).mean(axis=0) - np.tensordot(weights, self.values, 1)

"""Predictive distributions that several models share."""

from dataclasses import dataclass

import numpy as np
from scipy.special import ndtr, ndtri

from vinecore._types import Floats


@dataclass(frozen=True)
class Normal:
    """Normal distributions, days x targets."""

    location: Floats
    scale: Floats

    @property
    def nbytes(self) -> int:
        return self.location.nbytes + self.scale.nbytes

    def mean(self) -> Floats:
        return self.location

    def quantile(self, level: float) -> Floats:
        return self.location + self.scale * ndtri(level)

    def cdf(self, values: Floats) -> Floats:
        return ndtr((values - self.location) / self.scale)

    def crps(self, observed: Floats) -> Floats:
        z = (observed - self.location) / self.scale
        density = np.exp(-0.5 * z * z) / np.sqrt(2 * np.pi)
        return self.scale * (z * (2 * ndtr(z) - 1) + 2 * density - 1 / np.sqrt(np.pi))

    def sample(self, draws: int, rng: np.random.Generator) -> Floats:
        return rng.normal(self.location, self.scale, (draws, *self.location.shape))

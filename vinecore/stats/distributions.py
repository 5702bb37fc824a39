"""Predictive distributions with closed forms."""

from dataclasses import dataclass

import numpy as np
from scipy.special import beta, ndtr, ndtri, stdtrit

from vinecore._utils.types import Floats
from vinecore.copula import rows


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

    def at_scores(self, scores: Floats) -> Floats:
        """The quantiles at the levels of these normal scores."""
        return self.location + self.scale * scores

    def sample(self, draws: int, rng: np.random.Generator) -> Floats:
        return rng.normal(self.location, self.scale, (draws, *self.location.shape))


@dataclass(frozen=True)
class SplitStudent:
    """Student-t distributions, days x targets, with a scale for each side of the median."""

    median: Floats
    below: Floats
    above: Floats
    nu: float

    @property
    def nbytes(self) -> int:
        return 3 * self.median.nbytes

    @property
    def _half_mean(self) -> float:
        """The mean of the positive part of a standard t."""
        return float(np.sqrt(self.nu) / (self.nu - 1) / beta(0.5, self.nu / 2))

    def _standard(self, values: Floats) -> tuple[Floats, Floats, Floats]:
        scale = np.where(values > self.median, self.above, self.below)
        t = np.clip((values - self.median) / scale, -1e100, 1e100)
        scores = rows.student_to_normal(t.reshape(1, -1), self.nu)
        return scale, t, ndtr(scores).reshape(t.shape)

    def mean(self) -> Floats:
        return self.median + (self.above - self.below) * self._half_mean

    def quantile(self, level: float) -> Floats:
        return self.median + (self.above if level > 0.5 else self.below) * stdtrit(self.nu, level)

    def cdf(self, values: Floats) -> Floats:
        return self._standard(values)[2]

    def crps(self, observed: Floats) -> Floats:
        """The score at the median, plus the integral of 2 F - 1 from there to the observation."""
        nu, half_mean = self.nu, self._half_mean
        scale, t, cdf = self._standard(observed)
        outward = t * (2 * cdf - 1) + 2 * half_mean * ((1 + t * t / nu) ** ((1 - nu) / 2) - 1)
        at_median = half_mean * (1 - beta(0.5, nu - 0.5) / beta(0.5, nu / 2))
        return scale * outward + (self.below + self.above) * at_median

    def at_scores(self, scores: Floats) -> Floats:
        """The quantiles at the levels of these normal scores."""
        t = rows.normal_to_student(scores.reshape(1, -1), self.nu).reshape(scores.shape)
        return self.median + np.maximum(t, 0) * self.above + np.minimum(t, 0) * self.below

    def sample(self, draws: int, rng: np.random.Generator) -> Floats:
        t = rng.standard_t(self.nu, (draws, *self.median.shape))
        return self.median + t * np.where(t > 0, self.above, self.below)

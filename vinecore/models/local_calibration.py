"""From the vine's quantiles to a distribution whose errors at left-out stations are as it says.

The vine takes a target for an ordinary station with a known climate and drift. The calibration
adds the variance of those two, and the heavier tails that come of not knowing the site.
"""

from dataclasses import dataclass

import numpy as np
from scipy.optimize import minimize
from scipy.special import beta, betaln, digamma, ndtr, stdtrit

from vinecore._types import Floats
from vinecore.copula import rows
from vinecore.models.local_covariance import T

_NU_BOUNDS = (2.5, 50.0)


@dataclass(frozen=True)
class Uncalibrated:
    """A median, and three variances that the calibration weighs.

    ``daily`` is the vine's squared half-width with the drift's variance, below and above the
    median (one array if they are equal). ``usual`` is the same on an ordinary day of the
    regime, and ``climate`` the variance of the target's climate.
    """

    median: Floats
    daily: tuple[Floats, ...]
    usual: Floats
    climate: Floats


@dataclass(frozen=True)
class Calibration:
    """The weights of the three variances, the tails, and the upper scale over the lower."""

    weights: Floats
    nu: float
    skew: float

    @classmethod
    def fit(cls, cases: Uncalibrated, observed: Floats, stations: int) -> "Calibration":
        """Penalised maximum likelihood, from flat arrays of left-out stations and days."""
        errors = observed - cases.median
        side = np.where(errors > 0, 1.0, -1.0)
        daily = np.where(errors > 0, cases.daily[-1], cases.daily[0])
        variances = np.array([daily, cases.usual, cases.climate])
        # Logarithms of the weights, nu and the skew. Errors recur at a station day after day, so
        # against this prior each station counts as a few cases only.
        start = np.log([0.6, 0.2, 0.8, 6.0, 1.0])
        stiffness = np.array(T.get("kst", [1, 1, 2, 2, 100])) / min(
            len(errors), T.get("kn", 10) * stations
        )

        def deviance(logs: Floats) -> tuple[float, Floats]:
            weights, nu = np.exp(logs[:3]), np.exp(logs[3])
            variance = weights @ variances
            ratio = errors**2 * np.exp(-logs[4] * side) / (variance * nu)
            tail, pull = np.log1p(ratio), 1 - (nu + 1) * ratio / (1 + ratio)
            value = (np.log(variance) + logs[4] * side + (nu + 1) * tail).mean()
            value += logs[3] + 2 * betaln(0.5, nu / 2)
            by_nu = nu * (tail.mean() + digamma(nu / 2) - digamma(nu / 2 + 0.5)) + pull.mean()
            by_weights = weights * (variances @ (pull / variance)) / len(errors)
            slopes, shift = np.r_[by_weights, by_nu, (pull * side).mean()], logs - start
            return value + stiffness @ shift**2, slopes + 2 * stiffness * shift

        bounds = [(-7, 7)] * 3 + [np.log(_NU_BOUNDS), (-1, 1)]
        best = np.exp(minimize(deviance, start, jac=True, bounds=bounds, tol=1e-8).x)
        return cls(best[:3] * (1 + T.get("infl", 0) / stations), float(best[3]), float(best[4]))

    def scales(self, cases: Uncalibrated) -> tuple[Floats, Floats]:
        """The scales below and above the median."""
        steady = self.weights[1] * cases.usual + self.weights[2] * cases.climate
        sides = [np.sqrt(self.weights[0] * daily + steady) for daily in cases.daily]
        return sides[0] / np.sqrt(self.skew), sides[-1] * np.sqrt(self.skew)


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

    def sample(self, draws: int, rng: np.random.Generator) -> Floats:
        t = rng.standard_t(self.nu, (draws, *self.median.shape))
        return self.median + t * np.where(t > 0, self.above, self.below)

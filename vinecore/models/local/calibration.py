"""From the vine's quantiles to a distribution whose errors at left-out stations are as it says.

The vine takes a target for an ordinary station with a known climate and drift. The calibration
adds the variance of those two, and the heavier tails that come of not knowing the site.
"""

from dataclasses import dataclass

import numpy as np
from scipy.optimize import minimize
from scipy.special import betaln, digamma

from vinecore._types import Floats

_NU_BOUNDS = (2.5, 50.0)


@dataclass(frozen=True)
class Uncalibrated:
    """A median, and three variances that the calibration weighs.

    ``daily`` is the vine's squared half-width with the drift's variance, below and above the
    median (one array if they are equal). ``usual`` is the same on a day of ordinary
    spread, and ``climate`` the variance of the target's mean.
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
        stiffness = np.array([1, 1, 2, 2, 100]) / min(len(errors), 10 * stations)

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
        return cls(best[:3], float(best[3]), float(best[4]))

    def scales(self, cases: Uncalibrated) -> tuple[Floats, Floats]:
        """The scales below and above the median."""
        steady = self.weights[1] * cases.usual + self.weights[2] * cases.climate
        sides = [np.sqrt(self.weights[0] * daily + steady) for daily in cases.daily]
        return sides[0] / np.sqrt(self.skew), sides[-1] * np.sqrt(self.skew)

"""Kriging of many days under one covariance, from stations that come and go.

The covariance of two places is ``partial_sill * exp(-(distance / range) ** power)``, and each place
has a ``nugget`` of its own besides. Each day has its own linear drift in some terms, or, with no
terms, the mean zero.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy.optimize import minimize

from vinecore._utils.messages import progress, warn
from vinecore._utils.types import Floats
from vinecore.stats.normal import Gaps, inverse, restricted

EXPONENTIAL, GAUSSIAN = 1, 2
# The search for the range, in units of the network's extent, and for nugget / partial sill.
_RANGE_BOUNDS, _NUGGET_BOUNDS = (1e-3, 20.0), (1e-6, 100.0)
_START_RANGE, _START_NUGGET = 0.25, 0.1


@dataclass(frozen=True)
class Variogram:
    """The parameters of the covariance."""

    nugget: float
    partial_sill: float
    range_km: float
    power: int

    def __post_init__(self) -> None:
        if not all(0 < each < np.inf for each in (self.nugget, self.partial_sill, self.range_km)):
            raise ValueError("the variogram's nugget, partial sill and range must be positive")

    def summary(self) -> dict[str, str]:
        return {
            "nugget": f"{self.nugget:.3g}",
            "partial sill": f"{self.partial_sill:.3g}",
            "range": f"{self.range_km:,.0f} km",
        }

    def between(self, km: Floats) -> Floats:
        """The covariance of distinct places. Even on a station, a place has its own nugget."""
        return self.partial_sill * np.exp(-((km / self.range_km) ** self.power))

    def among(self, km: Floats) -> Floats:
        """The covariance matrix of stations at these distances from each other."""
        return self.between(km) + self.nugget * np.eye(len(km))


@dataclass(frozen=True)
class Sample:
    """Values (days x stations), with the stations' distances and terms (stations x terms)."""

    values: Floats
    km: Floats
    terms: Floats

    @cached_property
    def gaps(self) -> Gaps:
        return Gaps(self.values)

    @cached_property
    def levels(self) -> Floats:
        """Each day's mean. A drift absorbs any constant, but a large one would cost digits."""
        if not self.terms.size:
            return np.zeros((len(self.values), 1))
        return np.nanmean(self.values, axis=1, keepdims=True)

    def restricted(self, covariance: Floats) -> tuple[Floats, Floats, Floats, float]:
        """``normal.restricted``, which needs at least one term."""
        if self.terms.size:
            return restricted(covariance, self.terms)
        precision, log_determinant = inverse(covariance)
        return precision, self.terms, np.empty((0, 0)), log_determinant


def fit_variogram(parts: list[Sample], power: int, extent_km: float) -> Variogram:
    """Restricted maximum likelihood (REML), with the parts taken as independent."""
    units = np.array([max(extent_km, 1e-3), 1.0])
    bounds = np.log(np.array([_RANGE_BOUNDS, _NUGGET_BOUNDS]) * units[:, None])

    def objective(logs: Floats) -> tuple[float, Floats]:
        bar.update()
        return _profile_deviance(logs, parts, power)[:2]

    with progress("Fitting the variogram", unit="step") as bar:
        start = np.log(units * [_START_RANGE, _START_NUGGET])
        found = minimize(objective, start, jac=True, bounds=bounds, tol=1e-10)
    if found.status == 1:
        warn("the fit of the variogram did not converge")
    range_km, relative_nugget = np.exp(found.x).tolist()
    sill = _profile_deviance(found.x, parts, power)[2]
    return Variogram(relative_nugget * sill, sill, range_km, power)


def _profile_deviance(logs: Floats, parts: list[Sample], power: int) -> tuple[float, Floats, float]:
    """The deviance for each contrast, its gradient, and the partial sill that is profiled out.

    ``logs`` are the logarithms of the range and of the nugget over the partial sill. With P a
    day's restricted precision for the correlation R, and m the number of all contrasts:

        sill = sum(y' P y) / m,    deviance = log(sill) - sum(log pseudo-determinant of P) / m,
        d deviance = sum(trace(P dR)) / m - sum(y' P dR P y) / sum(y' P y).
    """
    range_km, nugget = np.exp(logs)
    contrasts, squares, volume = 0, 1e-300, 0.0
    by_volume, by_squares = np.zeros(2), np.zeros(2)
    for part in parts:
        exponents = (part.km / range_km) ** power
        correlation = np.exp(-exponents)
        matrix = correlation + nugget * np.eye(len(correlation))
        precision, _, _, log_determinant = part.restricted(matrix)
        days = part.gaps.complete(part.values - part.levels, precision)
        contrasts += (part.gaps.counts - part.terms.shape[1]).sum()
        squares += days.quadratic.sum()
        volume += len(part.values) * log_determinant + days.log_determinant.sum()
        by_range = power * exponents * correlation
        summed, products = days.summed_precision(precision), days.weighted.T @ days.weighted
        by_volume += (summed * by_range).sum(), nugget * summed.trace()
        by_squares += (products * by_range).sum(), nugget * products.trace()
    sill = float(squares / contrasts)
    return volume / contrasts + np.log(sill), by_volume / contrasts - by_squares / squares, sill


class KrigingSystem:
    """The kriging equations of some days.

    The weights are found once for all stations. A station that did not report enters with its
    conditional mean, and what that leaves unknown is added to the variance.
    """

    def __init__(self, variogram: Variogram, sample: Sample) -> None:
        self._variogram, self._gaps = variogram, sample.gaps.groups
        self.precision, self._drift_weights, self._drift_covariance, _ = sample.restricted(
            variogram.among(sample.km)
        )
        completed = sample.gaps.complete(sample.values - sample.levels, self.precision)
        self._completed = completed.values + sample.levels

    def __call__(self, km: Floats, terms: Floats) -> tuple[Floats, Floats]:
        """The mean and the variance (days x targets).

        ``km`` are stations x targets, and ``terms`` are terms x targets.
        """
        variogram, cross = self._variogram, self._variogram.between(km)
        weights = self.precision @ cross + self._drift_weights @ terms
        multipliers = self._drift_weights.T @ cross - self._drift_covariance @ terms
        by_all = (weights * cross).sum(axis=0) + (multipliers * terms).sum(axis=0)
        explained = np.tile(by_all, (len(self._completed), 1))
        for days, absent in self._gaps:
            lost = inverse(self.precision[np.ix_(absent, absent)])[0] @ weights[absent]
            explained[days] -= (lost * weights[absent]).sum(axis=0)
        variance = variogram.nugget + np.maximum(variogram.partial_sill - explained, 0)
        return self._completed @ weights, variance

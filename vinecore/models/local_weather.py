"""What changes from day to day: the regime, the drift and the spread.

A regime is a covariance. A still winter day with an inversion decorrelates within a few hundred
metres of height, and a windy day hardly at all. Each day takes the regime that fits it best.
"""

from dataclasses import dataclass

import numpy as np

from vinecore._types import Floats, Integers
from vinecore.models.gaps import Gaps, inverse
from vinecore.models.local_covariance import (
    T,
    Covariance,
    Prior,
    Sites,
    estimate,
    student_deviance,
    typical_scales,
)

_SCALE_NU = 8.0
_ROUGHNESS_DAYS = 20


@dataclass(frozen=True)
class Weather:
    """The covariance of all days, and those of the regimes, for anomalies divided by ``unit``."""

    unit: float
    pooled: Covariance
    regimes: tuple[Covariance, ...]
    shares: Floats

    @classmethod
    def fit(cls, sites: Sites, anomalies: Floats) -> tuple["Weather", Floats]:
        """The regimes, by classification EM, and the factor on each station's nugget."""
        start, ones = Covariance.typical(sites), np.ones(len(sites))
        scales = typical_scales(start, sites, anomalies, ones)
        # Days on which all stations agree (no rain anywhere) say nothing of the covariance.
        varied = scales > max(1e-6 * scales.max(), 1e-9)
        if not varied.any():
            return cls(1e-9, start, (start,), np.ones(1)), ones
        unit = float(np.median(scales[varied]))
        maps = anomalies[varied] / unit
        prior = Prior(T.get("maps", 20), T.get("ws", 1.0), T.get("wnu", 10.0), _SCALE_NU)
        pooled, noise = estimate(start, sites, maps, prior)
        count = min(
            T.get("R", 4), len(maps) // 60, int(np.median((~np.isnan(maps)).sum(axis=1))) // 8
        )
        weather = cls(unit, pooled, (pooled,), np.ones(1))
        if count < 2:
            return weather, noise
        labels = np.argsort(np.argsort(scales[varied])) * count // len(maps)
        prior = Prior(T.get("rmaps", 20), T.get("rs", 2.0), None, _SCALE_NU)
        for round_ in range(T.get("rounds", 3)):
            if round_:
                labels = Conditions(weather, sites, noise, maps * unit).regime
            sizes = np.bincount(labels)
            kept = np.flatnonzero(sizes >= 15)
            regimes = [estimate(pooled, sites, maps[labels == r], prior, noise)[0] for r in kept]
            weather = cls(unit, pooled, tuple(regimes), sizes[kept] / sizes[kept].sum())
        return weather, noise

    def roughness(self, sites: Sites, anomalies: Floats) -> Floats:
        """Each station's squared leave-one-out error, relative to what the covariance expects."""
        matrix = self.pooled.matrix(sites.separations(sites), np.ones(len(sites)))
        precision, gaps = self.pooled.restricted(matrix, sites.terms)[0], Gaps(anomalies)
        level = np.nanmean(anomalies, axis=1, keepdims=True)
        days = gaps.complete((anomalies - level) / self.unit, precision)
        variance = student_deviance(days.quadratic, gaps.counts, _SCALE_NU)[1]
        expected = (
            len(anomalies) * precision - precision @ days.uncertainty @ precision
        ).diagonal()
        # A short record is drawn towards 1.
        prior = _ROUGHNESS_DAYS * precision.diagonal() + 1e-6
        return ((1 / variance) @ days.weighted**2 + prior) / (np.maximum(expected, 0) + prior)


class Conditions:
    """Each day's margins, from its stations. Values are in units of ``Weather.unit``.

    Attributes
    ----------
    matrices
        The stations' covariance about the drift, for each regime.
    regime, spread
        For each day, its regime, and the factor on that regime's standard deviations.
    drift, drift_covariance
        For each day, the coefficients of the drift terms, and their uncertainty.
    residuals
        Days x stations: the anomalies less the drift, over the spread. NaN where missing.
    """

    def __init__(self, weather: Weather, sites: Sites, noise: Floats, anomalies: Floats) -> None:
        separations, terms = sites.separations(sites), sites.terms
        self.matrices = np.array([regime.matrix(separations, noise) for regime in weather.regimes])
        count, width = len(anomalies), terms.shape[1]
        self.regime: Integers = np.zeros(count, np.intp)
        self.spread, self.drift = np.ones(count), np.zeros((count, width))
        self.drift_covariance = np.zeros((count, width, width))

        live = np.flatnonzero(~np.isnan(anomalies).all(axis=1))
        level = np.nanmean(anomalies[live], axis=1, keepdims=True)
        values = (anomalies[live] - level) / weather.unit
        gaps, best, systems = Gaps(values), np.full(len(live), np.inf), []
        for number, (regime, matrix) in enumerate(zip(weather.regimes, self.matrices, strict=True)):
            precision, estimator, drift_covariance, log_determinant = regime.restricted(
                matrix, terms
            )
            systems.append((precision, estimator))
            days = gaps.complete(values, precision)
            deviance, variance = student_deviance(days.quadratic, gaps.counts, _SCALE_NU)
            deviance += log_determinant + days.log_determinant - 2 * np.log(weather.shares[number])
            # One station fits every regime alike, up to rounding.
            better = deviance < best - 1e-6
            best[better], won = deviance[better], live[better]
            self.regime[won], self.spread[won] = number, np.sqrt(variance[better])
            self.drift[won] = days.values[better] @ estimator
            self.drift_covariance[won] = drift_covariance
        for rows, absent in gaps.groups:
            for number in np.unique(self.regime[live[rows]]):
                precision, estimator = systems[number]
                lost = inverse(precision[absent[:, None], absent])[0]
                won = live[rows][self.regime[live[rows]] == number]
                self.drift_covariance[won] += estimator[absent].T @ lost @ estimator[absent]
        self.drift[live, 0] += level[:, 0] / weather.unit
        self.drift_covariance *= self.spread[:, None, None] ** 2
        self.residuals = (anomalies / weather.unit - self.drift @ terms.T) / self.spread[:, None]

"""What changes from day to day: the drift and the spread of the anomalies."""

from dataclasses import dataclass

import numpy as np

from vinecore._types import Floats
from vinecore.models.gaps import Gaps, inverse
from vinecore.models.local.covariance import Covariance, Sites
from vinecore.models.local.estimation import Prior, estimate, student_deviance, typical_scales

_PRIOR = Prior(maps=20, stiffness=1.0, noise_nu=10.0, scale_nu=8.0)
_ROUGHNESS_DAYS = 20


@dataclass(frozen=True)
class Weather:
    """The covariance of a day's anomalies, once they are divided by ``unit``."""

    unit: float
    covariance: Covariance

    @classmethod
    def fit(cls, sites: Sites, anomalies: Floats) -> tuple["Weather", Floats]:
        """The estimate, and the factor on each station's nugget."""
        start = Covariance.typical(sites)
        scales = typical_scales(start.precision(sites), anomalies)
        # Days on which all stations agree (no rain anywhere) say nothing of the covariance.
        varied = scales > max(1e-6 * scales.max(initial=0), 1e-9)
        if not varied.any():
            return cls(1e-9, start), np.ones(len(sites))
        unit = float(np.median(scales[varied]))
        covariance, noise = estimate(start, sites, anomalies[varied] / unit, _PRIOR)
        return cls(unit, covariance), noise

    def roughness(self, sites: Sites, anomalies: Floats) -> Floats:
        """Each station's squared leave-one-out error, relative to what the covariance expects."""
        precision, gaps = self.covariance.precision(sites), Gaps(anomalies)
        level = np.nanmean(anomalies, axis=1, keepdims=True)
        days = gaps.complete((anomalies - level) / self.unit, precision)
        variance = student_deviance(days.quadratic, gaps.counts, _PRIOR.scale_nu)[1]
        expected = len(anomalies) * precision - precision @ days.uncertainty @ precision
        # A short record is drawn towards 1.
        prior = _ROUGHNESS_DAYS * precision.diagonal() + 1e-6
        found = (1 / variance) @ days.weighted**2
        return (found + prior) / (np.maximum(expected.diagonal(), 0) + prior)


class Conditions:
    """Each day's margins, from its stations, in the unit of the anomalies.

    Attributes
    ----------
    matrix
        The covariance of the stations' residuals.
    spread
        For each day, the factor on the covariance's standard deviations.
    drift, drift_covariance
        For each day, the coefficients of the drift terms, and their covariance over the
        squared spread.
    residuals
        Days x stations: the anomalies less the drift, over the spread. NaN where missing.
    """

    def __init__(self, weather: Weather, sites: Sites, noise: Floats, anomalies: Floats) -> None:
        covariance, terms = weather.covariance, sites.terms
        self.matrix = covariance.matrix(sites.separations(sites), noise)
        precision, estimator, drift_covariance, _ = covariance.restricted(self.matrix, terms)

        live = np.flatnonzero(~np.isnan(anomalies).all(axis=1))
        level = np.nanmean(anomalies[live], axis=1, keepdims=True)
        gaps = Gaps(anomalies[live])
        days = gaps.complete((anomalies[live] - level) / weather.unit, precision)
        variance = student_deviance(days.quadratic, gaps.counts, _PRIOR.scale_nu)[1]

        self.spread = np.full(len(anomalies), weather.unit)
        self.spread[live] *= np.sqrt(variance)
        self.drift = np.zeros((len(anomalies), terms.shape[1]))
        self.drift[live] = (weather.unit * days.values + level) @ estimator
        self.drift_covariance = np.tile(drift_covariance, (len(anomalies), 1, 1))
        for rows, absent in gaps.groups:
            lost = inverse(precision[absent[:, None], absent])[0]
            self.drift_covariance[live[rows]] += estimator[absent].T @ lost @ estimator[absent]
        self.residuals = (anomalies - self.drift @ terms.T) / self.spread[:, None]

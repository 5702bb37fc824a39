"""What changes from day to day, the drift and the spread of the anomalies: book/method.md."""

from dataclasses import dataclass

import numpy as np

from vinecore._utils.types import Floats
from vinecore.field.covariance import Covariance
from vinecore.field.estimation import Prior, estimate
from vinecore.field.field import Field
from vinecore.field.points import Points
from vinecore.stats import student

# Loose enough for the data to decide: a parameter may move by a factor of e, a station's nugget
# by about a half, and a day's spread by a quarter.
_PRIOR = Prior(maps=20, precision=1.0, nugget_nu=10.0, spread_nu=8.0)
# A station's variance ratio starts at 1 with the weight of this many days.
_RATIO_PRIOR_DAYS = 20
# A map is flat (no rain anywhere) below this share of the roughest map, or below this scale.
_FLAT_SHARE, _FLAT_SCALE = 1e-6, 1e-9


@dataclass(frozen=True)
class DailyEstimates:
    """Each day's margins, in the unit of the anomalies.

    Attributes
    ----------
    spread
        For each day, the factor on the covariance's standard deviations.
    drift, drift_covariance
        For each day, the coefficients of the drift terms, and their covariance over the
        squared spread.
    residuals
        Days x stations: the anomalies less the drift, over the spread. NaN where missing.
    """

    spread: Floats
    drift: Floats
    drift_covariance: Floats
    residuals: Floats


@dataclass(frozen=True)
class Weather:
    """The covariance of a day's anomalies, once they are divided by ``scale``."""

    scale: float
    covariance: Covariance

    @classmethod
    def fit(cls, points: Points, anomalies: Floats) -> tuple["Weather", Floats]:
        """The estimate, and the factor on each station's nugget."""
        start = Covariance.typical(points)
        scales = Field.ordinary(start, points).contrasts(anomalies).scales
        varied = scales > max(_FLAT_SHARE * scales.max(initial=0), _FLAT_SCALE)
        if not varied.any():
            return cls(_FLAT_SCALE, start), np.ones(len(points))
        scale = float(np.median(scales[varied]))
        covariance, nugget_factors = estimate(start, points, anomalies[varied] / scale, _PRIOR)
        return cls(scale, covariance), nugget_factors

    def variance_ratios(self, points: Points, anomalies: Floats) -> Floats:
        """Each station's squared leave-one-out error, relative to what the covariance expects."""
        found = Field.ordinary(self.covariance, points).contrasts(anomalies / self.scale)
        variances = student.map_variance(found.quadratic, found.count, _PRIOR.spread_nu)
        # ratio = sum over days of (P y)² / spread², over the sum of P's diagonal.
        # A station that only ever reported alone has neither.
        squares, informed = (1 / variances) @ found.weighted**2, found.diagonal > _FLAT_SHARE
        ratios = np.divide(squares, found.diagonal, out=np.ones(len(points)), where=informed)
        days = (~np.isnan(anomalies)).sum(axis=0)
        return (days * ratios + _RATIO_PRIOR_DAYS) / (days + _RATIO_PRIOR_DAYS)

    def daily_estimates(self, field: Field, anomalies: Floats) -> DailyEstimates:
        """A day without a report has no drift, and is as uncertain as a complete, ordinary one."""
        counts = (~np.isnan(anomalies)).sum(axis=1)
        maps = anomalies / self.scale
        maps[counts == 0] = 0
        found = field.regression(maps)
        contrasts = np.maximum(counts - 1, 0)
        variances = student.map_variance(found.quadratic, contrasts, _PRIOR.spread_nu)
        spread, drift = self.scale * np.sqrt(variances), self.scale * found.drift
        residuals = (anomalies - drift @ field.points.terms.T) / spread[:, None]
        return DailyEstimates(spread, drift, found.drift_covariance, residuals)

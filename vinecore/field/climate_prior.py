"""What other networks have taught about a map of station means: book/method.md.

The map is a single draw, and a few stations say little of its covariance, its scale or its lapse
rate. The days of the same stations say much, so the prior is stated relative to their weather.
That also makes it hold in any unit. The constants minimise the CRPS on regions of 5 to 20 stations
from ten temperature networks, and hardly move when a network is left out.
"""

from dataclasses import dataclass, replace

import numpy as np

from vinecore._utils.types import Floats
from vinecore.field.covariance import Covariance, Parameters
from vinecore.field.field import Field
from vinecore.field.lapse import Lapse
from vinecore.field.points import Points
from vinecore.field.weather import Weather

# The logarithms of the climate's variances over the weather's. Little of a climate is smooth.
_LOG_SILL_RATIOS, _LOG_NUGGET_RATIO = np.array([-0.3, -1.8]), -0.9
# The log variances of the slopes, over the weather's squared scale. A covariate's is left free.
_LOG_POSITION_VARIANCE, _LOG_COVARIATE_VARIANCE = -3.0, 3.0
# The scale that follows from these counts as so many stations.
_SCALE_NU = 8.0
# A parameter may move by a factor of 1.6.
_PRECISION = 4.0
# Beyond this, the lapse rate is as good as fixed or free, and matrices would lose their digits.
_LARGEST_LOG = 8.0
# Stations may all have the same mean.
_LEAST_SCALE = 1e-6


@dataclass(frozen=True)
class ClimatePrior:
    """The centre of the prior, and how firmly it holds.

    Attributes
    ----------
    covariance, precision
        That of the means over ``scale``, and the precision of each of its parameters.
    scale, scale_nu
        The squared scale is inverse gamma, with these degrees of freedom.
    lapse, lapse_variance
        The mean of the slope in the term of elevation, and the variance of its change beyond the
        stations.
    """

    covariance: Covariance
    precision: float | Floats
    scale: float
    scale_nu: float
    lapse: float = 0.0
    lapse_variance: float = 0.0

    @classmethod
    def vague(cls, like: Covariance, points: Points, means: Floats) -> "ClimatePrior":
        """For means of which nothing is known: free slopes, and the scale that they show."""
        covariance = like.with_free_drift()
        scale = _LEAST_SCALE
        if len(means):
            scale = max(scale, Field.ordinary(covariance, points).contrasts(means[None]).scales[0])
        return cls(covariance, _PRECISION, float(scale), scale_nu=4.0)

    @classmethod
    def of(cls, weather: Weather, lapse: Lapse | None) -> "ClimatePrior":
        """From the stations' weather, and the ``lapse`` if they have a term of elevation."""
        own, scale = weather.covariance.parameters, weather.scale
        centre = replace(
            own,
            log_sills=own.log_sills + _LOG_SILL_RATIOS,
            log_nugget=own.log_nugget + _LOG_NUGGET_RATIO,
            log_position_variance=_LOG_POSITION_VARIANCE,
            log_column_variances=np.full_like(own.log_column_variances, _LOG_COVARIATE_VARIANCE),
        )
        if lapse is None:
            return cls(Covariance(centre), _PRECISION, scale, _SCALE_NU)
        log_variance = 2 * np.log(lapse.deviation / scale)
        centre.log_column_variances[0] = np.clip(log_variance, -_LARGEST_LOG, _LARGEST_LOG)
        precisions = Parameters.from_vector(np.full_like(centre.vector(), _PRECISION))
        precisions.log_column_variances[0] = lapse.firmness
        bend = max(lapse.bend, lapse.deviation)
        return cls(Covariance(centre), precisions.vector(), scale, _SCALE_NU, lapse.mean, bend**2)

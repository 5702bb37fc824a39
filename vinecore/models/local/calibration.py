"""From the vine's quantiles to a distribution whose errors at left-out stations are as it says.

The vine takes a target for an ordinary station with a known climate and drift. The calibration
adds the variance of those two, and the heavier tails that come of not knowing the site.
"""

from typing import NamedTuple

import numpy as np

from vinecore._utils.types import Floats
from vinecore.stats import leave_out, student

# Errors recur at a station day after day, so against the prior it counts as this many cases only.
_CASES_A_STATION = 10
# The effective number of parameters that the covariances tune to the station means, as measured
# within the training networks.
CLIMATE_PARAMETERS = 8


class Uncalibrated(NamedTuple):
    """A median, and the variances that the calibration weighs.

    ``daily_below`` and ``daily_above`` are the vine's squared half-widths with the drift's
    variance; they are one array if the vine is symmetric. ``usual`` is the same on a day of
    ordinary spread, and ``climate`` the variance of the target's mean.
    """

    median: Floats
    daily_below: Floats
    daily_above: Floats
    usual: Floats
    climate: Floats


class Calibration(NamedTuple):
    """The weights of the three variances, the upper scale over the lower, and the tails.

    ``site_variance`` is what the errors of the sites' lasting coefficients add at a new place.
    """

    daily_weight: float
    usual_weight: float
    climate_weight: float
    skew: float
    nu: float
    site_variance: float = 0.0

    def scales(self, cases: Uncalibrated) -> tuple[Floats, Floats]:
        """The scales below and above the median."""
        lasting = self.climate_weight * cases.climate + self.site_variance
        shared = self.usual_weight * cases.usual + lasting
        below = above = np.sqrt(self.daily_weight * cases.daily_below + shared)
        if cases.daily_above is not cases.daily_below:
            above = np.sqrt(self.daily_weight * cases.daily_above + shared)
        return below * self.skew**-0.5, above * self.skew**0.5


# The prior is normal in the logarithms. A t with 6 degrees of freedom has 1.5 times its squared
# scale as its variance, so the weights of the weather, and that of the climate, lie below 1. A few
# odd stations would pass for a skew, so that is held within about 10%. Only nu's bounds bind.
_CENTRES, _PRECISIONS, _LOWEST, _HIGHEST = np.transpose(
    [
        (0.6, 1, 1e-3, 1e3),  # daily_weight
        (0.2, 1, 1e-3, 1e3),  # usual_weight
        (0.8, 2, 1e-3, 1e3),  # climate_weight
        (1.0, 100, 0.37, 2.7),  # skew
        (6.0, 2, *student.NU_BOUNDS),  # nu
    ]
)


def calibrate(cases: Uncalibrated, observed: Floats, stations: int) -> Calibration:
    """Penalised maximum likelihood, from flat arrays of left-out stations and days."""
    errors = observed - cases.median
    side = np.where(errors > 0, 1.0, -1.0)
    daily = np.where(errors > 0, cases.daily_above, cases.daily_below)
    variances = np.array([daily, cases.usual, cases.climate])

    def scale_model(logs: Floats) -> tuple[Floats, Floats]:
        # s² = skew^side sum(weight variance)
        parts = np.exp(logs[:3, None]) * variances
        total = parts.sum(axis=0)
        return total * np.exp(logs[3] * side), np.vstack([parts / total, side])

    penalty = _PRECISIONS / min(len(errors), _CASES_A_STATION * stations)
    deviance = student.Deviance(errors**2, scale_model, np.log(_CENTRES), penalty)
    found = Calibration(*np.exp(deviance.minimised(np.log([_LOWEST, _HIGHEST]).T)).tolist())
    # The climate's covariance was fitted to the left-out stations too, which makes their lasting
    # errors smaller than those of a new place.
    optimism = leave_out.optimism(CLIMATE_PARAMETERS, stations)
    # A scale that rests on k contrasts adds 1 / k to 1 / nu. Errors recur from day to day, so
    # T days count as only the root of T maps.
    contrasts = (stations - 1) * (len(errors) / stations) ** 0.5
    nu = max(1 / (1 / found.nu + 1 / contrasts), student.NU_BOUNDS[0])
    return found._replace(climate_weight=optimism * found.climate_weight, nu=nu)

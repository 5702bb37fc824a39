"""From the vine's quantiles to a distribution whose errors at left-out stations are as it says.

The vine takes a target for an ordinary station with a known climate and drift. The calibration
adds the variance of those two, and the heavier tails that come of not knowing the site.
"""

from typing import NamedTuple

import numpy as np

from vinecore._types import Floats
from vinecore.stats import student

# Errors recur at a station day after day, so against the prior it counts as this many cases only.
_CASES_A_STATION = 10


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
    """The weights of the three variances, the upper scale over the lower, and the tails."""

    daily_weight: float
    usual_weight: float
    climate_weight: float
    skew: float
    nu: float

    def scales(self, cases: Uncalibrated) -> tuple[Floats, Floats]:
        """The scales below and above the median."""
        shared = self.usual_weight * cases.usual + self.climate_weight * cases.climate
        below = above = np.sqrt(self.daily_weight * cases.daily_below + shared)
        if cases.daily_above is not cases.daily_below:
            above = np.sqrt(self.daily_weight * cases.daily_above + shared)
        return below * self.skew**-0.5, above * self.skew**0.5


# A t with 6 degrees of freedom has 1.5 times its squared scale as its variance, so the weights of
# the weather, and that of the climate, lie below 1. The day's own spread counts most.
_PRIOR_CENTRE = Calibration(
    daily_weight=0.6, usual_weight=0.2, climate_weight=0.8, nu=6.0, skew=1.0
)
# Of each logarithm. A few odd stations would pass for a skew, so that is held within about 10%.
_PRIOR_PRECISION = Calibration(daily_weight=1, usual_weight=1, climate_weight=2, nu=2, skew=100)
# Wide enough not to bind, but for nu: the variance must exist, and beyond 50 a t is normal.
_LOWEST = Calibration(daily_weight=1e-3, usual_weight=1e-3, climate_weight=1e-3, nu=2.5, skew=0.37)
_HIGHEST = Calibration(daily_weight=1e3, usual_weight=1e3, climate_weight=1e3, nu=50.0, skew=2.7)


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

    penalty = np.array(_PRIOR_PRECISION) / min(len(errors), _CASES_A_STATION * stations)
    deviance = student.Deviance(errors**2, scale_model, np.log(_PRIOR_CENTRE), penalty)
    return Calibration(*np.exp(deviance.minimised(np.log([_LOWEST, _HIGHEST]).T)).tolist())

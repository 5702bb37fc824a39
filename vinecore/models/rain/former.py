"""The regression that files of format 3 hold. It turns back in storms, so those get a cure."""

from dataclasses import dataclass, replace

import numpy as np

from vinecore._utils.types import Booleans, Floats
from vinecore.stats.hurdle import Hurdle
from vinecore.stats.rain_regression import (
    LEAST_SPREAD,
    LOG_SCALE_BOUNDS,
    LOGIT_BOUND,
    POWER_OF_MEAN,
    Estimates,
    at_least_agreed,
    linear,
)

# With the constant: the numbers of coefficients of the chance, the location and the log scale.
SIZES = {"chance": 11, "location": 8, "log_scale": 6}
_LOWEST_LOCATION_IN_SCALES = -30.0


@dataclass(frozen=True)
class FormerRegression:
    """Like ``HurdleRegression``, with other terms, and with coefficients of any sign."""

    unit: float
    least: float
    chance: Floats
    location: Floats
    log_scale: Floats

    def __call__(self, estimates: Estimates) -> Hurdle:
        root, wet = np.maximum(estimates.root, 0), np.clip(estimates.wet, 0, 1)
        spread, remote = estimates.root_spread, estimates.remoteness
        fourth_root, log_mean = np.sqrt(root), np.log(estimates.mean)
        log_spread = np.log(spread + LEAST_SPREAD)
        occurrence = [wet, wet * wet, wet * fourth_root, wet * remote, estimates.wet_spread]
        for_chance = [*occurrence, root, fourth_root, log_spread, remote, log_mean]
        for_location = [root, fourth_root, root * remote, root * log_mean, wet, spread, remote]
        for_scale = [fourth_root, wet, log_spread, remote, log_mean]

        logit = np.clip(linear(self.chance, for_chance), -LOGIT_BOUND, LOGIT_BOUND)
        scale = np.exp(np.clip(linear(self.log_scale, for_scale), *LOG_SCALE_BOUNDS))
        location = linear(self.location, for_location)
        location = np.maximum(location, _LOWEST_LOCATION_IN_SCALES * scale)
        factor = np.sqrt(self.unit * estimates.mean**POWER_OF_MEAN)
        return Hurdle(1 / (1 + np.exp(-logit)), factor * location, factor * scale, self.least)

    def in_storms(self, estimates: Estimates) -> Hurdle:
        """The chance stays at its peak, and storms are treated as ``HurdleRegression`` does."""
        heavy_at_most, excess = estimates.scaled_down()
        heavy = self(heavy_at_most)
        chance = self(self._up_to_the_peak(heavy_at_most)).chance
        hurdle = Hurdle(chance, excess * heavy.location, excess * heavy.scale, self.least)
        return at_least_agreed(hurdle, estimates.agreed, self.unit)

    def _up_to_the_peak(self, estimates: Estimates) -> Estimates:
        # The logit has the part b sqrt(root) + c root. If c < 0, it peaks at sqrt(root) = -b / 2c.
        b, c = self.chance[7] + self.chance[3] * np.clip(estimates.wet, 0, 1), self.chance[6]
        if c >= 0:
            return estimates
        return estimates._replace(
            root=np.minimum(estimates.root, (np.maximum(b, 0) / (2 * c)) ** 2)
        )


@dataclass(frozen=True)
class CuredRegression:
    """A former regression for some days, of which those in ``storms`` get the cure."""

    former: FormerRegression
    storms: Booleans

    def __call__(self, estimates: Estimates) -> Hurdle:
        """The estimates are targets x days."""
        usual = self.former(estimates)
        if not self.storms.any():
            return usual
        cured = self.former.in_storms(estimates)
        return replace(
            usual,
            chance=np.where(self.storms, cured.chance, usual.chance),
            location=np.where(self.storms, cured.location, usual.location),
            scale=np.where(self.storms, cured.scale, usual.scale),
        )


def beyond_the_record(values: Floats, record: Floats) -> Booleans:
    """For each day, whether some amount was reached at more gauges than on any day of the record.

    So no day of the record is beyond it, with or without further gaps.
    """
    count = min(values.shape[1], record.shape[1])
    given, fitted = (np.sort(np.nan_to_num(each), axis=1)[:, -count:] for each in (values, record))
    return (given > fitted.max(axis=0)).any(axis=1)

"""How the means are expected to change with height, before they are seen: book/method.md."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from vinecore._utils.quantity import TEMPERATURE_UNITS
from vinecore._utils.types import Floats
from vinecore.network import Network

# In kelvins for a kilometre. Maxima fall faster than this, and minima more slowly.
_LAPSE, _LAPSE_DEVIATION = -5.4, 1.5
# Above the stations, the rate changes by about this much. Low stations can agree with the usual
# rate, and the mountain above them still have another.
_BEND = 2.0
# Values up to this size are in °C or °F, so a kelvin is 1 or 1.8 of their units.
_MOST_DEGREES, _EITHER_DEGREE = 150.0, 1.4
# The relative error of the expected rate, if that unit or even the kind is a guess.
_DOUBT = 0.3
# Where the unit says nothing, the change from one day to the next stands in for so many kelvins, as
# it does in middle latitudes.
_DAILY_CHANGE_K = 2.0
# That change is about this multiple of the weather's scale, which counts as one more pair of days.
_CHANGE_OVER_SCALE = 2.0
# The rate's variance may move by a factor of 2, or else one cold hollow among five stations would
# set the rate for a mountain. Without a unit it may move by 7, since the yardstick may be wrong.
_FIRM, _LOOSE = 2.0, 0.25


class Lapse(NamedTuple):
    """The prior of the slope in the term of elevation.

    The fit may change the logarithm of its variance, against a prior with this ``firmness``.
    ``bend`` is the standard deviation of the slope's change above and below the stations.
    """

    mean: float
    deviation: float
    firmness: float
    bend: float


@dataclass(frozen=True)
class LapseKnowledge:
    """What a network's kind and unit say of its lapse rate.

    Attributes
    ----------
    term_km
        The height of one unit in the term of elevation.
    falls
        Whether the values are temperatures. Others may as well rise with height as fall.
    kelvin
        The size of a kelvin in the unit of the values, if that is known.
    doubt
        The relative error of the expected rate that comes of guessing the kind or the unit.
    """

    term_km: float
    falls: bool
    kelvin: float | None = None
    doubt: float = 0.0

    @classmethod
    def of(cls, network: Network, term_km: float, *, transformed: bool) -> "LapseKnowledge":
        if network.kind != "temperature":
            return cls(term_km, falls=False)
        doubt = _DOUBT if network._quantity.unsure else 0.0
        if transformed:
            return cls(term_km, True, None, doubt)
        if network.unit in TEMPERATURE_UNITS:
            return cls(term_km, True, TEMPERATURE_UNITS[network.unit][0], doubt)
        if network.unit is None and network.observations.abs().max(axis=None) < _MOST_DEGREES:
            return cls(term_km, True, _EITHER_DEGREE, _DOUBT)
        return cls(term_km, True, None, doubt)

    @property
    def slope(self) -> float:
        """The slope that is expected before any weather is seen."""
        return _LAPSE * self.term_km * self.kelvin if self.kelvin else 0.0

    def prior(self, anomalies: Floats, scale: float) -> Lapse:
        """``anomalies`` are days x stations, and ``scale`` is that of their weather."""
        kelvin, doubt = self.kelvin, self.doubt
        if kelvin is None:
            levels = np.nanmean(anomalies[~np.isnan(anomalies).all(axis=1)], axis=1)
            changes = np.append(np.diff(levels), _CHANGE_OVER_SCALE * scale)
            kelvin = float(np.sqrt(np.mean(changes**2))) / _DAILY_CHANGE_K
            # A standard deviation from k values has the relative variance 1 / 2k.
            doubt = (doubt**2 + 1 / (2 * len(changes))) ** 0.5
        usual, deviation, bend = self.term_km * kelvin * np.array([_LAPSE, _LAPSE_DEVIATION, _BEND])
        if not self.falls:
            return Lapse(0.0, abs(usual), _LOOSE, bend)
        deviation = np.hypot(deviation, doubt * usual)
        return Lapse(usual, deviation, _FIRM if self.kelvin else _LOOSE, bend)

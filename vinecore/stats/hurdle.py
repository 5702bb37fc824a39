"""The distribution of a day's rain: a chance of being wet, and an amount if it is."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
from scipy.special import expit, ndtr

from vinecore._utils.types import Floats

# The smallest tail probability that a draw can have. It keeps logarithms finite.
_FAR_TAIL = 1e-16


def softplus(z: Floats) -> Floats:
    """log(1 + exp(z)), which is the integral of the logistic function."""
    return np.maximum(z, 0) + np.log1p(np.exp(-np.abs(z)))


def _softplus_integral(z: Floats) -> Floats:
    """The integral of softplus up to z, which is -Li2(-exp(z)) for the dilogarithm Li2."""
    # For z <= 0, it is a series in u = softplus(z), with the Bernoulli numbers B(n) / (n + 1)!.
    # These terms give ten digits. A reflection gives the other half.
    u = np.log1p(np.exp(-np.abs(z)))
    square = u * u
    odd = 1 + square * (1 / 36 - square * (1 / 3600 - square * (1 / 211680 - square / 10886400)))
    series = u * odd + square / 4
    return np.where(z > 0, np.pi**2 / 6 + z * z / 2 - series, series)


@dataclass(frozen=True)
class Hurdle:
    """Distributions with an atom at zero.

    A day is wet with the probability ``chance``. Its amount is then ``least + R²``, where R is
    logistic with this ``location`` and ``scale``, and is conditioned to be positive.
    """

    chance: Floats
    location: Floats
    scale: Floats
    least: float

    @property
    def nbytes(self) -> int:
        return 4 * self.chance.nbytes

    def __getitem__(self, cells: Any) -> "Hurdle":
        return Hurdle(self.chance[cells], self.location[cells], self.scale[cells], self.least)

    @cached_property
    def _weight(self) -> Floats:
        """c, for which P(rain > least + r²) = c S(r), with the logistic survival function S."""
        return self.chance * (1 + np.exp(-self.location / self.scale))

    def _root(self, values: Floats) -> Floats:
        return np.sqrt(np.maximum(values - self.least, 0))

    def _exceeded_with(self, probability: Floats | float) -> Floats:
        # Solving c S(r) = probability gives r = location + scale log(c / probability - 1).
        # In place, because a map of a period spends most of its time here.
        odds = np.asarray(self._weight / probability)
        odds -= 1
        root = np.log(np.maximum(odds, _FAR_TAIL, out=odds), out=odds)
        root *= self.scale
        root += self.location
        amount = np.square(root, out=root)
        amount += self.least
        amount *= probability < self.chance
        return amount

    def survival(self, values: Floats) -> Floats:
        """The probability of more than these values, which stays precise in the far tail."""
        beyond = self._weight * expit((self.location - self._root(values)) / self.scale)
        return np.where(values < 0, 1.0, np.minimum(beyond, self.chance))

    def mean(self) -> Floats:
        # The integral of the survival function, with dx = 2 r dr.
        integral = 2 * self.scale**2 * _softplus_integral(self.location / self.scale)
        return self.chance * self.least + self._weight * integral

    def quantile(self, level: float) -> Floats:
        return self._exceeded_with(1 - level)

    def cdf(self, values: Floats) -> Floats:
        return 1 - self.survival(values)

    def crps(self, observed: Floats) -> Floats:
        """With the survival function G, it is |y| - 2 (integral of G up to y) + integral of G²."""
        root, scale, weight = self._root(observed), self.scale, self._weight
        at_zero, at_root = self.location / scale, (self.location - root) / scale
        whole = 2 * scale**2 * _softplus_integral(at_zero)
        beyond = 2 * scale**2 * _softplus_integral(at_root) + 2 * scale * root * softplus(at_root)
        up_to_observed = self.chance * np.clip(observed, 0, self.least) + weight * (whole - beyond)
        # The logistic has S² = S - scale x density.
        of_square = weight**2 * (whole - 2 * scale**2 * softplus(at_zero))
        return np.abs(observed) - 2 * up_to_observed + self.chance**2 * self.least + of_square

    def at_scores(self, scores: Floats) -> Floats:
        """The quantiles at the levels of these normal scores."""
        return self._exceeded_with(np.maximum(ndtr(-scores), _FAR_TAIL))

    def sample(self, draws: int, rng: np.random.Generator) -> Floats:
        return self.at_scores(rng.standard_normal((draws, *self.chance.shape)))

"""What lasts at a place: its mean, relative to the rest of the network.

This map varies in space quite unlike a day's weather, so it gets a covariance of its own. Where
some stations stand out from their neighbours, its nuggets are heavy-tailed: a summit or a town
centre should not pass its climate on.
"""

from dataclasses import dataclass

import numpy as np
from scipy.linalg import solve
from scipy.special import betaln, softmax

from vinecore._types import Floats, Integers
from vinecore.models.gaps import Gaps
from vinecore.models.local.covariance import Covariance, Sites
from vinecore.models.local.estimation import Prior, estimate, typical_scales

_FEWEST_DAYS = 20
_FEWEST_STATIONS = 3
_TAILS = np.array([2.0, 3.0, 4.0, 6.0, 10.0, 20.0, 50.0])


def station_means(sites: Sites, values: Floats) -> tuple[Integers, Floats]:
    """The stations whose records show a climate, and their means, which add up to 0.

    This is generalised least squares with a free level on each day, so a station that missed a
    cold winter is not taken for a warm one.
    """
    reported = ~np.isnan(values)
    known = np.flatnonzero(reported.sum(axis=0) >= _FEWEST_DAYS)
    if len(known) < max(_FEWEST_STATIONS, len(sites) / 2):
        return known[:0], np.empty(0)
    values = values[np.ix_(reported[:, known].any(axis=1), known)]
    precision = Covariance.typical(sites).with_free_drift().precision(sites[known])
    days = Gaps(values).complete(values - np.nanmean(values, axis=1, keepdims=True), precision)
    # A hundredth of a day of prior ties together stations that never reported at the same time.
    information = (len(values) + 0.01) * (precision + 1 / len(known))
    information -= precision @ days.uncertainty @ precision
    return known, solve(information, days.weighted.sum(axis=0), assume_a="pos")


def tail_freedom(errors: Floats) -> float:
    """The Student-t degrees of freedom of some errors: the posterior harmonic mean on a grid."""
    nu, squares = _TAILS[:, None], errors**2 + 1e-12
    variance = np.full(nu.shape, squares.mean())
    for _ in range(30):
        variance = np.mean(squares * (nu + 1) / (nu + squares / variance), axis=1, keepdims=True)
    deviances = (nu + 1) * np.log1p(squares / variance / nu) + np.log(variance * nu)
    likelihoods = -(deviances / 2 + betaln(0.5, nu / 2)).sum(axis=1)
    return float(1 / (softmax(likelihoods) @ (1 / _TAILS)))


@dataclass(frozen=True)
class Climate:
    """The means of the stations ``known``, and the covariance of ``means / scale``."""

    known: Integers
    means: Floats
    covariance: Covariance
    noise: Floats
    scale: float

    @classmethod
    def fit(cls, sites: Sites, known: Integers, means: Floats, weather: Covariance) -> "Climate":
        """One map says little of a covariance, so the prior is centred on that of the weather."""
        start, sites = weather.with_free_drift(), sites[known]
        if not len(known):
            return cls(known, means, start, np.empty(0), 0.0)
        precision = start.precision(sites)
        nu = tail_freedom(precision @ means / np.sqrt(precision.diagonal()))
        # Free nuggets overfit one map, so they are freed only on clear signs of outliers.
        prior = Prior(maps=1, stiffness=4.0, noise_nu=nu**2, scale_nu=4.0)
        scale = max(typical_scales(precision, means[None])[0], 1e-6)
        covariance, noise = estimate(start, sites, means[None] / scale, prior)
        scale = max(typical_scales(covariance.precision(sites, noise), means[None])[0], 1e-6)
        return cls(known, means, covariance, noise, float(scale))


class ClimateField:
    """The climate kriged to any place. ``without`` names stations to leave out.

    Attributes
    ----------
    drift
        The coefficients of the drift terms in the map.
    """

    def __init__(self, climate: Climate, sites: Sites, without: Integers | None = None) -> None:
        kept = ~np.isin(climate.known, [] if without is None else without)
        self._covariance, self._scale = climate.covariance, climate.scale
        self._means, self._sites = climate.means[kept], sites[climate.known[kept]]
        self.drift = np.zeros(sites.terms.shape[1])
        if known := self._sites:
            matrix = self._covariance.matrix(known.separations(known), climate.noise[kept])
            self._blocks = self._covariance.restricted(matrix, known.terms)[:3]
            self.drift = self._means @ self._blocks[1]

    def __call__(self, sites: Sites) -> tuple[Floats, Floats]:
        """The mean at these sites, and its variance."""
        if not self._sites:
            return np.zeros(len(sites)), np.zeros(len(sites))
        precision, estimator, drift_covariance = self._blocks
        cross = self._covariance(sites.separations(self._sites))
        weights = cross @ precision + sites.terms @ estimator.T
        multipliers = cross @ estimator - sites.terms @ drift_covariance
        explained = np.einsum("ij,ij->i", weights, cross) + (multipliers * sites.terms).sum(axis=1)
        variance = np.maximum(self._covariance.variance - explained, self._covariance.nugget)
        return weights @ self._means, self._scale**2 * variance

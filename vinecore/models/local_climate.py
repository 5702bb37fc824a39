"""What lasts at a place: its mean and annual cycle, relative to the rest of the network.

These maps vary in space quite unlike a day's weather, so they get a covariance of their own.
Its nuggets are heavy-tailed: a summit or a town centre should not pass its climate on.
"""

from dataclasses import dataclass

import numpy as np
import pandas as pd
from scipy.linalg import solve

from vinecore._types import Floats, Integers
from vinecore.margins.drift import seasons, supported_harmonics
from vinecore.models.gaps import Gaps, inverse
from vinecore.models.local_covariance import T, Covariance, Prior, Sites, estimate, typical_scales

# A station has a climate of its own if its record fixes each term as well as this many days.
_FEWEST_DAYS = 20
_FEWEST_STATIONS = 3


def station_climates(
    sites: Sites, values: Floats, days: pd.DatetimeIndex
) -> tuple[Integers, Floats]:
    """The stations whose records show a climate, and its maps: terms of ``seasons`` x those.

    A station that missed a cold winter is not taken for a warm one: it is compared with its
    neighbours on the days that it has.
    """
    reported = ~np.isnan(values)
    for harmonics in range(supported_harmonics(days, T.get("H", 1)), -1, -1):
        basis = seasons(days, harmonics)
        grams = np.einsum("ts,ta,tb->sab", reported.astype(float), basis, basis, optimize=True)
        known = np.flatnonzero(np.linalg.eigvalsh(grams)[:, 0] >= _FEWEST_DAYS)
        if len(known) >= max(_FEWEST_STATIONS, len(sites) / 2):
            rows = reported[:, known].any(axis=1)
            return known, _least_squares(sites[known], values[np.ix_(rows, known)], basis[rows])
    return np.empty(0, np.intp), np.empty((1, 0))


def _least_squares(sites: Sites, values: Floats, basis: Floats) -> Floats:
    """Generalised least squares with a free level on each day. Each map has mean 0."""
    covariance, count = Covariance.typical(sites).with_free_drift(), len(sites)
    matrix = covariance.matrix(sites.separations(sites), np.ones(count))
    precision, gaps = covariance.restricted(matrix, sites.terms)[0], Gaps(values)
    values = values - np.nanmean(values, axis=1, keepdims=True)
    if not gaps.groups:
        return np.linalg.lstsq(basis, values)[0]
    terms = basis.shape[1]
    lost = np.zeros((count, count, terms, terms))
    for days, absent in gaps.groups:
        block = np.ix_(absent, absent)
        lost[block] += np.multiply.outer(inverse(precision[block])[0], basis[days].T @ basis[days])
    # A hundredth of a day of prior ties together stations that never reported at the same time.
    information = np.kron(basis.T @ basis + np.eye(terms) / 100, precision + 1 / count)
    for a, b in np.ndindex(terms, terms):
        taken = precision @ np.ascontiguousarray(lost[:, :, a, b]) @ precision
        information[a * count : (a + 1) * count, b * count : (b + 1) * count] -= taken
    pull = basis.T @ gaps.complete(values, precision).weighted
    return solve(information, pull.ravel(), assume_a="pos", overwrite_a=True).reshape(terms, count)


@dataclass(frozen=True)
class Climate:
    """The maps at the stations ``known``, their covariance, and its factor for each map."""

    known: Integers
    maps: Floats
    covariance: Covariance
    noise: Floats
    scales: Floats

    @classmethod
    def fit(
        cls, sites: Sites, known: Integers, maps: Floats, weather: Covariance, noise: Floats
    ) -> "Climate":
        """Few maps say little of a covariance, so the prior is centred on that of the weather."""
        start, ones = weather.with_free_drift(), np.ones(len(known))
        if not len(known):
            return cls(known, maps, start, ones, np.zeros(len(maps)))
        scales = typical_scales(start, sites[known], maps, ones)
        scales = np.maximum(scales, 1e-6)
        prior = Prior(len(maps), T.get("cs", 2.0), T.get("cnu", 5.0), T.get("csnu", 4.0))
        covariance, noise = estimate(
            start, sites[known], maps / scales[:, None], prior, noise[known] ** T.get("cinh", 0)
        )
        scales = np.maximum(typical_scales(covariance, sites[known], maps, noise), 1e-6)
        return cls(known, maps, covariance, noise, scales)


class ClimateField:
    """The climate kriged to any place. ``without`` names stations to leave out."""

    def __init__(self, climate: Climate, sites: Sites, without: Integers | None = None) -> None:
        kept = np.ones(len(climate.known), bool)
        if without is not None:
            kept = ~np.isin(climate.known, without)
        self.scales = climate.scales
        self._covariance, self._maps = climate.covariance, climate.maps[:, kept]
        self._sites = known = sites[climate.known[kept]]
        if len(known):
            matrix = self._covariance.matrix(known.separations(known), climate.noise[kept])
            self._blocks = self._covariance.restricted(matrix, known.terms)[:3]

    def __call__(self, sites: Sites) -> tuple[Floats, Floats]:
        """The maps at these sites, and their variance there in units of ``scales`` squared."""
        if not len(self._sites):
            return np.zeros((len(self._maps), len(sites))), np.zeros(len(sites))
        precision, estimator, drift_covariance = self._blocks
        cross = self._covariance(sites.separations(self._sites))
        weights = cross @ precision + sites.terms @ estimator.T
        multipliers = cross @ estimator - sites.terms @ drift_covariance
        explained = np.einsum("ij,ij->i", weights, cross) + (multipliers * sites.terms).sum(axis=1)
        variance = np.maximum(self._covariance.variance - explained, self._covariance.nugget)
        return self._maps @ weights.T, variance

"""What lasts at a place, its mean relative to the rest of the network: book/method.md.

This map varies in space quite unlike a day's weather, so it gets a covariance of its own. Where
some stations stand out from their neighbours, its nuggets are heavy-tailed: a summit or a town
centre should not pass its climate on.
"""

from dataclasses import dataclass

import numpy as np
import pandas as pd
from scipy.linalg import cholesky, solve, solve_triangular

from vinecore._utils.types import Floats, Integers
from vinecore.field.climate_prior import ClimatePrior
from vinecore.field.covariance import Covariance
from vinecore.field.estimation import Prior, estimate
from vinecore.field.field import Field
from vinecore.field.kernels import kernels
from vinecore.field.limits import USUAL_LIMITS, Limits
from vinecore.field.neighbours import Neighbourhoods
from vinecore.field.points import ELEVATION, Points
from vinecore.field.weather import Weather
from vinecore.stats import student
from vinecore.stats.tiles import TILE_STATIONS, station_tiles

# So much of a complete day ties together stations that never reported at the same time.
_LINKING_DAYS = 0.01


def station_means(points: Points, values: Floats) -> tuple[Integers, Floats]:
    """The stations that have reported beside another, and their means, which add up to 0."""
    reported = ~np.isnan(values)
    known = np.flatnonzero(reported[reported.sum(axis=1) > 1].any(axis=0))
    return known, _means(points[known], values[:, known])


def weather_maps(values: Floats, means: Floats, expected: Floats | float = 0.0) -> Floats:
    """Maps (days x stations) from which to estimate the weather, however short the record.

    The mean of T days holds a T-th of each day's weather, and a single day has no anomalies at all.
    So each map keeps a T-th of the means' departure from what was ``expected`` of them.
    """
    counts = (~np.isnan(values)).sum(axis=0)
    typical_days = np.average(counts, weights=counts)
    return values - means + (means - expected) / typical_days


def mean_variances(weather: Weather, points: Points, values: Floats) -> Floats:
    """The variance of the weather that is left in each station's mean, given the others' means."""
    # One over the station's precision, summed over its days.
    precisions = Field.ordinary(weather.covariance, points).contrasts(values).diagonal
    least = _LINKING_DAYS / weather.covariance.variance
    return weather.scale**2 / np.maximum(precisions, least)


def _means(points: Points, values: Floats) -> Floats:
    """Generalised least squares with a free level on each day.

    So a station that missed a cold winter is not taken for a warm one.
    """
    if len(points) > TILE_STATIONS:
        return _tiled_means(points, values)
    # (sum of P) means = sum of P y, over the days. P ignores a constant, so adding one to every
    # entry of the left side picks the solution that adds up to 0.
    field = Field.ordinary(Covariance.typical(points).with_free_drift(), points)
    information = _LINKING_DAYS * field.contrast_precision() + len(values) / len(points)
    totals = np.zeros(len(points))
    for _, stations, precision, completed in field.completed_blocks(values):
        information[np.ix_(stations, stations)] += completed.summed_precision(precision)
        totals[stations] += completed.weighted.sum(axis=0)
    return solve(information, totals, assume_a="pos")


def _tiled_means(points: Points, values: Floats) -> Floats:
    """The means within each tile, plus those of the tiles, each taken as one station."""
    tiles, means, levels = station_tiles(points.positions), np.empty(len(points)), []
    for tile in tiles:
        means[tile] = _means(points[tile], values[:, tile])
        levels.append(np.ma.masked_invalid(values[:, tile] - means[tile]).mean(axis=1))
    centres = Points(
        np.array([points.terms[tile].mean(axis=0) for tile in tiles]),
        np.array([points.coordinates[tile].mean(axis=0) for tile in tiles]),
    )
    offsets = _means(centres, np.ma.column_stack(levels).filled(np.nan))
    for tile, offset in zip(tiles, offsets, strict=True):
        means[tile] += offset
    return means - means.mean()


def leave_one_out_errors(field: Field, means: Floats) -> Floats:
    """Each mean's error when the others predict it, over its standard deviation. NaN if unknown."""
    found = field.contrasts(means[None])
    return found.weighted[0] / np.sqrt(np.where(found.diagonal > 0, found.diagonal, np.nan))


@dataclass(frozen=True)
class Climate:
    """The means of the stations ``known``, and the covariance of ``means / scale``.

    Attributes
    ----------
    expected_lapse
        The prior mean of the slope in the term of elevation.
    lapse_variance
        The variance of the change in that slope, above and below the stations.
    """

    known: Integers
    means: Floats
    covariance: Covariance
    nugget_factors: Floats
    scale: float
    expected_lapse: float = 0.0
    lapse_variance: float = 0.0

    @classmethod
    def fit(
        cls,
        points: Points,
        known: Integers,
        means: Floats,
        prior: "ClimatePrior | Covariance",
        variances: Floats | float = 0.0,
    ) -> "Climate":
        """The posterior, from the single map of the means. A covariance is a vague prior.

        The means have errors with these ``variances``. Each is drawn towards what the other
        stations say of it, and the further the larger its variance is.
        """
        if isinstance(prior, Covariance):
            prior = ClimatePrior.vague(prior, points[known], means)
        if not len(known):
            return cls(known, means, prior.covariance, np.empty(0), 0.0)
        points, noise = points[known], np.broadcast_to(variances / prior.scale**2, len(known))

        def noisy(covariance: Covariance, factors: Floats | float) -> Field:
            return Field(covariance, points, factors + noise / covariance.nugget)

        departures = (means - points.terms @ _slopes(points, prior.lapse)) / prior.scale
        errors = leave_one_out_errors(noisy(prior.covariance, 1.0), departures)
        # Free nuggets would overfit one map: squaring nu frees them only for clear outliers.
        nugget_nu = student.posterior_nu(errors) ** 2
        trust = Prior(1, prior.precision, nugget_nu, prior.scale_nu)
        covariance, factors = estimate(prior.covariance, points, departures[None], trust, noise)

        field = noisy(covariance, factors)
        found = field.contrasts(departures[None])
        # The posterior mean of the errors of a map y is their variance times P y.
        means = means - prior.scale * noise * found.weighted[0]
        variance = student.map_variance(found.quadratic, found.count, prior.scale_nu).item()
        scale, lapse_variance = prior.scale * variance**0.5, prior.lapse_variance
        if lapse_variance:
            # A lapse rate that is unusual among the stations may be the usual one above them.
            surprise = prior.scale * field.regression(departures[None]).drift[0, ELEVATION]
            lapse_variance = max(lapse_variance, float(surprise**2))
        return cls(known, means, covariance, factors, scale, prior.lapse, lapse_variance)

    def with_own_means(self, mapped: Floats, numbers: Integers) -> Floats:
        """The ``mapped`` means, but its own for a station that has one.

        ``numbers`` are those of ``FittedStations``.
        """
        own, means = pd.Index(self.known).get_indexer(numbers), mapped.copy()
        means[own >= 0] = self.means[own[own >= 0]]
        return means


def _slopes(points: Points, lapse: float) -> Floats:
    """The prior mean of the drift's coefficients."""
    slopes = np.zeros(points.terms.shape[1])
    if points.column_count:
        slopes[ELEVATION] = lapse
    return slopes


class ClimateMap:
    """The climate kriged to any place. ``without`` names stations to leave out.

    Beyond one tile of stations, a place is kriged from its own neighbours.

    Attributes
    ----------
    drift
        The coefficients of the drift terms in the map.
    """

    def __init__(
        self,
        climate: Climate,
        points: Points,
        without: Integers | None = None,
        limits: Limits = USUAL_LIMITS,
    ) -> None:
        kept = ~np.isin(climate.known, [] if without is None else without)
        field = Field(
            climate.covariance, points[climate.known[kept]], climate.nugget_factors[kept], limits
        )
        self._covariance, self._scale = climate.covariance, climate.scale
        self._kriging: _FromAllStations | _FromNeighbours | None = None
        self._lapse_variance, self._stations = climate.lapse_variance, points[climate.known]
        self.drift = _slopes(points, climate.expected_lapse)
        if kept.any():
            found = field.regression((climate.means[kept] - field.points.terms @ self.drift)[None])
            self.drift += found.drift[0]
            residuals = climate.means[kept] - field.points.terms @ self.drift
            kind = _FromAllStations if kept.sum() <= limits.tile_stations else _FromNeighbours
            self._kriging = kind(field, residuals, found.drift_covariance[0])

    def __call__(self, targets: Points) -> tuple[Floats, Floats]:
        """The mean at these places, and its variance."""
        if self._kriging is None:
            return np.zeros(len(targets)), np.zeros(len(targets))
        residual, variance = self._kriging(targets)
        variance = self._scale**2 * np.maximum(variance, self._covariance.nugget)
        if self._lapse_variance:
            heights, spanned = targets.terms[:, ELEVATION], self._stations.terms[:, ELEVATION]
            beyond = heights - heights.clip(spanned.min(), spanned.max())
            variance += self._lapse_variance * beyond**2
        return targets.terms @ self.drift + residual, variance


class _FromAllStations:
    """The kriged residual of a map, and its variance with that of the drift."""

    def __init__(self, field: Field, residuals: Floats, drift_covariance: Floats) -> None:
        self._covariance, self._drift_covariance = field.covariance, drift_covariance
        self._stations = field.covariance.in_ranges(field.points)
        root = cholesky(field.matrix(), lower=True)
        whitening = solve_triangular(root, np.eye(len(root)), lower=True)
        self._whitening = np.ascontiguousarray(whitening)
        columns = np.column_stack([residuals, field.points.terms])
        self._weights = (whitening @ columns).T @ whitening

    def __call__(self, targets: Points) -> tuple[Floats, Floats]:
        # With K = L L', cross-covariances c and w = L^-1 c: the residual is r' K^-1 c, and the
        # variance is C(0) - w' w + u' V u, where u = x - X' K^-1 c.
        covariance, in_ranges = self._covariance, self._covariance.in_ranges(targets)
        explained, kriged = kernels.krige_from_all(
            in_ranges, self._stations, covariance.sills, self._whitening, self._weights
        )
        residual, unmatched = kriged[0], targets.terms.T - kriged[1:]
        drift_variance = (self._drift_covariance @ unmatched * unmatched).sum(axis=0)
        return residual, covariance.variance - explained + drift_variance


class _FromNeighbours:
    """The same from each target's best neighbours, as for one day's weather."""

    def __init__(self, field: Field, residuals: Floats, drift_covariance: Floats) -> None:
        self._neighbourhoods = Neighbourhoods(field, residuals[None], drift_covariance[None])

    def __call__(self, targets: Points) -> tuple[Floats, Floats]:
        moments = self._neighbourhoods.moments(targets)
        return moments.mean[:, 0], (moments.variance + moments.drift_variance)[:, 0]

r"""The correlation of kriging's errors in space, and random fields that have it.

A field U has a broad part and a fine part, each with an exponential covariance:

    cov(U(s), U(s')) = exp(-h / broad range) + nugget exp(-h / fine range).

In the broad part, h counts differences in height. The error at a place is what kriging from the
nearest stations misses of the field,

    E(s) = U(s) - sum_i weight_i(s) U(station i),

so places share their errors within a gap between stations, but hardly across a station. A
station's fine part is its own: a place on a station does not share it.

What lasts at a place is more its own than a day's weather is, so the lasting part of an error has
a larger nugget. Its share therefore grows towards a station, where little else is left.
"""

from dataclasses import dataclass

import numpy as np
import pandas as pd
from scipy.sparse import csr_array
from scipy.special import fdtr, fdtri, ndtri

from vinecore._utils.types import Booleans, Floats, Integers
from vinecore.stats import geometry, neighbours

_NEIGHBOURS = 8
# So far beyond the neighbours that the variogram is nearly a straight line between them.
_BROAD_RANGE_IN_SPACINGS = 8.0
# No network resolves its own nugget. It is taken to change over the width of a town or a valley,
# and well within the spacing of a very dense network.
_FINE_RANGE_KM, _FINE_RANGE_IN_SPACINGS = 2.0, 0.2
# The lasting part's nugget over the fading part's. Over the training networks, the likelihood of
# LocalVine's mean errors at left-out pairs peaks between 8 and 16. Their slow growth with the
# width of the gap says the same.
_LASTING_NUGGET = 10.0
_BROAD_WAVES, _FINE_WAVES = 144, 112
COLUMNS = 2 * (_BROAD_WAVES + _FINE_WAVES)
_DIMENSIONS = 4
# The root of x⁵ = x + 1, which is to four dimensions what the golden ratio is to one.
_GOLDEN_RATIO = 1.1673039782614187


@dataclass(frozen=True)
class FieldCovariance:
    """The parameters of the field.

    Attributes
    ----------
    spacing_km
        The usual distance from a station to the next, which sets both ranges.
    nugget
        The variance of the fine part over that of the broad one.
    fine_share
        The fine part's share of the fading error at the stations that were left out, which is
        where the shares in time were measured.
    """

    spacing_km: float
    nugget: float
    fine_share: float = 0.0

    def lasting_gain(self, fine_share: Floats) -> Floats:
        """The factor on the lasting variance, where the fine part has this share of the error."""
        extra = _LASTING_NUGGET - 1
        return (1 + extra * fine_share) / (1 + extra * self.fine_share)

    @property
    def broad_km(self) -> float:
        return _BROAD_RANGE_IN_SPACINGS * self.spacing_km

    @property
    def fine_km(self) -> float:
        return min(_FINE_RANGE_KM, _FINE_RANGE_IN_SPACINGS * self.spacing_km)


def coordinates(places: pd.DataFrame, with_height: bool) -> Floats:
    """Places x 4, in km: the position in space, and the stretched height."""
    metres = places["elevation"].to_numpy(float) if with_height else np.zeros(len(places))
    return geometry.with_height(places, metres)


def usually_reporting(reported: Booleans) -> Integers:
    """The stations that reported at least half as often as the fullest, from days x stations."""
    counts = reported.sum(axis=0)
    return np.flatnonzero(2 * counts >= counts.max())


def _distances(first: Floats, second: Floats) -> Floats:
    """Between two stacks of sets of points: sets x first points x second points."""
    axes = range(first.shape[2])
    steps = (first[:, :, None, axis] - second[:, None, :, axis] for axis in axes)
    return np.sqrt(sum(step * step for step in steps))


class KrigingErrors:
    """What ordinary kriging from some stations, given as ``points``, misses of the field."""

    def __init__(self, covariance: FieldCovariance, points: Floats) -> None:
        self.covariance, self.points = covariance, points

    def weights(self, points: Floats) -> tuple[Integers, Floats]:
        """The nearest stations of each point, and their weights in ordinary kriging.

        A station's nugget grows without bound as it is about to drop out of the nearest, so the
        weights, and with them the field, have no jumps.
        """
        count = min(_NEIGHBOURS, len(self.points))
        km, nearest = neighbours.nearest(self.points, points, count + 1)
        first_beyond = km[:, count:] if count < len(self.points) else np.inf
        km, nearest = km[:, :count], nearest[:, :count]
        presence = np.maximum(1 - (km / np.maximum(first_beyond, 1e-9)) ** 4, 1e-4) ** 2
        near = self.points[nearest]
        matrix = np.exp(-_distances(near, near) / self.covariance.broad_km)
        matrix[:, range(count), range(count)] += self.covariance.nugget / presence
        sides = np.stack([np.exp(-km / self.covariance.broad_km), np.ones(km.shape)], axis=2)
        simple, level = np.moveaxis(np.linalg.solve(matrix, sides), 2, 0)
        lacking = (1 - simple.sum(axis=1)) / level.sum(axis=1)
        return nearest, simple + lacking[:, None] * level

    def correlation(self, first: Floats, second: Floats) -> Floats:
        """Of the fading errors at pairs of points."""
        one, other = self._contrasts(first), self._contrasts(second)
        pairs = (*one, *other), (*one, *one), (*other, *other)
        between, *variances = (self._covariances(*pair).sum(axis=0) for pair in pairs)
        return between / np.sqrt(variances[0] * variances[1])

    def fine_shares(self, points: Floats) -> Floats:
        """The fine part's share in the variance of the fading error at each point."""
        contrasts = self._contrasts(points)
        broad, fine = self._covariances(*contrasts, *contrasts)
        return fine / (broad + fine)

    def _contrasts(self, points: Floats) -> tuple[Floats, Floats]:
        """Each error as a weighted sum: the point and then its stations, and their weights."""
        nearest, weights = self.weights(points)
        involved = np.concatenate([points[:, None], self.points[nearest]], axis=1)
        return involved, np.column_stack([np.ones(len(points)), -weights])

    def _covariances(
        self, points: Floats, weights: Floats, other_points: Floats, other_weights: Floats
    ) -> Floats:
        """Of pairs of weighted sums: the broad part, and the fine part."""
        broad = np.exp(-_distances(points, other_points) / self.covariance.broad_km)
        fine = np.exp(-_distances(points[..., :3], other_points[..., :3]) / self.covariance.fine_km)
        fine[:, 0, 1:] = fine[:, 1:, 0] = 0
        parts = np.array([broad, self.covariance.nugget * fine])
        return np.einsum("pi,kpij,pj->kp", weights, parts, other_weights)


class Waves:
    r"""The field as a sum of plane waves, which can be evaluated at any place on its own.

        U(s) = sum_j amplitude_j (a_j cos(k_j . s) + b_j sin(k_j . s))

    has the covariance sum_j amplitude_j² cos(k_j . (s - s')) if the a and b are independent and
    standard normal. That tends to the exponential when amplitude² follows its spectrum.

    Attributes
    ----------
    lasting
        For each column, the lasting part's amplitude over the fading part's.
    """

    def __init__(self, covariance: FieldCovariance, key: int) -> None:
        # Kriging removes the longest waves, so most are spent on those as long as the gaps.
        broad = _spectrum(_BROAD_WAVES, covariance.broad_km, 2 * covariance.spacing_km)
        fine = _spectrum(_FINE_WAVES, covariance.fine_km, covariance.fine_km)
        wavenumbers, variances = np.hstack([broad, fine])
        directions = _directions(len(wavenumbers), key)
        self._vectors = wavenumbers * directions
        self._vectors[-1, _BROAD_WAVES:] = 0
        variances[_BROAD_WAVES:] *= covariance.nugget
        self._amplitudes = np.tile(np.sqrt(variances), 2)
        is_fine = np.tile(np.repeat([0.0, 1.0], [_BROAD_WAVES, _FINE_WAVES]), 2)
        self.lasting = np.sqrt(covariance.lasting_gain(is_fine))

    def errors(self, kriging: KrigingErrors, points: Floats) -> Floats:
        """Points x columns: what kriging misses of each cosine and sine."""
        nearest, weights = kriging.weights(points)
        used, columns = np.unique(nearest.ravel(), return_inverse=True)
        turns = self._turns(kriging.points[used])
        # Mirrored through the centre of the Earth, a station's fine part is no target's.
        turns[:, _BROAD_WAVES:] *= -1
        starts = np.arange(0, weights.size + 1, weights.shape[1])
        matrix = csr_array((-weights.ravel(), columns, starts), (len(points), len(used)))
        errors = matrix @ _cosines_and_sines(turns).astype(float)
        errors += _cosines_and_sines(self._turns(points))
        errors *= self._amplitudes
        return errors

    def _turns(self, points: Floats) -> Floats:
        # Unlike BLAS, einsum rounds a row in the same way whatever the other rows are.
        return np.einsum("ij,jk->ik", points, self._vectors / (2 * np.pi))


def _cosines_and_sines(turns: Floats) -> Floats:
    """In single precision, which is ten times as quick, once the whole turns are taken off."""
    angles = (turns - np.rint(turns)).astype(np.float32) * np.float32(2 * np.pi)
    return np.hstack([np.cos(angles), np.sin(angles)])


def _directions(count: int, key: int) -> Floats:
    """Unit vectors, 4 x count. Any run of them is spread evenly, or a field would have streaks."""
    steps = _GOLDEN_RATIO ** -np.arange(1.0, _DIMENSIONS + 1)
    start = np.random.default_rng(key).random(_DIMENSIONS)
    normal = ndtri((start + np.outer(np.arange(count), steps)) % 1).T
    return normal / np.linalg.norm(normal, axis=0)


def _spectrum(count: int, range_km: float, focus_km: float) -> Floats:
    """The wavenumbers and variances of bands that make up the covariance exp(-h / range_km).

    In d dimensions, (wavenumber x range)² / d follows the F distribution with d and 1 degrees of
    freedom. The bands would hold equal variances if the range were ``focus_km``.
    """
    quantiles = fdtri(_DIMENSIONS, 1, np.arange(1, 2 * count) / (2 * count))
    middles, edges = quantiles[::2], quantiles[1::2]
    below = fdtr(_DIMENSIONS, 1, edges * (range_km / focus_km) ** 2)
    return np.array([np.sqrt(_DIMENSIONS * middles) / focus_km, np.diff(np.r_[0, below, 1])])

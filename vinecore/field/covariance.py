"""The covariance of a map, be it the climate or a day's weather: book/method.md, "Covariance"."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np
from scipy.spatial.distance import cdist

from vinecore._utils.types import Floats
from vinecore.field.points import POSITION, Points
from vinecore.stats.normal import restricted

ROUGH, SMOOTH = 0, 1
# Places closer than this many ranges coincide, and the rough part has no slope there.
_COINCIDENT = 1e-9


@dataclass(frozen=True)
class Parameters:
    """A covariance on the scale on which it is estimated, or a gradient on that scale.

    Attributes
    ----------
    log_sills, log_ranges
        Of the rough and of the smooth part.
    anisotropy
        The pair (a, b) of ``Covariance.metrics``.
    log_position_variance
        The prior variance of the drift's slopes in longitude and latitude.
    log_rates
        2 x columns: how fast each part decays with a difference in elevation or a covariate.
    log_column_variances
        The prior variance of the drift's slope in each of those columns.
    """

    log_sills: Floats
    log_ranges: Floats
    log_nugget: float
    anisotropy: Floats
    log_position_variance: float
    log_rates: Floats
    log_column_variances: Floats

    def vector(self) -> Floats:
        """For the optimiser and the model file, which fixes this order."""
        by_column = np.vstack([self.log_rates, self.log_column_variances]).T
        shared = self.log_sills, self.log_ranges, self.log_nugget, self.anisotropy
        return np.hstack([*shared, self.log_position_variance, by_column.ravel()])

    @classmethod
    def from_vector(cls, vector: Floats) -> "Parameters":
        ends = np.cumsum([2, 2, 1, 2, 1])
        sills, ranges, nugget, anisotropy, position, columns = np.split(vector, ends)
        rough_rates, smooth_rates, variances = columns.reshape(-1, 3).T
        rates = np.array([rough_rates, smooth_rates])
        return cls(sills, ranges, nugget.item(), anisotropy, position.item(), rates, variances)


class Parts(NamedTuple):
    """Between two sets of places, each part's distance h in ranges, and its sill times exp(-h)."""

    rough_distance: Floats
    smooth_distance: Floats
    rough_decay: Floats
    smooth_decay: Floats

    @property
    def total(self) -> Floats:
        # C = sill_rough exp(-h_rough) + sill_smooth (1 + h_smooth) exp(-h_smooth)
        return self.rough_decay + (1 + self.smooth_distance) * self.smooth_decay


@dataclass(frozen=True)
class Covariance:
    """A rough (exponential) part, a smooth (Matérn 3/2) part, a nugget and a random drift."""

    parameters: Parameters

    @classmethod
    def typical(cls, points: Points) -> "Covariance":
        """The start of the estimation, and the centre of its prior.

        A map of temperature is mostly smooth at the scale of the network. A third as much is
        rough, and under a tenth is a station's own. Places a standard deviation apart in a column
        still correlate well, and a slope explains about a tenth of the variance.
        """
        columns = np.ones(points.column_count)
        return cls(
            Parameters(
                log_sills=np.array([-1.0, 0.0]),
                log_ranges=np.zeros(2),
                log_nugget=-2.5,
                anisotropy=np.zeros(2),
                log_position_variance=-2.0,
                log_rates=np.outer([-1.5, -2.0], columns),
                log_column_variances=-2.0 * columns,
            )
        )

    def with_free_drift(self) -> "Covariance":
        """The same, but with slopes as wide as a map of means needs: its lapse rate is not 0."""
        wide = np.full_like(self.parameters.log_column_variances, 3.0)
        return Covariance(
            replace(self.parameters, log_position_variance=1.0, log_column_variances=wide)
        )

    @cached_property
    def sills(self) -> Floats:
        return np.exp(self.parameters.log_sills)

    @cached_property
    def nugget(self) -> float:
        return float(np.exp(self.parameters.log_nugget))

    @cached_property
    def variance(self) -> float:
        """The variance about the drift, at a place with an ordinary nugget."""
        return float(self.sills.sum()) + self.nugget

    @property
    def anisotropy(self) -> tuple[float, float]:
        """The longest range over the shortest, and its bearing in degrees from north."""
        a, b = self.parameters.anisotropy
        ratio = np.exp(np.arcsinh(np.hypot(a, b)))
        return float(ratio), float(-np.degrees(np.arctan2(b, a)) / 2 % 180)

    @cached_property
    def drift_precisions(self) -> Floats:
        """The prior precision of each drift coefficient. The constant's prior is flat."""
        position = self.parameters.log_position_variance
        return np.exp(
            -np.hstack([np.inf, position, position, self.parameters.log_column_variances])
        )

    @cached_property
    def metrics(self) -> Floats:
        """For each part, the matrix M for which a step d in the coordinates has h² = d' M d."""
        # The block of east and north has determinant 1 for any a and b, so it stretches distances
        # along one direction and leaves areas alone.
        a, b = self.parameters.anisotropy
        c = np.sqrt(1 + a * a + b * b)
        stretch = np.array([[c + a, b, 0], [b, c - a, 0], [0, 0, 1]])
        size = POSITION + self.parameters.log_rates.shape[1]
        metrics = np.zeros((2, size, size))
        for metric, log_range, log_rates in zip(
            metrics, self.parameters.log_ranges, self.parameters.log_rates, strict=True
        ):
            metric[:POSITION, :POSITION] = stretch * np.exp(-2 * log_range)
            metric[POSITION:, POSITION:] = np.diag(np.exp(2 * log_rates))
        return metrics

    @cached_property
    def _metric_roots(self) -> Floats:
        return np.linalg.cholesky(self.metrics)

    def in_ranges(self, points: Points) -> Floats:
        """Parts x places x coordinates, scaled so that each part's h is the Euclidean distance."""
        return points.coordinates @ self._metric_roots

    def parts(self, rows: Points, columns: Points) -> Parts:
        return self._parts(*map(cdist, self.in_ranges(rows), self.in_ranges(columns)))

    def _parts(self, rough: Floats, smooth: Floats) -> Parts:
        log_sills = self.parameters.log_sills
        return Parts(
            rough, smooth, np.exp(log_sills[ROUGH] - rough), np.exp(log_sills[SMOOTH] - smooth)
        )

    def matrix(self, stations: Points, nugget_factors: Floats) -> Floats:
        """The covariance about the drift, with a factor on each station's nugget."""
        return self.parts(stations, stations).total + np.diag(self.nugget * nugget_factors)

    def matrices(self, coordinates: Floats, nugget_factors: Floats) -> Floats:
        """``matrix`` for many small sets of places: sets x places x coordinates."""
        steps = coordinates[:, :, None] - coordinates[:, None]
        distances = (np.linalg.norm(steps @ root, axis=-1) for root in self._metric_roots)
        return self._parts(*distances).total + self.nugget * nugget_factors[:, None] * np.eye(
            nugget_factors.shape[1]
        )

    def contrast_precision(self, matrix: Floats, terms: Floats) -> tuple[Floats, float]:
        """The precision of a map whose drift is integrated out, and its log determinant."""
        precision, _, _, log_determinant = restricted(matrix, terms, self.drift_precisions)
        return precision, log_determinant - np.log(self.drift_precisions[1:]).sum()

    def gradient(
        self, by_matrix: Floats, points: Points, parts: Parts, nugget_factors: Floats
    ) -> tuple[Parameters, Floats]:
        """Carry a gradient G by the matrix to the parameters and to each log nugget factor.

        The matrix is C + nugget diag(factors) + X diag(slope variances) X', for drift terms X.
        """
        # Each term of the matrix is proportional to its variance, so d/d log variance = sum G term.
        rough, smooth = by_matrix * parts.rough_decay, by_matrix * parts.smooth_decay
        by_sills = np.array([rough.sum(), smooth.sum() + np.vdot(smooth, parts.smooth_distance)])
        by_factors = by_matrix.diagonal() * self.nugget * nugget_factors
        slopes = points.terms[:, 1:]
        by_slopes = ((by_matrix @ slopes) * slopes).sum(axis=0) / self.drift_precisions[1:]

        # d/dM = sum G (dC/dh²) d d', where dC/dh² is -decay / 2h (rough) or -decay / 2 (smooth).
        apart = parts.rough_distance > _COINCIDENT
        rough = np.divide(rough, parts.rough_distance, out=np.zeros_like(rough), where=apart)
        by_metrics = -0.5 * np.array([_scatter(w, points.coordinates) for w in (rough, smooth)])

        # M's block of position goes with 1 / range², and a column's entry with rate².
        by_log_metrics = by_metrics * self.metrics
        by_ranges = -2 * by_log_metrics[:, :POSITION, :POSITION].sum(axis=(1, 2))
        by_rates = 2 * by_log_metrics.diagonal(axis1=1, axis2=2)[:, POSITION:]

        # The stretch is [[c + a, b], [b, c - a]], with dc/da = a / c and dc/db = b / c.
        a, b = self.parameters.anisotropy
        by_stretch = np.tensordot(np.exp(-2 * self.parameters.log_ranges), by_metrics, 1)
        east, north, mixed = by_stretch[0, 0], by_stretch[1, 1], by_stretch[0, 1]
        through_c = (east + north) / np.sqrt(1 + a * a + b * b)
        by_anisotropy = np.array([a * through_c + east - north, b * through_c + 2 * mixed])

        gradient = Parameters(
            log_sills=by_sills,
            log_ranges=by_ranges,
            log_nugget=by_factors.sum(),
            anisotropy=by_anisotropy,
            log_position_variance=by_slopes[:2].sum(),
            log_rates=by_rates,
            log_column_variances=by_slopes[2:],
        )
        return gradient, by_factors


def _scatter(weights: Floats, x: Floats) -> Floats:
    """The sum of w_ij (x_i - x_j)(x_i - x_j)' for symmetric weights: 2 x' (diag(w 1) - w) x."""
    return 2 * x.T @ (weights.sum(axis=1)[:, None] * x - weights @ x)

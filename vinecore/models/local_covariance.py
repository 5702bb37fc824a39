"""The covariance from which the local vine takes its partial correlations, and its estimation."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
import pandas as pd
from scipy.optimize import minimize

from vinecore import geometry
from vinecore._types import Floats, Integers
from vinecore.margins.drift import Drift
from vinecore.models.gaps import Gaps, restricted, tiles

T = dict(days_nu=8.0)
# Where each parameter stands in the vector. Pairs are (rough part, smooth part).
_SILLS, _RANGES, _NUGGET, _STRETCH, _TILT = slice(0, 2), slice(2, 4), 4, slice(5, 7), 7
# Then, for elevation and each covariate: two decay rates and the variance of its slope.
_RATES = 8
_START = (-1.0, 0.0, 0.0, 0.0, -2.5, 0.0, 0.0, -2.0)
_START_COLUMN = (-1.5, -2.0, -2.0)
# Estimates stay this near their start, which keeps every matrix well conditioned.
_LEEWAY = 6.0


@dataclass(frozen=True)
class Sites:
    """Places as the covariance sees them: drift terms, and coordinates of about unit spread."""

    terms: Floats
    coordinates: Floats

    def __len__(self) -> int:
        return len(self.terms)

    def __getitem__(self, rows: Integers | slice) -> "Sites":
        return Sites(self.terms[rows], self.coordinates[rows])

    def separations(self, others: "Sites", among: Integers | None = None) -> Floats:
        """Squared differences in each coordinate, then east times north: kinds x self x others.

        ``among`` picks, for each of these sites, the others to measure to.
        """
        theirs = others.coordinates.T[:, None] if among is None else others.coordinates.T[:, among]
        steps = np.empty((len(theirs) + 1, len(self), theirs.shape[2]))
        np.subtract(self.coordinates.T[:, :, None], theirs, out=steps[:-1])
        np.multiply(steps[0], steps[1], out=steps[-1])
        np.square(steps[:-1], out=steps[:-1])
        return steps


class Frame:
    """Coordinates east, north and up from the middle of a network, then its further columns.

    They are straight axes in space, so distances are chords and no meridian is special.
    """

    def __init__(self, stations: pd.DataFrame, drift: Drift) -> None:
        positions = geometry.cartesian(stations)
        self._drift, self._centre = drift, positions.mean(axis=0)
        self.radius_km = max(float(np.sqrt(positions.var(axis=0).sum())), 1.0)
        lon = np.radians(drift.meridian)
        lat = np.arctan2(self._centre[2], np.hypot(*self._centre[:2]))
        east = np.array([-np.sin(lon), np.cos(lon), 0])
        up = np.array([np.cos(lat) * np.cos(lon), np.cos(lat) * np.sin(lon), np.sin(lat)])
        self._axes = np.column_stack([east, np.cross(up, east), up]) / self.radius_km

    def __call__(self, places: pd.DataFrame) -> Sites:
        terms = self._drift(places)
        positions = (geometry.cartesian(places) - self._centre) @ self._axes
        return Sites(terms, np.column_stack([positions, terms[:, 3:]]))


@dataclass(frozen=True)
class Covariance:
    """A rough (exponential) part, a smooth (Matern 3/2) part, a nugget and a random drift.

    Both parts decay with distance, stretched along one direction, and with the differences in
    elevation and covariates. ``parameters`` are logarithms, but for the two of the stretch.
    """

    parameters: Floats

    @classmethod
    def typical(cls, sites: Sites) -> "Covariance":
        """The start of the estimation, and the centre of its prior."""
        return cls(np.array(_START + _START_COLUMN * (sites.terms.shape[1] - 3)))

    def with_free_drift(self) -> "Covariance":
        """The same, but that the drift's slopes are hardly shrunk towards 0."""
        parameters = self.parameters.copy()
        parameters[_TILT], parameters[_RATES + 2 :: 3] = T.get("tilt", 1.0), T.get("slope", 3.0)
        return Covariance(parameters)

    @property
    def nugget(self) -> float:
        return float(np.exp(self.parameters[_NUGGET]))

    @property
    def variance(self) -> float:
        """The variance about the drift, at a place with an ordinary nugget."""
        return float(np.exp(self.parameters[_SILLS]).sum()) + self.nugget

    @property
    def stretch(self) -> tuple[float, float]:
        """The longest range over the shortest, and its bearing in degrees from north."""
        x, y = self.parameters[_STRETCH]
        return float(np.exp(np.arcsinh(np.hypot(x, y)))), float(
            -np.degrees(np.arctan2(y, x)) / 2 % 180
        )

    @property
    def drift_precisions(self) -> Floats:
        """The prior precision of each drift coefficient. The constant has none."""
        logs = np.r_[np.inf, self.parameters[[_TILT, _TILT]], self.parameters[_RATES + 2 :: 3]]
        return np.exp(-logs)

    @cached_property
    def metrics(self) -> Floats:
        """What turns ``Sites.separations`` into the squared distance of each part: 2 x kinds."""
        x, y = self.parameters[_STRETCH]
        mean = np.sqrt(1 + x * x + y * y)
        space = np.outer(np.exp(-2 * self.parameters[_RANGES]), [mean + x, mean - x, 1, 2 * y])
        rates = np.exp(2 * self.parameters[_RATES:].reshape(-1, 3)[:, :2].T)
        return np.column_stack([space[:, :3], rates, space[:, 3]])

    def _parts(self, separations: Floats) -> tuple[Floats, Floats]:
        squares = self.metrics @ separations.reshape(len(separations), -1)
        reach = np.sqrt(np.maximum(squares, 0))
        return reach, np.exp(self.parameters[_SILLS, None] - reach)

    def __call__(self, separations: Floats) -> Floats:
        """The covariance of different places about the drift."""
        reach, decay = self._parts(separations)
        return (decay[0] + (1 + reach[1]) * decay[1]).reshape(separations.shape[1:])

    def matrix(self, separations: Floats, noise: Floats) -> Floats:
        """The covariance of stations whose nuggets are ``noise`` times the ordinary one."""
        return self(separations) + np.diag(self.nugget * noise)

    def restricted(self, matrix: Floats, terms: Floats) -> tuple[Floats, Floats, Floats, float]:
        """``gaps.restricted`` with this covariance's random drift."""
        prior = self.drift_precisions
        *blocks, log_determinant = restricted(matrix, terms, prior)
        return blocks[0], blocks[1], blocks[2], log_determinant - np.log(prior[1:]).sum()

    def gradient(
        self, by_matrix: Floats, separations: Floats, terms: Floats, noise: Floats
    ) -> tuple[Floats, Floats]:
        """Carry a gradient by the matrix (drift included) to the parameters and to log noise."""
        reach, decay = self._parts(separations)
        decay *= by_matrix.ravel()
        result = np.empty(len(self.parameters))
        result[_SILLS] = decay[0].sum(), decay[1].sum() + decay[1] @ reach[1]
        decay[0] /= np.maximum(reach[0], 1e-12)
        by_metrics = -0.5 * decay @ separations.reshape(len(separations), -1).T
        by_logs = 2 * by_metrics * self.metrics
        result[_RANGES] = -by_logs[:, [0, 1, 2, -1]].sum(axis=1)
        x, y = self.parameters[_STRETCH]
        east, north, mixed = np.exp(-2 * self.parameters[_RANGES]) @ by_metrics[:, [0, 1, -1]]
        by_mean = (east + north) / np.sqrt(1 + x * x + y * y)
        result[_STRETCH] = x * by_mean + east - north, y * by_mean + 2 * mixed
        by_slopes = ((by_matrix @ terms) * terms).sum(axis=0)[1:] / self.drift_precisions[1:]
        result[_TILT] = by_slopes[:2].sum()
        result[_RATES:] = np.column_stack([by_logs[:, 3:-1].T, by_slopes[2:]]).ravel()
        by_noise = by_matrix.diagonal() * self.nugget * noise
        result[_NUGGET] = by_noise.sum()
        return result, by_noise


@dataclass(frozen=True)
class Prior:
    """How far an estimate trusts its maps.

    Attributes
    ----------
    maps
        The most independent maps that the data count as. A station's quirks recur every day, so
        a thousand days say far less about other places than a thousand fresh maps would.
    stiffness
        The precision of each parameter about its start.
    noise_nu
        Station nuggets are inverse gamma with these degrees of freedom. ``None`` fixes them.
    scale_nu
        Likewise the variance of each map, which makes the maps multivariate Student-t.
    """

    maps: float
    stiffness: float
    noise_nu: float | None
    scale_nu: float


def student_deviance(quadratic: Floats, counts: Integers, nu: float) -> tuple[Floats, Floats]:
    """For each map, the data's part of -2 log likelihood, and the variance that it suggests."""
    freedom = nu + counts - 1
    return freedom * np.log1p(quadratic / nu), (nu + quadratic) / freedom


class _Objective:
    """The penalised composite deviance of the parameters and the log noise, with its gradient."""

    def __init__(self, start: Covariance, sites: Sites, maps: Floats, prior: Prior) -> None:
        self._start, self._prior, self._pieces = start, prior, []
        for days, members in tiles(sites.coordinates[:, :3], maps):
            tile, values = sites[members], maps[np.ix_(days, members)]
            values = values - np.nanmean(values, axis=1, keepdims=True)
            weight = min(len(maps), prior.maps) / len(days)
            self._pieces.append(
                (members, tile, tile.separations(tile), values, Gaps(values), weight)
            )

    def __call__(self, parameters: Floats, log_noise: Floats) -> tuple[float, Floats, Floats]:
        prior, covariance, noise = self._prior, Covariance(parameters), np.exp(log_noise)
        shift, nu = parameters - self._start.parameters, prior.noise_nu or 0.0
        total = prior.stiffness * shift @ shift + nu * (log_noise + 1 / noise).sum()
        by_parameters, by_noise = 2 * prior.stiffness * shift, nu * (1 - 1 / noise)
        for members, tile, separations, values, gaps, weight in self._pieces:
            matrix = covariance.matrix(separations, noise[members])
            precision, _, _, log_determinant = covariance.restricted(matrix, tile.terms)
            days = gaps.complete(values, precision)
            deviance, variance = student_deviance(days.quadratic, gaps.counts, prior.scale_nu)
            total += weight * (deviance + log_determinant + days.log_determinant).sum()
            scaled = days.weighted / np.sqrt(variance)[:, None]
            by_matrix = len(values) * precision - scaled.T @ scaled
            if gaps.groups:
                by_matrix -= precision @ days.uncertainty @ precision
            slopes = covariance.gradient(
                weight * by_matrix, separations, tile.terms, noise[members]
            )
            by_parameters += slopes[0]
            by_noise[members] += slopes[1]
        return total, by_parameters, by_noise


def estimate(
    start: Covariance, sites: Sites, maps: Floats, prior: Prior, noise: Floats | None = None
) -> tuple[Covariance, Floats]:
    """The posterior mode of the covariance and of each station's noise, from maps x sites."""
    objective, count = _Objective(start, sites, maps, prior), len(start.parameters)
    fixed = np.zeros(len(sites)) if noise is None else np.log(noise)
    free = len(sites) if prior.noise_nu else 0
    # Steps of one size should matter about equally in every direction.
    worth = min(len(maps), prior.maps)
    curvatures = [prior.stiffness + worth * len(sites) / 30, (prior.noise_nu or 0) + worth / 4]
    steps = np.repeat(curvatures, [count, free]) ** -0.5

    def unpacked(x: Floats) -> tuple[Floats, Floats]:
        moves = x * steps
        return start.parameters + moves[:count], fixed + (moves[count:] if free else 0)

    def value(x: Floats) -> tuple[float, Floats]:
        total, by_parameters, by_noise = objective(*unpacked(x))
        return total, np.r_[by_parameters, by_noise[:free]] * steps

    bounds = np.outer(_LEEWAY / steps, [-1, 1])
    options = {"maxiter": 100, "gtol": T.get("gtol", 0.02), "ftol": 1e-10}
    best = minimize(value, 0 * steps, jac=True, bounds=bounds, options=options).x
    parameters, log_noise = unpacked(best)
    return replace(start, parameters=parameters), np.exp(log_noise)


def typical_scales(covariance: Covariance, sites: Sites, maps: Floats, noise: Floats) -> Floats:
    """For each map, the factor by which it is rougher than the covariance expects."""
    precision = covariance.restricted(
        covariance.matrix(sites.separations(sites), noise), sites.terms
    )[0]
    gaps = Gaps(maps)
    quadratic = gaps.complete(maps - np.nanmean(maps, axis=1, keepdims=True), precision).quadratic
    return np.sqrt(quadratic / np.maximum(gaps.counts - 1, 1))

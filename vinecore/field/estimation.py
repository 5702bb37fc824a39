"""Estimate a covariance from maps, by penalised composite likelihood: book/method.md."""

from dataclasses import dataclass

import numpy as np
from scipy.optimize import minimize

from vinecore._utils.types import Floats, Integers
from vinecore.field.covariance import Covariance, Parameters
from vinecore.field.points import Points
from vinecore.stats import student
from vinecore.stats.normal import Gaps
from vinecore.stats.tiles import tiles

# Estimates stay this near their start, which keeps every matrix well conditioned.
_LEEWAY = 6.0
# Roughly the curvature that one value adds to the deviance, in a parameter of the covariance and
# in its station's log nugget factor. They scale the optimiser's steps and do not move the optimum.
_CURVATURE_OF_PARAMETER, _CURVATURE_OF_FACTOR = 1 / 30, 1 / 4
# In those scaled steps, a gradient of 0.002 is about a thousandth of a standard error.
_OPTIMISER = {"maxiter": 200, "gtol": 0.002, "ftol": 1e-11}


@dataclass(frozen=True)
class Prior:
    """How far an estimate trusts its maps.

    Attributes
    ----------
    maps
        The most independent maps that the data count as. A station's quirks recur every day, so
        a thousand days say far less about other places than a thousand fresh maps would.
    precision
        The precision of each parameter about its start.
    nugget_nu
        Station nuggets are inverse gamma with these degrees of freedom.
    spread_nu
        Likewise the variance of each map, which makes the maps multivariate Student-t.
    """

    maps: float
    precision: float | Floats
    nugget_nu: float
    spread_nu: float


@dataclass(frozen=True)
class _Tile:
    """One term of the composite likelihood: some maps at a compact group of stations."""

    stations: Integers
    points: Points
    maps: Floats
    gaps: Gaps
    weight: float
    noise: Floats

    def deviance(
        self, covariance: Covariance, nugget_factors: Floats, spread_nu: float
    ) -> tuple[float, Parameters, Floats]:
        """The weighted deviance, and its gradients by the parameters and the log factors."""
        parts = covariance.parts(self.points, self.points)
        matrix = parts.total + np.diag(covariance.nugget * nugget_factors + self.noise)
        precision, log_determinant = covariance.contrast_precision(matrix, self.points.terms)
        days, contrasts = self.gaps.complete(self.maps, precision), self.gaps.counts - 1

        # D = sum over maps of log det K + (nu + contrasts) log(1 + y' P y / nu), where K and P are
        # the covariance and the precision of the stations that reported.
        deviances = log_determinant + days.log_determinant
        deviances += student.map_deviance(days.quadratic, contrasts, spread_nu)

        # dD/dK = sum over maps of P - (P y)(P y)' / spread².
        spreads = np.sqrt(student.map_variance(days.quadratic, contrasts, spread_nu))
        scaled = days.weighted / spreads[:, None]
        by_matrix = self.weight * (days.summed_precision(precision) - scaled.T @ scaled)
        gradients = covariance.gradient(by_matrix, self.points, parts, nugget_factors)
        return self.weight * deviances.sum(), *gradients


class Objective:
    """The penalised composite deviance of the parameters and the nuggets' log factors."""

    def __init__(
        self,
        start: Covariance,
        points: Points,
        maps: Floats,
        prior: Prior,
        noise: Floats | float = 0.0,
    ) -> None:
        noise = np.broadcast_to(noise, len(points))
        self._start, self._prior, self._tiles = start.parameters.vector(), prior, []
        for days, stations in tiles(points.positions, maps):
            values = maps[np.ix_(days, stations)]
            # The drift absorbs any constant, but a large one would cost digits.
            values = values - np.nanmean(values, axis=1, keepdims=True)
            weight = min(len(maps), prior.maps) / len(days)
            tile = _Tile(stations, points[stations], values, Gaps(values), weight, noise[stations])
            self._tiles.append(tile)

    def __call__(self, vector: Floats, log_factors: Floats) -> tuple[float, Floats, Floats]:
        prior, nugget_factors, shift = self._prior, np.exp(log_factors), vector - self._start
        # -2 log prior = precision |shift|² + nugget_nu sum(log factor + 1 / factor)
        total = (prior.precision * shift) @ shift + prior.nugget_nu * (
            log_factors + 1 / nugget_factors
        ).sum()
        by_vector, by_factors = (
            2 * prior.precision * shift,
            prior.nugget_nu * (1 - 1 / nugget_factors),
        )

        covariance = Covariance(Parameters.from_vector(vector))
        for tile in self._tiles:
            deviance, by_parameters, by_tile_factors = tile.deviance(
                covariance, nugget_factors[tile.stations], prior.spread_nu
            )
            total += deviance
            by_vector += by_parameters.vector()
            by_factors[tile.stations] += by_tile_factors
        return total, by_vector, by_factors


def estimate(
    start: Covariance, points: Points, maps: Floats, prior: Prior, noise: Floats | float = 0.0
) -> tuple[Covariance, Floats]:
    """The posterior mode of the covariance and the nugget factors, from maps x stations.

    ``noise`` is a known variance that each station has on top of its nugget.
    """
    objective, centre = Objective(start, points, maps, prior, noise), start.parameters.vector()
    # Steps of one size should matter about equally in every direction.
    worth = min(len(maps), prior.maps)
    curvatures = [
        np.full(len(centre), worth * len(points) * _CURVATURE_OF_PARAMETER) + prior.precision,
        np.full(len(points), worth * _CURVATURE_OF_FACTOR) + prior.nugget_nu,
    ]
    step_sizes = np.concatenate(curvatures) ** -0.5

    def unpacked(steps: Floats) -> tuple[Floats, Floats]:
        shift, log_factors = np.split(steps * step_sizes, [len(centre)])
        return centre + shift, log_factors

    def deviance(steps: Floats) -> tuple[float, Floats]:
        total, by_vector, by_factors = objective(*unpacked(steps))
        return total, np.concatenate([by_vector, by_factors]) * step_sizes

    bounds = np.outer(_LEEWAY / step_sizes, [-1, 1])
    best = minimize(
        deviance, np.zeros_like(step_sizes), jac=True, bounds=bounds, options=_OPTIMISER
    )
    vector, log_factors = unpacked(best.x)
    return Covariance(Parameters.from_vector(vector)), np.exp(log_factors)

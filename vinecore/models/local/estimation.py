"""Estimate a covariance from maps, by penalised composite likelihood."""

from dataclasses import dataclass

import numpy as np
from scipy.optimize import minimize

from vinecore._types import Floats, Integers
from vinecore.models.gaps import Gaps, tiles
from vinecore.models.local.covariance import Covariance, Sites

# Estimates stay this near their start, which keeps every matrix well conditioned.
_LEEWAY = 6.0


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
        Station nuggets are inverse gamma with these degrees of freedom.
    scale_nu
        Likewise the variance of each map, which makes the maps multivariate Student-t.
    """

    maps: float
    stiffness: float
    noise_nu: float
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
        shift, nu = parameters - self._start.parameters, prior.noise_nu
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
    start: Covariance, sites: Sites, maps: Floats, prior: Prior
) -> tuple[Covariance, Floats]:
    """The posterior mode of the covariance and of each station's noise, from maps x sites."""
    objective, count = _Objective(start, sites, maps, prior), len(start.parameters)
    # Steps of one size should matter about equally in every direction.
    worth = min(len(maps), prior.maps)
    curvatures = [prior.stiffness + worth * len(sites) / 30, prior.noise_nu + worth / 4]
    steps = np.repeat(curvatures, [count, len(sites)]) ** -0.5

    def unpacked(x: Floats) -> tuple[Floats, Floats]:
        moves = x * steps
        return start.parameters + moves[:count], moves[count:]

    def value(x: Floats) -> tuple[float, Floats]:
        total, by_parameters, by_noise = objective(*unpacked(x))
        return total, np.r_[by_parameters, by_noise] * steps

    bounds = np.outer(_LEEWAY / steps, [-1, 1])
    options = {"maxiter": 200, "gtol": 0.002, "ftol": 1e-11}
    best = minimize(value, 0 * steps, jac=True, bounds=bounds, options=options).x
    parameters, log_noise = unpacked(best)
    return Covariance(parameters), np.exp(log_noise)


def typical_scales(precision: Floats, maps: Floats) -> Floats:
    """For each map, the factor by which it is rougher than the precision expects."""
    gaps = Gaps(maps)
    quadratic = gaps.complete(maps - np.nanmean(maps, axis=1, keepdims=True), precision).quadratic
    return np.sqrt(quadratic / np.maximum(gaps.counts - 1, 1))

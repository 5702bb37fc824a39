"""The paper's error model: a skew-t whose four parameters vary in space."""

from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd
from scipy import special

from vinecore._utils.types import Floats
from vinecore.copula.kernels import kernels
from vinecore.models.paper.margins import degrees as choice
from vinecore.models.paper.margins.skewt import SkewT
from vinecore.models.paper.margins.surfaces import (
    COVARIATES,
    CovariateScaler,
    Surfaces,
    design,
    pooled,
)
from vinecore.stats.optimise import maximise

_PARAMETERS = ("xi", "omega", "alpha", "nu")
# For xi, log omega, alpha and log nu. The variance needs nu > 2; beyond 200 it is a skew-normal.
_LOW = np.array([-np.inf, -50, -30, np.log(2.1)])
_HIGH = np.array([np.inf, 50, 30, np.log(200)])


class SkewTErrors:
    """The error model of ``SpatialVine``, its ``errors``.

    A target's errors are shifted to mean zero, as in the paper. If the stations' errors had other
    means, the shift would enter each day's prediction, and the lags would add it up to a bias. So
    with ``degrees="auto"`` all places share one mean, and xi follows from it.

    Attributes
    ----------
    degrees : pandas.DataFrame
        The degrees of xi, log omega, alpha and log nu in elevation, longitude and latitude.
        With a shared mean, the row of xi holds that mean's, which are 0.
    n_parameters : int
        The number of maximum-likelihood parameters.
    """

    def __init__(self, stations: pd.DataFrame, surfaces: Surfaces, by_mean: bool) -> None:
        """With ``by_mean``, the first surface is the errors' mean and not xi."""
        self._by_mean = by_mean
        self.degrees = pd.DataFrame(surfaces.degrees, _PARAMETERS, COVARIATES)
        self.n_parameters = len(surfaces.coefficients)
        self._surfaces, self._scaler = surfaces, CovariateScaler(stations)
        at_stations = surfaces.at(self._scaler.stations).clip(_LOW, _HIGH)
        self._range = at_stations.min(axis=0), at_stations.max(axis=0)

    def distributions(self, places: pd.DataFrame) -> list[SkewT]:
        """The skew-t at each place. No parameter leaves the range that it has at the stations."""
        linear = self._surfaces.at(self._scaler.scaled(places).clip(-1, 1)).clip(*self._range)
        if self._by_mean:
            linear = _with_xi(linear)[0]
        return [
            SkewT(xi=xi, omega=float(np.exp(log_omega)), alpha=alpha, nu=float(np.exp(log_nu)))
            for xi, log_omega, alpha, log_nu in linear.tolist()
        ]

    def _loglik(self, residuals: Floats) -> float:
        linear = self._surfaces.at(self._scaler.stations)
        density = log_density_by_mean if self._by_mean else log_density_and_scores
        return float(density(residuals, linear)[0].sum())

    def _state(self) -> dict[str, Any]:
        return self._surfaces.state() | {"by_mean": self._by_mean}

    @classmethod
    def _restored(cls, stations: pd.DataFrame, state: dict[str, Any]) -> "SkewTErrors":
        by_mean = state.get("by_mean", False)
        if not isinstance(by_mean, bool):
            raise ValueError("by_mean must be true or false")
        return cls(stations, Surfaces.restored(state, len(_PARAMETERS)), by_mean)


def centred(errors: SkewT) -> SkewT:
    """The same shape with mean zero, which a target's errors must have."""
    return replace(errors, xi=errors.xi - errors.mean())


def log_density_and_scores(residuals: Floats, linear: Floats) -> tuple[Floats, Floats]:
    """The log density (stations x days), and its slopes by the four linear parameters.

    Residuals that are NaN give zeros.
    """
    known = ~np.isnan(residuals)
    bounded = linear.clip(_LOW, _HIGH)
    xi, log_omega, alpha, log_nu = bounded.T[:, :, None]
    omega, nu = np.exp(log_omega), np.exp(log_nu)
    x = np.where(known, (residuals - xi) / omega, 0)
    precision = 1 / (nu + x * x)
    log_ratio, unit = np.log1p(x * x / nu), np.sqrt(precision)
    z, by_tilt, by_nu = tilted = np.empty((3, *x.shape))
    kernels.student_to_normal(nu[:, 0] + 1, alpha * x * unit, tilted)
    share = special.ndtr(z)
    hazard = np.exp(-0.5 * z * z) / (np.sqrt(2 * np.pi) * share)
    pull = hazard * by_tilt * unit

    constant = np.log(2 * special.poch(nu / 2, 0.5) / np.sqrt(np.pi * nu)) - log_omega
    log_density = constant - (nu + 1) / 2 * log_ratio + np.log(share)
    by_x = (pull * alpha * nu - (nu + 1) * x) * precision
    constant_by_nu = special.digamma((nu + 1) / 2) - special.digamma(nu / 2) - 1 / nu
    by_log_nu = nu * (hazard * by_nu + (constant_by_nu - log_ratio) / 2) - x * by_x / 2
    scores = np.stack([-by_x / omega, -1 - x * by_x, pull * x, by_log_nu], axis=1)
    return log_density * known, scores * (known[:, None] & (bounded == linear)[:, :, None])


def _with_xi(linear: Floats) -> tuple[Floats, Floats]:
    """Put xi in the place of the mean. Also gives its slopes by log omega, alpha and log nu.

    xi = mean - omega delta b, with delta = alpha / sqrt(1 + alpha²)
    and b = sqrt(nu / pi) Gamma((nu - 1) / 2) / Gamma(nu / 2).
    """
    bounded = linear.clip(_LOW, _HIGH)
    mean, log_omega, alpha, log_nu = bounded.T
    nu, root = np.exp(log_nu), np.hypot(1, alpha)
    omega_b = np.exp(log_omega) * np.sqrt(nu / np.pi) / special.poch((nu - 1) / 2, 0.5)
    offset = omega_b * alpha / root
    log_b_by_log_nu = (1 + nu * (special.digamma((nu - 1) / 2) - special.digamma(nu / 2))) / 2
    slopes = -np.column_stack([offset, omega_b / root**3, offset * log_b_by_log_nu])
    return np.column_stack([mean - offset, linear[:, 1:]]), slopes * (bounded == linear)[:, 1:]


def log_density_by_mean(residuals: Floats, linear: Floats) -> tuple[Floats, Floats]:
    """As ``log_density_and_scores``, with the mean as the first parameter."""
    with_xi, xi_slopes = _with_xi(linear)
    log_density, scores = log_density_and_scores(residuals, with_xi)
    scores[:, 1:] += xi_slopes[:, :, None] * scores[:, :1]
    return log_density, scores


def fit_errors(stations: pd.DataFrame, residuals: Floats, degrees: str) -> SkewTErrors:
    """Maximise the likelihood of residuals (stations x days) as if they were independent."""
    scaler, by_mean = CovariateScaler(stations), degrees != "paper"
    density = log_density_by_mean if by_mean else log_density_and_scores
    if degrees == "paper":
        orders = np.minimum(choice.PAPER_ERRORS, scaler.highest_degrees)
    else:
        orders = choice.choose_error_degrees(residuals, scaler)
    terms, owner = design(scaler.stations, orders)
    # Standardised, so that the optimiser sees the same problem in any unit.
    spread = np.nanstd(residuals)
    standard = residuals / spread

    def objective(coefficients: Floats) -> tuple[float, Floats, Floats]:
        linear = Surfaces(orders, coefficients).at(scaler.stations)
        log_density, scores = density(standard, linear)
        products = scores @ scores.transpose(0, 2, 1)
        return float(log_density.sum()), *pooled(terms, owner, scores.sum(axis=2), products)

    constants = np.searchsorted(owner, range(4))
    side = np.copysign(1, np.nanmean(standard**3))
    start = np.zeros(len(owner))
    start[constants] = 0 if by_mean else -0.3 * side, np.log(0.9), 0.5 * side, np.log(8)
    coefficients = maximise(objective, start, "the skew-t errors")[0]
    coefficients[owner == 0] *= spread
    coefficients[constants[1]] += np.log(spread)
    return SkewTErrors(stations, Surfaces(orders, coefficients), by_mean)

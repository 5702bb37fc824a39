"""Fit a centred Student-t to errors.

With the squared scale s², the degrees of freedom nu and r = error² / (nu s²),

    -2 log density = log(nu s²) + (nu + 1) log(1 + r) + 2 log B(1/2, nu/2).
"""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike
from scipy.optimize import minimize
from scipy.special import betaln, digamma, softmax

from vinecore._utils.types import Floats, Integers

# From its parameters to each error's squared scale, and to the derivatives of that square's
# logarithm (parameters x errors).
ScaleModel = Callable[[Floats], tuple[Floats, Floats]]

# The variance must exist, and beyond 50 degrees of freedom a Student-t is as good as normal.
NU_BOUNDS = (2.5, 50.0)
# The degrees of freedom that ``posterior_nu`` weighs, from no variance to nearly normal.
_NU_GRID = np.array([2.0, 3.0, 4.0, 6.0, 10.0, 20.0, 50.0])
# The iteration for a common scale gains a digit in about five steps at 2 degrees of freedom.
_SCALE_STEPS = 30
# Keeps the logarithms finite when every error is 0.
_LEAST_SQUARE = 1e-12


def log_density(squares: Floats, squared_scale: Floats | float, nu: float) -> Floats:
    """The log density of each error, from its square."""
    tails = (nu + 1) * np.log1p(squares / (nu * squared_scale))
    return -(np.log(nu * squared_scale) + tails) / 2 - betaln(0.5, nu / 2)


@dataclass(frozen=True)
class Deviance:
    """The mean of -2 log density and a penalty, with the gradient.

    Its argument holds the parameters of ``scale_model``, followed by log nu. The penalty is
    sum(penalty * (argument - centre)²), that of a normal prior.
    """

    squares: Floats
    scale_model: ScaleModel
    centre: Floats
    penalty: Floats | float = 0.0

    def __call__(self, parameters: Floats) -> tuple[float, Floats]:
        (squared_scale, derivatives), nu = self.scale_model(parameters[:-1]), np.exp(parameters[-1])
        r = self.squares / (nu * squared_scale)
        tail = np.log1p(r).mean()
        deviance = np.log(nu * squared_scale).mean() + (nu + 1) * tail + 2 * betaln(0.5, nu / 2)

        # d/d log s² = 1 - (nu + 1) r / (1 + r). Nu enters r and the first logarithm just as s²
        # does, and besides that the factor of the tail and B.
        by_scale = 1 - (nu + 1) * r / (1 + r)
        by_nu = by_scale.mean() + nu * (tail + digamma(nu / 2) - digamma((nu + 1) / 2))
        gradient = np.append(derivatives @ by_scale / len(r), by_nu)

        shift = parameters - self.centre
        return deviance + np.sum(self.penalty * shift**2), gradient + 2 * self.penalty * shift

    def minimised(self, bounds: ArrayLike) -> Floats:
        """The parameters of (penalised) maximum likelihood, found from ``centre``."""
        return minimize(self, self.centre, jac=True, bounds=bounds, tol=1e-10).x


def profile_log_density(errors: Floats, nu: float) -> Floats:
    """The log density of each error, at the likeliest scale that they have in common."""
    squares = errors**2 + _LEAST_SQUARE
    # The EM step: s² <- mean of e² (nu + 1) / (nu + e² / s²).
    squared_scale = squares.mean()
    for _ in range(_SCALE_STEPS):
        squared_scale = np.mean(squares * (nu + 1) / (nu + squares / squared_scale))
    return log_density(squares, squared_scale, nu)


def posterior_nu(errors: Floats) -> float:
    """The posterior harmonic mean of nu. For a few errors, it is steadier than the likeliest nu."""
    log_likelihoods = [profile_log_density(errors, nu).sum() for nu in _NU_GRID]
    return float(1 / (softmax(log_likelihoods) @ (1 / _NU_GRID)))


def map_deviance(quadratic: Floats, contrasts: Integers, nu: float) -> Floats:
    """For Student-t maps, the part of -2 log likelihood that depends on the values."""
    return (nu + contrasts) * np.log1p(quadratic / nu)


def map_variance(quadratic: Floats, contrasts: Integers, nu: float) -> Floats:
    """The factor on the covariance that each Student-t map suggests: its squared spread."""
    return (nu + quadratic) / (nu + contrasts)

"""Chebyshev series that stand in for the normal and Student-t cdfs and quantiles.

For a Student-t variable x, W = nu log(1 + x^2 / nu) stays close to the square of its normal
score z, far into the tails. So W / z^2 and z / sqrt(W) are nearly flat, and one short series in
two variables covers every argument and every nu >= 2. The ranges match those in scales.pxi.
"""

import numpy as np
from numpy.polynomial import chebyshev
from scipy import special

from vinecore._utils.types import Floats

TERMS = 28
_NODES = chebyshev.chebpts1(TERMS)
_INTERPOLATE = np.linalg.inv(chebyshev.chebvander(_NODES, TERMS - 1))


def _nodes(low: float, high: float) -> Floats:
    return low + (high - low) * (_NODES + 1) / 2


def _series(values: Floats) -> Floats:
    return _INTERPOLATE @ values @ _INTERPOLATE.T


def _score(centre: Floats, tails: Floats) -> Floats:
    """The z with mass ``centre`` inside +-z and ``tails`` outside, from the more precise one."""
    return np.where(centre < 0.5, np.sqrt(2) * special.erfinv(centre), -special.ndtri(tails / 2))


def student() -> tuple[Floats, Floats, Floats]:
    """W / z^2 in z^2; z / sqrt(W) in W; d log z / d log nu in W. Rows are terms in 1 / nu."""
    span, largest_inverse_nu = 44.0, 0.5
    square = _nodes(0, span)
    nu = 1 / _nodes(0, largest_inverse_nu)[:, None]

    tails = special.erfc(np.sqrt(square / 2))
    far, near = special.betaincinv(nu / 2, 0.5, tails), special.betainccinv(0.5, nu / 2, tails)
    stretch = -nu * np.where(far < 0.5, np.log(far), np.log1p(-near)) / square

    centre = special.betainc(0.5, nu / 2, -np.expm1(-square / nu))
    shrink = _score(centre, special.betainc(nu / 2, 0.5, np.exp(-square / nu))) / np.sqrt(square)

    derivative = chebyshev.chebvander(_NODES, TERMS - 2) @ chebyshev.chebder(_INTERPOLATE)
    by_square = shrink @ derivative.T * 2 / span
    by_inverse_nu = derivative @ shrink * 2 / largest_inverse_nu
    elasticity = 0.5 + (square * by_square - by_inverse_nu / nu) / shrink
    return _series(stretch), _series(shrink), _series(elasticity)


def normal() -> tuple[Floats, Floats]:
    """Mills' ratio in 1 / (|z| + 4), and z / (2u - 1) in 1 / (8 - log(4u(1 - u)))."""
    z = 1 / _nodes(1 / 10.5, 1 / 4) - 4
    mills = np.sqrt(np.pi / 2) * special.erfcx(z / np.sqrt(2))

    depth = 1 / _nodes(1 / 30, 1 / 8) - 8
    centre = np.sqrt(-np.expm1(-depth))
    quantile = _score(centre, np.exp(-depth) / (1 + centre)) / centre
    return _INTERPOLATE @ mills, _INTERPOLATE @ quantile

"""The skew-t distribution of Azzalini and Capitanio (2003)."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike
from scipy import special, stats
from scipy.interpolate import CubicHermiteSpline

from vinecore._utils.types import Floats

_PANELS = 600
_GAUSS_NODES, _GAUSS_WEIGHTS = np.polynomial.legendre.leggauss(3)
_SMALLEST_TAIL = 1e-16


@dataclass(frozen=True, kw_only=True)
class SkewT:
    r"""A Student-t distribution with a shape parameter that skews it.

    With :math:`z = (x - \xi) / \omega`, the density is
    :math:`\frac{2}{\omega} t_\nu(z) T_{\nu+1}(\alpha z \sqrt{(\nu + 1) / (\nu + z^2)})`.
    The cdf has no closed form. It is tabulated once, with an error below 1e-7, and stops
    about 1e-16 short of 0 and 1.

    Parameters
    ----------
    xi
        The location.
    omega
        The scale, above 0.
    alpha
        The shape. Above 0, the right tail is the longer.
    nu
        The degrees of freedom, above 1.

    Examples
    --------
    >>> errors = SkewT(alpha=-2.0, nu=5.0)
    >>> round(errors.mean(), 3), round(float(errors.cdf(0.0)), 3)
    (-0.849, 0.852)
    """

    xi: float = 0.0
    omega: float = 1.0
    alpha: float = 0.0
    nu: float

    def __post_init__(self) -> None:
        finite = np.isfinite([self.xi, self.omega, self.alpha, self.nu]).all()
        if not (finite and self.omega > 0 and self.nu > 1):
            raise ValueError(f"a skew-t needs finite parameters, omega > 0 and nu > 1: {self}")

    def mean(self) -> float:
        """The expectation."""
        # The paper prints |delta| here, which is wrong for a left skew.
        delta = self.alpha / np.hypot(1, self.alpha)
        spread = np.sqrt(self.nu / np.pi) / special.poch((self.nu - 1) / 2, 0.5)
        return float(self.xi + self.omega * delta * spread)

    def pdf(self, x: ArrayLike) -> Floats:
        """The density."""
        return self._standard_pdf((np.asarray(x, float) - self.xi) / self.omega) / self.omega

    def cdf(self, x: ArrayLike) -> Floats:
        """The distribution function."""
        forward = self._splines[0]
        grid = np.arcsinh((np.asarray(x, float) - self.xi) / self.omega * self._sharpness)
        return special.ndtr(forward(np.clip(grid, forward.x[0], forward.x[-1])))

    def quantile(self, level: ArrayLike) -> Floats:
        """The inverse of the cdf."""
        level = np.asarray(level, float)
        if not ((level >= 0) & (level <= 1)).all():
            raise ValueError("level must lie between 0 and 1")
        backward = self._splines[1]
        grid = backward(np.clip(special.ndtri(level), backward.x[0], backward.x[-1]))
        return self.xi + self.omega * np.sinh(grid) / self._sharpness

    @property
    def _sharpness(self) -> float:
        return float(np.hypot(1, self.alpha))

    def _standard_pdf(self, z: Floats) -> Floats:
        tilt = self.alpha * z * np.sqrt((self.nu + 1) / (self.nu + z * z))
        return 2 * stats.t.pdf(z, self.nu) * special.stdtr(self.nu + 1, tilt)

    @cached_property
    def _splines(self) -> tuple[CubicHermiteSpline, CubicHermiteSpline]:
        """Normal score against asinh of the standardised value, and its inverse.

        On these scales both tails and the bend at 0 are gentle curves.
        """

        def density(grid: Floats) -> Floats:
            stretch = np.cosh(grid) / self._sharpness
            return self._standard_pdf(np.sinh(grid) / self._sharpness) * stretch

        reach = np.arcsinh(-special.stdtrit(self.nu, _SMALLEST_TAIL / 1e6) * self._sharpness)
        grid = np.sinh(np.linspace(-1, 1, _PANELS + 1) * np.arcsinh(reach))
        half = np.diff(grid)[:, None] / 2
        masses = (density(grid[:-1, None] + half * (1 + _GAUSS_NODES)) * half) @ _GAUSS_WEIGHTS
        below = np.append(0, masses.cumsum())
        above = np.append(masses[::-1].cumsum()[::-1], 0)
        tail = np.minimum(below, above)
        kept = tail > _SMALLEST_TAIL
        scores = np.copysign(special.ndtri(tail), below - above)[kept]
        slopes = density(grid[kept]) / stats.norm.pdf(scores)
        return (
            CubicHermiteSpline(grid[kept], scores, slopes),
            CubicHermiteSpline(scores, grid[kept], 1 / slopes),
        )

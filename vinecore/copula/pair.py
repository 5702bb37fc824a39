"""One bivariate copula: evaluation, estimation and the choice of family."""

from collections.abc import Iterable
from dataclasses import KW_ONLY, dataclass, replace
from typing import Any

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import ndtr

from vinecore._utils.types import Floats
from vinecore.copula import families as known
from vinecore.copula import rows
from vinecore.copula.kendall import independence_p_value, pair_taus
from vinecore.copula.kernels import kernels

FEWEST_DAYS = 30


@dataclass(frozen=True)
class PairCopula:
    """A bivariate copula, in the conventions of vinecopulib.

    Arguments ``u`` are arrays of days x 2. They, and the results of the h-functions and their
    inverses, are held within 1e-10 of 0 and 1.

    Parameters
    ----------
    family
        ``"independence"``, ``"gaussian"``, ``"student"``, ``"clayton"``, ``"gumbel"`` or
        ``"frank"``.
    theta
        The correlation for the Gaussian and Student-t. From 0 to 200 for Clayton, 1 to 200 for
        Gumbel, and -400 to 400 for Frank.
    nu
        The Student-t's degrees of freedom, at least 2.
    rotation
        Counter-clockwise, for Clayton and Gumbel: 90 reflects the first argument, 270 the
        second, and 180 both.

    Examples
    --------
    >>> copula = PairCopula.from_tau("clayton", -0.5)
    >>> copula
    PairCopula(family='clayton', theta=2.0, nu=None, rotation=90)
    >>> PairCopula.select(copula.simulate(500, seed=0)).family
    'clayton'
    """

    family: str = "independence"
    _: KW_ONLY
    theta: float = 0.0
    nu: float | None = None
    rotation: int = 0

    def __post_init__(self) -> None:
        if self.family not in known.FAMILIES:
            raise ValueError(f"family must be among {known.FAMILIES}, not {self.family!r}")
        low, high = known.THETA_BOUNDS[self.family]
        if not low <= self.theta <= high:
            raise ValueError(f"{self.family} needs theta from {low} to {high}, not {self.theta}")
        if self.family != "student" and self.nu is not None:
            raise ValueError(f"{self.family} has no nu")
        if self.family == "student" and (self.nu is None or not 2 <= self.nu < np.inf):
            raise ValueError(f"student needs a finite nu of at least 2, not {self.nu}")
        rotations = (0, 90, 180, 270) if self.family in known.ROTATING else (0,)
        if self.rotation not in rotations:
            raise ValueError(f"{self.family} has the rotations {rotations}, not {self.rotation}")

    @classmethod
    def from_tau(
        cls, family: str, tau: float, *, nu: float | None = None, rotation: int = 0
    ) -> "PairCopula":
        """The copula with this Kendall's tau, at most 0.99 in size.

        The rotation follows the sign of tau: 0 and 90 stand in for each other, as do 180 and 270.
        """
        if not abs(tau) <= known.LARGEST_TAU:
            raise ValueError(f"tau must lie within +-{known.LARGEST_TAU}, not {tau}")
        cls(family, theta=known.THETA_BOUNDS.get(family, (0,))[0], nu=nu, rotation=rotation)
        return from_spec(known.specs_of(family, tau, nu, rotation >= 180)[0])

    @classmethod
    def select(
        cls, u: ArrayLike, *, families: str | Iterable[str] = known.PARAMETRIC
    ) -> "PairCopula":
        """Fit each family by maximum likelihood, and keep the one with the lowest AIC.

        Clayton and Gumbel are tried in the two rotations that suit the sign of Kendall's tau.
        With one family, this is a plain fit.
        """
        z = _scores(u)
        if z.shape[1] < FEWEST_DAYS:
            raise ValueError(f"a fit needs at least {FEWEST_DAYS} days, not {z.shape[1]}")
        if (np.ptp(z, axis=1) == 0).any():
            raise ValueError(f"column {np.ptp(z, axis=1).argmin()} of u is constant")
        return best_fit(z, _tau(z), known.checked_families(families))

    @staticmethod
    def independence_test(u: ArrayLike) -> float:
        """The p-value of the asymptotic test of independence by Kendall's tau."""
        z = _scores(u)
        return independence_p_value(_tau(z), z.shape[1])

    @property
    def tau(self) -> float:
        """Kendall's tau."""
        return known.tau_of(self.family, self.theta) * (-1 if self.rotation % 180 else 1)

    @property
    def n_parameters(self) -> int:
        """The number of parameters, from 0 to 2."""
        return (self.family != "independence") + (self.family == "student")

    def logpdf(self, u: ArrayLike) -> Floats:
        """The log density of each row."""
        return rows.forward(as_spec(self), *_scores(u))[0, 0]

    def loglik(self, u: ArrayLike) -> float:
        """The log-likelihood."""
        return float(self.logpdf(u).sum())

    def hfunc1(self, u: ArrayLike) -> Floats:
        """The cdf of the second variable, given the first."""
        return ndtr(rows.forward(as_spec(self), *_scores(u))[2, 0])

    def hfunc2(self, u: ArrayLike) -> Floats:
        """The cdf of the first variable, given the second."""
        return ndtr(rows.forward(as_spec(self), *_scores(u))[1, 0])

    def hinv1(self, u: ArrayLike) -> Floats:
        """The inverse of ``hfunc1`` in its second column."""
        given, level = _scores(u)
        return ndtr(rows.inverse(as_spec(swapped(self)), level, given)[0])

    def hinv2(self, u: ArrayLike) -> Floats:
        """The inverse of ``hfunc2`` in its first column."""
        return ndtr(rows.inverse(as_spec(self), *_scores(u))[0])

    def simulate(self, days: int, *, seed: int | None = None) -> Floats:
        """Random draws, days x 2."""
        u = np.random.default_rng(seed).random((days, 2))
        u[:, 0] = self.hinv2(u)
        return u

    def to_vinecopulib(self) -> Any:
        """An equal ``pyvinecopulib.Bicop``. That library has narrower bounds on theta and nu."""
        import pyvinecopulib as pv

        if self.family == "independence" or (
            self.family in ("clayton", "frank") and not self.theta
        ):
            return pv.Bicop()
        parameters = np.array([[self.theta], [self.nu]][: self.n_parameters], float)
        family = getattr(pv.BicopFamily, self.family)
        return pv.Bicop(family=family, rotation=self.rotation, parameters=parameters)


def as_spec(copula: PairCopula) -> Floats:
    """The four numbers that the kernels take."""
    code = known.FAMILIES.index(copula.family)
    return np.array([code, copula.rotation, copula.theta, copula.nu or 0], float)


def from_spec(spec: Floats) -> PairCopula:
    """The inverse of ``as_spec``."""
    code, rotation, theta, nu = spec.tolist()
    return PairCopula(known.FAMILIES[int(code)], theta=theta, nu=nu or None, rotation=int(rotation))


def swapped(copula: PairCopula) -> PairCopula:
    """The copula of the same two variables in the other order."""
    return replace(copula, rotation=-copula.rotation % 360)


def best_fit(z: Floats, tau: float, families: tuple[str, ...]) -> PairCopula:
    """The lowest AIC for normal scores (2 x days, no gaps) whose Kendall's tau is known."""
    size = min(abs(tau), known.LARGEST_TAU)
    rho = np.sin(np.pi / 2 * np.copysign(size, tau))
    turn = 90 * (tau < 0)
    starts = {
        "gaussian": [(0, rho, 0)],
        "student": [(0, rho, 10)],
        "clayton": [(rotation + turn, 2 * size / (1 - size), 0) for rotation in (0, 180)],
        "gumbel": [(rotation + turn, 1 / (1 - size), 0) for rotation in (0, 180)],
        "frank": [(0, np.copysign(known.rough_frank_theta(np.asarray(size)), tau), 0)],
    }
    tried = [(family, start) for family in families for start in starts.get(family, [])]
    if not tried:
        return PairCopula()
    specs = np.array([(known.FAMILIES.index(family), *start) for family, start in tried], float)
    bounds = np.array([known.THETA_FIT_BOUNDS[name] + known.NU_FIT_BOUNDS for name, _ in tried])
    logliks = np.empty(len(tried))
    kernels.fit(specs, bounds, z, logliks)
    gains = logliks - 1 - (specs[:, 3] > 0)
    if "independence" in families and gains.max() <= 0:
        return PairCopula()
    return from_spec(specs[gains.argmax()])


def _scores(u: ArrayLike) -> Floats:
    z = np.atleast_2d(rows.normal_scores(u))
    if z.ndim != 2 or z.shape[1] != 2:
        raise ValueError(f"u must be days x 2, not of shape {z.shape}")
    return z.T


def _tau(z: Floats) -> float:
    return float(pair_taus(z, np.array([[0, 1]]), 1)[0][0])

"""The pair-copula families, their bounds, and Kendall's tau to and from theta."""

from collections.abc import Iterable

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import spence

from vinecore._utils.types import Floats

FAMILIES = ("independence", "gaussian", "student", "clayton", "gumbel", "frank")
PARAMETRIC = FAMILIES[1:]
ROTATING = ("clayton", "gumbel")
LARGEST_TAU = 0.99
# What the kernels evaluate without overflow. It covers |tau| <= LARGEST_TAU.
THETA_BOUNDS = {
    "independence": (0.0, 0.0),
    "gaussian": (-0.999999, 0.999999),
    "student": (-0.999999, 0.999999),
    "clayton": (0.0, 200.0),
    "gumbel": (1.0, 200.0),
    "frank": (-400.0, 400.0),
}
# Estimates stay within the narrower bounds of vinecopulib, so that a fitted vine exports.
NU_FIT_BOUNDS = (2.0, 50.0)
THETA_FIT_BOUNDS = {
    "gaussian": (-0.9999, 0.9999),
    "student": (-0.9999, 0.9999),
    "clayton": (1e-6, 28.0),
    "gumbel": (1.0, 50.0),
    "frank": (1e-6, 35.0),
}


def checked_families(families: str | Iterable[str]) -> tuple[str, ...]:
    """One name or several, without repeats and in the order of ``FAMILIES``."""
    names = [families] if isinstance(families, str) else list(families)
    if not names or any(name not in FAMILIES for name in names):
        raise ValueError(f"families must be among {', '.join(FAMILIES)}, not {families!r}")
    return tuple(name for name in FAMILIES if name in names)


def _frank_tau(theta: Floats) -> tuple[Floats, Floats]:
    """Tau and its slope for theta >= 0. The closed form cancels near 0, where a series serves."""
    large, square = np.maximum(theta, 0.2), theta * theta
    whole = -np.expm1(-large)
    debye = np.pi**2 / 6 + large * np.log(whole) - spence(whole)
    tau = 1 - 4 / large + 4 * debye / large**2
    slope = 4 / large**2 - 8 * debye / large**3 + 4 * (1 - whole) / (large * whole)
    near_tau = theta * (1 / 9 - square * (1 / 900 - square * (1 / 52920 - square / 2721600)))
    near_slope = 1 / 9 - square * (3 / 900 - square * (5 / 52920 - 7 * square / 2721600))
    return np.where(theta < 0.2, near_tau, tau), np.where(theta < 0.2, near_slope, slope)


def tau_of(family: str, theta: float) -> float:
    """Kendall's tau of the unrotated family."""
    if family == "clayton":
        return theta / (theta + 2)
    if family == "gumbel":
        return 1 - 1 / theta
    if family == "frank":
        return float(np.sign(theta) * _frank_tau(np.abs(np.asarray(theta)))[0])
    return float(2 / np.pi * np.arcsin(theta))


def rough_frank_theta(size: Floats) -> Floats:
    """Frank's theta for tau >= 0, within 15% and exact in both limits."""
    return size * (9 - 5 * size) / (1 - size)


def theta_of(family: str, tau: Floats) -> tuple[Floats, Floats]:
    """Theta and its slope by tau. Clayton and Gumbel leave the sign to their rotation."""
    size, sign = np.abs(tau), np.where(tau < 0, -1.0, 1.0)
    if family == "independence":
        return np.zeros_like(tau), np.zeros_like(tau)
    if family == "clayton":
        return 2 * size / (1 - size), 2 * sign / (1 - size) ** 2
    if family == "gumbel":
        return 1 / (1 - size), sign / (1 - size) ** 2
    if family == "frank":
        theta = rough_frank_theta(size)
        for _ in range(5):
            reached, slope = _frank_tau(theta)
            theta = theta - (reached - size) / slope
        return sign * theta, 1 / slope
    return np.sin(np.pi / 2 * tau), np.pi / 2 * np.cos(np.pi / 2 * tau)


def specs_of(
    family: str, tau: ArrayLike, nu: ArrayLike | None = None, survival: ArrayLike = False
) -> tuple[Floats, Floats]:
    """Kernel specs (... x 4) with the given taus, and the slopes of their thetas by tau.

    A negative tau reflects the first argument of Clayton and Gumbel: rotation 0 becomes 90,
    and 180 (``survival``) becomes 270.
    """
    tau = np.clip(np.asarray(tau, float), -LARGEST_TAU, LARGEST_TAU)
    specs = np.zeros((*tau.shape, 4))
    specs[..., 0] = FAMILIES.index(family)
    specs[..., 2], slopes = theta_of(family, tau)
    if family in ROTATING:
        specs[..., 1] = 180 * np.asarray(survival) + 90 * (tau < 0)
    if family == "student":
        specs[..., 3] = nu
    return specs, np.where(np.abs(tau) < LARGEST_TAU, slopes, 0.0)

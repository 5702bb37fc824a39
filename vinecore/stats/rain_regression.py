"""From what the neighbours say of a place to the distribution of its rain: book/rain.md."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np
from scipy.linalg import block_diag, solve_triangular
from scipy.optimize import minimize
from scipy.special import expit

from vinecore._utils.types import Floats
from vinecore.stats.hurdle import Hurdle, softplus

# A place's amounts grow with this power of its mean rain. Wet places owe the rest to more wet days.
POWER_OF_MEAN = 0.6
# Neighbours that are all dry have no spread. This is that of drizzle, as a root.
_LEAST_SPREAD = 0.05
# Prior standard deviations of the coefficients, about as large as those of real networks are. They
# matter only for very short records.
_CHANCE_PRIOR_SD, _AMOUNT_PRIOR_SD = 3.0, 0.3
# Real networks stay within these. They keep the distribution sane whatever values are given.
_LOGIT_BOUND, _LOG_SCALE_BOUNDS, _LOWEST_LOCATION_IN_SCALES = 12.0, (-5.0, 0.5), -30.0


def roots(values: Floats, means: Floats, unit: float) -> Floats:
    """The scale on which places are compared. ``means`` are those of ``relative_means``."""
    return np.sqrt(values / (unit * means**POWER_OF_MEAN))


def wet_days(values: Floats) -> Floats:
    """1 for a wet day, 0 for a dry one, and NaN for a gap."""
    return np.sign(values)


class Estimates(NamedTuple):
    """What the other stations say of some places on some days. The arrays broadcast together.

    Attributes
    ----------
    root, wet
        Their ``roots`` and their ``wet_days``, interpolated to the place.
    root_spread, wet_spread
        How much each of those varies among them.
    remoteness
        From 0, where they would pin the place's value down, to 1, where they say nothing of it.
    mean
        The place's mean rain, relative to that of the network.
    """

    root: Floats
    wet: Floats
    root_spread: Floats
    wet_spread: Floats
    remoteness: Floats
    mean: Floats

    def terms(self) -> tuple[list[Floats], list[Floats], list[Floats]]:
        """The terms, besides a constant, of the chance's logit, the location and the log scale."""
        root, wet = np.maximum(self.root, 0), np.clip(self.wet, 0, 1)
        # Whether it is wet is settled at small amounts, which a further root spreads out.
        fourth_root, log_mean = np.sqrt(root), np.log(self.mean)
        spread, remote = self.root_spread, self.remoteness
        log_spread = np.log(spread + _LEAST_SPREAD)
        occurrence = [wet, wet * wet, wet * fourth_root, wet * remote, self.wet_spread]
        return (
            [*occurrence, root, fourth_root, log_spread, remote, log_mean],
            [root, fourth_root, root * remote, root * log_mean, wet, spread, remote],
            [fourth_root, wet, log_spread, remote, log_mean],
        )


def _linear(coefficients: Floats, terms: list[Floats]) -> Floats:
    total = coefficients[0] + coefficients[1] * terms[0]
    for coefficient, term in zip(coefficients[2:], terms[1:], strict=True):
        total += coefficient * term
    return total


@dataclass(frozen=True)
class HurdleRegression:
    """The coefficients of ``Estimates.terms``.

    Attributes
    ----------
    unit
        The mean amount of a wet day. All else is relative to it, so any unit will do.
    least
        Half of the smallest amount that the gauges report. Less would be rounded to a dry day.
    """

    unit: float
    least: float
    chance: Floats
    location: Floats
    log_scale: Floats

    @classmethod
    def fit(cls, estimates: Estimates, observed: Floats, unit: float) -> "HurdleRegression":
        """By penalised maximum likelihood, from cases whose own value informed no estimate."""
        wet = observed > 0
        # A low quantile, since a few gauges may be finer than the rest.
        least = float(np.quantile(observed[wet], 0.01) if wet.any() else unit / 50) / 2
        for_chance, for_location, for_scale = (
            np.column_stack([np.ones(len(observed)), *terms]) for terms in estimates.terms()
        )
        amounts = roots(np.maximum(observed[wet] - least, 0), estimates.mean[wet], unit)
        location, log_scale = _fit_amounts(for_location[wet], for_scale[wet], amounts)
        fitted = cls(unit, least, _fit_chance(for_chance, wet), location, log_scale)
        if not wet.any():
            return fitted
        # The likelihood heeds drizzle as much as storms, and leaves the total a few percent short.
        stretch = np.sqrt(observed.sum() / fitted(estimates).mean().sum())
        log_scale = np.r_[log_scale[0] + np.log(stretch), log_scale[1:]]
        return replace(fitted, location=stretch * location, log_scale=log_scale)

    def __call__(self, estimates: Estimates) -> Hurdle:
        """The distributions, in the unit of the data."""
        for_chance, for_location, for_scale = estimates.terms()
        logit = np.clip(_linear(self.chance, for_chance), -_LOGIT_BOUND, _LOGIT_BOUND)
        scale = np.exp(np.clip(_linear(self.log_scale, for_scale), *_LOG_SCALE_BOUNDS))
        location = _linear(self.location, for_location)
        location = np.maximum(location, _LOWEST_LOCATION_IN_SCALES * scale)
        factor = np.sqrt(self.unit * estimates.mean**POWER_OF_MEAN)
        return Hurdle(1 / (1 + np.exp(-logit)), factor * location, factor * scale, self.least)


def _fit_chance(terms: Floats, wet: np.ndarray) -> Floats:
    """Logistic regression."""

    def negative_log_likelihood(coefficients: Floats) -> tuple[float, Floats]:
        logit = terms @ coefficients
        return (softplus(logit) - wet * logit).sum(), (expit(logit) - wet) @ terms

    # One case holds the information chance (1 - chance), which is about a tenth.
    centre, information = np.zeros(terms.shape[1]), terms.T @ terms / 10
    return _posterior_mode(negative_log_likelihood, centre, _CHANCE_PRIOR_SD, information)


def _fit_amounts(for_location: Floats, for_scale: Floats, amounts: Floats) -> list[Floats]:
    """HurdleRegression with a logistic distribution that is truncated at zero."""
    count = for_location.shape[1]

    def negative_log_likelihood(coefficients: Floats) -> tuple[float, Floats]:
        # With z = (amount - location) / scale and a = location / scale, one case adds
        #   log scale + z + 2 softplus(-z) - softplus(-a).
        location, log_scale = for_location @ coefficients[:count], for_scale @ coefficients[count:]
        scale = np.exp(np.clip(log_scale, -20, 20))
        z, a = (amounts - location) / scale, location / scale
        by_z, by_a = np.tanh(z / 2), expit(-a)
        total = (log_scale + z + 2 * softplus(-z) - softplus(-a)).sum()
        by_location, by_log_scale = (by_a - by_z) / scale, 1 - by_z * z - by_a * a
        return total, np.r_[by_location @ for_location, by_log_scale @ for_scale]

    # Without data, the location is the interpolated root, and the scale is that of most networks.
    centre = np.zeros(count + for_scale.shape[1])
    centre[1], centre[count] = 1.0, np.log(0.2)
    information = block_diag(5 * for_location.T @ for_location, for_scale.T @ for_scale)
    best = _posterior_mode(negative_log_likelihood, centre, _AMOUNT_PRIOR_SD, information)
    return np.split(best, [count])


def _posterior_mode(
    negative_log_likelihood: Callable[[Floats], tuple[float, Floats]],
    centre: Floats,
    prior_sd: float,
    information: Floats,
) -> Floats:
    """Under a normal prior about ``centre``. A rough ``information`` matrix scales the steps."""
    identity = np.eye(len(centre))
    factor = np.linalg.cholesky(information + identity / prior_sd**2)
    whitening = solve_triangular(factor, identity, lower=True).T

    def objective(steps: Floats) -> tuple[float, Floats]:
        shift = whitening @ steps
        value, gradient = negative_log_likelihood(centre + shift)
        penalty = shift @ shift / (2 * prior_sd**2)
        return value + penalty, (gradient + shift / prior_sd**2) @ whitening

    # In these steps, a gradient of 0.001 is about a thousandth of a standard error.
    options = {"gtol": 1e-3, "ftol": 1e-13, "maxcor": 30}
    found = minimize(objective, np.zeros(len(centre)), jac=True, method="L-BFGS-B", options=options)
    return centre + whitening @ found.x

"""From what the neighbours say of a place to the distribution of its rain: book/rain.md.

If the rain of all neighbours is multiplied by a factor above 1, no quantile may fall. That holds if
none of the chance, the scale and location / scale falls. The form of the terms and the signs of
their coefficients see to that, whatever the data.
"""

from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np
from scipy.linalg import block_diag, solve_triangular
from scipy.optimize import LinearConstraint, minimize
from scipy.special import expit

from vinecore._utils.types import Booleans, Floats
from vinecore.stats.hurdle import Hurdle, softplus

# A place's amounts grow with this power of its mean rain. Wet places owe the rest to more wet days.
POWER_OF_MEAN = 0.6
# Few cases lie beyond this root, which is nine mean wet days, so they cannot tell a shape.
_STORM_ROOT = 3.0
# Added before logarithms are taken: the spread and two roots of drizzle, and a day in 500.
LEAST_SPREAD, _CHANCE_ROOT, _SCALE_ROOT, _LEAST_SHARE = 0.05, 0.1, 0.3, 0.002
# Smaller roots are errors of rounding.
_NO_RAIN = 1e-9
# Prior standard deviations of the coefficients, about as large as those of real networks are. They
# matter only for very short records.
_CHANCE_PRIOR_SD, _AMOUNT_PRIOR_SD, _OFFSET_PRIOR_SD = 3.0, 0.3, 1.5
# Real networks stay within these. They keep the distribution sane whatever values are given.
LOGIT_BOUND, LOG_SCALE_BOUNDS = 12.0, (-5.0, 0.5)
# The first terms of the chance and of the log scale grow with the amounts. The others do not.
_GROWING_IN_CHANCE, _GROWING_IN_SCALE = 3, 2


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
    usually_wet
        The share of wet days there at that time of the year. The default says nothing.
    agreed
        The amount on which the nearest gauges agree, in mean wet days. The default says nothing.
    """

    root: Floats
    wet: Floats
    root_spread: Floats
    wet_spread: Floats
    remoteness: Floats
    mean: Floats
    usually_wet: Floats | float = 1.0
    agreed: Floats | float = 0.0

    def scaled_down(self) -> tuple["Estimates", Floats]:
        """With a storm scaled down to a heavy day, and the factor that restores its roots."""
        excess = np.maximum(self.root / _STORM_ROOT, 1)
        return self._replace(root=self.root / excess, root_spread=self.root_spread / excess), excess


class Terms(NamedTuple):
    """The terms of four linear regressions. All but ``slope`` have a constant besides.

    The location is slope + offset x scale. The first part grows in proportion to the root, and the
    scale grows no faster, so location / scale cannot fall.
    """

    chance: list[Floats]
    log_scale: list[Floats]
    slope: list[Floats]
    offset: list[Floats]

    @classmethod
    def of(cls, estimates: Estimates) -> "Terms":
        root, wet = np.maximum(estimates.root, 0), np.clip(estimates.wet, 0, 1)
        remote, log_mean, dry = estimates.remoteness, np.log(estimates.mean), 1 - wet
        log_spread = np.log(estimates.root_spread + LEAST_SPREAD)
        # How far the neighbours agree, from 0 to 1. It stays the same when their rain is scaled up.
        evenness = root / np.maximum(root + estimates.root_spread, _NO_RAIN)
        # Where all neighbours are wet, it does not matter that the season is usually dry.
        log_share = np.log(estimates.usually_wet + _LEAST_SHARE)
        season = dry * log_share
        # Whether it is wet is settled at small amounts, which these forms spread out.
        padded = root + _CHANCE_ROOT
        amounts = [wet * np.log(padded), dry * root / padded, log_spread]
        common = [wet, remote, log_mean, season]
        occurrence = [wet * wet, wet * remote, wet * evenness, estimates.wet_spread]
        seasonal = [season * wet, season * remote, season * log_share]
        return cls(
            chance=[*amounts, *common, *occurrence, *seasonal],
            log_scale=[np.log(root + _SCALE_ROOT), log_spread, *common, evenness],
            slope=[root * (1 - remote), root * remote],
            offset=[evenness, *common],
        )


def linear(coefficients: Floats, terms: list[Floats]) -> Floats:
    """The first coefficient is the constant, and the first term has the full shape."""
    total = coefficients[0] + coefficients[1] * terms[0]
    for coefficient, term in zip(coefficients[2:], terms[1:], strict=True):
        total += coefficient * term
    return total


def at_least_agreed(hurdle: Hurdle, agreed: Floats | float, unit: float) -> Hurdle:
    """Where the nearest gauges agree on heavy rain, the place has it too.

    The regressions have learnt that heavy rain is mostly local, and that some places get less. They
    would carry that into a storm which covers everything. With the ``agreed`` amount a, the chance
    is at least c = a³ / (1 + a³), and the location at least c sqrt(a), in mean wet days.
    """
    cube = agreed * agreed * agreed
    sure = np.minimum(cube / (1 + cube), expit(LOGIT_BOUND))
    location = np.maximum(hurdle.location, sure * np.sqrt(unit * agreed))
    return replace(hurdle, chance=np.maximum(hurdle.chance, sure), location=location)


@dataclass(frozen=True)
class HurdleRegression:
    """The coefficients of the ``Terms``.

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
    log_scale: Floats
    slope: Floats
    offset: Floats

    @classmethod
    def fit(cls, estimates: Estimates, observed: Floats, unit: float) -> "HurdleRegression":
        """By penalised maximum likelihood, from cases whose own value informed no estimate."""
        wet = observed > 0
        # A low quantile, since a few gauges may be finer than the rest.
        least = float(np.quantile(observed[wet], 0.01) if wet.any() else unit / 50) / 2
        heavy_at_most, excess = estimates.scaled_down()
        for_chance, for_scale, for_slope, for_offset = (
            np.column_stack([np.ones(len(observed)), *terms]) for terms in Terms.of(heavy_at_most)
        )
        amounts = roots(np.maximum(observed - least, 0), estimates.mean, unit) / excess
        log_scale, slope, offset = _fit_amounts(
            for_scale[wet], for_slope[wet, 1:], for_offset[wet], amounts[wet]
        )
        fitted = cls(unit, least, _fit_chance(for_chance, wet), log_scale, slope, offset)
        if not wet.any():
            return fitted
        # The likelihood heeds drizzle as much as storms, and leaves the total a few percent short.
        stretch = np.sqrt(observed.sum() / fitted(estimates).mean().sum())
        log_scale = np.r_[log_scale[0] + np.log(stretch), log_scale[1:]]
        return replace(fitted, log_scale=log_scale, slope=stretch * slope)

    def __call__(self, estimates: Estimates) -> Hurdle:
        """The distributions, in the unit of the data."""
        heavy_at_most, excess = estimates.scaled_down()
        terms = Terms.of(heavy_at_most)
        logit = np.clip(linear(self.chance, terms.chance), -LOGIT_BOUND, LOGIT_BOUND)
        scale = np.exp(np.clip(linear(self.log_scale, terms.log_scale), *LOG_SCALE_BOUNDS))
        location = linear(np.r_[0, self.slope], terms.slope)
        location += scale * linear(self.offset, terms.offset)
        factor = excess * np.sqrt(self.unit * estimates.mean**POWER_OF_MEAN)
        hurdle = Hurdle(1 / (1 + np.exp(-logit)), factor * location, factor * scale, self.least)
        return at_least_agreed(hurdle, estimates.agreed, self.unit)


def _fit_chance(terms: Floats, wet: Booleans) -> Floats:
    """Logistic regression, in which the terms that grow with the amounts cannot count against."""

    def negative_log_likelihood(coefficients: Floats) -> tuple[float, Floats]:
        logit = terms @ coefficients
        return (softplus(logit) - wet * logit).sum(), (expit(logit) - wet) @ terms

    count = terms.shape[1]
    growing = np.eye(count)[1 : 1 + _GROWING_IN_CHANCE]
    prior = _Prior(
        np.zeros(count), np.full(count, _CHANCE_PRIOR_SD), growing, np.zeros(len(growing))
    )
    # One case holds the information chance (1 - chance), which is about a tenth.
    return _posterior_mode(negative_log_likelihood, prior, terms.T @ terms / 10)


def _fit_amounts(
    for_scale: Floats, for_slope: Floats, for_offset: Floats, amounts: Floats
) -> list[Floats]:
    """Regression with a logistic distribution that is truncated at zero."""
    sizes = [terms.shape[1] for terms in (for_scale, for_slope, for_offset)]
    starts = np.cumsum(sizes[:-1])

    def negative_log_likelihood(coefficients: Floats) -> tuple[float, Floats]:
        # With z = (amount - location) / scale and a = location / scale, one case adds
        #   log scale + z + 2 softplus(-z) - softplus(-a).
        of_scale, of_slope, of_offset = np.split(coefficients, starts)
        log_scale, offset = for_scale @ of_scale, for_offset @ of_offset
        scale = np.exp(np.clip(log_scale, -20, 20))
        a = for_slope @ of_slope / scale + offset
        z = amounts / scale - a
        by_z, by_a = np.tanh(z / 2), expit(-a)
        total = (log_scale + z + 2 * softplus(-z) - softplus(-a)).sum()
        by_log_scale, by_offset = 1 - by_z * (z + offset) - by_a * (a - offset), by_a - by_z
        return total, np.r_[
            by_log_scale @ for_scale, by_offset / scale @ for_slope, by_offset @ for_offset
        ]

    # Without data, the location is the interpolated root, and the scale is that of most networks.
    centre = np.repeat([0.0, 1.0, 0.0], sizes)
    centre[0] = np.log(0.2)
    sds = np.repeat([_AMOUNT_PRIOR_SD, _AMOUNT_PRIOR_SD, _OFFSET_PRIOR_SD], sizes)
    # No slope is negative, nor any power in the scale. Those powers add up to at most 1.
    each = np.eye(len(centre))
    powers, slopes = each[1 : 1 + _GROWING_IN_SCALE], each[starts[0] : starts[1]]
    rows = np.vstack([powers, slopes, -powers.sum(axis=0)])
    prior = _Prior(centre, sds, rows, np.r_[np.zeros(len(rows) - 1), -1])
    information = block_diag(
        for_scale.T @ for_scale, 5 * for_slope.T @ for_slope, for_offset.T @ for_offset / 4
    )
    return np.split(_posterior_mode(negative_log_likelihood, prior, information), starts)


class _Prior(NamedTuple):
    """Independent normal coefficients, held to ``rows @ coefficients >= lowest``."""

    centre: Floats
    sds: Floats
    rows: Floats
    lowest: Floats


def _posterior_mode(
    negative_log_likelihood: Callable[[Floats], tuple[float, Floats]],
    prior: _Prior,
    information: Floats,
) -> Floats:
    """A rough ``information`` matrix scales the steps."""
    factor = np.linalg.cholesky(information + np.diag(prior.sds**-2))
    whitening = solve_triangular(factor, np.eye(len(factor)), lower=True).T

    def objective(steps: Floats) -> tuple[float, Floats]:
        shift = whitening @ steps
        value, gradient = negative_log_likelihood(prior.centre + shift)
        pull = shift / prior.sds**2
        return value + shift @ pull / 2, (gradient + pull) @ whitening

    allowed = LinearConstraint(prior.rows @ whitening, prior.lowest - prior.rows @ prior.centre)
    # A last gain of 1e-6 is a step of about a thousandth of a standard error.
    found = minimize(
        objective,
        np.zeros(len(factor)),
        jac=True,
        method="SLSQP",
        constraints=allowed,
        options={"ftol": 1e-6, "maxiter": 300},
    )
    return prior.centre + whitening @ found.x

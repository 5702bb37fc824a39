"""What a station's neighbours say of it: one Bayesian ridge regression for each station.

With the anomalies x_j of its neighbours, and a guess g that is a weighted mean of them,

    anomaly = g + a + season + sum_j (b_j + c_j cos + d_j sin) (x_j - g) + e_j |x_j - g| + lags.

All coefficients shrink to zero, so a record of a few days simply follows the guess. A neighbour's
missing value is replaced by its expectation given the other neighbours, and what that leaves
unknown adds to the variance.
"""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
import pandas as pd
from scipy.linalg import blas, cho_solve, lapack

from vinecore._utils.messages import progress
from vinecore._utils.threads import serial_blas
from vinecore._utils.types import Booleans, Floats, Integers
from vinecore.records.anomalies import SeasonalAnomalies
from vinecore.records.neighbours import enough, nearest
from vinecore.stats.normal import Gaps, inverse
from vinecore.stats.robust import median_size
from vinecore.stats.sampling import evenly_spaced

# The sizes and priors below were chosen as book/records.md describes. The error is flat near them.
_CANDIDATES, _NEIGHBOURS = 64, 32
# So many of the most alike neighbours have seasonal and bent coefficients, and so many have lags.
_FLEXIBLE, _LAGGED = 12, 6
# A neighbour's weight in the guess, and its prior, fall as these powers of its dissimilarity.
_GUESS_POWER, _PRIOR_POWER = 5.0, 1.5
# Prior standard deviations of the coefficients.
_LINEAR, _SLOPE, _SEASONAL, _BENT, _LAG = 0.14, 0.03, 0.05, 0.05, 0.05
# The same, in units of the guess's miss.
_LEVEL, _WAVE = 10.0, 0.12
# Days are weighted as under a Student-t error, so that a bad one does little harm.
_NU = 4.0
# What is assumed of a station counts for as much as this many days of its record.
_PRIOR_DAYS = 5
# More days would cost time, and change neither the neighbours nor their covariance much.
_SAMPLE_DAYS, _COVARIANCE_DAYS = 1000, 4000
# So much of its own variance is added to a neighbour, to keep the matrix well conditioned.
_JITTER = 0.02


class Links(NamedTuple):
    """A station's neighbours, the most alike first, and the weights of their same-day values."""

    neighbours: Integers
    weights: Floats


@dataclass(frozen=True)
class NeighbourRegression:
    """The fit of one station. Its own value of a day does not inform that day's entries.

    ``noise`` is the variance of a residual. ``estimation`` is the variance that missing neighbours
    and uncertain coefficients add on each day. ``mahalanobis`` is the neighbours' squared
    Mahalanobis distance, scaled to 1 on average. It is high when they disagree.
    """

    expected: Floats
    estimation: Floats
    mahalanobis: Floats
    noise: float
    links: Links


@serial_blas
def regressions(anomalies: SeasonalAnomalies, stations: pd.DataFrame) -> list[NeighbourRegression]:
    """The regression of every station on its neighbours."""
    near, fits = nearest(stations, _CANDIDATES), []
    scale = _usual_difference(anomalies.values, near)
    with progress("Comparing with neighbours", len(near), unit="station") as bar:
        for station, candidates in enumerate(near):
            neighbours, dissimilarity = _most_alike(anomalies.values, station, candidates, scale)
            fits.append(_regress(anomalies, station, neighbours, dissimilarity, scale))
            bar.update()
    return fits


def _usual_difference(values: Floats, near: Integers) -> float:
    """The typical difference between the anomalies of near stations, and never zero."""
    sample = values[evenly_spaced(np.arange(len(values)), _SAMPLE_DAYS)]
    apart, size = median_size(sample[:, :, None] - sample[:, near[:, :3]]), median_size(sample)
    # Copies of one station do not differ at all, and a single station has nothing to differ from.
    return float(np.fmax(1.5 * np.fmax(apart, size / 100 if apart > 0 else size), 1e-6))


def _most_alike(
    values: Floats, station: int, candidates: Integers, scale: float
) -> tuple[Integers, Floats]:
    """The chosen neighbours, and the mean absolute deviation of the difference from each."""
    days = evenly_spaced(np.flatnonzero(~np.isnan(values[:, station])), _SAMPLE_DAYS)
    differences = values[days[:, None], candidates] - values[days, station, None]
    counts = np.count_nonzero(~np.isnan(differences), axis=0)
    differences -= np.nansum(differences, axis=0) / np.maximum(counts, 1)
    totals, freedom = np.nansum(np.abs(differences), axis=0), np.maximum(counts - 1, 0)
    usual = (totals.sum() + _PRIOR_DAYS * scale) / (freedom.sum() + _PRIOR_DAYS)
    # With few shared days, the nearer candidate is taken to be the more alike.
    prior = usual * np.linspace(0.7, 1.3, len(candidates))
    dissimilarity = (totals + _PRIOR_DAYS * prior) / (freedom + _PRIOR_DAYS)
    order = np.argsort(dissimilarity, kind="stable")
    reporting = enough(
        values, evenly_spaced(np.arange(len(values)), _SAMPLE_DAYS), candidates[order]
    )
    order = order[: max(_NEIGHBOURS, len(reporting))]
    return candidates[order], dissimilarity[order]


def _regress(
    anomalies: SeasonalAnomalies,
    station: int,
    neighbours: Integers,
    dissimilarity: Floats,
    scale: float,
) -> NeighbourRegression:
    # The mean of all other stations is one more neighbour, for days when the near ones are silent.
    around = np.column_stack([anomalies.values[:, neighbours], anomalies.mean_without(station)])
    gaps, precision = Gaps(around), inverse(_covariance(around, scale))[0]
    completed = gaps.complete(around, precision)
    around, usual = completed.values, completed.quadratic.sum() / max(gaps.counts.sum(), 1) or 1.0
    # Two imagined neighbours of usual size steady a day on which few report.
    mahalanobis = (completed.quadratic / usual + 2) / (gaps.counts + 2)
    likeness = np.append(dissimilarity[:1] / dissimilarity, 0.5)
    shares = likeness**_GUESS_POWER / np.sum(likeness**_GUESS_POWER)
    guess, priors = around @ shares, likeness**_PRIOR_POWER

    own = anomalies.values[:, station]
    rows = np.flatnonzero(~np.isnan(own) & (gaps.counts > 0))
    misses = (own - guess)[rows]
    squares = len(rows) * misses.var() if len(rows) else 0.0
    miss_sd = np.sqrt((squares + _PRIOR_DAYS * scale**2) / (max(len(rows) - 1, 0) + _PRIOR_DAYS))
    level = np.full((len(own), 1), _LEVEL if len(rows) else 0.0)
    climate = miss_sd * np.hstack([_WAVE * anomalies.waves, level]).T
    terms = _terms(guess, around.T - guess, priors, anomalies.waves.T, climate, gaps.counts > 0)
    fitted, estimation, noise, coefficients = _ridge(
        terms, rows, misses, mahalanobis[rows], miss_sd
    )

    linear = _LINEAR * priors * coefficients[1 : 1 + len(priors)]
    weights = linear + shares * (1 + _SLOPE * coefficients[0] - linear.sum())
    estimation += gaps.variance(weights, precision)
    return NeighbourRegression(
        guess + fitted, estimation, mahalanobis, noise, Links(neighbours, weights[:-1])
    )


def _covariance(values: Floats, scale: float) -> Floats:
    """The covariance of days x stations that move together, and differ by about ``scale``.

    Covariances from pairs of days need not be positive definite. So each gap takes the day's
    mean, and the variance that this hides is put back on the diagonal.
    """
    values = values[evenly_spaced(np.flatnonzero(~np.isnan(values).all(axis=1)), _COVARIANCE_DAYS)]
    known, days = ~np.isnan(values), max(len(values), 1)
    daily = np.nanmean(values, axis=1, keepdims=True)
    filled, counts = np.where(known, values, daily), known.sum(axis=0)
    own = (((filled - daily) ** 2).sum(axis=0) + _PRIOR_DAYS * scale**2) / (counts + _PRIOR_DAYS)
    # The last term shrinks a matrix that has few days for its size.
    added = (1 - counts / days) + _JITTER + len(counts) / days
    return filled.T @ filled / days + np.diag(own * added)


def _terms(
    guess: Floats, apart: Floats, priors: Floats, waves: Floats, climate: Floats, reported: Booleans
) -> Floats:
    """Terms x days, each times its prior standard deviation. The linear ones come first."""
    linear = np.vstack([_SLOPE / _LINEAR * guess, apart * priors[:, None]])
    flexible, bent = _SEASONAL * linear[:_FLEXIBLE], _BENT * np.abs(apart[:_FLEXIBLE])
    today = _LAG * np.vstack([guess, apart[:_LAGGED]])
    changes = np.diff(today, prepend=today[:, :1], append=today[:, -1:])
    # Nothing is known of the change from a day on which no neighbour reported.
    changes[:, 1:-1] *= reported[:-1] & reported[1:]
    return np.vstack(
        [
            _LINEAR * linear,
            flexible * waves[0],
            flexible * waves[1],
            bent - bent.mean(axis=1, keepdims=True),
            changes[:, :-1],
            changes[:, 1:],
            climate,
        ]
    )


def _ridge(
    terms: Floats, rows: Integers, values: Floats, mahalanobis: Floats, miss_sd: float
) -> tuple[Floats, Floats, float, Floats]:
    """Each day's fit and its variance, the noise, and the coefficients, whose prior is N(0, I).

    With A = I + X' W X / noise, the coefficients are A^-1 X' W y / noise, and a day's variance is
    x' A^-1 x. Leaving a day out divides its residual by 1 - h, for its leverage h.
    ``terms`` are overwritten.
    """
    day_weights = 2 / (1 + mahalanobis)

    def solve(weights: Floats, chosen: Integers) -> tuple[Floats, Floats]:
        weighted, roots = terms.take(rows[chosen], axis=1), np.sqrt(weights[chosen])
        weighted *= roots
        root = np.linalg.cholesky(np.eye(len(terms)) + weighted @ weighted.T)
        return root, cho_solve((root, True), weighted @ (roots * values[chosen]))

    def variance(residuals: Floats) -> float:
        squares = day_weights @ residuals**2 + _PRIOR_DAYS * miss_sd**2
        return float(squares / (len(rows) + _PRIOR_DAYS))

    # The first fit only finds the days that the second, under Student-t errors, weighs less.
    every = np.arange(len(rows))
    coefficients = solve(2 * day_weights / miss_sd**2, evenly_spaced(every, _COVARIANCE_DAYS))[1]
    first = values - (coefficients @ terms)[rows]
    weights = day_weights * (_NU + 1) / (_NU * variance(first) + day_weights * first**2)
    root, coefficients = solve(weights, every)
    fitted, whitening = coefficients @ terms, lapack.dtrtri(root, lower=True)[0]
    whitened = blas.dtrmm(1.0, whitening.T, terms.T, side=1, overwrite_b=True).T
    estimation = np.einsum("ij,ij->j", whitened, whitened)
    kept = np.maximum(1 - weights * estimation[rows], 1e-6)
    residuals = (values - fitted[rows]) / kept
    fitted[rows], estimation[rows] = values - residuals, estimation[rows] / kept
    return fitted, estimation, variance(residuals * np.sqrt(kept)), coefficients

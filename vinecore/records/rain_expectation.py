"""What a gauge's neighbours lead one to expect of it, learnt from its own record: book/rain.md."""

from dataclasses import dataclass

import numpy as np
import pandas as pd
from scipy.optimize import nnls
from scipy.sparse import csr_array

from vinecore._utils.types import Booleans, Floats
from vinecore.records.neighbours import nearest
from vinecore.stats import geometry
from vinecore.stats.annual import AnnualCycle
from vinecore.stats.hurdle import Hurdle
from vinecore.stats.rain_means import relative_means, weight_matrix
from vinecore.stats.rain_regression import Estimates, HurdleRegression, roots, wet_days
from vinecore.stats.sampling import evenly_spaced

_NEIGHBOURS = 24
# More days and cases than these add time, not knowledge.
_WEIGHT_DAYS, _CASES = 3000, 60_000
# What is assumed of a gauge before its record is seen counts as this many ordinary wet days.
_PRIOR_DAYS = 5.0
# Every neighbour keeps this share of its prior weight, for days on which the best ones are missing.
_RESERVE = 0.05
# On one day in so many, the regression is shown a network with further gaps.
_THINNED_STEP = 5


@dataclass(frozen=True)
class RainExpectation:
    """Each value's distribution (days x stations) given the other gauges, and their weights."""

    distribution: Hurdle
    weights: csr_array

    @classmethod
    def of(
        cls,
        values: Floats,
        stations: pd.DataFrame,
        days: pd.DatetimeIndex,
        doubted: Booleans | None = None,
    ) -> "RainExpectation":
        """Some of the values must be above zero, and none below.

        A ``doubted`` value serves as a neighbour on its day, but nothing is fitted to it.
        """
        whole = values
        if doubted is not None:
            values = np.where(doubted, np.nan, values)
        unit = float(values[values > 0].mean())
        means = relative_means(values, geometry.cartesian(stations))
        maps = roots(values, means, unit)
        neighbours = _Neighbours(maps, means, stations, days)

        reported = ~np.isnan(values)
        rows = np.flatnonzero(reported.any(axis=1))
        rows = evenly_spaced(rows, int(_CASES * len(rows) / reported.sum()) + 1)
        thinned = _thinned(maps[rows])
        cases = np.broadcast_arrays(*neighbours(thinned, days[rows]))
        estimates = Estimates(*(each[reported[rows]] for each in cases))
        regression = HurdleRegression.fit(estimates, values[rows][reported[rows]], unit)
        return cls(regression(neighbours(roots(whole, means, unit), days)), neighbours.weights)


def _thinned(maps: Floats) -> Floats:
    """A copy in which some days have lost a random share of their stations."""
    rng, thinned = np.random.default_rng(0), maps.copy()
    some = thinned[::_THINNED_STEP]
    some[rng.random(some.shape) < rng.random((len(some), 1))] = np.nan
    return thinned


class _Neighbours:
    """Each station's weighted mean of its neighbours.

    The weights are those of a least-squares fit of its own roots, and none is negative. So those of
    the neighbours that reported can simply be scaled up to a sum of 1.
    """

    def __init__(
        self, maps: Floats, means: Floats, stations: pd.DataFrame, days: pd.DatetimeIndex
    ) -> None:
        near = nearest(stations, _NEIGHBOURS)
        by_rank = 1 / np.arange(1, near.shape[1] + 1) ** 2
        prior = np.tile(by_rank / by_rank.sum(), (len(near), 1))
        self._means, self._prior = means, weight_matrix(near, prior)
        self._cycles = AnnualCycle.of(maps, days), AnnualCycle.of(wet_days(maps), days)

        rows = evenly_spaced(np.arange(len(maps)), _WEIGHT_DAYS)
        sample, usual = maps[rows], self._cycles[0](days[rows])
        guesses, fitted = _weighted_mean(sample, self._prior, usual), np.empty(near.shape)
        for station, others in enumerate(near):
            # A neighbour's gap gets the mean of the rest, in which the station itself has no part.
            around = np.where(np.isnan(sample[:, others]), guesses[:, [station]], sample[:, others])
            fitted[station] = _fitted_weights(sample[:, station], around, prior[station])
        self.weights = weight_matrix(near, (1 - _RESERVE) * fitted + _RESERVE * prior)

        # A gauge may catch more than its neighbours, and may report small amounts more often.
        wet, usually_wet = wet_days(sample), self._cycles[1](days[rows])
        self._root_factors = np.sqrt(
            _ratios(sample**2, _weighted_mean(sample**2, self.weights, usual**2))
        )
        self._wet_factors = _ratios(wet, _weighted_mean(wet, self.weights, usually_wet))
        errors = sample - self._root_factors * _weighted_mean(sample, self.weights, usual)
        self._unexplained = np.minimum(_ratios(errors**2, (sample - np.nanmean(maps)) ** 2), 1)

    def __call__(self, maps: Floats, days: pd.DatetimeIndex) -> Estimates:
        usual_root, usually_wet = (cycle(days) for cycle in self._cycles)
        root = _weighted_mean(maps, self.weights, usual_root)
        wet = _weighted_mean(wet_days(maps), self.weights, usually_wet)
        # Where one neighbour has nearly all the weight, the spread needs the others too.
        both = self.weights + self._prior
        first, second = (_weighted_mean(maps**power, both, usual_root**power) for power in (1, 2))
        present = (~np.isnan(maps)).astype(float) @ self.weights
        return Estimates(
            root=self._root_factors * root,
            wet=self._wet_factors * wet,
            root_spread=np.sqrt(np.maximum(second - first**2, 0)),
            wet_spread=np.sqrt(np.maximum(wet * (1 - wet), 0)),
            remoteness=np.sqrt(np.maximum(1 - present * (1 - self._unexplained), 0)),
            mean=self._means,
        )


def _weighted_mean(values: Floats, weights: csr_array, otherwise: Floats) -> Floats:
    """Over the neighbours that reported. If none did, it is that day's value of ``otherwise``."""
    totals = (~np.isnan(values)).astype(float) @ weights
    means = np.nan_to_num(values) @ weights / np.where(totals > 0, totals, 1)
    return np.where(totals > 0, means, otherwise[:, None])


def _fitted_weights(own: Floats, others: Floats, prior: Floats) -> Floats:
    """Ridge regression towards ``prior``, with no weight below zero, scaled to a sum of 1."""
    if not len(prior):
        return prior
    seen, ridge = ~np.isnan(own), np.sqrt(_PRIOR_DAYS) * np.eye(len(prior))
    weights = nnls(np.vstack([others[seen], ridge]), np.r_[own[seen], ridge @ prior])[0]
    return weights / weights.sum() if weights.any() else prior


def _ratios(own: Floats, other: Floats) -> Floats:
    """For each station, the ratio of two sums over its own days. It is near 1 if those are few."""
    seen = ~np.isnan(own)
    return (own.sum(axis=0, where=seen) + _PRIOR_DAYS) / (
        other.sum(axis=0, where=seen) + _PRIOR_DAYS
    )

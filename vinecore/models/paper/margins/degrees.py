"""Polynomial degrees in elevation, longitude and latitude: the paper's, or cross-validated.

A table of degrees has a row for each surface, and a column for each of the three covariates.
"""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import partial

import numpy as np

from vinecore._utils.types import Floats, Integers
from vinecore.models.paper.margins._recursion import recur
from vinecore.models.paper.margins.regression import (
    LAGS,
    CoefficientBounds,
    LaggedRegression,
    seasons,
    smoothed_weights,
)
from vinecore.models.paper.margins.surfaces import CovariateScaler, design
from vinecore.stats import leave_out

# The degree in time of the weights.
PAPER_WEIGHTS = 9
# Rows: intercept, sine, cosine and the three lags.
PAPER_MEAN = np.array([[1, 0, 1], [4, 1, 6], [6, 2, 1], [1, 2, 6], [1, 2, 6], [0, 4, 7]])
# Rows: the skew-t's xi, log omega, alpha and log nu.
PAPER_ERRORS = np.array([[1, 2, 1], [3, 1, 6], [4, 2, 1], [2, 2, 4]])
# The terms of the largest surface, its constant, and one station to spare.
PAPER_FEWEST_STATIONS = int(PAPER_MEAN.sum(axis=1).max()) + 2

# Higher degrees swing at the edge of a network, where a target is least constrained.
_HIGHEST_DEGREE = 3
# A surface needs more than this many stations for each term beyond its constant.
_STATIONS_PER_TERM = 3
# With this many stations, the search starts from a plane in the intercept and not a constant.
_STATIONS_FOR_PLANE = 12
# Every fold keeps nine tenths of the stations, so it favours the degrees that suit them all.
_FOLDS = 10
# About the ring of stations around a place. Their residuals stand in for the spatial model.
_NEIGHBOURS = 6
# To keep the search short, the two seasonal terms share their degrees, and so do the lags.
_GROUP_OF_COEFFICIENT = [0, 1, 1, 2, 2, 2]
# A step must cut the error by this share, or the search would chase noise. One statistic a
# station is much noisier than a whole series.
_SERIES_GAIN, _STATISTIC_GAIN = 0.003, 0.05


def choose_mean_degrees(
    values: Floats, means: Floats, scaler: CovariateScaler, km: Floats
) -> tuple[int, Integers]:
    """The degree of the weights (none or the paper's), and those of the six coefficients.

    ``values`` are stations x days, ``means`` their mean anomalies, and ``km`` their distances.
    """
    folds = [_DegreeFold.of(held, used, km) for held, used in leave_out.folds(len(values), _FOLDS)]
    start = np.zeros((len(set(_GROUP_OF_COEFFICIENT)), 3), np.intp)
    if len(values) >= _STATIONS_FOR_PLANE:
        start[0] = np.minimum(1, scaler.highest_degrees)
    errors, degrees = {}, {}
    for weight_degree in 0, PAPER_WEIGHTS:
        error = _SeriesError(values, means, scaler.stations, folds, weight_degree)
        errors[weight_degree], degrees[weight_degree] = _search(error, start, scaler, _SERIES_GAIN)
    best = min(errors, key=errors.__getitem__)
    return best, degrees[best][_GROUP_OF_COEFFICIENT]


def choose_error_degrees(residuals: Floats, scaler: CovariateScaler) -> Integers:
    """Degrees of the skew-t's mean, which is constant, and of log omega, alpha and log nu.

    Each gets those that best predict a matching statistic of a left-out station's residuals.
    """
    far_low, low, median, high, far_high = np.nanquantile(
        residuals, [0.025, 0.25, 0.5, 0.75, 0.975], axis=1
    )
    span = np.maximum(far_high - far_low, 1e-12)
    skewness = (far_high + far_low - 2 * median) / span
    tail_lightness = (high - low) / span
    constant = np.zeros((1, 3), np.intp)
    rows = [constant]
    for statistic in np.log(span), skewness, tail_lightness:
        error = partial(_statistic_error, statistic, scaler.stations)
        _, degrees = _search(error, constant, scaler, _STATISTIC_GAIN)
        rows.append(degrees)
    return np.vstack(rows)


def _search(
    error: Callable[[Integers], float], start: Integers, scaler: CovariateScaler, gain: float
) -> tuple[float, Integers]:
    """Take the best step while it cuts the error by ``gain``. Returns the error and the degrees."""
    known: dict[bytes, float] = {}

    def remembered(degrees: Integers) -> float:
        if degrees.tobytes() not in known:
            known[degrees.tobytes()] = error(degrees)
        return known[degrees.tobytes()]

    best = start
    while True:
        winner = min(_steps(best, scaler), key=remembered, default=best)
        if not remembered(winner) < remembered(best) * (1 - gain):
            return remembered(best), best
        best = winner


def _steps(degrees: Integers, scaler: CovariateScaler) -> Iterator[Integers]:
    """The tables that differ by 1 in one degree, and that the stations can support."""
    highest = np.minimum(_HIGHEST_DEGREE, scaler.highest_degrees)
    for surface, covariate in np.ndindex(degrees.shape):
        for step in -1, 1:
            option = degrees.copy()
            option[surface, covariate] += step
            supported = _STATIONS_PER_TERM * option[surface].sum() < len(scaler.stations)
            if supported and 0 <= option[surface, covariate] <= highest[covariate]:
                yield option


def _statistic_error(statistic: Floats, stations: Floats, degrees: Integers) -> float:
    """The root mean square error of a surface at left-out stations."""
    terms, _ = design(stations, degrees)
    hat = terms @ np.linalg.pinv(terms)
    errors = leave_out.regression_errors(statistic - hat @ statistic, hat.diagonal())
    return float(np.sqrt(np.mean(errors**2)))


@dataclass(frozen=True)
class _DegreeFold:
    """``closeness`` (held x all stations) is 1 / km² at the nearest used stations, and else 0."""

    held: Integers
    used: Integers
    closeness: Floats

    @classmethod
    def of(cls, held: Integers, used: Integers, km: Floats) -> "_DegreeFold":
        stations = len(km)
        closeness = np.zeros((len(held), stations))
        closeness[:, used] = np.maximum(km[np.ix_(held, used)], 1e-3) ** -2.0
        least = np.sort(closeness)[:, -min(_NEIGHBOURS, stations)]
        closeness[closeness < least[:, None]] = 0
        return cls(held, used, closeness)


class _SeriesError:
    """The mean absolute error at left-out stations, as a function of the groups' degrees.

    A station's whole series is generated from its neighbours' residuals, as a prediction would
    be. One-step errors would hide a wrong mean, which the lags amplify.
    """

    def __init__(
        self,
        values: Floats,
        means: Floats,
        stations: Floats,
        folds: list[_DegreeFold],
        weight_degree: int,
    ) -> None:
        self._values, self._means, self._stations, self._folds = values, means, stations, folds
        self._root_weights = np.sqrt(smoothed_weights(values, weight_degree))
        self._season = seasons(np.arange(values.shape[1]))
        weighted = values / self._root_weights
        self._regression = LaggedRegression(weighted, self._season)
        self._typical = float(np.nanmean(weighted))
        self._start_values = np.where(np.isnan(weighted), self._typical, weighted)[:, :LAGS]
        # The total closeness of the neighbours that have a residual, held stations x days.
        self._totals = [
            np.maximum(fold.closeness @ self._regression.complete, 1e-300) for fold in folds
        ]

    def __call__(self, degrees: Integers) -> float:
        predicted = np.empty_like(self._values)
        for fold, total in zip(self._folds, self._totals, strict=True):
            predicted[fold.held] = self._series(fold, total, degrees[_GROUP_OF_COEFFICIENT])
        return float(np.nanmean(np.abs(predicted - self._values)))

    def _series(self, fold: _DegreeFold, total: Floats, degrees: Integers) -> Floats:
        """y[t] = season[t] + lags · y[t - 1, t - 2, t - 3] + the neighbours' mean residual[t]."""
        stations = self._stations
        surfaces = self._regression.fit(stations, degrees, fold.used)
        bounds = CoefficientBounds(
            surfaces, stations[fold.used], self._means[fold.used], self._typical
        )
        coefficients, shifts = bounds.at(stations[fold.held])
        seasonal, lags = coefficients[:, :-LAGS], coefficients[:, -LAGS:]
        residuals = self._regression.residuals(surfaces.at(stations))

        series = seasonal @ self._season
        series[:, :LAGS] = self._start_values[fold.held]
        series[:, LAGS:] += fold.closeness @ residuals / total
        for own_lags, own_series in zip(lags, series, strict=True):
            recur(own_lags, own_series[:, None])
        return series * self._root_weights + shifts[:, None]

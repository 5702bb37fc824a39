"""The arithmetic of the seasonal autoregression. Series are stations x days, NaN where missing.

A place has six coefficients: intercept, sine, cosine and three lags.
"""

import numpy as np
from numpy.polynomial import Legendre
from scipy.spatial.distance import cdist

from vinecore._utils.types import Floats, Integers
from vinecore.models.paper.margins.surfaces import Surfaces, design, plane, pooled
from vinecore.stats.annual import fourier_terms

# The paper's, on which the coefficients in model files rest.
_PAPER_YEAR_DAYS = 365.25
LAGS = 3
LARGEST_ROOT = 0.98
# How far a linear trend is followed beyond the stations, in half-widths of their range.
_FARTHEST_TREND = 4.0


def smoothed_weights(values: Floats, degree: int) -> Floats:
    """A polynomial in time through the log of each day's variance between stations."""
    variances = np.ma.masked_invalid(values).var(axis=0, ddof=1).filled(0)
    days = np.flatnonzero(variances > 1e-12 * variances.max())
    if len(days) <= 3 * degree:
        return np.ones(len(variances))
    smooth = Legendre.fit(days, np.log(variances[days]), degree)(np.arange(len(variances)))
    # A polynomial is free to swing wildly through a long gap.
    return np.exp(np.clip(smooth, smooth[days].min(), smooth[days].max()))


def seasons(day_numbers: Integers) -> Floats:
    """1, sine and cosine, for days counted from 0."""
    constant, cosine, sine = fourier_terms((day_numbers + 1) / _PAPER_YEAR_DAYS).T
    return np.array([constant, sine, cosine])


class LaggedRegression:
    """Each station's responses and regressors, from the fourth day on."""

    def __init__(self, weighted: Floats, season: Floats) -> None:
        stations, days = weighted.shape
        columns = np.empty((stations, 7, days - LAGS))
        columns[:, :3] = season[:, LAGS:]
        for row, lag in enumerate((1, 2, 3, 0), start=3):
            columns[:, row] = weighted[:, LAGS - lag : days - lag]
        self.complete = np.isnan(columns).sum(axis=1) == 0
        self._columns = np.where(self.complete[:, None], columns, 0)
        self._moments = self._columns @ self._columns.transpose(0, 2, 1)

    def fit(self, scaled: Floats, degrees: Integers, used: Integers | slice) -> Surfaces:
        """Least squares over the stations in ``used``."""
        moments = self._moments[used]
        right, left = pooled(*design(scaled[used], degrees), moments[:, 6], moments)
        size = np.sqrt(np.maximum(left.diagonal(), 1e-300))
        solution = np.linalg.lstsq(left / np.outer(size, size), right / size, rcond=1e-14)[0]
        return Surfaces(degrees, solution / size)

    def residuals(self, coefficients: Floats) -> Floats:
        """Residuals, 0 on the days that are not ``complete``."""
        signed = np.column_stack([-coefficients, np.ones(len(coefficients))])
        return (signed[:, None] @ self._columns)[:, 0]


def largest_roots(coefficients: Floats) -> Floats:
    """Each autoregression's spectral radius. It is stationary below 1."""
    companion = np.zeros((len(coefficients), LAGS, LAGS))
    companion[:, 0], companion[:, 1:, :-1] = coefficients[:, 3:], np.eye(LAGS - 1)
    return np.abs(np.linalg.eigvals(companion)).max(axis=1)


class CoefficientBounds:
    """Coefficients at new places, kept to what the stations support.

    Beyond the stations' range the polynomials are held at its edge, and only a linear trend in
    the mean continues. Where they imply an autoregression that is not stationary, or a mean
    unlike any station's, the most similar station's coefficients stand in.
    """

    def __init__(self, surfaces: Surfaces, stations: Floats, means: Floats, typical: float) -> None:
        """``means`` are the stations' mean anomalies; ``typical`` is the mean weighted value."""
        self._surfaces, self._stations, self._typical = surfaces, stations, typical
        self._slopes = plane(stations, means)[1:]
        levels = _levels(surfaces.at(stations))
        self._level_slopes = plane(stations, levels)[1:]
        departures = levels - stations @ self._level_slopes
        margin = np.ptp(departures) / 2 + 1e-9
        self._plausible = departures.min() - margin, departures.max() + margin

    def at(self, scaled: Floats) -> tuple[Floats, Floats]:
        """Coefficients (places x 6), and shifts to add to the values that they generate."""
        anchors = np.clip(scaled, self._stations.min(axis=0), self._stations.max(axis=0))
        coefficients = self._surfaces.at(anchors)
        departures = _levels(coefficients) - (anchors * self._level_slopes).sum(axis=1)
        implausible = (largest_roots(coefficients) > LARGEST_ROOT) | (
            departures != np.clip(departures, *self._plausible)
        )
        if implausible.any():
            anchors[implausible] = self._stations[
                cdist(anchors[implausible], self._stations).argmin(axis=1)
            ]
            coefficients[implausible] = self._damped(self._surfaces.at(anchors[implausible]))
        beyond = np.clip(scaled - anchors, -_FARTHEST_TREND, _FARTHEST_TREND)
        return coefficients, (beyond * self._slopes).sum(axis=1)

    def _damped(self, coefficients: Floats) -> Floats:
        """Shrink the roots to ``LARGEST_ROOT``, and keep the forecast from a typical value."""
        shrink = LARGEST_ROOT / np.maximum(largest_roots(coefficients), LARGEST_ROOT)
        lags = coefficients[:, 3:] * shrink[:, None] ** np.arange(1, LAGS + 1)
        intercept = coefficients[:, 0] + (coefficients[:, 3:] - lags).sum(axis=1) * self._typical
        return np.column_stack([intercept, coefficients[:, 1:3], lags])


def _levels(coefficients: Floats) -> Floats:
    return coefficients[:, 0] / np.maximum(1 - coefficients[:, 3:].sum(axis=1), 1e-3)

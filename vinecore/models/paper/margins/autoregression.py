"""The paper's marginal mean: seasonality and three lags, with spatially varying coefficients."""

from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from vinecore._utils.types import Floats, Integers
from vinecore.models.paper.margins import degrees as choice
from vinecore.models.paper.margins._recursion import recur
from vinecore.models.paper.margins.regression import (
    LAGS,
    CoefficientBounds,
    LaggedRegression,
    seasons,
    smoothed_weights,
)
from vinecore.models.paper.margins.surfaces import COVARIATES, CovariateScaler, Surfaces, plane
from vinecore.network import Network
from vinecore.stats import geometry

_COEFFICIENTS = ("intercept", "sine", "cosine", "lag 1", "lag 2", "lag 3")


class SeasonalAutoregression:
    """The mean model of ``SpatialVine`` and ``SpatialGaussian``, their ``autoregression``.

    Attributes
    ----------
    weights : pandas.Series
        Each day's smoothed variance between stations. Values are divided by its square root.
    degrees : pandas.DataFrame
        The degree of each coefficient in elevation, longitude and latitude.
    n_parameters : int
        The number of least-squares parameters.
    """

    def __init__(self, network: Network, weights: Floats, surfaces: Surfaces) -> None:
        self.weights = pd.Series(weights, network.observations.index, name="weight")
        self.degrees = pd.DataFrame(surfaces.degrees, _COEFFICIENTS, COVARIATES)
        self.n_parameters = len(surfaces.coefficients)
        self._surfaces, self._scaler = surfaces, CovariateScaler(network.stations)
        values = network.observations.to_numpy().T
        self._climate = np.nanmean(values), np.nanstd(values)
        typical = np.nanmean(values / np.sqrt(weights))
        self._bounds = CoefficientBounds(
            surfaces, self._scaler.stations, _mean_anomalies(network), typical
        )

    def coefficients(self, places: pd.DataFrame) -> pd.DataFrame:
        """The six coefficients at any places, guarded so that each process is stationary."""
        coefficients = self._bounds.at(self._scaler.scaled(places))[0]
        return pd.DataFrame(coefficients, places.index, _COEFFICIENTS)

    def residuals(self, network: Network) -> pd.DataFrame:
        """Weighted residuals from the fourth day on; NaN unless a day and its lags are known."""
        observations = network.observations
        root, season = self._calendar(observations.index)
        regression = LaggedRegression(observations.to_numpy().T / root, season)
        residuals = regression.residuals(self._surfaces.at(self._scaler.scaled(network.stations)))
        residuals = np.where(regression.complete, residuals, np.nan).T
        return pd.DataFrame(residuals, observations.index[LAGS:], observations.columns)

    def _calendar(self, days: pd.DatetimeIndex) -> tuple[Floats, Floats]:
        """The roots of the weights, and the seasonal terms."""
        period = self.weights.index
        numbers = period.get_indexer(days)
        if (numbers < 0).any():
            raise ValueError(
                f"{days[numbers < 0][0]:%Y-%m-%d} is outside the fitted period, "
                f"{period[0]:%Y-%m-%d} to {period[-1]:%Y-%m-%d}, where the weights mean nothing: "
                "fit again, or use LocalVine"
            )
        if len(days) <= LAGS:
            raise ValueError(f"three lags need observations of at least {LAGS + 1} days")
        return np.sqrt(self.weights.to_numpy()[numbers]), seasons(numbers)

    def _state(self) -> dict[str, Any]:
        return {"weights": self.weights.tolist(), **self._surfaces.state()}


def fit_autoregression(network: Network, degrees: str) -> SeasonalAutoregression:
    """Least squares, with the paper's degrees or with those that cross-validation picks."""
    values, scaler = network.observations.to_numpy().T, CovariateScaler(network.stations)
    if degrees == "paper":
        weight_degree = choice.PAPER_WEIGHTS
        orders = np.minimum(choice.PAPER_MEAN, scaler.highest_degrees)
    else:
        km = geometry.distances(network.stations, network.stations)
        means = _mean_anomalies(network)
        weight_degree, orders = choice.choose_mean_degrees(values, means, scaler, km)
    weights = smoothed_weights(values, weight_degree)
    regression = LaggedRegression(values / np.sqrt(weights), seasons(np.arange(len(weights))))
    surfaces = regression.fit(scaler.stations, orders, slice(None))
    return SeasonalAutoregression(network, weights, surfaces)


def _mean_anomalies(network: Network) -> Floats:
    """Against each day's mean, so that a station seen only in summer does not seem warm."""
    observations = network.observations
    return observations.sub(observations.mean(axis=1), axis=0).mean().to_numpy()


@dataclass(frozen=True)
class PlaceRecursion:
    """The back-transformation at one place: from shocks to values, both days x paths.

    There is a shock for every day of the network. The first three are standard normal errors of the
    start values, and the rest are residuals. Values are returned for the days at ``rows``.
    """

    lags: Floats
    forcing: Floats
    shock_scale: Floats
    root_weights: Floats
    shift: float
    rows: Integers

    def values(self, shocks: Floats) -> Floats:
        series = np.multiply(shocks, self.shock_scale[:, None], order="C")
        series += self.forcing[:, None]
        recur(self.lags, series)
        series *= self.root_weights[:, None]
        series += self.shift
        return series[self.rows]

    def spread(self, variances: Floats) -> Floats:
        """The standard deviation of the values, for independent shocks with these variances."""
        days = len(variances)
        responses = np.eye(days, LAGS + 1) * self.shock_scale[:, None]
        recur(self.lags, responses)
        total = responses[:, :LAGS] ** 2 @ variances[:LAGS]
        # By 2,000 days the slowest allowed response has died out.
        total[LAGS:] += np.convolve(variances[LAGS:], responses[LAGS:2000, LAGS] ** 2)[
            : days - LAGS
        ]
        return (np.sqrt(total) * self.root_weights)[self.rows]


class BackTransformation:
    """Appendix A of the paper, for some ``days`` of a network."""

    def __init__(self, model: SeasonalAutoregression, network: Network, days: pd.Index) -> None:
        self._model, self.days = model, pd.DatetimeIndex(days)
        self._rows = network.observations.index.get_indexer(days)
        self._root, self._season = model._calendar(network.observations.index)
        self.length, self.residual_days = len(self._root), network.observations.index[LAGS:]
        scaled = model._scaler.scaled(network.stations)
        self._planes, self._shock_scale = np.zeros((LAGS, 4)), np.ones(self.length)
        for day, values in enumerate(network.observations.to_numpy()[:LAGS]):
            known = ~np.isnan(values)
            self._planes[day, 0], spread = model._climate
            if known.sum() > 1:
                self._planes[day] = plane(scaled[known], values[known])
                errors = (values - self._planes[day, 0] - scaled @ self._planes[day, 1:])[known]
                freedom = known.sum() - 1 - np.count_nonzero(self._planes[day, 1:])
                spread = max(np.sqrt(errors @ errors / freedom), spread / 100)
            self._shock_scale[day] = spread / self._root[day]

    def sites(self, places: pd.DataFrame) -> list[PlaceRecursion]:
        scaled = self._model._scaler.scaled(places)
        sites = []
        for place, coefficients, shift in zip(scaled, *self._model._bounds.at(scaled), strict=True):
            forcing = coefficients[:3] @ self._season
            # The paper's text divides by the weight here; its model needs the square root.
            forcing[:LAGS] = self._planes @ np.append(1, place.clip(-1, 1)) / self._root[:LAGS]
            lags = coefficients[3:]
            sites.append(
                PlaceRecursion(lags, forcing, self._shock_scale, self._root, shift, self._rows)
            )
        return sites

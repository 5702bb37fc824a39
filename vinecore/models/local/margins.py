"""The margins of some days, and the vine's quantiles on the scale of the data: book/method.md."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from vinecore._utils.types import Booleans, Floats, Integers
from vinecore.field.climate import ClimateMap
from vinecore.field.field import Field
from vinecore.field.kernels import kernels
from vinecore.field.neighbours import CANDIDATES, Moments, Nearest, Neighbourhoods, Search
from vinecore.field.points import Points
from vinecore.field.weather import Weather
from vinecore.models.local.calibration import Uncalibrated
from vinecore.models.local.copula import Dependence
from vinecore.models.local.vines import all_vines
from vinecore.stats.annual import AnnualCycle

# A target takes its variance ratio from about this many stations: fewer would be too noisy.
_RATIO_STATIONS = 3
# Keeps the weights finite for a target on top of all its stations.
_LEAST_SQUARED_DISTANCE = 1e-12


@dataclass(frozen=True)
class FieldAnomalies:
    """Stations with their values (days x stations) less their climate."""

    field: Field
    days: pd.DatetimeIndex
    values: Floats

    def select(self, days: Integers, stations: Integers) -> "FieldAnomalies":
        return FieldAnomalies(
            self.field[stations], self.days[days], self.values[np.ix_(days, stations)]
        )


@dataclass(frozen=True)
class VarianceRatios:
    """``Weather.variance_ratios`` of stations. Where they are hard to predict, so is a target."""

    points: Points
    values: Floats

    def at(self, nearest: Nearest) -> Floats:
        # weight = (h² + h3²)^-2, where h3 is the distance of the third nearest station.
        third = nearest.squares[:, :_RATIO_STATIONS][:, -1] + _LEAST_SQUARED_DISTANCE
        ratios = np.empty(len(third))
        kernels.local_means(nearest.stations, nearest.squares, self.values, third, ratios)
        return ratios


class Margins:
    """Everything about some days that does not depend on the target or the copula families.

    Results are targets x days.

    Attributes
    ----------
    spread, drift
        For each day, and terms x days.
    silent
        The days on which no station reported.
    """

    def __init__(
        self,
        climate: ClimateMap,
        weather: Weather,
        cycle: AnnualCycle,
        variance_ratios: VarianceRatios,
        anomalies: FieldAnomalies,
        is_open: Booleans | None = None,
    ) -> None:
        daily = weather.daily_estimates(anomalies.field, anomalies.values)
        near = Neighbourhoods(anomalies.field, daily.residuals, daily.drift_covariance, is_open)
        self.climate, self.cycle, self.neighbourhoods = climate, cycle, near
        self.spread, self.drift = daily.spread, daily.drift.T
        self.silent = np.flatnonzero(np.isnan(anomalies.values).all(axis=1))
        self.drift[0, self.silent] = cycle(anomalies.days[self.silent])
        self._scale, self._variance_ratios = weather.scale, variance_ratios
        # Usually the same stations give the ratios and the neighbours, and one search serves.
        shared = np.array_equal(variance_ratios.points.coordinates, near.field.points.coordinates)
        self._search = None if shared else Search(weather.covariance, variance_ratios.points)

    def residuals(self, points: Points, anomalies: Floats) -> Floats:
        """Anomalies (days x places) on the scale of the vine."""
        return (anomalies.T - points.terms @ self.drift) / self.spread

    def uncalibrated(
        self, targets: Points, dependence: Dependence, moments: Moments | None = None
    ) -> Uncalibrated:
        """Take the vine's quantiles to the scale of the data. ``moments`` saves their sweep."""
        nearest = self.neighbourhoods.nearest(targets)
        moments = moments or self.neighbourhoods.moments(targets, nearest)
        nearest = self._search(targets, CANDIDATES) if self._search else nearest
        ratio = self._variance_ratios.at(nearest)[:, None]
        climate, climate_variance = self.climate(targets)

        # A day's spread already shows some of the ratio, hence its root.
        factor = np.sqrt(ratio) * self.spread**2
        if dependence.elliptical:
            median = moments.mean
            below = above = factor * (
                dependence.squared_half_width(moments) + moments.drift_variance
            )
        else:
            low, median, high = self._quantiles(targets, dependence, moments)
            below = factor * ((median - low) ** 2 + moments.drift_variance)
            above = factor * ((high - median) ** 2 + moments.drift_variance)
        return Uncalibrated(
            median=climate[:, None] + targets.terms @ self.drift + self.spread * median,
            daily_below=below,
            daily_above=above,
            usual=self._scale**2 * ratio * (moments.variance + moments.drift_variance),
            climate=ratio * climate_variance[:, None],
        )

    def _quantiles(self, targets: Points, dependence: Dependence, moments: Moments) -> Floats:
        """Tree by tree. A day without a neighbour keeps the normal margin."""
        quantiles = np.multiply.outer([-1, 0, 1], np.sqrt(moments.variance))
        for vines in all_vines(self.neighbourhoods, targets):
            quantiles[:, vines.targets[:, None], vines.days] = dependence.quantiles(vines)
        return quantiles

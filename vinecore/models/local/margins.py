"""The margins of some days, and the vine's quantiles on the scale of the data: book/method.md."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from vinecore._types import Floats, Integers
from vinecore.models.local.calibration import Uncalibrated
from vinecore.models.local.climate import ClimateMap
from vinecore.models.local.copula import Dependence
from vinecore.models.local.field import Field
from vinecore.models.local.kernels import kernels
from vinecore.models.local.neighbours import CANDIDATES, Moments, Nearest, Neighbourhoods, Search
from vinecore.models.local.points import Points
from vinecore.models.local.vines import all_vines
from vinecore.models.local.weather import Weather
from vinecore.stats.annual import AnnualCycle

# A target takes its roughness from about this many stations: one or two would be too noisy.
_ROUGHNESS_STATIONS = 3
# Keeps the weights finite for a target on top of all its stations.
_LEAST_SQUARED_DISTANCE = 1e-12


@dataclass(frozen=True)
class Reports:
    """Stations with their anomalies (days x stations): the values less the climate."""

    field: Field
    days: pd.DatetimeIndex
    anomalies: Floats

    def select(self, days: Integers, stations: Integers) -> "Reports":
        return Reports(
            self.field[stations], self.days[days], self.anomalies[np.ix_(days, stations)]
        )


@dataclass(frozen=True)
class Roughness:
    """How hard stations are to predict. Where the nearest are hard, so is a target."""

    points: Points
    values: Floats

    def at(self, nearest: Nearest) -> Floats:
        # weight = (h² + h3²)^-2, where h3 is the distance of the third nearest station.
        third = nearest.squares[:, :_ROUGHNESS_STATIONS][:, -1] + _LEAST_SQUARED_DISTANCE
        roughness = np.empty(len(third))
        kernels.local_means(nearest.stations, nearest.squares, self.values, third, roughness)
        return roughness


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
        roughness: Roughness,
        reports: Reports,
    ) -> None:
        conditions = weather.conditions(reports.field, reports.anomalies)
        near = Neighbourhoods(reports.field, conditions.residuals, conditions.drift_covariance)
        self.climate, self.cycle, self.neighbourhoods = climate, cycle, near
        self.spread, self.drift = conditions.spread, conditions.drift.T
        self.silent = np.flatnonzero(np.isnan(reports.anomalies).all(axis=1))
        self.drift[0, self.silent] = cycle(reports.days[self.silent])
        self._unit, self._roughness = weather.unit, roughness
        # Usually the same stations give the roughness and the neighbours, and one search serves.
        shared = np.array_equal(roughness.points.coordinates, near.field.points.coordinates)
        self._search = None if shared else Search(weather.covariance, roughness.points)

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
        roughness = self._roughness.at(nearest)[:, None]
        climate, climate_variance = self.climate(targets)

        # A day's spread already shows some of the roughness, hence its root.
        factor = np.sqrt(roughness) * self.spread**2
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
            usual=self._unit**2 * roughness * (moments.variance + moments.drift_variance),
            climate=roughness * climate_variance[:, None],
        )

    def _quantiles(self, targets: Points, dependence: Dependence, moments: Moments) -> Floats:
        """Tree by tree. A day without a neighbour keeps the normal margin."""
        quantiles = np.multiply.outer([-1, 0, 1], np.sqrt(moments.variance))
        for vines in all_vines(self.neighbourhoods, targets):
            quantiles[:, vines.targets[:, None], vines.days] = dependence.quantiles(vines)
        return quantiles

"""The public face of the model of rain."""

from collections.abc import Iterable
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from vinecore._utils.messages import warn
from vinecore._utils.threads import thread_count
from vinecore._utils.types import Booleans, Floats, Integers
from vinecore.field.field import Field
from vinecore.field.points import LocalFrame
from vinecore.field.stations import FittedStations, own_factors
from vinecore.models.daily import DailyModel
from vinecore.models.preparation import Preparation, StationRules
from vinecore.models.rain import fitting, suspects
from vinecore.models.rain.climate import MeanRain, TerrainFrame
from vinecore.models.rain.former import CuredRegression, FormerRegression, beyond_the_record
from vinecore.models.rain.months import WetMonths, warn_of_unseen_months
from vinecore.models.rain.predictor import DailyKriging, Gauges, RainPredictor
from vinecore.models.rain.reach import Reach
from vinecore.models.rain.state import from_state, to_state
from vinecore.network import Network
from vinecore.prediction import Distribution, Predictor, randomised_pit
from vinecore.stats.hurdle import Hurdle
from vinecore.stats.rain_regression import HurdleRegression


class LocalRain(DailyModel):
    """The model for daily precipitation, in any unit.

    Its distributions have an atom at zero: ``cdf(0)`` is the chance of a dry day, and a quantile
    can be exactly 0. It maps the stations' mean rain with the help of the terrain. For each day it
    kriges the square roots of the amounts, and whether it was wet. A regression, fitted to left-out
    stations, turns these estimates into the chance of rain and the distribution of its amount.

    Parameters
    ----------
    covariates
        Further columns of the stations, such as a climatology from radar. Targets then need
        them too.
    threads
        By default, one for each core. Results do not depend on it.

    Examples
    --------
    >>> import vinecore as vc
    >>> from vinecore.datasets.simulation import simulated_rain
    >>> study = vc.load_study("eastern-us")
    >>> rain = simulated_rain(study.train.stations, study.train.observations.index, seed=0)
    >>> prediction = vc.LocalRain().fit(rain).predict(study.held_out.stations)
    >>> chance_of_rain = 1 - prediction.cdf(0)
    >>> float(prediction.quantile(0.5).min(axis=None))
    0.0
    """

    _station_rules = StationRules(keeps_silent=True, dry_days=True)

    def __init__(self, *, covariates: str | Iterable[str] = (), threads: int | None = None) -> None:
        super().__init__(covariates, None)
        self.threads = None if threads is None else thread_count(threads)

    @cached_property
    def _frame(self) -> LocalFrame:
        return LocalFrame(self.network.stations, self._drift)

    @cached_property
    def _terrain_frame(self) -> TerrainFrame:
        return TerrainFrame(self._frame, self.network.stations)

    @cached_property
    def _stations(self) -> FittedStations:
        return FittedStations(self.network.observations, self._terrain_frame(self.network.stations))

    @cached_property
    def _wet_months(self) -> WetMonths:
        network = self.network
        days, points = pd.DatetimeIndex(network.observations.index), self._frame(network.stations)
        return WetMonths.of(self._values(network), days, points.positions)

    @property
    def _climate_parameters(self) -> int:
        # As for LocalVine without sites, whose covariance the map of mean rain has.
        return 8

    def _prepare(self, network: Network) -> Preparation:
        prepared = super()._prepare(network)
        suspects.warn_of_excess(prepared.network.observations)
        return prepared

    def _estimate(self, values: Floats) -> None:
        if not (values == 0).any():
            warn(
                "no value is 0, so LocalRain will hardly predict a dry day: "
                "were the dry days left blank?"
            )
        stations, days = self.network.stations, pd.DatetimeIndex(self.network.observations.index)
        points, with_terrain = self._frame(stations), self._terrain_frame(stations)
        self._fitted = fitting.fit(points, with_terrain, values, days, self.threads)

    def _predictor(self, network: Network, days: pd.DatetimeIndex, seed: int | None) -> Predictor:
        if network is not self.network:
            record = self.network.observations
            warn_of_unseen_months(days, record)
            suspect = self._contradicted(network, days)
            suspects.warn_of_given(network.observations.loc[days], suspect, record)
        return super()._predictor(network, days, seed)

    def _daily_predictor(
        self, network: Network, days: pd.DatetimeIndex, without: Integers | None = None
    ) -> Predictor:
        fit, values = self._fitted, self._values_on(network, days)
        mean_rain = MeanRain(fit.climate, self._stations.points, without)
        return RainPredictor(
            frame=self._frame,
            terrain_frame=self._terrain_frame,
            mean_rain=mean_rain,
            reach=Reach(pd.concat([self.network.stations, network.stations])),
            kriging=DailyKriging(fit.weather, self._gauges(network, days, mean_rain, without)),
            regression=self._regression_for(values),
            seasons=fit.seasons,
            seasonal_regression=fit.seasonal_regression,
            days=days,
            silent=np.count_nonzero(~np.isnan(values), axis=1) == 0,
            threads=self.threads,
        )

    def _values_on(self, network: Network, days: pd.DatetimeIndex) -> Floats:
        return self._values(network)[network.observations.index.get_indexer(days)]

    def _gauges(
        self,
        network: Network,
        days: pd.DatetimeIndex,
        mean_rain: MeanRain,
        without: Integers | None = None,
    ) -> Gauges:
        fit, points = self._fitted, self._frame(network.stations)
        with_terrain = self._terrain_frame(network.stations)
        numbers = self._stations.numbers(network.stations.index, with_terrain)
        return Gauges(
            field=Field(fit.weather.covariance, points, own_factors(fit.nugget_factors, numbers)),
            means=mean_rain.at_stations(with_terrain, numbers),
            amounts=self._values_on(network, days) / fit.regression.unit,
            days=days,
            wet_shares=self._wet_months.at(points.positions, without),
            is_open=self._stations.open(numbers, days),
        )

    def _contradicted(self, network: Network, days: pd.DatetimeIndex) -> Booleans:
        """Days x stations: the given values that the other gauges contradict."""
        fit, values = self._fitted, self._values_on(network, days)
        gauges = self._gauges(network, days, MeanRain(fit.climate, self._stations.points))
        points = gauges.field.points

        def left_out(held: Integers, rows: Integers) -> Hurdle:
            others = gauges.part(np.delete(np.arange(len(points)), held), rows)
            estimates = DailyKriging(fit.weather, others)(points[held], gauges.means[held])
            return self._regression_for(values[rows])(estimates)

        wet_day, record = fit.regression.unit, float(np.nanmax(self._values(self.network)))
        return suspects.contradicted_values(values, points.positions, wet_day, record, left_out)

    def _regression_for(self, values: Floats) -> HurdleRegression | CuredRegression:
        regression = self._fitted.regression
        if isinstance(regression, FormerRegression):
            storms = beyond_the_record(values, self._values(self.network))
            return CuredRegression(regression, storms)
        return regression

    def _error_levels(self, predicted: Distribution, observed: Floats) -> Floats:
        """A dry day that was expected says nothing of how errors hang together, so it is NaN."""
        levels = randomised_pit(predicted, observed, np.random.default_rng(0))
        return np.where(predicted.quantile(0.5) > 0, levels, np.nan)

    def _summary(self) -> dict[str, str]:
        fit, values = self._fitted, self._values(self.network)
        stretch, bearing = fit.weather.covariance.anisotropy
        return {
            "wet days": f"{np.mean(values[~np.isnan(values)] > 0):.0%}",
            "mean of a wet day": f"{fit.regression.unit:.3g}",
            "drift": ", ".join(["lon", "lat", *self._drift.names]),
            "stations with their own mean": f"{len(fit.climate.known):,}",
            "anisotropy": f"{stretch:.1f} times as far along {bearing:.0f}° from north",
        }

    def _state(self) -> dict[str, Any]:
        return to_state(self._fitted)

    def _restore(self, state: dict[str, Any]) -> None:
        stations = self.network.stations
        self._fitted = from_state(state, self._frame(stations), self._terrain_frame(stations))

"""Estimate LocalRain: the mean rain, the daily covariance, and then the regression."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from vinecore._utils.messages import progress
from vinecore._utils.threads import thread_map
from vinecore._utils.types import Floats, Integers
from vinecore.field.climate import Climate
from vinecore.field.field import Field
from vinecore.field.points import Points
from vinecore.field.weather import Weather
from vinecore.models.rain.climate import MeanRain, fit_climate
from vinecore.models.rain.former import FormerRegression
from vinecore.models.rain.months import WetMonths
from vinecore.models.rain.predictor import DailyKriging, Gauges, Seasons
from vinecore.stats import leave_out
from vinecore.stats.rain_regression import Estimates, HurdleRegression, roots
from vinecore.stats.sampling import evenly_spaced

# More days and cases than these add time, not knowledge.
_COVARIANCE_DAYS, _CASES = 300, 100_000
# However large the network, the regression sees the weather of this many days.
_FEWEST_DAYS = 200
# Leaving out a ninth thins a network so little that its spacing grows by 6%.
_FOLDS = 9
# With one day in so many, the sparse folds give an eighth as many cases as the others.
_SPARSE_STEP = 64


@dataclass(frozen=True)
class RainFit:
    """Everything that is estimated. ``nugget_factors`` holds a number for each station."""

    climate: Climate
    weather: Weather
    nugget_factors: Floats
    regression: HurdleRegression | FormerRegression
    seasons: Seasons
    seasonal_regression: HurdleRegression | FormerRegression


def fit(
    points: Points,
    with_terrain: Points,
    values: Floats,
    days: pd.DatetimeIndex,
    threads: int | None,
) -> RainFit:
    """Estimate the model from values (days x stations), of which some are above zero."""
    stations, unit = np.arange(len(points)), float(values[values > 0].mean())
    with progress("Fitting", 3, unit="step") as bar:
        climate = fit_climate(with_terrain, values)
        means = MeanRain(climate, with_terrain).at_stations(with_terrain, stations)
        maps, months = roots(values, means, unit), WetMonths.of(values, days, points.positions)
        bar.update()

        weather, nugget_factors = Weather.fit(points, maps[_rainy_days(maps)])
        field = Field(weather.covariance, points, nugget_factors)
        bar.update()

        def left_out(fold: tuple[Integers, Integers, Integers]) -> Floats:
            """The cases of the stations ``held``, as the stations ``kept`` see them."""
            held, kept, rows = fold
            rows = rows[~np.isnan(values[np.ix_(rows, kept)]).all(axis=1)]
            if not len(rows):
                return np.empty((len(Estimates._fields) + 1, 0))
            amounts = values[np.ix_(rows, kept)] / unit
            shares, all_open = months.at(points.positions[kept], held), np.ones(amounts.shape, bool)
            gauges = Gauges(field[kept], means[kept], amounts, days[rows], shares, all_open)
            mapped = MeanRain(climate, with_terrain, held)(with_terrain[held])
            estimates = DailyKriging(weather, gauges)(points[held], mapped)
            return _cases(estimates, values[np.ix_(rows, held)].T)

        *estimates, observed = np.hstack(thread_map(left_out, _folds(values), threads))
        regression = HurdleRegression.fit(Estimates(*estimates), observed, unit)
        bar.update()

    seasons, rows = Seasons.of(maps, days), _sampled_days(values)
    usual = _cases(seasons(days[rows], means), values[rows].T)
    *estimates, observed = usual[:, evenly_spaced(np.arange(usual.shape[1]), _CASES // 10)]
    seasonal_regression = HurdleRegression.fit(Estimates(*estimates), observed, unit)
    return RainFit(climate, weather, nugget_factors, regression, seasons, seasonal_regression)


def _rainy_days(maps: Floats) -> Integers:
    """Days that are wetter than most. A nearly dry map says little of the covariance."""
    rows = np.flatnonzero((~np.isnan(maps)).sum(axis=1) > 1)
    levels = np.nanmean(maps[rows], axis=1)
    return evenly_spaced(rows[levels >= min(levels.mean(), levels.max())], _COVARIANCE_DAYS)


def _sampled_days(values: Floats) -> Integers:
    counts = (~np.isnan(values)).sum(axis=1)
    rows = np.flatnonzero(counts > 1)
    return evenly_spaced(rows, max(int(_CASES / counts[rows].mean()), _FEWEST_DAYS))


def _folds(values: Floats) -> list[tuple[Integers, Integers, Integers]]:
    """The stations that are held out, those that are kept, and the days."""
    rows, folds = _sampled_days(values), leave_out.folds(values.shape[1], _FOLDS)
    # The other way round, a few days show the regression what it means to be far from a station.
    sparse = [(kept, held, rows[n::_SPARSE_STEP]) for n, (held, kept) in enumerate(folds)]
    return [(held, kept, rows) for held, kept in folds] + sparse


def _cases(estimates: Estimates, observed: Floats) -> Floats:
    """The estimates and then the observations, with a column for each observation."""
    return np.array(np.broadcast_arrays(*estimates, observed))[:, ~np.isnan(observed)]

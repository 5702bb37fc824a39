"""Estimate the local vine: first its margins, then its copulas and calibration by leaving out."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from vinecore._utils.messages import progress
from vinecore._utils.threads import thread_map
from vinecore._utils.types import Floats, Integers
from vinecore.field.climate import Climate, ClimateMap, mean_variances, station_means, weather_maps
from vinecore.field.climate_prior import ClimatePrior
from vinecore.field.field import Field
from vinecore.field.lapse import LapseKnowledge
from vinecore.field.limits import USUAL_LIMITS, Limits
from vinecore.field.neighbours import Moments
from vinecore.field.points import ELEVATION, Points
from vinecore.field.weather import Weather
from vinecore.models.local.calibration import Calibration, Uncalibrated, calibrate
from vinecore.models.local.copula import Dependence, Trial, fitted_nu, select
from vinecore.models.local.margins import FieldAnomalies, Margins, VarianceRatios
from vinecore.models.local.vines import commonest_vines
from vinecore.stats import leave_out
from vinecore.stats.annual import AnnualCycle
from vinecore.stats.sampling import evenly_spaced

# More days than these add time, not knowledge: the stations are the limit.
_WEATHER_DAYS = 750
_LEFT_OUT_DAYS = 300
# Leaving out settles six numbers, so a large network gives it fewer days, down to the second.
_LEFT_OUT_VALUES, _FEWEST_LEFT_OUT_DAYS = 200_000, 100
# Leaving out a ninth thins a network so little that its spacing grows by 6%.
_FOLDS = 9
# Families are compared on the first trees of a few vines in each fold, which hold nearly all of
# the dependence.
_TRIAL_TREES = 6
_TRIAL_STATIONS = 8


@dataclass(frozen=True)
class Fit:
    """Everything that is estimated. The two arrays hold a number for each station.

    With ``given_ratios``, a target's variance ratio comes from the stations that are given, and
    otherwise from those of the fit.
    """

    climate: Climate
    weather: Weather
    nugget_factors: Floats
    variance_ratios: Floats
    cycle: AnnualCycle
    dependence: Dependence
    family_scores: dict[Dependence, float]
    calibration: Calibration
    limits: Limits = USUAL_LIMITS
    given_ratios: bool = False


def fit(
    points: Points,
    values: Floats,
    days: pd.DatetimeIndex,
    families: tuple[str, ...],
    threads: int | None,
    *,
    knowledge: LapseKnowledge | None,
    site_variance: float,
) -> Fit:
    """Estimate the model from values (days x stations), which are free of their sites' effects.

    ``knowledge`` is None without a term of elevation. ``site_variance`` goes to the calibration.
    """
    with progress("Fitting", 3 + _FOLDS, unit="step") as bar:
        known, means = station_means(points, values)
        bar.update()

        weather, nugget_factors = _fit_weather(points, values, known, means, knowledge)
        bar.update()

        climate = _fit_climate(points, values, known, means, weather, knowledge)
        climates = ClimateMap(climate, points)(points)[0]
        climates[known] = climate.means
        anomalies = FieldAnomalies(
            Field(weather.covariance, points, nugget_factors), days, values - climates
        )
        cycle = AnnualCycle.of(anomalies.values, days)
        sample = anomalies.values[sampled_days(values, _WEATHER_DAYS)]
        variance_ratios = weather.variance_ratios(points, sample)
        bar.update()

        def predict(split: tuple[Integers, Integers]) -> _Fold | None:
            fold = _fold(climate, weather, cycle, anomalies, values, rows, *split)
            bar.update()
            return fold

        rows, splits = _left_out_days(values), leave_out.folds(len(points), _FOLDS)
        folds = [fold for fold in thread_map(predict, splits, threads) if fold]

    moments = Moments(*np.hstack([fold.flat(*fold.moments) for fold in folds]))
    nu = fitted_nu(moments, np.concatenate([fold.residuals[fold.seen] for fold in folds]))
    dependence, scores = select(families, nu, [trial for fold in folds for trial in fold.trials()])

    cases = Uncalibrated(*np.hstack([fold.cases(dependence) for fold in folds]))
    observed = np.concatenate([fold.observed[fold.seen] for fold in folds])
    calibration = calibrate(cases, observed, len(points))._replace(site_variance=site_variance)
    return Fit(
        climate, weather, nugget_factors, variance_ratios, cycle, dependence, scores, calibration
    )


def _fit_weather(
    points: Points, values: Floats, known: Integers, means: Floats, knowledge: LapseKnowledge | None
) -> tuple[Weather, Floats]:
    """From the stations that have a mean. Others get the ordinary nugget."""
    expected = knowledge.slope * points.terms[known, ELEVATION] if knowledge else 0.0
    maps, nugget_factors = weather_maps(values[:, known], means, expected), np.ones(len(points))
    weather, nugget_factors[known] = Weather.fit(
        points[known], maps[sampled_days(maps, _WEATHER_DAYS)]
    )
    return weather, nugget_factors


def _fit_climate(
    points: Points,
    values: Floats,
    known: Integers,
    means: Floats,
    weather: Weather,
    knowledge: LapseKnowledge | None,
) -> Climate:
    anomalies = values[:, known] - means
    prior = ClimatePrior.of(
        weather, knowledge.prior(anomalies, weather.scale) if knowledge else None
    )
    variances = mean_variances(weather, points[known], anomalies)
    return Climate.fit(points, known, means, prior, variances)


def _left_out_days(values: Floats) -> Integers:
    reports_a_day = np.count_nonzero(~np.isnan(values)) / len(values)
    most = np.clip(_LEFT_OUT_VALUES / reports_a_day, _FEWEST_LEFT_OUT_DAYS, _LEFT_OUT_DAYS)
    return sampled_days(values, int(most))


def sampled_days(values: Floats, most: int) -> Integers:
    """Days on which two stations or more reported, spread evenly over the record."""
    return evenly_spaced(np.flatnonzero((~np.isnan(values)).sum(axis=1) > 1), most)


class _Fold:
    """The stations ``held``, predicted from the others. Arrays are those stations x days."""

    def __init__(
        self, margins: Margins, held: Integers, anomalies: FieldAnomalies, observed: Floats
    ) -> None:
        self._margins, self._held, self._points = margins, held, anomalies.field.points
        self.observed, self.seen = observed, ~np.isnan(observed)
        self.residuals = margins.residuals(self._points, anomalies.values)
        self.moments = margins.neighbourhoods.moments(self._points)

    def flat(self, *arrays: Floats) -> Floats:
        """Arrays x cases, with one case for each observation."""
        return np.array([np.broadcast_to(array, self.seen.shape)[self.seen] for array in arrays])

    def cases(self, dependence: Dependence) -> Floats:
        return self.flat(*self._margins.uncalibrated(self._points, dependence, self.moments))

    def trials(self) -> list[Trial]:
        """For the stations with the fullest records, the vines that they use most."""
        fullest = np.argsort(-self.seen.sum(axis=1), kind="stable")[:_TRIAL_STATIONS]
        near, trials = self._margins.neighbourhoods, []
        for vines in commonest_vines(near, self._points[fullest], _TRIAL_TREES, self.seen[fullest]):
            rows = fullest[vines.targets]
            residuals = np.where(vines.padding, np.nan, self.residuals[rows[:, None], vines.days])
            trials.append(Trial(vines, residuals, self._held[rows]))
        return trials


def _fold(
    climate: Climate,
    weather: Weather,
    cycle: AnnualCycle,
    anomalies: FieldAnomalies,
    values: Floats,
    rows: Integers,
    held: Integers,
    kept: Integers,
) -> _Fold | None:
    """With the covariances of the whole network. None if the two sides share none of the days."""
    points = anomalies.field.points
    rows = rows[~np.isnan(values[np.ix_(rows, kept)]).all(axis=1)]
    observed = values[np.ix_(rows, held)].T
    if np.isnan(observed).all():
        return None
    others = anomalies.select(rows, kept)
    # Estimated afresh, or a neighbour's errors would betray those of the left-out station.
    variance_ratios = VarianceRatios(
        points[kept], weather.variance_ratios(points[kept], others.values)
    )
    margins = Margins(ClimateMap(climate, points, held), weather, cycle, variance_ratios, others)
    return _Fold(margins, held, anomalies.select(rows, held), observed)

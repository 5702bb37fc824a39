"""LocalRain knows a dry season, and says so when it has not seen a month."""

import warnings

import numpy as np
import pandas as pd
import pytest

import vinecore as vc
from tests.models.rain.test_model import HELD, RAIN, TRAIN, changed
from vinecore.models.rain.months import WetMonths

DAYS = RAIN.observations.index
DRY = DAYS.month.isin([8, 9, 10, 11])


def test_a_dry_season_stays_dry():
    # Lone showers come on a tenth of the wet season's days, and none in the dry season.
    rng, shape = np.random.default_rng(0), RAIN.observations.shape
    values = RAIN.observations + (rng.random(shape) < 0.1) * rng.exponential(8, shape).round(1)
    values[DRY] = 0
    model = vc.LocalRain().fit(changed(TRAIN, values[TRAIN.stations.index]))
    dry_day = changed(TRAIN, 0 * TRAIN.observations.loc[["2020-03-15", "2020-09-15"]])
    chances = 1 - model.predict(
        HELD.stations, given=dry_day, dates=["2020-03-15", "2020-09-15"]
    ).cdf(0)
    march, september = chances.mean(axis=1)
    assert september < 0.1 * march


def test_months_that_the_fit_never_saw_are_named():
    model = vc.LocalRain().fit(changed(TRAIN, TRAIN.observations.loc[:"2020-04-30"]))
    with pytest.warns(vc.VinecoreWarning, match="never saw May, June:"):
        later = changed(TRAIN, TRAIN.observations.loc["2020-04-01":"2020-06-30"])
        mean = model.predict(HELD.stations, given=later).mean().loc["2020-05":]
    observed = HELD.observations.loc[mean.index]
    assert mean.mean(axis=None) == pytest.approx(observed.mean(axis=None), rel=0.15)
    with warnings.catch_warnings(action="error"):
        model.predict(HELD.stations, given=later, dates="2020-04-10")


def test_a_gauge_borrows_the_months_that_it_missed():
    days, positions = pd.date_range("2021-01-01", "2021-02-28"), np.array([[0.0], [1.0], [5.0]])
    values = np.where(days.month == 1, [[2.0], [np.nan], [0.0]], [[0.0], [2.0], [2.0]]).T
    months = WetMonths.of(values, days, positions)
    np.testing.assert_array_equal(
        months.at(positions)[:, :3], [[1, 0, 0.5], [1, 1, 1], [0, 1, 0.5]]
    )
    np.testing.assert_array_equal(months.at(positions, np.array([0]))[0, :2], [0, 1])


def test_one_month_tells_no_seasons():
    positions = np.arange(len(TRAIN.stations))[:, None]
    months = WetMonths.of(TRAIN.observations.to_numpy()[:40], DAYS[:40], positions)
    assert (months.at(positions) == 1).all()

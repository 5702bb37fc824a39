"""Filling rain, on a simulated network whose gaps we made."""

import numpy as np
import pandas as pd
import pytest

import vinecore as vc
from tests import simulated
from vinecore.datasets.simulation import simulated_rain

RAIN = simulated_rain(simulated.places(60), pd.date_range("2020", periods=500), seed=0)
VALUES = RAIN.observations
HIDDEN = np.repeat(np.random.default_rng(0).random((25, 60)) < 0.25, 20, axis=0)


@pytest.fixture(scope="module")
def filled():
    return vc.fill_gaps(vc.Network(RAIN.stations, VALUES.mask(HIDDEN)))


def test_the_mean_keeps_the_total_and_the_median_loses_rain(filled):
    total, means = VALUES.to_numpy()[HIDDEN].sum(), filled.mean().to_numpy()
    assert means[HIDDEN].sum() == pytest.approx(total, rel=0.05)
    assert filled.quantile(0.5).to_numpy()[HIDDEN].sum() < 0.95 * total
    np.testing.assert_array_equal(means[~HIDDEN], VALUES.to_numpy()[~HIDDEN])


def test_draws_are_dry_as_often_as_real_days_and_their_errors_last(filled):
    draws, truth = filled.sample(150, seed=0), VALUES.to_numpy()
    assert (draws[:, HIDDEN] == 0).mean() == pytest.approx((truth[HIDDEN] == 0).mean(), abs=0.025)
    assert len(np.unique(draws.sum(axis=(1, 2)))) == len(draws)
    low, high = np.quantile(draws.reshape(-1, 25, 20, 60).sum(axis=2), [0.05, 0.95], axis=0)
    totals = truth.reshape(25, 20, 60).sum(axis=1)
    shuffled = np.random.default_rng(0).permuted(draws, axis=0)
    narrow = np.quantile(shuffled.reshape(-1, 25, 20, 60).sum(axis=2), [0.05, 0.95], axis=0)
    coherent, independent = (
        ((lower <= totals) & (totals <= upper))[HIDDEN[::20]].mean()
        for lower, upper in ((low, high), narrow)
    )
    assert abs(coherent - 0.9) < abs(independent - 0.9) - 0.02


def test_a_silent_day_and_an_empty_station_are_filled():
    values = VALUES.assign(s07=np.nan)
    values.iloc[100:130] = np.nan
    with pytest.warns(vc.VinecoreWarning, match="s07 has no usable value"):
        filled = vc.fill_gaps(vc.Network(RAIN.stations, values))
    assert np.isfinite(filled.sample(2, seed=0)).all()
    assert 0.3 < filled.cdf(0).iloc[100:130].mean(axis=None) < 0.7
    assert filled.mean()["s07"].mean() == pytest.approx(VALUES["s07"].mean(), rel=0.5)


def test_one_gauge_is_filled_from_its_own_climate():
    values = VALUES[["s07"]].mask(HIDDEN[:, [7]])
    filled = vc.fill_gaps(vc.Network(RAIN.stations.loc[["s07"]], values)).mean()
    assert filled.mean().item() == pytest.approx(values.mean().item(), rel=0.15)

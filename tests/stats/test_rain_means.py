"""The stations' mean rain."""

import numpy as np
import pytest

from vinecore.stats.rain_means import relative_means

RNG = np.random.default_rng(0)
RAIN = (np.maximum(RNG.normal(size=(400, 12)), 0) ** 2 * 5).round(1)


def test_a_station_that_missed_the_wet_season_does_not_pass_for_a_dry_one():
    season = np.where(np.arange(400) < 200, 5.0, 1.0)[:, None]
    values = RAIN[:, :1] * season * np.r_[2.0, np.ones(11)]
    positions = RNG.random((12, 3))
    complete = relative_means(values, positions)
    values[:200, 0] = np.nan
    np.testing.assert_allclose(relative_means(values, positions), complete, rtol=0.1)
    assert complete[0] == pytest.approx(2 * complete[1], rel=0.06)

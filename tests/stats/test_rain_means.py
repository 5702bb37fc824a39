"""Telling rain from other variables, and the stations' means."""

import numpy as np
import pytest

from vinecore.stats.rain_means import looks_like_rain, relative_means

RNG = np.random.default_rng(0)
RAIN = (np.maximum(RNG.normal(size=(400, 12)), 0) ** 2 * 5).round(1)


@pytest.mark.parametrize(
    ("values", "expected"),
    [
        (RAIN, True),
        ((RAIN / 25.4).round(2), True),
        (np.where(RNG.random(RAIN.shape) < 0.01, -1, RAIN), True),
        (RNG.normal(1, 2, RAIN.shape).round(), False),
        (RNG.lognormal(3, 0.7, RAIN.shape).round(), False),
        (RNG.uniform(-3, 14, RAIN.shape).clip(0), False),
        (np.full((3, 3), np.nan), False),
    ],
    ids=["mm", "inches", "codes", "whole degrees", "dust", "sunshine", "nothing"],
)
def test_what_looks_like_rain(values, expected):
    assert looks_like_rain(values) is expected


def test_a_station_that_missed_the_wet_season_does_not_pass_for_a_dry_one():
    season = np.where(np.arange(400) < 200, 5.0, 1.0)[:, None]
    values = RAIN[:, :1] * season * np.r_[2.0, np.ones(11)]
    positions = RNG.random((12, 3))
    complete = relative_means(values, positions)
    values[:200, 0] = np.nan
    np.testing.assert_allclose(relative_means(values, positions), complete, rtol=0.1)
    assert complete[0] == pytest.approx(2 * complete[1], rel=0.06)

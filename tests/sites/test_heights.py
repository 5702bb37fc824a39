import numpy as np
import pandas as pd
import pytest

from tests import simulated
from vinecore.sites.ground import Ground
from vinecore.sites.heights import wrong_heights

STATIONS = simulated.places(40)
ELEVATION = STATIONS["elevation"].to_numpy()
NOISE = np.random.default_rng(0).normal(0, 0.4, 40)


def judged(listed, true, *, terrain=True, means=True):
    """The first station, over ground of its former height, is ``listed`` and ``true`` m higher."""
    first = np.arange(40) == 0
    stations = STATIONS.assign(elevation=ELEVATION + listed * first)
    ground = Ground(stations["elevation"].to_numpy(), ELEVATION, np.full(40, 80.0), first & False)
    levels = simulated.LAPSE_RATE * (ELEVATION + true * first) + NOISE
    return wrong_heights(stations, ground if terrain else None, levels if means else NOISE * np.nan)


@pytest.mark.parametrize("terrain", [True, False])
def test_a_wrong_height_is_named_with_the_height_that_its_mean_suits(terrain):
    (wrong,) = judged(600, 0, terrain=terrain)
    assert wrong.station == 0 and wrong.excess > 0
    assert wrong.suited == pytest.approx(ELEVATION[0], abs=150)
    assert np.isnan(wrong.ground) != terrain


@pytest.mark.parametrize("metres", [400, 600, 1500])
def test_a_summit_whose_mean_suits_it_is_not_named(metres):
    assert judged(metres, metres) == []


def test_without_means_only_a_height_beyond_all_summits_is_named():
    assert judged(600, 0, means=False) == []
    (wrong,) = judged(700, 0, means=False)
    assert np.isnan(wrong.suited) and wrong.ground == ELEVATION[0]


def test_a_wrong_height_in_a_plain_cannot_clear_itself_by_the_lapse_rate_that_it_sets():
    stations = STATIONS.assign(elevation=np.r_[900.0, 100 + NOISE[1:]])
    flat = np.full(40, 100.0)
    ground = Ground(stations["elevation"].to_numpy(), flat, flat / 2, flat < 0)
    for sign in 1, -1:
        assert [each.station for each in wrong_heights(stations, ground, sign * NOISE)] == [0]


def test_no_real_summit_or_valley_is_named_by_the_terrain_alone(shared_data):
    for folder in "germany-2010-2012", "catalonia-2022-04/tmin", "us-northwest-2015-2017/tmin":
        stations = pd.read_csv(shared_data / folder / "stations.csv", index_col=0)
        assert wrong_heights(stations, Ground.under(stations), np.full(len(stations), np.nan)) == []

import pickle

import numpy as np
import pandas as pd
import pytest

import vinecore as vc
from tests.sites.terrains import in_degrees
from vinecore.models.local.terrain import Terrain
from vinecore.sites.features import Surroundings, features_at


def test_features_pass_smoothly_over_holes_and_edges():
    grid = in_degrees()
    grid[:, 20:35], grid[:, 35:40] = np.nan, -9999
    lon = np.arange(9.8, 10.8, 0.0005)
    places = pd.DataFrame({"lon": lon, "lat": 50.2, "elevation": 800.0})
    kept = Terrain(grid).around(places)
    found = pd.DataFrame(features_at(places, kept, True), lon)
    fine = found["above_wide_floor"] - found["above_floor"]
    assert found.diff().abs().max(axis=None) < 0.03 and fine[10.05:10.15].abs().max() > 0.3
    assert fine[:9.93].abs().max() == fine[10.28:10.32].abs().max() == fine[10.67:].abs().max() == 0
    assert np.isnan(kept.height(np.array([10.25, 10.37, 9.9, -170]), np.full(4, 50.2))).all()


def test_features_depend_on_no_other_place_and_stay_near_those_of_the_stations():
    stations = vc.load_study("eastern-us").train.stations
    surroundings = Surroundings.of(stations, None)
    columns = np.random.default_rng(0).uniform([-100, 20, 0], [-60, 50, 4000], (200, 3))
    places = pd.DataFrame(columns, columns=["lon", "lat", "elevation"])
    whole = pickle.loads(pickle.dumps(surroundings))(places)
    np.testing.assert_array_equal(whole[::-7], surroundings(places[::-7]))
    assert (whole.max(axis=0) - surroundings(stations).max(axis=0)).max() == pytest.approx(0.25)

import numpy as np

import vinecore as vc
from tests import simulated
from vinecore.sites import positions
from vinecore.sites.ground import Ground
from vinecore.sites.table import Slip
from vinecore.stats import geometry


def test_a_slip_is_named_if_it_brings_a_station_back():
    stations = vc.load_study("eastern-us").network.stations.copy()
    assert positions.wrong_positions(stations, Ground.under(stations)) == []
    stations.iloc[5, stations.columns.get_loc("lon")] *= -1
    (wrong,) = positions.wrong_positions(stations, Ground.under(stations))
    assert (wrong.station, wrong.slip) == (5, Slip.LON_SIGN) and wrong.km > 5000


def test_a_moved_station_is_matched_with_its_true_neighbours(monkeypatch):
    monkeypatch.setattr(positions, "_STATIONS_AT_ONCE", 7)
    stations, rng = simulated.places(40), np.random.default_rng(0)
    km = geometry.distances(stations, stations)
    values = rng.multivariate_normal(np.zeros(40), np.exp(-km / 300), 200)
    values[rng.random(values.shape) < 0.1], values[:, 3], values[:, 4] = np.nan, np.nan, 1
    assert positions.distant_matches(values, stations) == {}
    moved = int(stations["lon"].argmin())
    stations.iloc[moved, stations.columns.get_loc("lon")] += 7
    ((station, matches),) = positions.distant_matches(values, stations).items()
    assert station == moved and set(matches) <= set(np.argsort(km[moved])[:8])

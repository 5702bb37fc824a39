import numpy as np

import vinecore as vc
from tests import simulated
from tests.records.planting import CLEAN
from vinecore.records.checking import check


def test_a_station_that_contradicts_the_terrain():
    network = vc.load_study("eastern-us").network
    stations = network.stations.copy()
    stations.iloc[5, stations.columns.get_loc("lon")] *= -1
    findings = check(vc.Network(stations, network.observations[:10])).findings
    found = findings.query("kind == 'position'").set_index("station")["message"]
    assert list(found.index) == [stations.index[5]] and "sign of lon" in found.iloc[0]


def test_the_terrain_and_the_values_together_tell_a_wrong_height_from_a_summit():
    network = vc.load_study("eastern-us").network
    stations, values = network.stations.copy(), network.observations[:60].copy()
    wrong, summit = stations.index[[10, 40]]
    stations.loc[[wrong, summit], "elevation"] += 400
    values[summit] += 400 * simulated.LAPSE_RATE
    findings = check(vc.Network(stations, values)).findings
    assert findings.query("kind == 'height'")["station"].tolist() == [wrong]


def test_a_mountain_station_that_is_listed_in_a_plain_has_a_wrong_position():
    network = vc.load_study("eastern-us").network
    stations, values = network.stations.copy(), network.observations[:60].copy()
    stations.loc["USW00094830", "elevation"] += 1500
    values["USW00094830"] += 1500 * simulated.LAPSE_RATE
    findings = check(vc.Network(stations, values)).findings.query("station == 'USW00094830'")
    assert findings["kind"].tolist() == ["position"]


def test_a_misplaced_station_whose_matches_are_not_next_door_to_each_other():
    stations, values = CLEAN.stations.copy(), CLEAN.observations[:200].copy()
    west = stations.sort_values("lon").index
    moved, first = west[:2]
    stations.loc[moved, "lon"] += 25
    stations.loc[west[-9:], "lon"] += 18
    ninth = CLEAN.distances()[first].drop(moved).sort_values().index[9]
    values[[moved, ninth]] = values[[first]].to_numpy() + np.random.default_rng(0).normal(
        0, 0.1, (200, 2)
    )
    findings = check(vc.Network(stations, values)).findings
    assert moved in findings.query("kind == 'position'")["station"].tolist()


def test_a_table_in_feet_gives_each_station_a_height_finding():
    network = vc.load_study("eastern-us").network
    stations = network.stations.assign(elevation=network.stations["elevation"] / 0.3048)
    findings = check(vc.Network(stations, network.observations[:10])).findings
    assert findings.query("kind == 'height'")["station"].tolist() == stations.index.tolist()


def test_a_true_summit_gives_no_finding(shared_data):
    folder = shared_data / "failing-inputs" / "true-summit"
    assert check(vc.read_network(folder / "stations.csv", folder / "obs.csv")).findings.empty

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from matplotlib import pyplot

import vinecore as vc
from tests import simulated
from vinecore import geometry
from vinecore.plots.records import finding
from vinecore.records.checking import check
from vinecore.records.findings import periods

pytestmark = pytest.mark.filterwarnings("error::RuntimeWarning")


def weather(stations=40, days=730):
    """Wide weather that changes from day to day, and a little noise at each station."""
    table, rng = simulated.places(stations), np.random.default_rng(0)
    covariance = 6 * np.exp(-((geometry.distances(table, table) / 500) ** 2))
    values = rng.multivariate_normal(np.zeros(stations), covariance + 0.1 * np.eye(stations), days)
    values += 10 - 8 * np.cos(2 * np.pi * np.arange(days) / 365.25)[:, None]
    values += simulated.LAPSE_RATE * table["elevation"].to_numpy()
    return simulated.with_gaps(simulated.with_values(table, values.round(1)), 0.02)


def plant(network, ids):
    """The network with one fault at each of nine stations, and each one's kind, start and end."""
    values, stations = network.observations.copy(), network.stations.copy()
    days, planted = values.index, {}

    def spoil(kind, change, rows=slice(None)):
        station = ids[len(planted)]
        values.loc[days[rows], station] = change(values[station]).iloc[rows]
        planted[station] = kind, days[rows][0], days[rows][-1]
        return station

    spoil("outlier", lambda x: 10 * x.ffill(), slice(200, 201))
    spoil("unit", lambda x: 1.8 * x + 32)
    spoil("unit", lambda x: 10 * x, slice(120, 300))
    spoil("stuck", lambda x: 0 * x + x.ffill().iloc[400], slice(400, 421))
    spoil("shift", lambda x: x.shift(1))
    spoil("shift", lambda x: x.shift(-1), slice(500, 600))
    spoil("step", lambda x: x + 1.5, slice(450, None))
    stations.loc[spoil("height", lambda x: x), "elevation"] += 600
    moved = spoil("position", lambda x: x)
    far = network.distances()[moved].sort_values().index[-5]
    stations.loc[moved, ["lon", "lat"]] = stations.loc[far, ["lon", "lat"]].astype(float) + 0.1
    return vc.Network(stations, values), planted


def assert_named(report, planted):
    for station, (kind, start, end) in planted.items():
        own = report.findings.query("station == @station and kind == @kind")
        right = ((own["start"] - start).abs().dt.days < 8) & ((own["end"] - end).abs().dt.days < 8)
        assert right.sum() == 1, (station, kind, report.findings.query("station == @station"))


CLEAN = weather()
SPOILT, PLANTED = plant(CLEAN, CLEAN.stations.index)


@pytest.fixture(scope="module")
def report():
    return check(SPOILT)


def test_a_clean_network_has_no_findings():
    findings = check(CLEAN).findings
    assert findings.empty
    assert list(findings) == ["station", "start", "end", "kind", "message"]


def test_each_fault_is_named_and_nothing_else(report):
    assert_named(report, PLANTED)
    assert len(report.findings.query("station not in @PLANTED")) == 0
    messages = report.findings.set_index("station")["message"]
    assert "°F" in messages["s01"] and "tenths" in messages["s02"]
    assert "late" in messages["s04"] and "early" in messages["s05"]
    assert float(messages["s06"].split()[6]) == pytest.approx(1.5, abs=0.15)


def test_cleaned_lacks_the_flagged_values_and_the_input_is_unchanged(report):
    assert report.cleaned.observations.equals(SPOILT.observations.mask(report.flags))
    assert SPOILT.observations.equals(plant(CLEAN, CLEAN.stations.index)[0].observations)
    assert report.flags["s01"].equals(SPOILT.observations["s01"].notna())
    assert not report.flags[["s06", "s07"]].any(axis=None)


def test_bad_values_do_not_get_their_neighbours_or_next_days_flagged():
    rng = np.random.default_rng(1)
    bad = (rng.random(CLEAN.observations.shape) < 0.003) & CLEAN.observations.notna()
    errors = bad * rng.uniform(4, 10, bad.shape) * rng.choice([-1, 1], bad.shape)
    flags = check(vc.Network(CLEAN.stations, CLEAN.observations + errors)).flags
    assert flags.equals(bad)


def test_a_front_and_a_frost_hollow_are_no_faults():
    values, stations = CLEAN.observations.copy(), CLEAN.stations
    values.iloc[100] -= 4 * np.tanh((stations["lon"] - 10.5) / 0.7)
    calm = np.random.default_rng(0).exponential(1, len(values))
    values["s10"] -= calm
    report = check(vc.Network(stations, values))
    assert not report.flags.iloc[100].any()
    assert report.flags["s10"].mean() < 0.01 and set(report.findings["kind"]) <= {"outlier"}


def test_a_logger_that_is_stuck_for_its_two_days():
    values = np.array([[11.25, 11.16, 10.76, 9.53, 15.9], [8.23, np.nan, 9.05, 7.96, 15.9]])
    findings = check(simulated.with_values(simulated.places(5), values)).findings
    assert findings[["station", "kind"]].to_numpy().tolist() == [["s04", "stuck"]]


def test_dry_spells_are_not_stuck():
    rain = (np.maximum(CLEAN.observations - CLEAN.observations.mean() - 2, 0) ** 2).round(1)
    assert set(check(vc.Network(CLEAN.stations, rain)).findings["kind"]) <= {"outlier"}


def test_periods():
    evidence = np.array([-1, 2, 2, -1, 2, np.nan, -20, 1, -1, 3, 3, -1])
    assert list(periods(evidence, 4)) == [(1, 4), (9, 10)]


@pytest.mark.filterwarnings("ignore::vinecore.VinecoreWarning")
@settings(max_examples=30)
@given(st.integers(1, 13), st.integers(1, 40), st.floats(0, 0.9), st.sampled_from([0, 0.1, 10]))
def test_tiny_and_tied_networks_pass(stations, days, missing, scale):
    values = np.round(scale * CLEAN.observations.bfill().to_numpy()[:days, :stations])
    values.flat[1:] += np.where(
        np.random.default_rng(0).random(values.size - 1) < missing, np.nan, 0
    )
    report = check(simulated.with_values(simulated.places(stations), values))
    assert not report.flags.to_numpy()[np.isnan(values)].any()
    assert scale < 10 or report.flags.sum(axis=None) <= 0.1 * values.size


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


@pytest.mark.filterwarnings("error::RuntimeWarning")
def test_a_network_that_never_changes_has_no_steps():
    assert check(vc.Network(CLEAN.stations, CLEAN.observations * 0)).findings.empty


def test_too_few_stations_bring_a_warning():
    with pytest.warns(vc.VinecoreWarning, match="fewer than 4 stations"):
        check(CLEAN.select(["s00", "s01"]))


def test_the_figure_shows_the_flagged_value(report):
    row = report.findings.query("station == 's00'").index[0]
    figure = finding(report, row, unit="°C")
    crosses = figure.axes[0].collections[1].get_offsets()
    assert crosses[:, 1].tolist() == [SPOILT.observations["s00"].iloc[200]]
    pyplot.close(figure)
    with pytest.raises(ValueError, match="no row 99"):
        finding(report, 99)


@pytest.mark.filterwarnings("ignore::vinecore.VinecoreWarning")
def test_faults_planted_in_germany(shared_data):
    folder = shared_data / "germany-2010-2012"
    network = vc.read_network(folder / "stations.csv", folder / "observations.csv")
    network = network.select(network.stations.query("role == 'training'").index)
    spoilt, planted = plant(network, network.stations.index[::6])
    station = network.stations.index[1]
    for day, value in {"2010-07-10": -25.0, "2011-02-01": -88.8, "2012-05-05": 5505.0}.items():
        spoilt.observations.loc[day, station] = value
    report = check(spoilt)
    assert_named(report, planted)
    assert set(report.findings.query("kind != 'outlier'")["station"]) <= set(planted)
    assert report.flags.loc[
        pd.to_datetime(["2010-07-10", "2011-02-01", "2012-05-05"]), station
    ].all()


@pytest.mark.filterwarnings("ignore::vinecore.VinecoreWarning")
def test_the_real_stuck_logger(shared_data):
    folder = shared_data / "provider-files" / "loggers"
    network = vc.read_network(folder / "stations.csv", folder / "readings.csv", skip_unlocated=True)
    findings = check(network).findings
    assert findings[["station", "kind"]].to_numpy().tolist() == [["vlinder05", "stuck"]]

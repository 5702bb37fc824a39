import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import vinecore as vc
from tests import simulated
from tests.records.planting import CLEAN, PLANTED, SPOILT, assert_named, plant
from vinecore.records.checking import check

pytestmark = pytest.mark.filterwarnings("error::RuntimeWarning")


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
    assert scale < 10 or report.flags.to_numpy().sum() <= 0.1 * values.size


def test_too_few_stations_bring_a_warning():
    with pytest.warns(vc.VinecoreWarning, match="fewer than 4 stations"):
        check(CLEAN.select(["s00", "s01"]))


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

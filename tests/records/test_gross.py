import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from tests import simulated
from vinecore import Network
from vinecore.records.gross import Screen, gross_errors

pytestmark = pytest.mark.filterwarnings("error")
CLEAN = simulated.with_gaps(simulated.network(), 0.1)


def changed(station, change, days=slice(None)):
    values = CLEAN.observations.copy()
    values.loc[values.index[days], station] = change(values[station].iloc[days])
    return Network(CLEAN.stations, values)


def test_only_the_bad_value_is_flagged():
    assert not gross_errors(CLEAN).any(axis=None)
    flags = gross_errors(changed("s03", lambda _: -88.8, [200]))
    assert flags["s03"].iloc[200] and flags.to_numpy().sum() == 1


@pytest.mark.parametrize("change", [lambda x: 1.8 * x + 32, lambda x: 10 * x, lambda x: x + 273.15])
def test_a_station_in_another_unit_is_set_aside(change):
    flags = gross_errors(changed("s03", change))
    assert flags.pop("s03").equals(CLEAN.observations["s03"].notna())
    assert not flags.any(axis=None)


@pytest.mark.parametrize("days", [100, 200, 300])
def test_so_is_a_part_of_its_record(days):
    network = changed("s03", lambda x: 1.8 * x + 32, slice(days))
    flags, off = gross_errors(network), (network.observations - CLEAN.observations).abs()
    assert flags[off > 0].mean()["s03"] > 0.9
    assert not flags[off == 0].any(axis=None)


def test_the_limits_shrink_where_errors_are_common():
    rng = np.random.default_rng(1)
    common = (rng.random(CLEAN.observations.shape) < 0.01) * rng.choice([-15, 15], (400, 20))
    doubtful = changed("s03", lambda x: x + 10, slice(100, 200))
    assert Screen.of(CLEAN)(doubtful)["s03"].sum() < 20
    reference = Network(CLEAN.stations, CLEAN.observations + common)
    assert Screen.of(reference)(doubtful)["s03"].sum() > 50


def test_a_summit_is_no_other_unit():
    assert not gross_errors(changed("s03", lambda x: x - 20)).any(axis=None)


def test_a_day_is_judged_as_in_the_whole_period():
    noise = np.random.default_rng(0).standard_t(1.5, CLEAN.observations.shape)
    network = Network(CLEAN.stations, CLEAN.observations + 0.3 * noise)
    whole = gross_errors(network)
    days = whole.index[whole.any(axis=1)][:5]
    assert len(days) == 5
    for day in days:
        alone = Network(network.stations, network.observations.loc[[day]])
        assert Screen.of(network)(alone).equals(whole.loc[[day]])


def test_a_station_that_the_reference_lacks():
    flags = Screen.of(CLEAN.drop("s03"))(changed("s03", lambda _: 70.0, [200]))
    assert flags["s03"].iloc[200] and flags.to_numpy().sum() == 1


def test_a_cloudburst_is_no_error():
    rain = np.maximum(CLEAN.observations - CLEAN.observations.mean() - 2, 0) ** 2 / 4
    rain.iloc[10, 3], rain.iloc[20, 3] = 150, 99999
    assert np.argwhere(gross_errors(Network(CLEAN.stations, rain))).tolist() == [[20, 3]]


@given(st.integers(1, 7), st.integers(1, 40), st.floats(0, 1), st.sampled_from([0, 0.1, 10]))
def test_tiny_and_tied_networks_pass(stations, days, missing, scale):
    values = np.round(scale * simulated.network(stations, days).observations.to_numpy())
    network = simulated.with_gaps(
        simulated.with_values(simulated.places(stations), values), missing
    )
    flags = gross_errors(Network(network.stations, network.observations, kind="temperature"))
    assert flags.to_numpy().sum() <= 0.02 * network.observations.count().sum()

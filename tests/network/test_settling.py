"""The kind and unit of a network, on simulated values."""

import pickle

import numpy as np
import pandas as pd
import pytest
from scipy.signal import lfilter

import vinecore as vc
from tests import simulated
from vinecore.datasets.simulation import simulated_rain
from vinecore.network.impossible import impossible_values

STATIONS = simulated.places(12, seed=0)
DAYS = pd.date_range("2021-01-01", periods=365)
SUMMER = np.cos(2 * np.pi * (DAYS.day_of_year.to_numpy()[:, None] - 200) / 365)


def table(values):
    return pd.DataFrame(np.round(values, 1), DAYS, STATIONS.index)


def weather(memory):
    noise = np.random.default_rng(0).normal(size=(len(DAYS), 1 + len(STATIONS)))
    shocks = 0.9 * noise[:, :1] + 0.4 * noise[:, 1:]
    return lfilter([np.sqrt(1 - memory**2)], [1, -memory], shocks, axis=0)


CELSIUS = table(9 + 9 * SUMMER + 3 * weather(0.8))
RAIN = simulated_rain(STATIONS, DAYS, seed=0).observations
VARIABLES = {
    "Celsius": (CELSIUS, "temperature", "degC"),
    "whole Celsius": (CELSIUS.round(), "temperature", "degC"),
    "Fahrenheit": (CELSIUS * 1.8 + 32, "temperature", "degF"),
    "kelvin": (CELSIUS + 273.15, "temperature", "K"),
    "tenths of a degree": (CELSIUS * 10, "other", None),
    "rain": (RAIN, "rain", "mm"),
    "inches": ((RAIN / 25.4).round(2), "rain", None),
    "tenths of rain": ((RAIN * 10).round(), "rain", None),
    "rain with -1 for dry": (RAIN.mask(RAIN < 1, -1), "rain", "mm"),
    "rain with codes": (RAIN.mask(weather(0) > 1.5, 999), "rain", "mm"),
    "snow depth": (table(np.maximum(-30 * SUMMER + 9 * weather(0.97), 0)), "other", None),
    "degree days": ((15 - CELSIUS).clip(lower=0), "other", None),
    "wind": (table(4 * np.exp(0.4 * weather(0.5) - 0.1 * SUMMER)), "other", None),
    "humidity": (table(np.minimum(78 - 9 * SUMMER + 8 * weather(0.6), 100)), "other", None),
    "pressure": (table(1000 + 8 * weather(0.8)).round(), "other", None),
}


@pytest.mark.parametrize("name", VARIABLES)
def test_a_year_of_values_settles_kind_and_unit(name):
    values, kind, unit = VARIABLES[name]
    network = vc.Network(STATIONS, values)
    assert (network.kind, network.unit) == (kind, unit) and "perhaps" not in repr(network)
    assert impossible_values(network).any() == name.startswith("rain with")


@pytest.mark.parametrize("days", [1, 3, 30])
@pytest.mark.parametrize("name", ["Celsius", "whole Celsius", "Fahrenheit", "rain", "inches"])
def test_a_short_record_is_right_or_says_that_it_is_unsure(name, days):
    values, kind, _ = VARIABLES[name]
    for start in range(0, 330, 11):
        network = vc.Network(STATIONS, values.iloc[start : start + days])
        assert network.kind == kind or "perhaps" in repr(network)
        assert not impossible_values(network).any()


def test_a_cold_american_month_gets_no_unit():
    minnesota = STATIONS.assign(lon=STATIONS["lon"] - 104, lat=STATIONS["lat"] - 4)
    network = vc.Network(minnesota, (CELSIUS.iloc[:30] - 17) * 1.8 + 32)
    assert (network.kind, network.unit) == ("temperature", None)


def test_what_is_stated_wins_and_survives(tmp_path):
    network = vc.Network(STATIONS, RAIN, kind="other", unit="Centimetres")
    first = STATIONS.index[:5]
    vc.Kriging().fit(network).save(tmp_path / "model.json")
    for each in (
        network.select(first),
        network.drop(first),
        pickle.loads(pickle.dumps(network)),
        vc.load(tmp_path / "model.json").network,
    ):
        assert (each.kind, each.unit) == ("other", "cm")
    assert repr(network).endswith("another variable in cm)")


def test_a_dry_part_of_a_network_is_still_rain():
    network = vc.Network(STATIONS, RAIN.assign(**{STATIONS.index[0]: 0.0}))
    assert repr(network.select(STATIONS.index[0])).endswith("missing, rain in mm)")


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"kind": "snow"}, "kind must be"),
        ({"unit": 1}, "unit must be a text"),
        ({"kind": "rain", "unit": "°C"}, "degC is no unit of rain"),
    ],
)
def test_bad_options_are_refused(options, message):
    with pytest.raises(ValueError, match=message):
        vc.Network(STATIONS, RAIN, **options)


def test_the_shared_networks_get_their_kinds(shared_data):
    found = {}
    for path in shared_data.glob("**/observations.csv"):
        name = path.parent.relative_to(shared_data).as_posix()
        if name.startswith("untouched"):
            continue
        values = pd.read_csv(path, index_col=0, nrows=400 if "pm10" not in name else None)
        network = vc.Network(
            pd.read_csv(path.with_name("stations.csv"), dtype=str, index_col=0), values
        )
        found[name] = network.kind
    kinds = {"rain": "rain", "pm10": "other"}
    expected = {
        name: next((kinds[word] for word in kinds if word in name), "temperature") for name in found
    }
    assert len(found) > 15 and found == expected


def test_cooling_degree_days_are_not_taken_for_rain():
    assert vc.Network(STATIONS, (CELSIUS - 17).clip(lower=0)).kind == "other"


def test_a_single_day_is_spelled_as_one():
    assert ", 1 day from" in repr(vc.Network(STATIONS, RAIN.iloc[:1]))

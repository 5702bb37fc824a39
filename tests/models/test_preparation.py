"""What every model does about impossible values, and about ``given`` that holds something else."""

import warnings
from functools import cache

import numpy as np
import pandas as pd
import pytest
from pandas.testing import assert_frame_equal

import vinecore as vc
from tests import simulated
from tests.network.test_settling import CELSIUS, RAIN, STATIONS, VARIABLES
from vinecore.models import preparation

TARGETS = STATIONS.iloc[:2] + [0.05, 0.05, 0]
pytestmark = pytest.mark.filterwarnings("ignore::vinecore.VinecoreWarning")


@cache
def fitted(kind):
    return vc.Kriging().fit(vc.Network(STATIONS, {"rain": RAIN, "temperature": CELSIUS}[kind]))


def with_cell(values, value):
    values = values.copy()
    values.iloc[3, 1] = value
    return vc.Network(STATIONS, values)


@pytest.mark.parametrize(
    ("model", "values", "value"),
    [(vc.LocalRain, RAIN, 999), (vc.Kriging, RAIN, 2500), (vc.Kriging, CELSIUS, 76)],
)
def test_an_impossible_value_is_named_and_used_by_no_model(model, values, value):
    clean = model().fit(with_cell(values, np.nan))
    expected = clean.predict(TARGETS).mean()
    with pytest.warns(vc.VinecoreWarning, match=f"set aside.*2021-01-04 .{value}"):
        assert_frame_equal(model().fit(with_cell(values, value)).predict(TARGETS).mean(), expected)
    with pytest.warns(vc.VinecoreWarning, match="set aside"):
        assert_frame_equal(clean.predict(TARGETS, given=with_cell(values, value)).mean(), expected)


@pytest.mark.parametrize("model", [vc.LocalRain, vc.LocalVine])
def test_negative_rain_is_refused_with_the_options_that_cure_it(model):
    with pytest.raises(ValueError, match=r'down to -1.*missing=\["-1"\].*replace=\{"-1": 0\}'):
        model().fit(vc.Network(STATIONS, RAIN.mask(RAIN < 1, -1)))


@pytest.mark.parametrize(("values", "unit"), [(CELSIUS, None), (CELSIUS + 30, "degC")])
def test_a_model_of_rain_refuses_a_temperature(values, unit):
    with pytest.raises(ValueError, match="model of rain, but the network holds temperature"):
        vc.LocalRain().fit(vc.Network(STATIONS, values, unit=unit))


def test_a_model_of_rain_warns_of_amounts_that_only_look_like_a_temperature():
    with pytest.warns(vc.VinecoreWarning, match="although they seem to be temperature"):
        assert vc.LocalRain().fit(vc.Network(STATIONS, CELSIUS + 30)).network.kind == "rain"


@pytest.mark.parametrize(
    ("kind", "values", "options"),
    [
        ("temperature", CELSIUS.iloc[200:201] * 1.8 + 32, {}),
        ("temperature", CELSIUS.iloc[:1] + 273.15, {}),
        ("temperature", CELSIUS.iloc[:1], {"unit": "degF"}),
        ("temperature", RAIN, {}),
        ("rain", RAIN.iloc[:1] / 25.4, {"unit": "inches"}),
        ("rain", CELSIUS.iloc[:60], {}),
    ],
)
def test_given_in_another_unit_or_kind_is_refused(kind, values, options):
    with pytest.raises(ValueError, match=f"but the record holds {kind} in"):
        fitted(kind).predict(TARGETS, given=vc.Network(STATIONS, values, **options))


@pytest.mark.parametrize(("kind", "values"), [("temperature", CELSIUS), ("rain", RAIN)])
def test_no_ordinary_day_is_refused(kind, values):
    model = fitted(kind)
    for day in range(0, len(values), 9):
        given = model._given(vc.Network(STATIONS, values.iloc[day : day + 1]))
        assert (given.kind, given.unit) == (model.network.kind, model.network.unit)


def test_a_date_with_a_time_zone_is_the_day_that_it_names():
    stamp = pd.Timestamp("2021-03-03 00:30", tz="Europe/Berlin")
    dates = ["2021-03-01T00:00Z", "2021-03-02T23:00:00-05:00", stamp]
    days = fitted("temperature").predict(TARGETS, dates=dates).days
    assert list(days) == list(pd.date_range("2021-03-01", periods=3))


def test_more_stations_than_the_limit_are_refused():
    stations = simulated.places(preparation.MOST_STATIONS + 1, seed=0)
    values = pd.DataFrame(np.ones((1, len(stations))), CELSIUS.index[:1], stations.index)
    with pytest.raises(ValueError, match="20,001 stations report"):
        vc.LocalVine().fit(vc.Network(stations, values))


def test_days_of_steady_rain_are_not_refused_as_a_temperature():
    model = fitted("rain")
    wet = CELSIUS.iloc[180:220] / 2
    with pytest.warns(vc.VinecoreWarning, match="look like temperature"):
        assert model._given(vc.Network(STATIONS, wet)).kind == "rain"
    assert "perhaps" in repr(vc.Network(STATIONS, wet.iloc[:4]))


def test_a_stated_unit_is_held_against_a_record_without_one():
    model = vc.Kriging().fit(vc.Network(STATIONS, VARIABLES["inches"][0]))
    with pytest.warns(vc.VinecoreWarning, match="wet days suggest another unit"):
        model._given(vc.Network(STATIONS, RAIN.iloc[:1], unit="mm"))
    with warnings.catch_warnings(action="error"):
        model._given(vc.Network(STATIONS, RAIN.iloc[:1] / 25.4, unit="in"))


def test_a_day_of_999_hectopascals_is_no_day_of_codes():
    pressure = VARIABLES["pressure"][0]
    model = vc.Kriging().fit(vc.Network(STATIONS, pressure))
    day = pressure.iloc[:1] * 0 + np.r_[[999] * 11, 1000]
    assert model._given(vc.Network(STATIONS, day)).observations.count().sum() == 12
    day.iloc[0, 0] = 9999
    assert 9999 not in model._given(vc.Network(STATIONS, day)).observations.to_numpy()


def test_the_cure_for_negative_rain_covers_all_its_numbers():
    values = RAIN.copy()
    values.iloc[:2, 0] = -1, -2
    with pytest.raises(ValueError, match=r'missing=\["-2", "-1"\]'):
        vc.Kriging().fit(vc.Network(STATIONS, values))
    values.iloc[:9, 0] = -np.arange(1, 10) / 1000
    with pytest.warns(vc.VinecoreWarning, match="down to -0.009 are taken for 0"):
        assert vc.Kriging().fit(vc.Network(STATIONS, values)).network.observations.min().min() == 0
    values.iloc[:9, 0] = -np.arange(1, 10) / 10
    with pytest.raises(ValueError, match=r"clip\(lower=0\)"):
        vc.Kriging().fit(vc.Network(STATIONS, values))


def test_a_storm_at_every_gauge_is_no_code():
    values = RAIN.copy()
    values.iloc[100] = 3 * RAIN.max(axis=None)
    given = fitted("rain")._given(vc.Network(STATIONS, values))
    assert_frame_equal(given.observations, values, check_names=False, check_freq=False)


def test_a_model_that_knows_no_storms_warns_of_rain_far_beyond_its_record():
    given = vc.Network(STATIONS, RAIN.iloc[:1] + 2 * RAIN.max(axis=None))
    with pytest.warns(vc.VinecoreWarning, match="far outside the fitted ones"):
        fitted("rain").predict(TARGETS, given=given)

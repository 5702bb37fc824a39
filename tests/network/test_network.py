import pickle

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from pandas.testing import assert_frame_equal

from vinecore import Network, VinecoreWarning
from vinecore.network.places import checked_places

DAYS = pd.date_range("2010-01-29", periods=5)
STATIONS = pd.DataFrame(
    {"lon": [8.2, 9.0, 13.4], "lat": [52.9, 48.2, 54.7], "elevation": [43.5, 759.0, np.nan]},
    ["044", "071", "183"],
)
VALUES = pd.DataFrame(np.arange(15.0).reshape(5, 3), DAYS, STATIONS.index)
NETWORK = Network(STATIONS, VALUES)


def assert_same(network, expected=NETWORK):
    assert_frame_equal(network.stations, expected.stations, check_exact=True)
    assert_frame_equal(network.observations, expected.observations, check_exact=True)


def with_value(value):
    values = VALUES.astype(object if isinstance(value, str) else float)
    values.iloc[2, 1] = value
    return values


def redated(last):
    return VALUES.set_axis([*DAYS[:4].strftime("%Y-%m-%d"), last])


@given(st.permutations(range(3)), st.permutations(range(5)), st.permutations(range(3)))
def test_order_of_the_input_does_not_matter(stations, days, columns):
    assert_same(Network(STATIONS.iloc[stations], VALUES.iloc[days, columns]))


@pytest.mark.parametrize(
    ("stations", "values"),
    [
        (STATIONS.reset_index(names="station"), VALUES.reset_index(names="date")),
        (STATIONS.reset_index(names="id"), VALUES.set_axis(DAYS.strftime("%Y-%m-%d"))),
        (STATIONS.set_axis([44, 71, 183]), VALUES.set_axis(DAYS.date)),
        (STATIONS, VALUES.set_axis([44.0, 71.0, 183.0], axis=1)),
        (STATIONS, VALUES.set_axis(DAYS.strftime("%Y%m%d").astype(int))),
        (STATIONS, VALUES.set_axis(DAYS + pd.Timedelta(hours=12))),
        (STATIONS, VALUES.tz_localize("Pacific/Auckland")),
        (STATIONS, VALUES.set_axis(DAYS.strftime("%Y-%m-%dT00:00:00+01:00"))),
        (STATIONS, VALUES.to_period()),
        (STATIONS.convert_dtypes(), VALUES.convert_dtypes()),
        (STATIONS.astype(object), VALUES.astype(str)),
    ],
)
def test_equivalent_tables_give_the_same_network(stations, values):
    assert_same(Network(stations, values))


def test_absent_days_and_stations_are_gaps():
    observations = Network(STATIONS, VALUES.drop(index=DAYS[1], columns="071")).observations
    assert observations.index.equals(DAYS)
    assert observations.count().to_dict() == {"044": 4, "071": 0, "183": 4}


@pytest.mark.parametrize(
    ("stations", "values", "message"),
    [
        ("stations.csv", VALUES, "must be a DataFrame.*read_network"),
        (STATIONS, VALUES.iloc[:0], "observations is empty"),
        (STATIONS.drop(columns="lat"), VALUES, "no column lat"),
        (STATIONS.iloc[[0, 1, 2, 1]], VALUES, "071 stands more than once in the table"),
        (STATIONS, VALUES.iloc[:, [0, 0]], "044 stands more than once in the obs"),
        (STATIONS.set_axis(["044", None, "183"]), VALUES, "has no id"),
        (STATIONS.iloc[:2], VALUES, "column 183, but"),
        (STATIONS.assign(lon=[8, np.nan, 9]), VALUES, "071: lon or lat is missing"),
        (STATIONS.assign(lon=[8, "9 E", 9]), VALUES, "071: lon is not a number"),
        (STATIONS.assign(lon=500_000, lat=5_400_000), VALUES, "degrees.*metres"),
        (STATIONS.assign(lat=[50, 120, 50]), VALUES, "071: lat .* swapped"),
        (STATIONS.assign(lon=[8, 9, 400]), VALUES, "183: lon must be"),
        (STATIONS.assign(elevation=[0, -999, 0]), VALUES, "071: elevation must be in metres"),
        (STATIONS.assign(elevation=[0, 0, np.inf]), VALUES, "183: elevation"),
        (STATIONS, with_value("warm"), "071 on 2010-01-31: warm is not a number"),
        (STATIONS, with_value(np.inf), "071 on 2010-01-31: inf is not finite"),
        (STATIONS, with_value(-999), "071 on 2010-01-31: .* code for a missing value"),
        (STATIONS, VALUES > 3, "False is not a number"),
        (STATIONS, VALUES.reset_index(drop=True), "need dates"),
        (STATIONS, redated("01/02/2010"), "need dates.*01/02/2010"),
        (STATIONS, redated("2010-01-29"), "more than one row for 2010-01-29"),
        (STATIONS, redated("2010-02-01 12:00"), "times of day"),
        (STATIONS, redated("2100-02-02"), "2010-02-01 to 2100-02-02: a mistyped year"),
        (STATIONS, redated("0210-02-02"), "0210-02-02"),
    ],
)
def test_bad_input_is_refused_by_name(stations, values, message):
    with pytest.raises(ValueError, match=message):
        Network(stations, values)


def test_a_lone_date_in_another_year_is_pointed_out():
    with pytest.warns(VinecoreWarning, match="2011-02-02: a mistyped year"):
        Network(STATIONS, redated("2011-02-02"))


def test_a_calendar_too_large_for_memory_is_refused():
    stations = pd.DataFrame({"lon": np.linspace(0, 9, 5000), "lat": 50.0})
    values = pd.DataFrame({0: 1.0}, pd.date_range("1800", "2000", freq="YS"))
    with pytest.raises(ValueError, match="limit of 250,000,000 values"):
        Network(stations, values)


def test_longitudes_up_to_360_wrap_and_distances_cross_the_date_line():
    network = Network(STATIONS.assign(lon=[179.5, 180.5, 359], lat=0), VALUES)
    assert network.stations["lon"].tolist() == [179.5, -179.5, -1]
    assert network.distances().loc["044", "071"] == pytest.approx(111.19, abs=0.01)


def test_select_and_drop():
    assert_same(NETWORK.select(["183", 44]), NETWORK.drop("071"))
    assert NETWORK.select("071").observations.columns.tolist() == ["071"]
    assert_same(NETWORK.drop([]))
    for subset in (NETWORK.select, NETWORK.drop):
        with pytest.raises(ValueError, match="no station 99"):
            subset(["044", "99"])
    with pytest.raises(ValueError, match="leaves no station"):
        NETWORK.select([])


def test_ids_that_differ_only_in_zeros_stay_apart():
    network = Network(
        STATIONS.set_axis(["1", "01", "2"]), VALUES.set_axis(["01", "1", "2"], axis=1)
    )
    assert network.observations.iloc[0].to_dict() == {"01": 0, "1": 1, "2": 2}
    with pytest.raises(ValueError, match="no station 001"):
        network.select("001")


def test_a_network_keeps_its_own_copy_and_pickles():
    stations, values = STATIONS.copy(), VALUES.copy()
    network = Network(stations, values)
    stations.iloc[0, 0] = values.iloc[0, 0] = 77
    assert_same(pickle.loads(pickle.dumps(network)))


def test_targets_keep_their_order_and_further_columns():
    targets = pd.DataFrame({"id": ["z", "a"], "lon": [1, 2], "lat": [3, 4], "coast": [5, 6]})
    places = checked_places(targets, "target")
    assert places["coast"].to_dict() == {"z": 5, "a": 6}
    assert places.index.tolist() == ["z", "a"] and places["elevation"].isna().all()


def test_the_summary_counts_gaps_only_at_stations_that_report():
    network = Network(STATIONS, VALUES.iloc[:, :2])
    assert repr(network).startswith("Network(3 stations of which 2 report, 5 days")
    assert ", 0.0% missing, " in repr(network)

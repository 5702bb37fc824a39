import pandas as pd
import pytest

from tests.data.files import quietly, values
from vinecore import VinecoreWarning, read_network


@pytest.mark.parametrize("step", ["10min", "1h", "6h"])
def test_a_sum_needs_every_reading(stations, step):
    times = pd.date_range("2020-01-01", "2020-01-04", freq=step, inclusive="left", name="time")
    rain, count = pd.DataFrame({"7": 0.1}, times), len(times) // 3
    with pytest.warns(VinecoreWarning, match='daily="sum"'):
        read_network(stations, rain)
    with pytest.warns(VinecoreWarning, match="1 day is a gap"):
        network = read_network(stations, rain.drop(times[count + 1]), daily="sum")
    assert values(network)["7"] == [count / 10, None, count / 10]


def test_a_single_day_that_lacks_its_last_hour_is_no_sum(stations):
    rain = pd.DataFrame({"7": 1.0}, pd.date_range("2020", periods=23, freq="h", name="time"))
    with pytest.raises(ValueError, match="no day has enough readings"):
        quietly(stations, rain, daily="sum")


@pytest.mark.parametrize(("difference", "advised"), [(0.5, True), (9, False)])
def test_a_mean_is_advised_only_of_values_that_are_alike(stations, difference, advised):
    days = pd.DataFrame({"7": 1.0}, pd.date_range("2020", periods=20, name="date"))
    with pytest.raises(ValueError, match="different values") as refusal:
        read_network(stations, pd.concat([days, days + difference]))
    assert ("duplicates=" in str(refusal.value)) == advised

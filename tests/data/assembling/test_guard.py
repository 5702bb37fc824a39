import numpy as np
import pandas as pd
import pytest

from vinecore import VinecoreWarning, read_network

pytestmark = pytest.mark.filterwarnings("error")


def rain(name="rain", **cells):
    amounts = np.random.default_rng(0).gamma(0.8, 8, 200).round(1)
    amounts[::2] = 0
    table = pd.DataFrame({"station": 7, "date": pd.date_range("2020", periods=200), name: amounts})
    for start, (_, value) in enumerate(cells.items()):
        table.loc[start:40:5, name] = value
    return table


def test_a_second_code_is_named_with_the_first(stations):
    table = rain(first=888, second=999)
    with pytest.warns(VinecoreWarning, match=r'\(999\).*2020-01-02.*missing=\["888", "999"\]'):
        kept = read_network(stations, table, missing=[888])
    assert kept.observations.max(axis=None) == 999
    assert read_network(stations, table, missing=[888, 999]).observations.max(axis=None) < 100


def test_an_empty_mark_says_that_a_code_is_real(stations):
    assert read_network(stations, rain(code=999), missing=[""]).observations.max(axis=None) == 999
    with pytest.warns(VinecoreWarning, match="impossible for rain"):
        read_network(stations, rain(code=-3), missing=[""])


@pytest.mark.parametrize("name", ["rain", "value", "Snow depth (cm)"])
def test_minus_one(stations, name):
    with pytest.warns(VinecoreWarning, match=r'replace=\{"-1": 0\}'):
        read_network(stations, rain(name, code=-1))
    assert (
        read_network(stations, rain(name, code=-1), replace={-1: 0}).observations.min().min() == 0
    )


def test_the_advice_has_the_files_own_number(stations):
    with pytest.warns(VinecoreWarning, match=r'missing=\["-7"\]'):
        read_network(stations, rain(code=-7), scale=25.4)


def test_a_code_does_not_hide_in_a_mean(stations):
    times = pd.date_range("2020", periods=48, freq="h")
    table = pd.DataFrame({"station": 7, "time": times, "temp (°C)": np.linspace(0, 9, 48)})
    table.iloc[5, 2] = -99.9
    with pytest.warns(VinecoreWarning, match=r"\(-99.9\). They are part of their days"):
        read_network(stations, table, daily="mean", missing=["M"])


def test_many_impossible_numbers_point_to_the_unit(stations):
    table = rain("temp (°C)")
    table.iloc[:, 2] += 270.5
    with pytest.warns(VinecoreWarning, match="from 270.5 to .*unit="):
        read_network(stations, table)


def test_rain_by_the_second(stations):
    with pytest.warns(VinecoreWarning, match="scale=86400"):
        read_network(stations, rain("precipitation (kg m-2 s-1)"))


def test_a_rate_adds_up_only_by_the_hour(stations):
    table = rain("rain (mm/h)").iloc[:144]
    hourly = table.assign(date=pd.date_range("2020", periods=144, freq="h"))
    assert read_network(stations, hourly, daily="sum").unit == "mm"
    often = table.assign(date=pd.date_range("2020", periods=144, freq="10min"))
    with pytest.warns(VinecoreWarning, match='scale=24 and daily="mean"'):
        read_network(stations, often, daily="sum")
    network = read_network(stations, often, daily="mean", scale=24)
    assert network.observations.iloc[0]["7"] == pytest.approx(table["rain (mm/h)"].sum() / 6)
    assert network.unit == "mm"


def test_running_totals(stations):
    table = rain().iloc[:192].assign(date=pd.date_range("2020", periods=192, freq="h"))
    table["rain"] = table.groupby(table["date"].dt.day)["rain"].cumsum()
    with pytest.warns(VinecoreWarning, match="running totals"):
        read_network(stations, table, daily="sum")
    assert read_network(stations, table, daily="max").kind == "rain"


def test_hundredths(stations):
    table = rain("precip (0.01 in)").round({"precip (0.01 in)": 0})
    with pytest.warns(VinecoreWarning, match="scale=0.01"):
        assert read_network(stations, table).unit == "0.01 in"
    assert read_network(stations, table, scale=0.01).unit == "in"


def test_rain_in_tenths_is_named_and_whole_millimetres_are_not(stations):
    table = rain()
    read_network(stations, table.round({"rain": 0}))
    table["rain"] = (10 * table["rain"]).round()
    with pytest.warns(VinecoreWarning, match="whole numbers.*scale=0.1.*unit="):
        read_network(stations, table)
    assert read_network(stations, table, scale=0.1).unit == "mm"
    assert read_network(stations, table, unit="mm").unit == "mm"


def test_anomalies_under_the_name_of_rain_are_another_variable(stations):
    table = rain()
    table["rain"] -= 3
    assert read_network(stations, table).kind == "other"
    with pytest.warns(VinecoreWarning, match="impossible for rain"):
        read_network(stations, table, kind="rain")
    table["rain"] = np.log(rain()["rain"] + 0.1)
    assert read_network(stations, table).kind == "other"

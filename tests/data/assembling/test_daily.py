import datetime

import pandas as pd
import pytest

from tests.data.files import quietly, values
from vinecore import read_network


def hourly(start, hours, zone=None):
    times = pd.date_range(start, periods=hours, freq="h", tz=zone)
    return pd.DataFrame({"station": 7, "time": times, "rain": 1.0})


def test_totals_stamped_with_the_end_of_their_hour(stations):
    table = hourly("2025-01-01 01:00", 24)
    with pytest.raises(ValueError, match='shift="-1min"'):
        read_network(stations, table, daily="sum")
    network = read_network(stations, table, daily="sum", shift="-1min")
    assert network.observations["7"].to_dict() == {pd.Timestamp("2025-01-01"): 24}


@pytest.mark.parametrize("shift", ["-9h", "-8h30min", "1D", datetime.timedelta(hours=5)])
def test_a_shift_agrees_with_pandas(stations, shift):
    table = hourly("2025-01-01", 120).assign(rain=range(120))
    days = table.groupby((table["time"] + pd.Timedelta(shift)).dt.floor("D"))["rain"]
    found = quietly(stations, table, daily="sum", shift=shift).observations["7"].dropna()
    assert found.to_dict() == days.sum()[days.size() == 24].to_dict()


def test_hour_24_still_ends_its_day(stations, one):
    rows = "".join(f"7,2025-01-0{day},{hour},{day}\n" for day in (1, 2) for hour in range(1, 25))
    path = one("station,date,hour,rain\n" + rows)
    assert values(quietly(stations, path, daily="sum", shift="1D"))["7"] == [24, 48]
    assert values(quietly(stations, path, daily="sum", shift="-9h"))["7"] == [None, 33, None]


def test_daily_values_move_by_a_day(stations, one):
    network = read_network(stations, one("date,rain\n2025-01-02,3\n", "7.csv"), shift="-1D")
    assert network.observations.index[0] == pd.Timestamp("2025-01-01")


@pytest.mark.parametrize("shift", [9, "9", "1 month"])
def test_a_shift_needs_its_unit(stations, shift):
    with pytest.raises(ValueError, match="shift must be"):
        read_network(stations, hourly("2025", 24), shift=shift)


@pytest.mark.parametrize(("start", "hours"), [("2025-03-29", 23), ("2025-10-25", 25)])
@pytest.mark.parametrize(("stamp", "shift"), [("00:00", None), ("01:00", "-1min")])
def test_a_change_of_the_clock(stations, start, hours, stamp, shift):
    table = hourly(f"{start} {stamp}", 48 + hours, "Europe/Berlin")
    assert values(read_network(stations, table, daily="sum", shift=shift))["7"] == [24, hours, 24]
    assert values(quietly(stations, table.drop(30), daily="sum", shift=shift))["7"][1] is None

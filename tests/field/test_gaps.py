import numpy as np
import pandas as pd

from vinecore.field.gaps import open_stations


def test_a_station_is_open_in_the_years_in_which_it_has_a_value():
    record = pd.DataFrame(1.0, pd.date_range("2000-12-30", "2001-01-03"), ["closes", "opens"])
    record.loc["2001", "closes"] = record.loc[:"2001-01-02", "opens"] = np.nan
    days = pd.DatetimeIndex(["2001-06-01", "2000-01-01", "2005-01-01"])
    opens, new, closes = open_stations(record, np.array([1, -1, 0]), days).T.tolist()
    assert opens == [True, False, True]
    assert closes == [False, True, True]
    assert all(new)

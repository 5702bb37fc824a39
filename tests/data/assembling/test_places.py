import pytest

from tests.data.files import quietly
from vinecore import VinecoreWarning, read_network

HISTORY = """id,from,to,lon,lat
7,2010-08-06,,9,50
7,1993-11-10,2010-08-06,8,50
12,1995-01-01,,10,50
"""


@pytest.mark.parametrize(("year", "lon"), [(2021, 9), (2000, 8), (1980, 8)])
@pytest.mark.parametrize("history", [HISTORY, HISTORY.replace(",2010-08-06,8", ",,8")])
def test_the_row_of_a_history_that_covers_the_data(one, history, year, lon):
    network = quietly(one(history, "s.csv"), one(f"date,7,12\n{year}-01-01,1,2\n"))
    assert network.stations["lon"].to_dict() == {"12": 10, "7": lon}


def test_a_move_within_the_data_is_pointed_out(one):
    values = one("date,7\n2010-08-03,1\n2010-08-04,1\n2010-08-07,1\n")
    with pytest.warns(VinecoreWarning, match="station 7 moved"):
        assert read_network(one(HISTORY, "s.csv"), values).stations.loc["7", "lon"] == 8

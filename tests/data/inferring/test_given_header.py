import pytest

from tests.data.files import on_advice, quietly, values
from vinecore import VinecoreWarning, read_network, read_targets
from vinecore.data.inferring.given_header import guess_regular_rows
from vinecore.data.opening.sheets import text_sheets

pytestmark = pytest.mark.filterwarnings("error")

BODY = "2020-01-01,1\n2020-01-02,2\n"


def test_guess_regular_rows():
    rows = [["2020-01-01", "1"], ["2020-01-02", "NA"], ["Mean", "1"], ["2020-01-03", "1", "2"]]
    is_regular = guess_regular_rows(rows, ["date", "t"], text_sheets(",", "t")[0])
    assert list(map(is_regular, rows)) == [True, True, False, False]


def test_a_file_without_a_header(stations, one):
    path = one("2020 1 1 0 1.5\n2020 1 2 0 2.5\n", "7.txt")
    network = on_advice(stations, path, header=["year", "month", "day", "rain", "temp"])
    assert values(network) == {"7": [1.5, 2.5]}


@pytest.mark.parametrize("header", [301, ["date", "t"]])
def test_anything_may_stand_above_and_below(stations, one, header):
    text = "Report, page 1\n" * 300 + f"a,b\n{BODY}Highest,2\n8888: not measured\n1,2,3\n"
    with pytest.warns(VinecoreWarning, match="skipped line 304 and all below"):
        network = read_network(stations, one(text, "7.csv"), header=header)
    assert values(network) == {"7": [1, 2]}


def test_a_faulty_row_is_never_skipped_in_silence(stations, one):
    with pytest.raises(ValueError, match="line 3: 3 fields"):
        read_network(
            stations, one(f"{BODY}2020-01-03,1,5\n2020-01-04,1", "7"), header=["date", "t"]
        )
    with pytest.warns(VinecoreWarning, match="skipped all above line 2"):
        read_network(stations, one(f"2019-12-31,1,5\n{BODY}", "7"), header=["date", "t"])


def test_fixed_widths(stations, one):
    text = "Date         Hi   Temp\n2020-01-01          1\n2020-01-02   9.5    2\n"
    network = on_advice(stations, one(text, "7.txt"), header=["date", "high", "temp"])
    assert values(network) == {"7": [1, 2]}


@pytest.mark.parametrize(
    ("text", "header", "day"),
    [
        ("2020,30,1,\n2020,2,3,4\n", ["year", "day", "month1", "month2"], "2020-02-02"),
        ("2020-02-01,3,4\n", ["date", "day 1", "day 2"], "2020-02-02"),
        ("2020-02-02,1,3\n", ["date", "hour12", "hour24"], "2020-02-02"),
    ],
)
def test_columns_for_months_days_or_hours(stations, one, text, header, day):
    network = quietly(stations, one(text, "7.csv"), header=header, daily="sum")
    assert network.observations.loc[day, "7"] == 4


def test_a_header_for_the_stations_too(one):
    listed, names = one("7 50 8 100\n", "s.txt"), ["id", "lat", "lon", "elevation (ft)"]
    network = read_network(listed, one(BODY, "7.csv"), header=[names, ["date", "t"]])
    assert network.stations.loc["7"].tolist() == pytest.approx([8, 50, 30.48])
    assert read_targets(listed, header=names)["lon"].tolist() == [8]
    assert values(read_network(listed, one("date,7\n" + BODY), header=names)) == {"7": [1, 2]}


@pytest.mark.parametrize("text", [f"date,t\n20d,14n\n{BODY}", f"date,t\n{BODY}Highest,2\n"])
def test_the_header_is_advised_for_a_row_without_a_date_at_either_end(stations, one, text):
    assert values(on_advice(stations, one(text, "7.csv"), header=1)) == {"7": [1, 2]}
    with pytest.warns(VinecoreWarning, match="skipped"):
        read_network(stations, one(text, "7.csv"), header=1)


def test_the_header_is_not_advised_for_a_mistyped_date(stations, one):
    with pytest.raises(ValueError, match="2020-13-03") as refusal:
        read_network(stations, one(f"date,t\n{BODY}2020-13-03,3\n", "7.csv"))
    assert "header=" not in str(refusal.value)


def test_units_below_a_given_header_still_count(stations, one):
    files = [one(f"date,t\n,°{unit}\n{BODY}", name) for name, unit in [("7", "C"), ("12", "F")]]
    with pytest.raises(ValueError, match="differ in their units"):
        read_network(stations, files, header=1)


def test_a_column_without_a_name_is_left_out(stations, one):
    path = one("2020-01-01,1,9,3,9\n")
    network = read_network(stations, path, header=["date", "7", "", "12", ""])
    assert values(network) == {"12": [3], "7": [1]}


def test_a_code_for_days_that_a_month_lacks_is_advised_as_a_gap(stations, one):
    path, header = one("2021,2,5,888\n", "7.csv"), ["year", "month", "day28", "day29"]
    with pytest.raises(ValueError, match=r'no such date.*missing=\["888"\]'):
        read_network(stations, path, header=header)
    assert values(read_network(stations, path, header=header, missing=[888])) == {"7": [5]}


def test_rows_need_not_reach_the_notes_in_the_margin(stations, one):
    path = one("date,t,,Notes:\n2020-01-01,1,,checked\n2020-01-02,2\n", "7.csv")
    assert values(read_network(stations, path, header=1)) == {"7": [1, 2]}


def test_brackets_within_the_name_of_a_variable_bring_no_warning(stations, one):
    path = one(f"date,Peak (7) Air (degF)\n{BODY}", "7.csv")
    assert values(read_network(stations, path, variable="Peak (7) Air")) == {"7": [1, 2]}

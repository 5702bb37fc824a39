import pytest

from tests.data.files import values
from vinecore import read_network
from vinecore.data.inferring.header_row import guess_header_rows
from vinecore.data.opening.sheets import text_sheets


@pytest.mark.parametrize(
    ("text", "line", "separator"),
    [
        ("Holds date, t\n\ndate;t\n2020-01-01;1,5\n", 3, ";"),
        ("date,is local\nsee,below\ndate,t\n,°C\n2020-01-01,1\n", 3, ","),
        ("Title\nwhen t\n2020-01-01 1\n", 2, " "),
    ],
)
def test_guess_header_rows(text, line, separator):
    tests = [lambda row: row[0] == "date"]
    ((top, at),) = guess_header_rows(text_sheets(text, "t"), tests, "dates", dated=True)
    assert (top.lines[at], top.sheet.separator) == (line, separator)


@pytest.mark.parametrize("separator", ";\t")
def test_the_digits_after_a_decimal_comma_are_no_station(stations, one, separator):
    rows = ["when;t", "20200101;1,5", "20200102;2,7", "20200103;3,5", "20200104;4,5"]
    path = one("\n".join(rows).replace(";", separator), "7.csv")
    assert values(read_network(stations, path)) == {"7": [1.5, 2.7, 3.5, 4.5]}


def test_rows_amid_a_column_of_dates_are_not_tried_as_headers():
    tried = []
    text = "date,t\n2020-01-01,1\n2020-01-02,2\n2020-01-03,3\n"
    tests = [lambda row: tried.append(row[0]), lambda row: row[0] == "date"]
    guess_header_rows(text_sheets(text, "t"), tests, "dates")
    assert set(tried) == {"date", "2020-01-01"}

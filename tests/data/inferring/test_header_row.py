import pytest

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

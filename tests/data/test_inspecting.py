import re

import pytest

from tests.data.files import save
from vinecore import inspect_files

pytestmark = pytest.mark.filterwarnings("error")

TEXT = "Title\nwhen;tmax (°C);rain\n13/01/2020;1,5;0\n"


def has(text, *lines):
    return all(re.search(f"^ *{line}", text, re.M) for line in lines)


def test_a_file_that_is_read(stations, one):
    assert has(
        inspect_files(stations, one(TEXT, "7.csv"), variable="tmax"),
        r"header +line 2, split at ';' +\(guess.*header=",
        r"date column +'when' +\(guess.*columns={\"date\"",
        r"value column +'tmax \(°C\)' +\(as you said\)",
        r"date format +%d/%m/%Y +\(guess.*date_format=",
        r"kind +temperature +\(stated in the file\)",
        r"unit +degC +\(stated in the file\)",
        r"station +7 +\(guess from the file name",
        r"7 2020-01-13 +1.5",
        r"Result: Network",
    )


def test_a_file_that_cannot_be_read_yet(stations, one):
    assert has(
        inspect_files(stations, one(TEXT.replace("13/", "02/"), "7.csv")),
        r"variables +'tmax \(°C\)', 'rain'",
        r"problem .*variable=",
        r"02/01/2020 +1,5 +0",
        r"Cannot be read yet:",
    )


@pytest.mark.parametrize("content", ["1 2 3\n", b"%PDF-1.7", "", "lon,lat\n8,x\n"])
def test_no_file_makes_it_raise(stations, one, content):
    for files in [one(content)], [stations, one(content)], [one(content), stations]:
        assert has(inspect_files(*files), "Cannot be read yet: ")


def test_many_files_are_described_briefly(tmp_path, stations):
    files = {f"7_{year}.csv": f"date,t\n{year}-01-01,1\n" for year in range(1950, 2020)}
    text = inspect_files(stations, save(tmp_path / "all", files))
    assert "of the 70 files" in text and text.count("Observations:") == 1


def test_a_label_that_was_asked_for_is_no_guess(stations, one):
    path = one("day,element,value\n2020-01-01,TX,3\n2020-01-01,TN,1\n", "7.csv")
    text = inspect_files(stations, path, variable="TN")
    assert has(text, r"variable +'TN' +\(as you said\)", r"variable column +'element' +\(guess")
    assert has(text, "date column") and not has(text, "day column")

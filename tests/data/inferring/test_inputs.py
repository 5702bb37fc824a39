import numpy as np
import pytest

from tests.data.files import STATIONS, save, table
from vinecore.data.inferring import inputs
from vinecore.data.layout import Layout
from vinecore.data.opening.files import all_inputs, one_input
from vinecore.data.options import Options
from vinecore.data.rows import Rows

SERIES = "date,t\n2020-01-01,1\n2020-01-02,2\n"


def test_guess_list(tmp_path):
    def listed(folder, files):
        found = inputs.guess_list(all_inputs(save(tmp_path / folder, files), ""), Options())
        return found and found.label

    assert listed("a", {"7": SERIES, "sites": STATIONS}) == "sites"
    assert listed("b", {"stations": STATIONS, "targets": STATIONS}) == "stations"
    assert listed("c", {"7": SERIES, "12": SERIES}) is None


def test_is_series():
    assert not inputs.is_series(table("lon,lat,opened\n8,50,2001-01-01"), Options())
    assert inputs.is_series(table("lon,lat,seen,temp\n8,50,2001-01-01,3"), Options())


@pytest.mark.parametrize(
    ("text", "found"),
    [(SERIES, True), ("date,a,b\n01/02/2020,1,2\n02/02/2020,1,2\n", True), (STATIONS, False),
     ("id,lon,lat,date,n\n7,8,50,2001-01-01,1\n", False)],
)  # fmt: skip
def test_has_observations(one, text, found):
    assert inputs.has_observations(one_input(one(text), ""), Options()) == found


def test_continues():
    def sheet(station, day, variable):
        zero, layout = np.zeros(1), Layout(names=[], variable=variable)
        return Rows(name="", labels=[station], label=zero, day=day, value=zero, layout=layout)

    first = [sheet("7", [1], "t")]
    assert inputs.continues(sheet("7", [2], "t"), first, Options())
    assert inputs.continues(sheet("8", [1], "t"), first, Options())
    assert not inputs.continues(sheet("7", [1], "t"), first, Options())
    assert not inputs.continues(sheet("8", [1], "rain"), first, Options())

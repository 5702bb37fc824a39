import pytest

from tests.data.files import quietly, values
from vinecore import VinecoreWarning, read_network

HEADER = "station,year,month," + ",".join(f"d{day}" for day in range(1, 32))


def april(last):
    return f"{HEADER}\n7,2021,4,{'0,5,' * 15}{last}\n"


def test_a_zero_is_dropped_alone(stations, one):
    with pytest.warns(VinecoreWarning, match="line 2: .* the cell under 'd31' is dropped"):
        network = read_network(stations, one(april(0)))
    assert values(network)["7"] == [0, 5] * 15


@pytest.mark.parametrize(("last", "advice"), [(5, "empty the cell"), (888, r'missing=\["888"\]')])
def test_only_a_code_is_offered_as_a_gap(stations, one, last, advice):
    with pytest.raises(ValueError, match=f"no such date; .*{advice}"):
        read_network(stations, one(april(last)))


@pytest.mark.parametrize(
    ("header", "form"), [("date", "2021-04-{}"), ("year,month,day", "2021,4,{}")]
)
@pytest.mark.parametrize("cell", ["0", "", "-999"])
def test_in_a_long_table(stations, one, header, form, cell):
    rows = [f"7,{form.format(day)},{text}" for day, text in [(28, 1), (29, 2), (30, 3), (31, cell)]]
    path = one("\n".join([f"station,{header},rain", *rows]))
    with pytest.warns(VinecoreWarning, match="line 5.*dropped"):
        assert values(read_network(stations, path))["7"] == [1, 2, 3]
    with pytest.raises(ValueError, match="line 5.*empty the cell"):
        read_network(stations, one(path.read_text().removesuffix(cell) + "4"))


def test_a_dropped_cell_does_not_lengthen_a_record(stations, one):
    text = april("") + f"12,2021,6,{'1,' * 30}\n"
    assert quietly(stations, one(text), absent=0).observations.count().tolist() == [30, 30]

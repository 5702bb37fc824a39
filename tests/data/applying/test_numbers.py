import pytest

from tests.data.files import on_advice, values
from vinecore import read_network


@pytest.fixture
def column(one):
    def write(*texts):
        rows = "".join(f"2020-01-{day:02};{text}\n" for day, text in enumerate(texts, 1))
        return one("date;rain\n" + rows, "7.csv")

    return write


@pytest.mark.parametrize(
    ("texts", "replace", "expected"),
    [
        (["Ip", "3,4", "ip"], {"Ip": 0}, [0, 3.4, 0]),
        (["1.5*", "2", "*"], {"*": ""}, [1.5, 2, None]),
    ],
)
def test_marks_are_replaced(stations, column, texts, replace, expected):
    assert values(on_advice(stations, column(*texts), replace=replace))["7"] == expected


def test_a_number_is_replaced_by_a_value_in_the_final_unit(stations, column):
    network = read_network(
        stations, column(3, "-1.0", 9999), replace={-1: 0.05, 9999: 0}, scale=0.1
    )
    assert network.observations["7"].tolist() == [0.3, 0.05, 0]


def test_a_gap_is_not_advised_where_it_would_lose_numbers(stations, column):
    for texts in ["1.5*", "2"], ["1", *"abcdefghi"]:
        with pytest.raises(ValueError, match="is not a number") as refusal:
            read_network(stations, column(*texts))
        assert "missing=" not in str(refusal.value)


def test_a_bound_is_not_advised_to_be_read_as_its_number(stations, column):
    with pytest.raises(ValueError, match='replace={"<0.1": N}'):
        read_network(stations, column("<0.1", "2"))
    assert values(read_network(stations, column("<0.1", "2"), replace={"<0.1": 0}))["7"] == [0, 2]


@pytest.mark.parametrize("error", ["#DIV/0!", "Err:502"])
def test_a_spreadsheets_error_is_advised_as_a_gap(stations, column, error):
    with pytest.raises(ValueError, match=rf'missing=\["{error}"\]'):
        read_network(stations, column("1", error, "2"))
    network = read_network(stations, column("1", error, "2"), missing=[error])
    assert values(network)["7"] == [1, None, 2]


def test_a_trailing_minus_is_not_advised_to_be_dropped(stations, column):
    with pytest.raises(ValueError, match="a minus sign has to stand before its number$"):
        read_network(stations, column("4.5-", "2"))

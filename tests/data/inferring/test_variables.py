import pytest

from tests.data.files import draft, on_advice, save, values
from vinecore import VinecoreWarning, read_network
from vinecore.data.inferring import variables

LABELLED = "station,date,kind,level,t\n" + "".join(
    f"7,2020-01-0{day},{kind},{level},{value + day}\n"
    for day in (1, 2)
    for kind, level, value in [("max", 2, 20), ("min", 2, 10), ("max", 10, 15)]
)


def test_guess_labels():
    assert variables.guess_labels(draft("element,x\nTMAX,1\nTMIN,2"), [0]) == ["TMAX", "TMIN"]
    assert variables.guess_labels(draft("element,x\n1.5,1"), [0]) == []
    assert variables.guess_labels(draft("element,value\n211,1"), [0]) == ["211"]


@pytest.mark.parametrize("text", ["rain,temp\n1,2", "note,t\nx,2", "flag,t\n1,2"])
def test_guess_value_column(text):
    assert variables.guess_value_column(draft(text), [0, 1], by_name=True) == 1


def test_is_named_after():
    assert variables.is_named_after(draft("a,b\n1,2", label="7_tx.csv", variable=["tmax", "TX"]))
    assert not variables.is_named_after(draft("a,b\n1,2", label="7.txt", variable="tx"))


def test_where_selects_by_several_columns(stations, one):
    network = read_network(stations, one(LABELLED), where={"Kind": "MAX", "level": 2.0})
    assert values(network)["7"] == [21, 22]
    for where, message in [({"kind": "mean"}, "only 'max', 'min'"), ({"x": 1}, "no column 'x'")]:
        with pytest.raises(ValueError, match=message):
            read_network(stations, one(LABELLED), where=where)


def test_where_selects_among_the_stations_too(one):
    listed = one("id,lon,lat,sensor\n7,8,50,a\n7,9,51,b\n", "s.csv")
    network = on_advice(listed, one("date,7\n2020-01-01,1\n"), where={"sensor": "b"})
    assert network.stations["lon"].tolist() == [9]


def test_several_names_of_one_variable(tmp_path, stations):
    files = {"7": "date,rain,maxt\n2020-01-01,0,1\n", "12": "date,rain,maxtp\n2020-01-01,0,3\n"}
    folder = save(tmp_path / "all", files)
    with pytest.warns(VinecoreWarning, match=r"only 'rain', 'maxtp'.*variable=\["):
        read_network(stations, folder, variable="maxt")
    network = read_network(stations, folder, variable=["maxt", "maxtp"])
    assert values(network) == {"12": [3], "7": [1]}


def test_two_variables_do_not_pass_for_two_names(stations, one):
    with pytest.raises(ValueError, match="'a', 'b' could hold the values"):
        read_network(stations, one("date,a,b\n2020-01-01,1,2\n", "7"), variable=["a", "b"])
    said = {"where": {"level": 2}, "duplicates": "mean"}
    with pytest.raises(ValueError, match="'kind' holds the variables"):
        read_network(stations, one(LABELLED), variable=["max", "min"], **said)

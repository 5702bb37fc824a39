import pytest

from vinecore import VinecoreWarning, load_study
from vinecore.datasets.studies import choose_study


def folder_with(path, roles=None):
    rows = [
        f"{name},{lon},50" for name, lon in zip("abcdefgh", [1, 2, 3, 4, 5, 6, 7, 20], strict=True)
    ]
    head = "id,lon,lat"
    if roles:
        head, rows = (
            head + ",Role",
            [f"{a},{b}" for a, b in zip(rows, roles.split(","), strict=True)],
        )
    (path / "Stations.CSV").write_text("\n".join([head, *rows[::-1]]))
    (path / "observations.tsv").write_text(
        "\t".join(["date", *"abcdefgh\n"]) + "2010-01-01" + "\t1" * 8
    )
    return path


def ids(network):
    return "".join(network.stations.index)


def test_the_old_name_keeps_its_dates_and_warns():
    with pytest.warns(VinecoreWarning, match="measured in 2023.*'eastern-us'"):
        old = load_study("bundled")
    true = load_study("eastern-us")
    assert (old.name, old.examples) == ("bundled", ("USC00307134", "USW00093822"))
    assert list(old.network.stations) == ["lon", "lat", "elevation", "name", "role"]
    assert old.network.stations.at["USW00094728", "name"] == "NY CITY CNTRL PARK"
    for part in "network", "train", "held_out":
        late, right = getattr(old, part).observations, getattr(true, part).observations
        assert set(late.index.year) == {2025} and set(right.index.year) == {2023}
        assert late.set_axis(right.index).equals(right)
    assert true.network.observations.at["2023-01-04", "USW00094728"] == pytest.approx(14.2, abs=0.1)


def test_the_eastern_us_study():
    study = load_study("eastern-us")
    stations = study.network.stations
    assert study.network.observations.shape == (365, 84) and stations["lon"].min() > -100
    assert study.held_out.stations.index.equals(stations.index[3::4])
    assert study.train.stations.index.equals(stations.index.difference(stations.index[3::4]))
    assert (study.name, study.degrees, study.unit) == ("eastern-us", "auto", "°C")


def test_a_folder_holds_out_every_fourth_station(tmp_path, monkeypatch):
    monkeypatch.chdir(folder_with(tmp_path))
    monkeypatch.setenv("VINECORE_STUDY", ".")
    monkeypatch.setenv("VINECORE_UNIT", "°F")
    study = load_study()
    assert (ids(study.train), ids(study.held_out), study.examples) == ("abcefg", "dh", ("d", "h"))
    assert study.unit == "°F" and study.train.stations.loc["a", "name"] == "a"
    assert choose_study() == str(tmp_path.resolve())


@pytest.mark.parametrize(
    ("roles", "train", "held_out"),
    [
        ("Validation,training,training,test,,other,training,validation", "bcg", "ah"),
        ("validation,,,,,,,", "bcdefgh", "a"),
        ("training,training,training,training,training,training,test,test", "abcdef", "gh"),
        ("city,city,hill,hill,city,city,hill,hill", "abcefg", "dh"),
    ],
)
def test_roles_decide_the_split(tmp_path, roles, train, held_out):
    study = load_study(folder_with(tmp_path, roles))
    assert (ids(study.train), ids(study.held_out)) == (train, held_out)
    assert ids(study.network) == "".join(sorted(train + held_out))


def test_what_is_no_study(tmp_path):
    with pytest.raises(ValueError, match="no folder germanny"):
        load_study("germanny")
    with pytest.raises(ValueError, match="exactly one of stations.csv"):
        load_study(tmp_path)
    with pytest.raises(ValueError, match="needs training and held-out stations"):
        load_study(folder_with(tmp_path, ",".join(["training"] * 8)))

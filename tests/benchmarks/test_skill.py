"""`make skill` for an outsider, who lacks ../shared."""

import shutil

import pytest

from tests.benchmarks import networks, skill, stored
from vinecore.datasets.studies import BUNDLED


@pytest.fixture
def outsider(tmp_path, monkeypatch):
    monkeypatch.setattr(networks, "SHARED_DATA", tmp_path / "absent")
    monkeypatch.setenv("VINECORE_CACHE", str(tmp_path / "cache"))
    (tmp_path / "archive").mkdir()
    monkeypatch.setenv("VINECORE_DWD", str(tmp_path / "archive"))
    cached = networks.case, networks.german, networks.read, networks.for_timing
    for function in cached:
        function.cache_clear()
    yield
    for function in cached:
        function.cache_clear()


def test_the_bundled_network_is_always_there_and_its_folds_cover_it(outsider):
    assert [name for name in networks.NAMES if networks.case(name)] == ["Eastern US"]
    case = networks.for_timing()
    assert case.observed.columns.is_unique and case.observed.shape[1] == 84
    for train, held in case.folds:
        assert train.stations.index.intersection(held.stations.index).empty


def test_the_dwd_folder_gives_the_same_19_stations(outsider, shared_data, monkeypatch):
    monkeypatch.setenv("VINECORE_DWD", str(shared_data / "dwd" / "historical"))
    assert networks.case("Germany, test") is None
    observed = networks.case("Germany, validation").observed
    monkeypatch.setattr(networks, "SHARED_DATA", shared_data)
    assert observed.equals(networks.read(networks.GERMANY).observations[observed.columns])


def test_a_users_folder_is_printed_and_never_stored(outsider, tmp_path, monkeypatch, capsys):
    (tmp_path / "book" / "scores").mkdir(parents=True)
    grids = [f"book/scores/temperature-{name}.csv" for name in ("crps", "coverage", "offsets")]
    names = "README.md", "book/skill.md", *grids
    pages = {name: (stored.ROOT / name).read_bytes() for name in names}
    for name, content in pages.items():
        (tmp_path / name).write_bytes(content)
    monkeypatch.setattr(stored, "ROOT", tmp_path)
    (folder := tmp_path / "farm").mkdir()
    shutil.copy(BUNDLED / "stations.csv", folder)
    days = (BUNDLED / "observations.csv").read_text("utf-8").splitlines()[:26]
    (folder / "observations.csv").write_text("\n".join(days), "utf-8")

    with pytest.raises(SystemExit) as stop:
        skill.main([str(folder), "--only", "temperature", "--network", "none of them"])
    printed = capsys.readouterr().out
    assert stop.value.code is None and printed.count("Skipped") == 1
    assert "| farm (yours) | 84 in 4 folds |" in printed
    assert all((tmp_path / name).read_bytes() == content for name, content in pages.items())

import pytest

import vinecore as vc
from vinecore.cli import main, writing


@pytest.fixture(scope="module")
def network():
    study = vc.load_study("eastern-us")
    return vc.Network(study.held_out.stations, study.held_out.observations.iloc[:120])


@pytest.fixture
def run(tmp_path, monkeypatch, network, capsys):
    """Runs a command in a folder with stations.csv, observations.csv and targets.csv."""
    monkeypatch.chdir(tmp_path)
    writing.write_network(network, tmp_path, notice="", overwrite=False)
    (tmp_path / "targets.csv").write_text("name,lon,lat,elevation\nB,-90,40,200\nA,-85,35,300\n")

    def run(command, status=0):
        command = command.replace("TABLES", "stations.csv observations.csv")
        assert main(command.split()) == status
        return capsys.readouterr()

    return run

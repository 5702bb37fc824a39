import numpy as np
import pandas as pd
import pytest

import vinecore as vc
from tests import simulated
from vinecore.cli import main


@pytest.fixture
def files(tmp_path, monkeypatch):
    network = simulated.with_gaps(simulated.network(12, 90), 0.05)
    network.observations.loc["2020-02-01", "s03"] = 53.456789
    monkeypatch.chdir(tmp_path)
    network.stations.to_csv("stations.csv")
    network.observations.to_csv("values.csv")
    return vc.read_network("stations.csv", "values.csv")


def run(command, *options):
    return main([command, "stations.csv", "values.csv", *options])


def test_check_prints_and_writes_its_findings(files, capsys, tmp_path):
    assert run("check", "-o", "found.csv", "--cleaned", "clean.csv", "--figure", "found.pdf") == 0
    assert "s03, 2020-02-01, outlier: The value is 53.4568, where" in capsys.readouterr().out
    report = vc.check(files)
    found = pd.read_csv("found.csv", parse_dates=["start", "end"])
    pd.testing.assert_frame_equal(found, report.findings, check_dtype=False)
    cleaned = vc.read_network("stations.csv", "clean.csv")
    pd.testing.assert_frame_equal(cleaned.observations, report.cleaned.observations)
    assert (tmp_path / "found.pdf").read_bytes().startswith(b"%PDF")


@pytest.mark.parametrize("checking", [False, True])
def test_fill_marks_what_it_filled(files, checking):
    assert run("fill", "-o", "filled.csv", *["--check"] * checking) == 0
    table = pd.read_csv("filled.csv", converters={"value": float})
    wide = table.pivot(index="date", columns="station")
    given = (vc.check(files).cleaned if checking else files).observations.to_numpy()
    gaps = np.isnan(given)
    assert np.array_equal(wide["filled"], gaps)
    assert np.array_equal(wide["value"].to_numpy()[~gaps], given[~gaps])
    assert np.array_equal(wide["q0.025"] < wide["q0.975"], gaps)
    assert (wide["value"].max(axis=None) < 50) == checking


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["fill", "-o", "values.csv"], "would overwrite the input"),
        (["check", "--cleaned", "values.csv"], "would overwrite the input"),
        (["check", "-o", "a.csv", "--cleaned", "a.csv"], "name the same file"),
        (["fill", "-o", "filled.xlsx"], "name it .csv"),
    ],
)
def test_bad_outputs_are_refused(files, capsys, arguments, message):
    assert run(*arguments) == 1
    assert message in capsys.readouterr().err


def test_a_station_that_never_reported_is_filled_only_on_request(files, capsys):
    values = pd.read_csv("values.csv")
    silent = values.columns[-1]
    values.assign(**{silent: np.nan}).to_csv("values.csv", index=False)
    assert run("fill", "-o", "filled.csv") == 0
    assert "--all-stations" in capsys.readouterr().err
    assert set(pd.read_csv("filled.csv")["station"]) == set(values.columns[1:-1])
    assert run("fill", "-o", "filled.csv", "--all-stations") == 0
    rows = pd.read_csv("filled.csv").set_index("station").loc[silent]
    assert len(rows) == len(values) and rows["filled"].all() and rows["value"].notna().all()


def test_a_model_file_is_the_history_of_new_days(files, capsys):
    values = files.observations
    vc.Kriging().fit(vc.Network(files.stations, values[:-1])).save("model.json")
    today = values[-1:].dropna(axis=1)
    today.to_csv("sound.csv")
    today.assign(s05=today["s05"] + 20).to_csv("today.csv")
    assert main(["check", "model.json", "sound.csv", "--exit-code"]) == 0
    assert "rules for temperature; findings: none" in capsys.readouterr().out
    assert main(["check", "model.json", "today.csv", "--exit-code", "--figure", "found.pdf"]) == 3
    assert "s05, 2020-03-30, outlier" in capsys.readouterr().out
    assert main(["check", "model.json", "today.csv", "--unit", "degF"]) == 1
    assert main(["check", "model.json"]) == 1
    assert "name the new days" in capsys.readouterr().err

import csv

import numpy as np
import pandas as pd
import pytest

import vinecore as vc
from tests.test_network import assert_same
from vinecore.cli import main, writing

NAMES = ["=1+1", "@home", "-3", "'=x", 'Say "hi", Köln', "007"]


@pytest.fixture(scope="module")
def network():
    study = vc.load_study("bundled")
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


@pytest.mark.parametrize("name", ["LocalVine", "Kriging", "SpatialVine", "SpatialGaussian"])
def test_predict_writes_what_the_package_gives(run, network, name):
    choice = "" if name == "LocalVine" else f"--model {name}"
    run(f"predict TABLES targets.csv -o out.csv --thresholds -5 0 {choice}")
    written = pd.read_csv("out.csv", parse_dates=["date"])
    prediction = getattr(vc, name)().fit(network).predict(vc.read_targets("targets.csv"), seed=0)
    expected = {
        "mean": prediction.mean(),
        **{f"q{level}": prediction.quantile(level) for level in (0.025, 0.5, 0.975)},
        **{f"p_le_{limit}": prediction.cdf(limit) for limit in (-5, 0)},
    }
    assert written.columns.tolist() == ["date", "target", *expected]
    for column, values in expected.items():
        table = written.pivot(index="date", columns="target", values=column)
        np.testing.assert_allclose(table.loc[values.index, values.columns], values, rtol=1e-5)


def test_a_grid_gives_netcdf_that_agrees_with_points(run):
    xr = pytest.importorskip("xarray")
    heights = (("lat", "lon"), [[np.nan, 300.0], [200.0, 250.0]])
    xr.Dataset({"elevation": heights}, {"lat": [35.0, 40], "lon": [-90.0, -85]}).to_netcdf("dem.nc")
    options = "--model kriging --dates 2025-02-01"
    run(f"predict TABLES dem.nc -o out.nc --unit degC {options}")
    run(f"predict TABLES targets.csv -o out.csv {options}")
    with xr.open_dataset("out.nc") as field:
        mean = field["mean"].squeeze()
        assert mean.attrs["units"] == "degC" and np.isnan(mean.sel(lat=35, lon=-90))
        at_targets = [mean.sel(lat=40, lon=-90), mean.sel(lat=35, lon=-85)]
        np.testing.assert_allclose(at_targets, pd.read_csv("out.csv")["mean"], rtol=1e-5)


def test_names_stay_text_and_read_back(run, network, tmp_path):
    places = network.stations.iloc[: len(NAMES)].set_axis(NAMES).assign(name=NAMES)
    odd = vc.Network(places, network.observations.iloc[:, : len(NAMES)].set_axis(NAMES, axis=1))
    writing.write_network(odd, tmp_path / "odd", notice="", overwrite=False)
    assert_same(vc.read_network("odd/stations.csv", "odd/observations.csv"), odd)
    run("predict TABLES odd/stations.csv -o out.csv --model kriging --dates 2025-01-01")
    with open("out.csv", encoding="utf-8-sig") as file:
        written = {row["target"] for row in csv.DictReader(file)}
    assert written == {"'=1+1", "'@home", "'-3", "''=x", 'Say "hi", Köln', "007"}


@pytest.mark.parametrize(
    ("command", "status", "message"),
    [
        ("", 2, "required: COMMAND"),
        ("predict TABLES targets.csv", 2, "-o/--output"),
        ("predict TABLES targets.csv -o out.csv --model best", 2, "local-vine"),
        ("predict TABLES targets.csv -o out.csv --quantiles 95", 2, "between 0 and 1"),
        ("predict TABLES absent.csv -o out.csv", 1, "absent.csv: there is no such file"),
        ("predict TABLES observations.csv -o out.csv", 1, '--column "lon=..."'),
        ("predict TABLES targets.csv -o targets.csv", 1, "would overwrite the input"),
        ("predict TABLES targets.csv -o absent/out.csv", 1, "no folder absent"),
        ("predict TABLES targets.csv -o out.nc", 1, "NetCDF"),
        ("predict TABLES targets.csv -o out.csv --degrees paper", 1, "does not apply"),
        ("predict TABLES targets.csv -o out.csv --model kriging --dates 1999-01-01", 1, "1999"),
        ("validate TABLES --folds 1", 1, "folds must be"),
        ("data dwd new", 1, "needs --stations"),
        ("data bundled new --start 2025-01-01", 1, "go with dwd"),
        ("data bundled .", 1, "--force"),
    ],
)
def test_a_failure_is_one_line_and_changes_no_file(run, tmp_path, command, status, message):
    (tmp_path / "out.csv").write_text("earlier")
    before = {path: path.read_bytes() for path in tmp_path.iterdir()}
    (line,) = run(command, status).err.splitlines()
    assert line.startswith("vinecore: error: ") and message in line
    assert {path: path.read_bytes() for path in tmp_path.iterdir()} == before


def test_an_interrupt_while_writing_leaves_the_earlier_output(run, tmp_path, monkeypatch):
    def interrupted(prediction):
        yield prediction._predictor(prediction.targets), slice(None)
        raise KeyboardInterrupt

    monkeypatch.setattr(vc.Prediction, "_blocks", interrupted)
    (tmp_path / "out.csv").write_text("earlier")
    assert "interrupted" in run("predict TABLES targets.csv -o out.csv --model kriging", 130).err
    assert (tmp_path / "out.csv").read_text() == "earlier" and not list(tmp_path.glob("*.part"))


def test_a_refusal_names_the_flag_and_a_warning_is_one_line(run, tmp_path):
    with (tmp_path / "targets.csv").open("a") as file:
        file.write('"\x1b[2Jno\nplace",,,\n')
    command = "predict TABLES targets.csv -o out.csv --model kriging"
    assert "say --skip-unlocated" in run(command, 1).err
    (line,) = run(command + " --skip-unlocated").err.splitlines()
    assert line.startswith("vinecore: warning: ") and r"\x1b[2Jno place (line 4)" in line


@pytest.mark.filterwarnings("ignore::vinecore.VinecoreWarning")
def test_validate_prints_the_cross_validated_scores(run, network):
    output = run("validate TABLES --model kriging spatial-gaussian --folds 3").out
    models = {name: getattr(vc, name)() for name in ("Kriging", "SpatialGaussian")}
    predictions = {k: vc.cross_validate(model, network, folds=3) for k, model in models.items()}
    scores = vc.scores.summary(predictions, network.observations)["CRPS"]
    rows = [line.split()[:2] for line in output.splitlines()[2:]]
    assert rows == [[name, f"{score:.3f}"] for name, score in scores.items()]


def test_data_reads_back_the_same(run, tmp_path):
    for command in ("data bundled new/us", "data bundled new/us", "data bundled . --force"):
        run(command)
    assert_same(vc.load_study("new/us").network, vc.load_study("bundled").network)
    assert_same(vc.read_network("stations.csv", "observations.csv"), vc.load_study(".").network)
    assert "without warranty" in (tmp_path / "NOTICE.txt").read_text()


@pytest.mark.parametrize("command", ["predict", "validate", "data"])
def test_help(command, capsys):
    with pytest.raises(SystemExit, match="0"):
        main([command, "--help"])
    assert capsys.readouterr().out.startswith(f"usage: vinecore {command}")

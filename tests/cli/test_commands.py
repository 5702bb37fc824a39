import csv

import numpy as np
import pandas as pd
import pytest
import rasterio
import rasterio.shutil
from matplotlib import pyplot

import vinecore as vc
from tests.test_network import assert_same
from vinecore.cli import main, writing

NAMES = ["=1+1", "@home", "-3", "'=x", 'Say "hi", Köln', "007"]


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
    options = "--model kriging --dates 2023-02-01"
    run(f"predict TABLES dem.nc -o out.nc --unit degC {options}")
    run(f"predict TABLES targets.csv -o out.csv {options}")
    with xr.open_dataset("out.nc") as field:
        mean = field["mean"].squeeze()
        assert mean.attrs["units"] == "degC" and np.isnan(mean.sel(lat=35, lon=-90))
        at_targets = [mean.sel(lat=40, lon=-90), mean.sel(lat=35, lon=-85)]
        np.testing.assert_allclose(at_targets, pd.read_csv("out.csv")["mean"], rtol=1e-5)


def test_a_kept_model_predicts_its_own_days_and_new_ones(run, network, tmp_path):
    assert "2023-01-01 to 2023-04-30" in run("fit TABLES -o model.json --model kriging").out
    run("predict model.json targets.csv -o kept.csv")
    run("predict stations.csv observations.csv --model kriging targets.csv -o out.csv")
    assert (tmp_path / "kept.csv").read_text() == (tmp_path / "out.csv").read_text()
    today = vc.load_study("eastern-us").held_out.observations.loc[["2023-07-01"]]
    today.to_csv("today.csv")
    given = vc.Network(network.stations, today)
    mean = vc.load("model.json").predict(vc.read_targets("targets.csv"), given=given).mean()
    for data in "stations.csv today.csv", "today.csv":
        run(f"predict model.json {data} targets.csv -o out.csv")
        written = pd.read_csv("out.csv")
        assert set(written["date"]) == {"2023-07-01"}
        np.testing.assert_allclose(written["mean"], mean.iloc[0], rtol=1e-5)
    assert "fitted already" in run("predict model.json targets.csv -o o.csv --transform log", 1).err
    assert "overwrite the input" in run("predict model.json targets.csv -o model.json", 1).err


def test_the_models_flags_reach_their_options(run):
    run("fit TABLES -o vine.json --no-sites --no-screen")
    run("fit TABLES -o kriging.json --model kriging --calibrate")
    vine = vc.load("vine.json")
    assert (vine.sites, vine.screen, vc.load("kriging.json").calibrate) == (False, False, True)
    assert "absent.tif" in run("fit TABLES -o vine.json --terrain absent.tif", 1).err
    assert "--no-sites does not" in run("validate TABLES --model kriging --no-sites", 1).err


def test_a_table_flags_extrapolation_in_a_last_column(run, tmp_path):
    with (tmp_path / "targets.csv").open("a") as file:
        file.write("High,-90,40,3000\nSea,-70,33,200\nBoth,-70,33,3000\n")
    command = "predict TABLES targets.csv --model kriging --dates 2023-01-01 -o"
    assert "High, Sea, Both" in run(f"{command} plain.csv").err
    assert "--extrapolated" not in run(f"{command} out.csv --extrapolated").err
    written = pd.read_csv("out.csv")
    assert written["extrapolated"].tolist() == [0, 0, 2, 1, 3]
    pd.testing.assert_frame_equal(written.iloc[:, :-1], pd.read_csv("plain.csv"))


def test_an_ascii_grid_gives_each_kind_of_map(run, tmp_path):
    head = "ncols 3\nnrows 2\nxllcorner 4e5\nyllcorner 42e5\ncellsize 50000\nNODATA_value -9999\n"
    (tmp_path / "dem.asc").write_text(head + "200 250 -9999\n150 180 300\n")
    command = "predict TABLES dem.asc --model kriging --thresholds 0 -o"
    assert '--grid-crs "EPSG:' in run(f"{command} out.tif", 1).err
    command = command.replace("-o", "--grid-crs EPSG:32616 -o")
    assert "as with --dates 2023-04-30" in run(f"{command} out.png", 1).err
    for output in "out.tif --members 2", "out.nc --layout flat", "out.png", "1.png --quantiles":
        assert not run(f"{command} {output} --dates 2023-02-01").err
    with rasterio.open("out.tif") as file, rasterio.open("NETCDF:out.nc:p_le_0") as flat:
        assert file.descriptions[-2:] == ("member_1 2023-02-01", "extrapolated")
        assert (file.crs.to_epsg(), file.transform) == (32616, flat.transform)
        np.testing.assert_array_equal(file.read(5), flat.read(1))
    assert pyplot.imread("out.png")[..., :3].std(axis=2).max() > 0.2  # It has colours.


def test_a_terrain_takes_its_projection_from_the_flag_and_is_no_output(run, tmp_path):
    head = "ncols 3\nnrows 3\nxllcorner 4e5\nyllcorner 42e5\ncellsize 50000\n"
    (tmp_path / "dem.asc").write_text(head + "200 250 220\n" * 3)
    command = "fit TABLES -o model.json --no-sites --no-screen --terrain dem.asc"
    assert '--grid-crs "EPSG:' in run(command, 1).err
    run(f"{command} --grid-crs EPSG:32616")
    place = pd.DataFrame({"lon": [-87.0], "lat": [38.6]})
    assert 220 < vc.load("model.json").predict(place).targets["elevation"].item() < 250
    rasterio.shutil.copy("dem.asc", "dem.tif", driver="GTiff")
    rasterio.shutil.copy("dem.tif", "dem.vrt", driver="VRT")
    command = "predict TABLES dem.asc --terrain dem.vrt --grid-crs EPSG:32616 -o dem.tif"
    assert "would overwrite the input" in run(command, 1).err
    assert "is a grid, which gives a map" in run("predict TABLES dem.vrt -o out.csv", 1).err
    for command in "validate model.json", "predict stations.csv model.json targets.csv -o o.csv":
        assert "model.json is a model file" in run(command, 1).err


def test_an_output_does_not_replace_a_file_deep_in_an_input_folder(run, tmp_path):
    (tmp_path / "values" / "2023").mkdir(parents=True)
    (tmp_path / "observations.csv").rename(tmp_path / "values" / "2023" / "all.csv")
    assert "would overwrite" in run("fill stations.csv values -o values/2023/all.csv", 1).err


def test_validate_names_the_station_that_is_off(run, network, tmp_path):
    odd = network.stations.index[7]
    values = network.observations.assign(**{odd: lambda table: table[odd] + 15})
    spoilt = vc.Network(network.stations, values)
    writing.write_network(spoilt, tmp_path, notice="", overwrite=True)
    command = "validate TABLES --model kriging --folds 3 --per-station"
    assert run(command).out.split("\n\n")[1].splitlines()[1].split()[:2] == ["Kriging", odd]
    run(f"{command} -o scores.csv")
    scores = pd.read_csv("scores.csv", index_col=["model", "station"]).loc["Kriging"]
    prediction = vc.cross_validate(vc.Kriging(), spoilt, folds=3)
    for station in scores.index[[0, -1]]:
        alone = vc.Prediction(prediction._predictor, prediction.targets.loc[[station]])
        expected = vc.scores.summary({station: alone}, values).loc[station]
        np.testing.assert_allclose(scores.loc[station, expected.index], expected, rtol=1e-5)


def test_names_stay_text_and_read_back(run, network, tmp_path):
    places = network.stations.iloc[: len(NAMES)].set_axis(NAMES).assign(name=NAMES)
    odd = vc.Network(places, network.observations.iloc[:, : len(NAMES)].set_axis(NAMES, axis=1))
    writing.write_network(odd, tmp_path / "odd", notice="", overwrite=False)
    assert_same(vc.read_network("odd/stations.csv", "odd/observations.csv"), odd)
    run("predict TABLES odd/stations.csv -o out.csv --model kriging --dates 2023-01-01")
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
        ("predict TABLES dem.tif -o out.csv", 1, "is a grid, which gives a map"),
        ("predict TABLES targets.csv -o out.jpg", 1, ".tif, .nc or .png"),
        ("predict TABLES targets.csv -o out.csv --members 3", 1, "goes with a map"),
        ("predict targets.csv -o out.csv --model model.json", 2, "a model file comes first"),
        ("fit TABLES -o stations.csv", 1, "would overwrite the input"),
        ("fit . -o stations.csv", 1, "would overwrite the input"),
        ("fit *.csv -o stations.csv", 1, "would overwrite the input"),
        ("fit TABLES -o map.tif", 1, "fit writes a model"),
        ("validate TABLES -o scores.xlsx", 1, "name it .csv"),
        ("validate TABLES --terrain absent.tif", 1, "no file absent.tif"),
        ("validate TABLES --folds 1", 1, "folds must be"),
        ("data dwd new", 1, "needs --stations"),
        ("data eastern-us new --start 2023-01-01", 1, "go with dwd"),
        ("data eastern-us .", 1, "--force"),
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
    for command in (
        "data eastern-us new/us",
        "data eastern-us new/us",
        "data eastern-us . --force",
    ):
        run(command)
    assert_same(vc.load_study("new/us").network, vc.load_study("eastern-us").network)
    assert_same(vc.read_network("stations.csv", "observations.csv"), vc.load_study(".").network)
    assert "without warranty" in (tmp_path / "NOTICE.txt").read_text()


@pytest.mark.parametrize("command", ["predict", "fit", "validate", "check", "fill", "data"])
def test_help(command, capsys):
    with pytest.raises(SystemExit, match="0"):
        main([command, "--help"])
    assert capsys.readouterr().out.startswith(f"usage: vinecore {command}")

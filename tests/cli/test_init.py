import pytest

import vinecore as vc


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


@pytest.mark.parametrize("command", ["fit --model kriging -o out.json", "fill -o out.csv"])
def test_a_file_that_does_not_fit_on_the_disk_is_named(run, tmp_path, monkeypatch, command):
    resource = pytest.importorskip("resource")
    # Under the limit, Python 3.11 would keep the truncated bytecode of what the command imports.
    monkeypatch.setattr("sys.dont_write_bytecode", True)
    before, limits = set(tmp_path.iterdir()), resource.getrlimit(resource.RLIMIT_FSIZE)
    resource.setrlimit(resource.RLIMIT_FSIZE, (1000, limits[1]))
    try:
        error = run(f"{command} TABLES", 1).err
    finally:
        resource.setrlimit(resource.RLIMIT_FSIZE, limits)
    assert f"error: cannot write {command.split()[-1]}: File too large" in error
    assert set(tmp_path.iterdir()) == before

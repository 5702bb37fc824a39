"""The model file. ``python -m tests.models.test_files`` writes the samples of a new version."""

import json
import pickle
import warnings
from functools import cache

import numpy as np
import pandas as pd
import pytest
from pandas.testing import assert_frame_equal

import vinecore as vc
from tests.network.test_network import assert_same
from tests.paths import MODEL_FILES
from vinecore.datasets.simulation import simulated_rain
from vinecore.models import files
from vinecore.plots.relief import relief

FIRST_MODELS = ["Kriging", "LocalVine", "SpatialGaussian", "SpatialVine"]
MODELS = [*FIRST_MODELS, "LocalRain"]
# Samples with the options that add entries to a file.
VARIANTS = ["Kriging-calibrated", "LocalVine-terrain"]
TARGETS = pd.DataFrame({"lon": [-90.0, -85.0], "lat": [40.0, 38.0], "elevation": [200.0, 250.0]})


@cache
def small_network():
    """Sixteen stations of the bundled network for 90 days, with a gap and an empty station."""
    network = vc.load_study("eastern-us").network
    network = network.select(network.distances()["USW00093822"].nsmallest(16).index)
    values = network.observations.iloc[:90].copy()
    values.iloc[20:25, 3] = values.iloc[:, 7] = np.nan
    return vc.Network(network.stations, values)


def quietly(function, *arguments, **options):
    with warnings.catch_warnings(action="ignore", category=vc.VinecoreWarning):
        return function(*arguments, **options)


@cache
def fitted(name):
    network = small_network()
    if name == "Kriging-calibrated":
        return quietly(vc.Kriging(calibrate=True).fit, network)
    if name == "LocalVine-terrain":
        values = network.observations.copy()
        values.iloc[40, 2] = 88.8
        model = vc.LocalVine(terrain=relief(network.stations, cells=2000))
        return quietly(model.fit, vc.Network(network.stations, values))
    if name == "LocalRain":
        rain = simulated_rain(network.stations, network.observations.index, seed=0).observations
        network = vc.Network(network.stations, rain.where(network.observations.notna()))
    return quietly(getattr(vc, name)().fit, network)


def results(model, targets=TARGETS):
    prediction = quietly(model.predict, targets, seed=0)
    return np.array([prediction.mean(), prediction.quantile(0.1), prediction.cdf(0)])


@pytest.fixture
def path(tmp_path):
    fitted("Kriging").save(tmp_path / "model.json")
    return tmp_path / "model.json"


def rewrite(path, **changes):
    """Change entries as another version of the package would: with a valid checksum."""
    document = json.loads(path.read_text()) | changes
    del document["sha256"]
    checksum = files._checksum({key: files._compact(value) for key, value in document.items()})
    path.write_text(json.dumps(document | {"sha256": checksum}))


@pytest.mark.parametrize("name", MODELS)
def test_a_loaded_model_is_exactly_the_saved_one(name, tmp_path):
    model = fitted(name)
    model.save(tmp_path / "first.json")
    with warnings.catch_warnings(action="error"):
        loaded = vc.load(tmp_path / "first.json")
    np.testing.assert_array_equal(results(loaded), results(model))
    assert_same(loaded.network, model.network)
    assert_frame_equal(loaded.summary(), model.summary())
    assert loaded.left_out == model.left_out != {} and repr(loaded) == repr(model)
    loaded.save(tmp_path / "second.json")
    assert (tmp_path / "second.json").read_bytes() == (tmp_path / "first.json").read_bytes()


def test_options_and_further_columns_survive(tmp_path):
    network = small_network().drop(fitted("Kriging").left_out)
    count = np.arange(len(network.stations))
    stations = network.stations.assign(
        elevation=np.nan,
        coast=np.sin(count),
        rank=count,
        urban=count > 5,
        far=np.where(count > 5, np.inf, np.nan),
        note=["Köln\n</b>", None, *["NaN"] * (len(count) - 2)],
    )
    model = vc.Kriging(covariates=["coast"], transform="sqrt")
    model.fit(vc.Network(stations, network.observations + 40)).save(tmp_path / "model.json")
    json.loads((tmp_path / "model.json").read_text(), parse_constant=pytest.fail)
    loaded, targets = vc.load(tmp_path / "model.json"), TARGETS.assign(coast=0.5)
    assert_same(loaded.network, model.network)
    np.testing.assert_array_equal(results(loaded, targets), results(model, targets))


def test_a_new_layout_of_the_text_does_no_harm(path):
    path.write_text(json.dumps(json.loads(path.read_text()), indent=2), "utf-8-sig", newline="\r\n")
    np.testing.assert_array_equal(results(vc.load(path)), results(fitted("Kriging")))


def test_a_file_cut_anywhere_is_refused(path):
    content = path.read_bytes()
    for size in [1, 5, 20, 40, len(content) // 2, len(content) - 2]:
        path.write_bytes(content[:size])
        with pytest.raises(ValueError, match="model.json is truncated"):
            vc.load(path)


def test_any_changed_digit_is_refused(path):
    content = path.read_bytes()
    digits = [at for at, byte in enumerate(content) if chr(byte).isdigit()]
    for at in np.random.default_rng(0).choice(digits, 30):
        path.write_bytes(content[:at] + bytes([content[at] ^ 1]) + content[at + 1 :])
        with pytest.raises(ValueError, match="damaged"):
            vc.load(path)


@pytest.mark.parametrize(
    "content", [b"[]", b'{"format": "other"}', b"a,b\n1,2", pickle.dumps({}), b"[" * 10**5], ids=len
)
def test_a_foreign_file_is_refused(path, content):
    path.write_bytes(content)
    with pytest.raises(ValueError, match="not a vinecore model file"):
        vc.load(path)


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"version": files.VERSION + 1}, "newer.*upgrade"),
        ({"model": "read_dwd"}, "model 'read_dwd' that this vinecore lacks"),
        ({"state": {}}, "not a valid Kriging"),
        ({"options": {"colour": "red"}}, "not a valid Kriging.*colour"),
        ({"state": json.loads("[" * 600 + "]" * 600)}, "not a valid Kriging"),
        ({"network": None}, "not a valid Kriging"),
    ],
)
def test_content_that_this_version_does_not_know_is_refused(path, changes, message):
    rewrite(path, **changes)
    with pytest.raises(ValueError, match=message):
        vc.load(path)


def test_a_failed_save_leaves_the_earlier_file(path, monkeypatch):
    def disk_full(_):
        raise OSError("no space left")

    before = path.read_bytes()
    with pytest.raises(ValueError, match="not fitted"):
        vc.Kriging().save(path)
    monkeypatch.setattr("os.fsync", disk_full)
    with pytest.raises(OSError, match="no space"):
        fitted("SpatialGaussian").save(path)
    assert path.read_bytes() == before and list(path.parent.iterdir()) == [path]


@pytest.mark.parametrize(
    ("version", "name"),
    [(1, name) for name in FIRST_MODELS]
    + [(2, name) for name in FIRST_MODELS + VARIANTS]
    + [(version, name) for version in range(3, files.VERSION + 1) for name in MODELS + VARIANTS],
)
def test_files_of_every_version_still_predict_the_same(version, name, tmp_path):
    model = vc.load(MODEL_FILES / f"{version}-{name}.json")
    model.save(tmp_path / "again.json")
    np.testing.assert_array_equal(results(vc.load(tmp_path / "again.json")), results(model))
    expected = json.loads((MODEL_FILES / f"{version}-{name}-predictions.json").read_text())
    # Another processor or library rounds differently, and may tip one path over the threshold.
    np.testing.assert_allclose(results(model)[:, ::11], expected, atol=2e-3)


def write_samples():
    """Only those that do not exist: a sample stands for users' files, which nobody rewrites."""
    for name in MODELS + VARIANTS:
        if not (path := MODEL_FILES / f"{files.VERSION}-{name}.json").exists():
            fitted(name).save(path)
            expected = results(fitted(name))[:, ::11].round(6).tolist()
            path.with_stem(f"{path.stem}-predictions").write_text(json.dumps(expected) + "\n")


if __name__ == "__main__":
    write_samples()

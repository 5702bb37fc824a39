"""What book/model-file.md promises of old files, on networks with many stations and with gaps.

Each sample and its predictions were written by the release of that format, with
tests/model_files/write_samples.py.
"""

import json

import numpy as np
import pytest
from scipy.stats import norm

import vinecore as vc
from tests.model_files.write_samples import DAYS, QUANTILES, STATIONS, cases, results, targets
from tests.paths import MODEL_FILES

SAMPLES = sorted(path.stem for path in MODEL_FILES.glob("*-gaps.json"))
# The predictions are stored with five decimals.
ROUNDING = 2e-5
# No true temperature of the samples comes near this.
GROSS = 40
# In standard deviations. The book allows format 2 a shift of 0.05, but this sample would keep that
# even if every gap were filled in: with many gaps it then shifts by 0.022, and otherwise by 0.010.
FORMAT_2_SHIFT = 0.015


def released_results(sample, case):
    return np.array(json.loads((MODEL_FILES / f"{sample}-predictions.json").read_text())[case])


def days_with_gaps(model, given):
    """Those on which some stations report, but not all. A gross error leaves a gap too."""
    values = (model.network if given is None else given).observations
    some_missing = values.isna().any(axis=1) | (values > GROSS).any(axis=1)
    return (some_missing & values.notna().any(axis=1)).to_numpy()


@pytest.mark.parametrize("case", ["fitted days", "gross error", "many gaps", "other stations"])
@pytest.mark.parametrize("sample", SAMPLES)
def test_a_file_predicts_what_its_release_did(sample, case):
    model = vc.load(MODEL_FILES / f"{sample}.json")
    given = cases(model)[case]
    found, expected = results(model, given), released_results(sample, case)

    may_move = np.zeros(found.shape[1], bool)
    if sample == "2-LocalVine-gaps":
        may_move = days_with_gaps(model, given)
        mean, low, high = expected[:, may_move]
        deviation = (high - low) / np.ptp(norm.ppf(QUANTILES))
        shifts = (found[0, may_move] - mean) / deviation
        assert np.sqrt(np.mean(shifts**2)) < FORMAT_2_SHIFT
    np.testing.assert_allclose(found[:, ~may_move], expected[:, ~may_move], rtol=0, atol=ROUNDING)


@pytest.mark.filterwarnings("ignore::vinecore.VinecoreWarning")
def test_format_1_is_exact_for_dates_on_which_some_stations_are_closed():
    model, later = vc.load(MODEL_FILES / "1-LocalVine-gaps.json"), DAYS.year == 2021
    means = model.predict(targets(model.network), dates=DAYS[later]).mean()
    expected = released_results("1-LocalVine-gaps", "fitted days")[0, later]
    np.testing.assert_allclose(means, expected, rtol=0, atol=ROUNDING)


@pytest.mark.parametrize("sample", SAMPLES)
def test_a_file_that_is_saved_again_keeps_its_model(sample, tmp_path):
    model = vc.load(MODEL_FILES / f"{sample}.json")
    model.save(tmp_path / "again.json")
    again = vc.load(tmp_path / "again.json")
    for given in None, cases(model)["other stations"]:
        np.testing.assert_array_equal(results(again, given), results(model, given))


def test_a_file_of_format_1_has_the_options_that_match_its_fit():
    model = vc.load(MODEL_FILES / "1-LocalVine-gaps.json")
    assert not model.sites and not model.screen


def test_every_format_has_its_samples(tmp_path):
    vc.load(MODEL_FILES / "1-Kriging.json").save(tmp_path / "model.json")
    newest = json.loads((tmp_path / "model.json").read_text())["version"]
    wanted = {f"{version}-{name}-gaps" for version in range(1, newest + 1) for name in STATIONS}
    assert set(SAMPLES) == wanted - {"1-LocalRain-gaps", "2-LocalRain-gaps"}

"""LocalRain from drizzle to five times the record, and its warnings of what is given."""

import warnings
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

import vinecore as vc
from tests.models.rain.test_model import HELD, TRAIN
from vinecore.models import files
from vinecore.stats import geometry

SMALL = TRAIN.select(TRAIN.stations.index[:20])
RECORD = SMALL.observations.max(axis=None)
TARGETS = HELD.stations[geometry.distances(HELD.stations, SMALL.stations).min(axis=1) < 150]
LEVELS = 0.01, 0.25, 0.5, 0.9, 0.999
# Coefficients of format 3, much like those of real networks. The logit peaks at a root of 2.25.
TURNING_BACK = {
    "chance": [-5, 5, -2.5, 9, -7, 0.8, -4, 3, 0.15, 3, 0.4],
    "location": [0, 1.2, 0, -0.6, 0, 0, -0.1, 0.2],
    "log_scale": [-2.6, 0.4, -0.7, 0.6, 3, 0],
}


@pytest.fixture(scope="module")
def model():
    return vc.LocalRain().fit(SMALL)


@pytest.fixture(scope="module")
def former(model, tmp_path_factory):
    model.save(path := tmp_path_factory.mktemp("rain") / "former.json")
    stored = files.read(path)
    kept = {name: stored.state["regression"][name] for name in ("unit", "least")}
    files.write(replace(stored, state=stored.state | {"regression": kept | TURNING_BACK}), path)
    return vc.load(path)


def given(values):
    days = pd.date_range("2021", periods=len(values))
    return vc.Network(SMALL.stations, pd.DataFrame(values, days, SMALL.stations.index), kind="rain")


def quietly(model, values):
    with warnings.catch_warnings(action="ignore", category=vc.VinecoreWarning):
        return model.predict(TARGETS, given=given(values))


def assert_rising(prediction):
    for rising in 1 - prediction.cdf(0), *map(prediction.quantile, LEVELS):
        values = rising.to_numpy()
        assert (values[1:] >= values[:-1] * (1 - 1e-7)).all()


@pytest.mark.parametrize("seed", range(10))
def test_more_rain_at_all_gauges_never_means_less(model, seed):
    rng = np.random.default_rng(seed)
    wet_days = SMALL.observations[SMALL.observations.sum(axis=1) > 5].to_numpy()
    pattern = rng.choice(wet_days) if seed else np.ones(20)
    pattern[rng.random(20) < 0.3 * (seed % 2)] = np.nan
    largest = np.geomspace(0.1, 5 * RECORD, 31)[:, None]  # All in January.
    assert_rising(quietly(model, largest * pattern / np.nanmax(pattern)))


def test_drizzle_everywhere_is_wetter_than_a_dry_day(model):
    assert_rising(quietly(model, np.outer([0, 0.1, 0.2, 1], np.ones(20))))


@pytest.mark.parametrize("which", ["model", "former"])
def test_a_storm_at_all_gauges_is_a_storm_between_them(which, request):
    amounts = RECORD * np.linspace(0.5, 5, 10)[:, None]
    noise = np.random.default_rng(0).uniform(0.9, 1.1, 20)
    prediction = quietly(request.getfixturevalue(which), amounts * noise)
    assert_rising(prediction)
    assert prediction.cdf(0).max(axis=None) < 0.02
    ratios = prediction.quantile(0.5) / amounts
    assert ratios.min(axis=None) > 0.7 and ratios.median(axis=None) < 1.2


def test_a_former_model_is_cured_on_the_days_beyond_its_record_alone(former):
    values = SMALL.observations.to_numpy().copy()
    values[0] = 3 * RECORD
    np.testing.assert_allclose(
        quietly(former, values).mean().iloc[1:], former.predict(TARGETS).mean().iloc[1:]
    )


def test_a_storm_beyond_the_record_is_called_a_storm(model):
    with pytest.warns(vc.VinecoreWarning) as caught:
        model.predict(TARGETS, given=given(np.linspace([2 * RECORD], 2.1 * RECORD, 20).T))
    assert ["takes that for a storm" in str(each.message) for each in caught] == [True]


def test_a_gauge_that_its_neighbours_contradict_is_named_and_kept(model):
    values, gauge = np.tile(np.linspace(2, 4, 20).round(1), (3, 1)), SMALL.stations.index[9]
    values[1, 9] = 290
    with pytest.warns(vc.VinecoreWarning, match=rf"contradict station {gauge} on 2021-01-02 \(290"):
        means = model.predict(SMALL.stations.iloc[[9]], given=given(values)).mean()
    assert means.iloc[1, 0] > 10 * means.iloc[0, 0]
    with warnings.catch_warnings(action="error"):
        model.predict(TARGETS, given=given(values), dates="2021-01-03")


def test_ordinary_days_bring_no_warning(model):
    with warnings.catch_warnings(action="error"):
        model.predict(SMALL.stations, given=given(SMALL.observations.to_numpy()))


@pytest.mark.filterwarnings("ignore:.*takes that for a storm")
@pytest.mark.parametrize("gauges", [1, 2, 3])
def test_a_storm_at_very_few_gauges_is_still_wet(model, gauges):
    few = given(np.linspace([3 * RECORD], 4 * RECORD, 20).T).select(SMALL.stations.index[:gauges])
    assert model.predict(few.stations, given=few).quantile(0.5).min(axis=None) > RECORD

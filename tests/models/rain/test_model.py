"""LocalRain as a user meets it, on simulated rain."""

import json
import pickle
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
import xarray as xr

import vinecore as vc
from tests import simulated
from vinecore.datasets.simulation import simulated_rain
from vinecore.models import files

RAIN = simulated_rain(simulated.places(70), pd.date_range("2020", periods=360), seed=0)
HELD = RAIN.select(RAIN.stations.index[::3])
TRAIN = RAIN.drop(HELD.stations.index)


def changed(network, values):
    return vc.Network(network.stations, values)


@pytest.fixture(scope="module")
def model():
    return vc.LocalRain().fit(TRAIN)


@pytest.fixture(scope="module")
def prediction(model):
    return model.predict(HELD.stations)


def test_it_is_calibrated_and_keeps_the_total_and_the_dry_days(prediction):
    observed = HELD.observations
    dry = (observed == 0).mean(axis=None)
    assert prediction.cdf(0).mean(axis=None) == pytest.approx(dry, abs=0.02)
    assert prediction.mean().mean(axis=None) == pytest.approx(observed.mean(axis=None), rel=0.06)
    assert vc.scores.coverage(prediction, observed, level=0.9) == pytest.approx(0.9, abs=0.02)
    assert prediction.quantile(0.5).min(axis=None) == 0


def test_it_beats_kriging_the_roots_which_warns(prediction):
    with pytest.warns(vc.VinecoreWarning, match="exactly 0, which Kriging .* use LocalRain"):
        kriging = vc.Kriging(transform="sqrt").fit(TRAIN).predict(HELD.stations)
    ours, theirs = (each.crps(HELD.observations).mean(axis=None) for each in (prediction, kriging))
    assert ours < 0.97 * theirs


def test_it_learns_that_high_places_are_wetter(model):
    low, high = TRAIN.stations["elevation"].quantile([0.1, 0.9])
    totals = [
        model.predict(HELD.stations.assign(elevation=metres)).mean().mean(axis=None)
        for metres in (low, high)
    ]
    assert totals[1] / totals[0] == pytest.approx(np.exp((high - low) / 1200), rel=0.15)


def test_inches_give_what_millimetres_do(prediction):
    inches = vc.LocalRain().fit(changed(TRAIN, TRAIN.observations / 25.4)).predict(HELD.stations)
    np.testing.assert_allclose(25.4 * inches.mean(), prediction.mean(), rtol=1e-2)
    np.testing.assert_allclose(inches.cdf(0), prediction.cdf(0), atol=1e-3)


def test_a_day_depends_only_on_its_own_reports(model, prediction):
    days = TRAIN.observations.iloc[40:43]
    given = model.predict(HELD.stations.iloc[:3], given=changed(TRAIN, days))
    np.testing.assert_allclose(given.mean(), prediction.mean().iloc[40:43, :3], rtol=1e-6)


def test_a_dry_month_is_no_fault(model):
    dry = model.predict(HELD.stations, given=changed(TRAIN, 0 * TRAIN.observations.iloc[:30]))
    assert dry.cdf(0).min(axis=None) > 0.9


def test_a_day_without_reports_gets_the_climate(model):
    values = TRAIN.observations.copy()
    values.iloc[::2] = np.nan
    with pytest.warns(vc.VinecoreWarning, match="no station reported"):
        silent = model.predict(HELD.stations, given=changed(TRAIN, values), dates=values.index[::2])
    observed = HELD.observations
    assert silent.mean().mean(axis=None) == pytest.approx(observed.mean(axis=None), rel=0.15)
    assert vc.scores.coverage(silent, observed, level=0.8) == pytest.approx(0.8, abs=0.04)


def test_draws_add_up_to_honest_monthly_totals(prediction):
    totals = prediction.sample(100, seed=0).reshape(100, 12, 30, -1).sum(axis=2)
    low, high = np.quantile(totals, [0.05, 0.95], axis=0)
    observed = HELD.observations.to_numpy().reshape(12, 30, -1).sum(axis=1)
    assert 0.82 < ((low <= observed) & (observed <= high)).mean() < 0.97


def test_a_member_has_patches_of_rain(model, prediction):
    lon, lat = TRAIN.stations[["lon", "lat"]].mean()
    steps = np.linspace(-0.5, 0.5, 60)
    grid = xr.DataArray(np.full((60, 60), 400.0), {"lat": lat + steps, "lon": lon + steps})
    centre = pd.DataFrame({"lon": [lon], "lat": [lat], "elevation": [400.0]})
    day = (model.predict(centre).cdf(0) - 0.5).abs().idxmin().item()
    wet = model.predict_grid(grid, dates=day, members=10, seed=0)["member"].to_numpy() > 0
    chance = wet.mean(axis=0)
    if_independent = (2 * chance * (1 - chance)).mean()
    assert 0.1 < wet.mean() < 0.9
    assert (wet[..., 1:] != wet[..., :-1]).mean() < 0.6 * if_independent


def test_a_saved_or_pickled_model_predicts_and_draws_the_same(model, prediction, tmp_path):
    model.save(tmp_path / "rain.json")
    assert json.loads((tmp_path / "rain.json").read_text("ascii"))["model"] == "LocalRain"
    for copy in vc.load(tmp_path / "rain.json"), pickle.loads(pickle.dumps(model)):
        again = copy.predict(HELD.stations)
        assert again.mean().equals(prediction.mean())
        np.testing.assert_array_equal(again.sample(2, seed=0), prediction.sample(2, seed=0))


@pytest.mark.parametrize(
    ("part", "name", "value"),
    [("regression", "chance", [1.0]), ("regression", "unit", -1), ("climate", "stations", [999])],
)
def test_a_wrong_entry_in_the_file_is_named(model, tmp_path, part, name, value):
    model.save(path := tmp_path / "rain.json")
    stored = files.read(path)
    state = stored.state | {part: stored.state[part] | {name: value}}
    files.write(replace(stored, state=state), path)
    with pytest.raises(ValueError, match=f"not a valid LocalRain.*{name}"):
        vc.load(path)


@pytest.mark.filterwarnings("ignore:.*extrapolation")
def test_cross_validation_keeps_a_gauge_that_stayed_dry():
    values = TRAIN.observations.iloc[:25, :12].copy()
    values.iloc[:, 0] = 0
    network = vc.Network(TRAIN.stations.iloc[:12], values)
    assert vc.cross_validate(vc.LocalRain(), network, folds=3).mean().shape == (25, 12)


@pytest.mark.filterwarnings("ignore::vinecore.VinecoreWarning")
@pytest.mark.parametrize(("days", "stations"), [(1, 40), (5, 3), (200, 2)])
def test_a_tiny_record_gives_sane_results(days, stations):
    first = int(np.argmax((TRAIN.observations > 0).mean(axis=1).to_numpy() > 0.7))
    values = TRAIN.observations.iloc[first : first + days, :stations]
    model = vc.LocalRain().fit(vc.Network(TRAIN.stations.iloc[:stations], values))
    prediction = model.predict(HELD.stations)
    assert prediction.mean().max(axis=None) < 5 * values.max(axis=None)
    assert np.isfinite(prediction.sample(2, seed=0)).all()


def test_negative_values_are_refused_and_blank_dry_days_are_named():
    with pytest.raises(ValueError, match="cannot be negative.*down to -1"):
        vc.LocalRain().fit(changed(TRAIN, TRAIN.observations.replace(0.1, -1)))
    with pytest.warns(vc.VinecoreWarning, match="were the dry days left blank"):
        vc.LocalRain().fit(changed(TRAIN, TRAIN.observations.iloc[:60].replace(0, np.nan)))


@pytest.mark.filterwarnings("ignore:.*extrapolation")
def test_far_from_the_stations_a_trend_gives_way_to_the_climate(model):
    east = TRAIN.stations.nlargest(1, "lon").iloc[[0] * 6].reset_index(drop=True)
    means = model.predict(east.assign(lon=east["lon"] + [1, 2, 4, 8, 30, 90])).mean()
    assert means.mean().max() < 2 * TRAIN.observations.mean().max()
    assert means.mean().iloc[-1] == pytest.approx(TRAIN.observations.mean(axis=None), rel=0.15)
    assert means.iloc[:, -1].std() < 0.2 * means.iloc[:, 0].std()

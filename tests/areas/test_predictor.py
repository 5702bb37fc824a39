import numpy as np
import pandas as pd
import pytest
import scoringrules
from shapely import box

import vinecore as vc
from tests import simulated
from tests.areas.shapes import frame, hills, zonal_mean
from vinecore.areas import predictor
from vinecore.datasets.simulation import simulated_rain

POLYGONS = frame(box(9.2, 50.2, 10, 51), box(9.5, 50.5, 9.6, 50.6), name=["large", "small"])
NETWORK = simulated.network(25, 60)
DATES = NETWORK.observations.index[:6]


@pytest.fixture(scope="module")
def areas():
    return vc.Areas(POLYGONS, terrain=hills())


@pytest.fixture(scope="module")
def kriging():
    return vc.Kriging().fit(NETWORK)


@pytest.mark.parametrize("rain", [False, True])
def test_means_and_draws_are_those_of_all_cells(areas, rain):
    network = NETWORK
    if rain:
        network = simulated_rain(NETWORK.stations, NETWORK.observations.index, seed=0)
    model = (vc.LocalRain() if rain else vc.LocalVine()).fit(network)
    cells = hills().sel(lon=slice(9.2, 10), lat=slice(50.2, 51))
    grid = model.predict_grid(cells, dates=DATES, quantiles=(), members=40, seed=1)
    prediction = model.predict(areas, dates=DATES)
    np.testing.assert_allclose(
        prediction.mean()["large"], zonal_mean(grid["mean"]), 0.02 * rain, 0.02
    )
    drawn, expected = prediction.sample(40, seed=1)[:, :, 0], zonal_mean(grid["member"]).values
    assert drawn.std(axis=0).mean() == pytest.approx(expected.std(axis=0).mean(), rel=0.1)
    assert np.abs(drawn - expected).mean() < 0.3 * expected.std(axis=0).mean()


def test_the_mean_draws_nothing(kriging, areas, monkeypatch):
    monkeypatch.setattr(predictor, "batches", None)
    assert kriging.predict(areas).mean().columns.tolist() == ["large", "small"]


def test_quantiles_probabilities_and_scores_describe_the_draws(kriging, areas):
    prediction = kriging.predict(areas, dates=DATES)
    draws, observed = prediction.sample(399, seed=0), prediction.mean() + 0.3
    np.testing.assert_allclose(prediction.quantile(0.05), np.sort(draws, axis=0)[19], atol=1e-5)
    limit = observed.iloc[0, 0]
    np.testing.assert_allclose(prediction.cdf(limit), (draws <= limit).mean(axis=0))
    expected = scoringrules.crps_ensemble(observed.to_numpy(), np.moveaxis(draws, 0, -1))
    np.testing.assert_allclose(prediction.crps(observed), expected, atol=3e-3)
    with pytest.warns(vc.VinecoreWarning, match="beyond the 399 draws"):
        prediction.quantile(0.999)


def test_draws_do_not_depend_on_other_areas_or_on_the_batches(kriging, areas, monkeypatch):
    together = kriging.predict(areas, dates=DATES).sample(5, seed=3)
    monkeypatch.setattr(predictor, "_VALUES_AT_ONCE", 1)
    alone = kriging.predict(vc.Areas(POLYGONS[1:], terrain=hills()), dates=DATES).sample(5, seed=3)
    np.testing.assert_allclose(alone[:, :, 0], together[:, :, 1], atol=1e-5)


def test_periods_of_areas(kriging, areas):
    daily = kriging.predict(areas, dates=DATES)
    warmest = daily.aggregate("max", by="all").quantile(0.5).iloc[0]
    np.testing.assert_allclose(
        warmest, np.median(daily.sample(200, seed=1).max(axis=1), 0), atol=0.2
    )


def test_covariates_come_from_the_terrain(areas):
    stations = NETWORK.stations.assign(forest=np.linspace(0, 1, 25))
    model = vc.Kriging(covariates="forest").fit(
        vc.Network(stations, NETWORK.observations + 5 * stations["forest"])
    )
    terrain = hills().to_dataset(name="elevation").assign(forest=(hills() > 500).astype(float))
    found = model.predict(vc.Areas(POLYGONS, terrain=terrain), dates=DATES).mean()["large"]
    cells = terrain.sel(lon=slice(9.2, 10), lat=slice(50.2, 51))
    np.testing.assert_allclose(
        found, zonal_mean(model.predict_grid(cells, dates=DATES)["mean"]), atol=0.02
    )
    with pytest.raises(ValueError, match="uses forest, so the areas need a terrain"):
        model.predict(areas)
    terrain["forest"][12, 12] = np.nan
    with pytest.raises(ValueError, match="forest is missing in a part of area large$"):
        model.predict(vc.Areas(POLYGONS, terrain=terrain))


def test_a_model_without_elevations_ignores_the_terrain(areas, recwarn):
    model = vc.Kriging().fit(vc.Network(NETWORK.stations[["lon", "lat"]], NETWORK.observations))
    by_atlas = vc.Areas(POLYGONS)
    recwarn.clear()
    expected = model.predict(by_atlas, dates=DATES).mean()
    assert not recwarn
    with pytest.warns(vc.VinecoreWarning, match="elevations are not used"):
        pd.testing.assert_frame_equal(model.predict(areas, dates=DATES).mean(), expected, atol=0.02)


def test_the_papers_models_give_the_mean_alone(areas):
    model = vc.SpatialGaussian().fit(simulated.network(20, 400))
    prediction = model.predict(areas, dates="2020-06-01")
    cells = hills().sel(lon=slice(9.5, 9.6), lat=slice(50.5, 50.6))
    expected = zonal_mean(model.predict_grid(cells, dates="2020-06-01")["mean"])
    np.testing.assert_allclose(prediction.mean()["small"], expected, atol=0.01)
    with pytest.raises(ValueError, match="only the mean of an area"):
        prediction.quantile(0.5)


def test_warnings_name_the_area_once_and_bare_polygons_get_advice(kriging):
    with pytest.warns(vc.VinecoreWarning, match="^target large, small: more than 300 m"):
        kriging.predict(vc.Areas(POLYGONS, terrain=hills() + 1500))
    with pytest.raises(ValueError, match=r"Areas\(polygons\)"):
        kriging.predict(POLYGONS)


def test_summits_far_above_the_stations_are_named_and_flagged():
    model = vc.Kriging().fit(vc.Network(NETWORK.stations, NETWORK.observations, unit="degC"))
    terrain = 0 * hills() + NETWORK.stations["elevation"].median()
    terrain.loc[50.9:51, 9.2:10] = NETWORK.stations["elevation"].max() + 400
    areas = vc.Areas(POLYGONS[::-1], terrain=terrain)
    assert areas.table["elevation"].max() < NETWORK.stations["elevation"].max()
    with pytest.warns(vc.VinecoreWarning, match=r"a part of area large \(1\d%\) lies more than"):
        weather = vc.predict_weather(areas, tas=model, dates=DATES)
    assert (weather["extrapolated"] & 2).values.tolist() == [0, 2]


def test_the_chance_of_a_wholly_dry_area_comes_with_a_warning(kriging, areas):
    rain = vc.LocalRain().fit(simulated_rain(NETWORK.stations, NETWORK.observations.index, seed=0))
    prediction = rain.predict(areas, dates=DATES)
    with pytest.warns(vc.VinecoreWarning, match="whole area stays dry"):
        prediction.cdf(0)
    assert (prediction.cdf(0.1) > 0).any(axis=None)
    assert kriging.predict(areas, dates=DATES[:1]).cdf(0).notna().all(axis=None)

import numpy as np
import pytest
import xarray as xr

import vinecore as vc
from tests import simulated
from tests.areas.shapes import hills

PLACES = simulated.places(12, seed=5)
pytestmark = pytest.mark.filterwarnings("ignore::vinecore.VinecoreWarning")


@pytest.mark.parametrize("members", [None, 4])
def test_crossed_temperatures_are_put_in_order_and_nothing_else_changes(models, members):
    weather = vc.predict_weather(PLACES, **models, members=members, seed=2)
    alone = {name: model.predict(PLACES) for name, model in models.items()}
    alone = {k: p.sample(4, seed=2) if members else p.mean().values for k, p in alone.items()}
    assert (alone["tasmin"] > alone["tasmax"]).any()
    low, high = np.sort([alone["tasmin"], alone["tasmax"]], axis=0)
    expected = alone | {"tasmin": low, "tasmax": high, "tas": np.clip(alone["tas"], low, high)}
    for name, values in expected.items():
        np.testing.assert_allclose(weather[name].transpose(..., "target"), values, atol=1e-5)
    assert weather["target"].values.tolist() == PLACES.index.tolist()


def test_a_lazy_grid_stays_lazy_and_has_the_values_of_its_cells(models):
    grid = hills(4) + 200
    weather = vc.predict_weather(grid.chunk(), **models, members=2, seed=0)
    assert weather["tas"].chunks
    cells = grid.to_dataframe("elevation").reset_index()
    at_cells = vc.predict_weather(cells, **models, members=2, seed=0)
    assert at_cells["extrapolated"].any()
    for name in [*models, "extrapolated"]:
        expected = at_cells[name].transpose(..., "target")
        np.testing.assert_allclose(
            weather[name].values.reshape(expected.shape), expected, atol=1e-3
        )


def test_new_observations(models):
    network = models["tas"].network
    later = network._with(observations=network.observations.shift(100, "D") + 1)
    found = vc.predict_weather(PLACES, tas=models["tas"], given={"tas": later})["tas"]
    assert found.indexes["time"].equals(later.observations.index)
    np.testing.assert_allclose(found.T, models["tas"].predict(PLACES).mean() + 1, atol=1e-4)


def test_rain_in_inches_becomes_millimetres(models):
    rain = models["pr"].network
    inches = vc.LocalRain().fit(vc.Network(rain.stations, rain.observations / 25.4, unit="in"))
    totals = [vc.predict_weather(PLACES, pr=model)["pr"].sum() for model in (inches, models["pr"])]
    xr.testing.assert_allclose(*totals, rtol=0.02)

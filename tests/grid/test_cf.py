import dask
import numpy as np
import pyproj
import pytest
import rasterio
import xarray as xr
from rasterio import Affine

import vinecore as vc
from tests.grid.rasters import DAYS, UTM, assert_in_place, expected, lon_lat, write
from vinecore._utils.quantity import Quantity
from vinecore.grid import cf

pytestmark = pytest.mark.filterwarnings("ignore:Use `@` matmul:PendingDeprecationWarning")
RAIN = "lwe_thickness_of_precipitation_amount"


@pytest.mark.parametrize(
    ("quantity", "unit", "names"),
    [
        (Quantity("temperature", "degC"), None, ("air_temperature", "degC", "area: point")),
        (Quantity("temperature"), "F", ("air_temperature", "degF", "area: point")),
        (Quantity("temperature"), None, (None, None, "area: point")),
        (Quantity("rain", "mm"), None, (RAIN, "mm", "area: point time: sum")),
        (Quantity("rain", "mm", unsure=True), None, (None, "mm", "area: point")),
        (Quantity("other", "cm"), None, (None, "cm", "area: point")),
    ],
)
def test_only_what_is_known_is_named(quantity, unit, names):
    found = cf.attributes(quantity, unit=unit)
    assert tuple(map(found.get, ["standard_name", "units", "cell_methods"])) == names


def test_a_map_takes_the_unit_of_its_network(model):
    network = model.network
    network = vc.Network(network.stations, network.observations, kind="temperature", unit="C")
    maps = vc.Kriging().fit(network).predict_grid(lon_lat(), dates=DAYS, thresholds=0)
    assert maps["mean"].attrs["units"] == maps["threshold"].attrs["units"] == "degC"
    assert maps["quantile"].attrs["standard_name"] == "air_temperature"
    assert "standard_name" not in maps["probability"].attrs


def test_web_mercator_has_a_mapping_that_places_it_without_its_wkt(model):
    place = "EPSG:3857", Affine(30_000, 0, 1_000_000, 0, -30_000, 6_700_000)
    maps = model.predict_grid(write("dem.tif", *place), dates=DAYS)
    vc.write_grid(maps, "out.nc", layout="flat")
    vc.write_grid(maps, "out.tif")
    for address in "out.tif", "netcdf:out.nc:mean":
        assert_in_place(address, expected(model, *place), *place)
    attrs = xr.load_dataset("out.nc")["spatial_ref"].attrs
    plain = pyproj.CRS.from_cf({k: v for k, v in attrs.items() if k in cf._WEB_MERCATOR})
    lon, lat = pyproj.Proj(plain)(maps["x"].values[0], maps["y"].values[0], inverse=True)
    np.testing.assert_allclose([lon, lat], [maps["lon"][0, 0], maps["lat"][0, 0]])


def test_a_reduction_that_dropped_the_mapping_is_written_in_place(model):
    maps = model.predict_grid(write(), dates=DAYS, members=3, seed=0).compute()
    high = maps["member"].sum("time", skipna=False).quantile(0.9, "realization", skipna=False)
    vc.write_grid(high, "high.tif")
    vc.write_grid(high, "high.nc")
    for address in "high.tif", "netcdf:high.nc:member":
        with rasterio.open(address) as file:
            assert file.crs.to_epsg() == 32632 and file.transform.almost_equals(UTM)
            np.testing.assert_allclose(file.read(1), high, rtol=1e-6)


def test_netcdf_is_written_under_the_scheduler_of_processes(model):
    maps = model.predict_grid(lon_lat().chunk(), dates=DAYS)
    with dask.config.set(scheduler="processes"):
        vc.write_grid(maps, "out.nc")
    xr.testing.assert_equal(xr.load_dataset("out.nc"), maps.compute())


def test_given_stations_without_elevations_still_bound_the_heights(model):
    stations, observations = model.network.stations, model.network.observations
    with pytest.warns(vc.VinecoreWarning):
        given = vc.Network(stations[["lon", "lat"]], observations)
        maps = model.predict_grid(lon_lat() * 0 + 3000, dates=DAYS, given=given)
    assert maps["extrapolated"].sel(lat=51, lon=10) == 2

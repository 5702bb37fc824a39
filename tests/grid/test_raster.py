import gzip
import zipfile
from pathlib import Path

import numpy as np
import pandas as pd
import pyproj
import pytest
import rasterio
import rasterio.shutil
import rioxarray
import xarray as xr
from rasterio import Affine

import vinecore as vc
from tests import simulated
from tests.grid.rasters import (
    DAYS,
    HEIGHTS,
    UTM,
    assert_in_place,
    copied,
    expected,
    saved,
    write,
)
from vinecore.cli import main
from vinecore.grid import georeference, raster

pytestmark = pytest.mark.filterwarnings(
    "error::vinecore.VinecoreWarning", "ignore:Use `@` matmul:PendingDeprecationWarning"
)


def zipped():
    with zipfile.ZipFile("dem.zip", "w") as archive:
        archive.write(write(), "folder/dem.tif")
        archive.writestr("readme.txt", "A terrain model")
    return "dem.zip"


def gzipped():
    Path("dem.tif.gz").write_bytes(gzip.compress(Path(write()).read_bytes()))
    return "dem.tif.gz"


def in_kilometres():
    grid = rioxarray.open_rasterio(write(), masked=True)
    return grid.assign_coords({k: (k, grid[k].values / 1000, {"units": "km"}) for k in "xy"})


FORMS = {
    "Erdas": lambda: copied("dem.img", "HFA"),
    "mosaic": lambda: copied("dem.vrt", "VRT"),
    "NetCDF by GDAL": lambda: copied("dem.nc", "netCDF"),
    "NetCDF by rioxarray": lambda: saved(rioxarray.open_rasterio(write())),
    "zip": zipped,
    "gzip": gzipped,
    "rioxarray, unmasked": lambda: rioxarray.open_rasterio(write()),
    "rioxarray, after where": lambda: rioxarray.open_rasterio(write()).where(lambda z: z > 0),
    "xarray's engine": lambda: xr.open_dataset(write(), engine="rasterio"),
    "columns first": lambda: rioxarray.open_rasterio(write(), chunks=2).transpose("x", "y", ...),
    "kilometres": in_kilometres,
    "scaled": lambda: write(bands=[HEIGHTS * 10 - 50], set_up={"scales": [0.1], "offsets": [5]}),
    "feet": lambda: write(bands=[HEIGHTS / 0.3048], dtype="float64", set_up={"units": ["ft"]}),
    "lowest float": lambda: write(dtype="float32", nodata=float(np.finfo("f4").min)),
}


@pytest.mark.parametrize("form", FORMS)
def test_every_form_of_a_raster_gives_the_same_map(model, form):
    vc.write_grid(model.predict_grid(FORMS[form](), dates=DAYS), "out.tif")
    assert_in_place("out.tif", expected(model))


def test_described_bands_are_covariates():
    network = simulated.network(days=40)
    stations = network.stations.assign(forest=np.arange(20))
    model = vc.Kriging(covariates="forest").fit(vc.Network(stations, network.observations))
    forest = np.arange(30).reshape(5, 6)
    path = write(bands=[forest, HEIGHTS], set_up={"descriptions": ["Forest", "Elevation"]})
    means = model.predict_grid(path, dates=DAYS)["mean"]
    np.testing.assert_allclose(means, expected(model, forest=forest), atol=1e-4)


def cut_short():
    content = Path(write(bands=[np.ones((100, 100))], transform=UTM * Affine.scale(0.01)))
    content.write_bytes(content.read_bytes()[:9000])
    return content


def text():
    Path("dem.tif").write_text("<p>Sign in</p>")
    return "dem.tif"


@pytest.mark.filterwarnings("ignore::rasterio.errors.NotGeoreferencedWarning")
@pytest.mark.parametrize(
    ("make", "message"),
    [
        (text, "not a raster that GDAL reads.*vinecore.Areas"),
        (cut_short, "damaged or cut short"),
        (lambda: write(bands=[np.ones((5, 6))] * 3, dtype="uint8", nodata=0), "a picture"),
        (lambda: write(bands=[HEIGHTS] * 2), "no elevation, only Band1, Band2"),
        (lambda: write(transform=None), "no geotransform"),
        (
            lambda: write(bands=[HEIGHTS * 0 - 9999], nodata=0),
            "must be.* has -9999: declare",
        ),
    ],
)
def test_bad_rasters_are_named_and_leave_no_file(model, make, message):
    with pytest.raises(ValueError, match=message):
        vc.write_grid(model.predict_grid(make(), dates=DAYS), "out.tif")
    assert [path.name for path in Path().iterdir()] == ["dem.tif"]


def test_a_large_raster_is_read_only_where_it_is_needed(model, monkeypatch):
    shape = {"height": 20_000, "width": 20_000, "transform": Affine(5, 0, 450_000, 0, -5, 5.7e6)}
    form = {"count": 1, "dtype": "int16", "crs": "EPSG:32632", "tiled": True, "sparse_ok": True}
    rasterio.open("large.tif", "w", **shape, **form).close()
    read, cells = raster._read, []

    def counted(*arguments, block_info):
        cells.append(read(*arguments, block_info))
        return cells[-1]

    monkeypatch.setattr(raster, "_read", counted)
    maps = model.predict_grid("large.tif", dates=DAYS[0])
    assert maps["mean"].shape == (1, 20_000, 20_000)
    assert sum(piece.size for piece in cells) <= 0.02 * 20_000**2  # A sample, for its unit.
    cells.clear()
    assert np.isfinite(maps["mean"][0, 9000, 9000])
    assert sum(piece.size for piece in cells) <= 2 * georeference._CHUNK_CELLS


def test_catalonia_from_stations_to_a_geotiff(shared_data):
    folder, terrain = shared_data / "catalonia-2022-04/tmin", shared_data / "terrain/catalonia.tif"
    tables = [str(folder / name) for name in ("stations.csv", "observations.csv")]
    options = ["-o", "map.tif", "--model", "kriging", "--dates", "2022-04-03", "--quantiles"]
    assert main(["predict", *tables, str(terrain), *options]) == 0
    network = vc.read_network(*tables)
    observed = network.observations.loc["2022-04-03"]
    with rasterio.open("map.tif") as written, rasterio.open(terrain) as source:
        assert (written.crs, written.transform) == (source.crs, source.transform)
        assert written.shape == source.shape
        to_map = pyproj.Transformer.from_crs(4326, written.crs, always_xy=True)
        x, y = to_map.transform(network.stations["lon"], network.stations["lat"])
        at_stations = np.array(list(written.sample(zip(x, y, strict=True), 1))).ravel()
    assert (at_stations - observed).abs().mean() < 0.25 * observed.std()


def test_the_rofental_s_ascii_grid_shares_the_stations_projection(shared_data):
    folder = shared_data / "provider-files/rofental"
    data = [folder / "stations.csv", *folder.glob("[blp]*.csv"), folder / "dem_rofental_100.asc"]
    options = ["--crs", "EPSG:32632", "--variable", "temp", "--dates", "2019-10-06", "--quantiles"]
    assert main(["predict", *map(str, data), "-o", "map.tif", *options]) == 0
    observed = pd.read_csv(folder / "bellavista.csv", index_col="date").loc["2019-10-06", "temp"]
    with rasterio.open("map.tif") as written, rasterio.open(data[-1]) as source:
        assert (written.crs.to_epsg(), written.transform) == (32632, source.transform)
        ((at_bella_vista,),) = written.sample([(636823, 5182569)], 1)
    assert at_bella_vista == pytest.approx(observed, abs=1)

"""Rasters in, GeoTIFF and NetCDF out. GDAL, pyproj and CDO say where the cells lie."""

import gzip
import re
import shutil
import subprocess
import sys
import threading
import zipfile
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import dask
import netCDF4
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
from tests.paths import ROOT
from vinecore.cli import main
from vinecore.grid import georeference, geotiff, raster, tiles
from vinecore.sites import atlas

pytestmark = pytest.mark.filterwarnings(
    "error::vinecore.VinecoreWarning", "ignore:Use `@` matmul:PendingDeprecationWarning"
)

UTM = Affine(20_000, 0, 450_000, 0, -25_000, 5_750_000)
HEIGHTS = np.random.default_rng(0).integers(10, 800, (5, 6)).astype(float)
HEIGHTS[1, 2] = np.nan
DAYS = ["2020-01-05", "2020-01-06"]
OPTIONS = {"dates": DAYS, "quantiles": [0.025, 0.5], "thresholds": [-2.5, 0], "unit": "degC"}
SYSTEMS = {
    "UTM": ("EPSG:32632", UTM),
    "lon and lat": ("EPSG:4326", Affine(1 / 3, 0, 8.1, 0, -0.25, 52)),
    "northing first": ("EPSG:3035", Affine(20_000, 0, 4_250_000, 0, -20_000, 3_200_000)),
    "grads from Paris": ("EPSG:4807", Affine(0.3, 0, 7, 0, -0.3, 57)),
    "rotated": ("EPSG:32632", Affine(16_000, 15_000, 450_000, 12_000, -20_000, 5_750_000)),
}


@pytest.fixture(scope="module")
def model():
    return vc.Kriging().fit(simulated.network(days=40))


@pytest.fixture(autouse=True)
def in_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def write(path="dem.tif", crs="EPSG:32632", transform=UTM, bands=(HEIGHTS,), set_up=None, **form):
    form = {"driver": "GTiff", "dtype": "int16", "nodata": -9999} | form
    shape = {"count": len(bands), "height": len(bands[0]), "width": len(bands[0][0])}
    with rasterio.open(path, "w", crs=crs, transform=transform, **shape, **form) as file:
        file.write(np.nan_to_num(bands, nan=form["nodata"]).astype(form["dtype"]))
        for name, value in (set_up or {}).items():
            setattr(file, name, value)
    return path


def expected(model, crs="EPSG:32632", transform=UTM, **columns):
    """The means of ``predict`` at the centres of the cells, as days x rows x columns."""
    rows, across = np.nonzero(~np.isnan(HEIGHTS))
    to_degrees = pyproj.Transformer.from_crs(crs, 4326, always_xy=True)
    lon, lat = to_degrees.transform(*rasterio.transform.xy(transform, rows, across))
    columns = {name: v[rows, across] for name, v in {"elevation": HEIGHTS, **columns}.items()}
    means = np.full((2, *HEIGHTS.shape), np.nan)
    table = pd.DataFrame({"lon": lon, "lat": lat, **columns})
    means[:, rows, across] = model.predict(table, dates=DAYS).mean()
    return means


def assert_in_place(address, means, crs="EPSG:32632", transform=UTM):
    with rasterio.open(address) as file:
        assert pyproj.CRS(file.crs).equals(crs, ignore_axis_order=True)
        np.testing.assert_allclose(file.transform, transform, rtol=1e-10, atol=1e-9)
        np.testing.assert_allclose(file.read([1, 2]), means, atol=1e-4)


@pytest.mark.parametrize("system", SYSTEMS)
@pytest.mark.parametrize("cells", [4, 12])
def test_a_raster_gives_a_geotiff_on_its_own_grid(model, system, cells, monkeypatch):
    monkeypatch.setattr(tiles, "_TILE_CELLS", cells)
    monkeypatch.setattr(georeference, "_CHUNK_CELLS", 18)
    vc.write_grid(model.predict_grid(write("in.tif", *SYSTEMS[system]), **OPTIONS), "out.tif")
    assert_in_place("out.tif", expected(model, *SYSTEMS[system]), *SYSTEMS[system])


def test_bands_are_described_and_the_means_come_first(model):
    maps = model.predict_grid(write(), **OPTIONS).compute()
    Path("out.tif.aux.xml").write_text("statistics of an earlier file")
    vc.write_grid(maps, "out.tif")
    with rasterio.open("out.tif") as file:
        bands, units = dict(zip(file.descriptions, file.read(), strict=True)), file.units
    daily = ["mean", "q0_025", "q0_5", "p_le_minus2_5", "p_le_0"]
    whole = ["days_le_minus2_5", "days_le_0", "extrapolated"]
    assert list(bands) == [f"{name} {day}" for name in daily for day in DAYS] + whole
    assert (units[0], units[6]) == ("degC", "1") and not Path("out.tif.aux.xml").exists()
    day = maps.sel(time=DAYS[1])
    np.testing.assert_array_equal(bands[f"q0_5 {DAYS[1]}"], day["quantile"].sel(level=0.5))
    np.testing.assert_array_equal(bands[f"p_le_0 {DAYS[1]}"], day["probability"].sel(threshold=0))
    np.testing.assert_array_equal(bands["extrapolated"], maps["extrapolated"])


def test_a_part_of_a_result_keeps_its_place(model):
    part = model.predict_grid(write(), **OPTIONS)["mean"][:, 1:4, 2:] + 1
    for name, address in ("part.tif", "part.tif"), ("part.nc", "NETCDF:part.nc:mean"):
        vc.write_grid(part, name)
        moved = UTM * Affine.translation(2, 1)
        assert_in_place(address, expected(model)[:, 1:4, 2:] + 1, transform=moved)


def test_one_day_and_a_reopened_file_can_be_written(model):
    maps = model.predict_grid(write(), **OPTIONS)
    vc.write_grid(maps.sel(time=DAYS[1], threshold=0), "day.nc", layout="flat")
    np.testing.assert_allclose(xr.load_dataset("day.nc")["mean"], expected(model)[1], atol=1e-4)
    vc.write_grid(maps, "out.nc")
    with xr.open_dataset("out.nc") as reopened:
        vc.write_grid(reopened, "out.tif")
    assert_in_place("out.tif", expected(model))


def copied(name, driver):
    rasterio.shutil.copy(write(), name, driver=driver)
    return name


def zipped():
    with zipfile.ZipFile("dem.zip", "w") as archive:
        archive.write(write(), "folder/dem.tif")
        archive.writestr("readme.txt", "A terrain model")
    return "dem.zip"


def gzipped():
    Path("dem.tif.gz").write_bytes(gzip.compress(Path(write()).read_bytes()))
    return "dem.tif.gz"


def saved(grid):
    grid.to_netcdf("dem.nc")
    return "dem.nc"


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


def test_rioxarray_s_x_and_y_may_be_degrees(model):
    system = SYSTEMS["lon and lat"]
    grid = saved(rioxarray.open_rasterio(write("in.tif", *system)))
    vc.write_grid(model.predict_grid(grid, dates=DAYS), "out.nc")
    assert_in_place("NETCDF:out.nc:mean", expected(model, *system), *system)


def test_described_bands_are_covariates():
    network = simulated.network(days=40)
    stations = network.stations.assign(forest=np.arange(20))
    model = vc.Kriging(covariates="forest").fit(vc.Network(stations, network.observations))
    forest = np.arange(30).reshape(5, 6)
    path = write(bands=[forest, HEIGHTS], set_up={"descriptions": ["Forest", "Elevation"]})
    means = model.predict_grid(path, dates=DAYS)["mean"]
    np.testing.assert_allclose(means, expected(model, forest=forest), atol=1e-4)


def test_a_raster_without_a_projection_needs_one_that_fits(model):
    square = Affine(20_000, 0, 450_000, 0, -20_000, 5_750_000)
    path = write("dem.asc", None, square, driver="AAIGrid")
    with pytest.raises(ValueError, match='does not name their projection: say crs="EPSG'):
        model.predict_grid(path)
    vc.write_grid(model.predict_grid(path, crs="EPSG:32632", dates=DAYS), "out.tif")
    assert_in_place("out.tif", expected(model, transform=square), transform=square)
    with pytest.warns(vc.VinecoreWarning, match="km from the nearest station: is its projection"):
        model.predict_grid(path, crs="EPSG:32630")
    Path("marked.asc").write_text(Path(path).read_text(), "utf-8-sig")
    for grid, crs, message in [
        (path, 4326, "y is not in degrees"),
        (path, "UTM", "no coordinate reference system"),
        (path, "EPSG:5703", "Vertical CRS, which places no cell"),
        ("marked.asc", 32632, "byte-order mark"),
        (write(), "EPSG:32633", "says that it is in WGS 84 / UTM zone 32N"),
    ]:
        with pytest.raises(ValueError, match=message):
            model.predict_grid(grid, crs=crs)


def test_a_lone_variable_is_the_elevation_unless_it_says_otherwise(model):
    grid = rioxarray.open_rasterio(write(), masked=True).to_dataset(name="srtm")
    with pytest.warns(vc.VinecoreWarning, match="only variable, srtm"):
        means = model.predict_grid(grid, dates=DAYS)["mean"]
    np.testing.assert_allclose(means, expected(model), atol=1e-4)
    grid["srtm"].attrs["units"] = "K"
    with pytest.raises(ValueError, match="the grid has no elevation"):
        model.predict_grid(grid)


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
        (text, "not a raster that GDAL reads"),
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
    read, cells = raster._Band.__getitem__, []
    monkeypatch.setattr(raster._Band, "__getitem__", lambda *a: cells.append(read(*a)) or cells[-1])
    maps = model.predict_grid("large.tif", dates=DAYS[0])
    assert maps["mean"].shape == (1, 20_000, 20_000)
    assert sum(piece.size for piece in cells) <= 0.02 * 20_000**2  # A sample, for its unit.
    cells.clear()
    assert np.isfinite(maps["mean"][0, 9000, 9000])
    assert sum(piece.size for piece in cells) <= 2 * georeference._CHUNK_CELLS


def test_cells_do_not_pile_up_while_a_file_is_written(model, monkeypatch):
    monkeypatch.setattr(tiles, "_TILE_CELLS", 300)
    monkeypatch.setattr(georeference, "_CHUNK_CELLS", 1000)
    heights = np.full((240, 100), np.nan)
    heights[0, 0] = 100
    maps = model.predict_grid(
        write(bands=[heights], transform=UTM * Affine.scale(0.01)), dates=DAYS
    )
    held = []

    def count(key, result, graph, state, worker):
        held.append(sum(v.nbytes for v in state["cache"].values() if isinstance(v, np.ndarray)))

    with dask.config.set(scheduler="sync"), dask.callbacks.Callback(posttask=count):
        vc.write_grid(maps, "out.nc")
    assert 0 < max(held) < heights.nbytes / 2


@pytest.mark.parametrize("name", ["dem.tif", "dem.vrt", "dem.nc"])
def test_a_map_does_not_replace_its_terrain(model, name):
    source = {"dem.vrt": FORMS["mosaic"], "dem.nc": FORMS["NetCDF by GDAL"]}.get(name, write)()
    output = Path(name.replace(".vrt", ".tif"))
    maps, before = model.predict_grid(source, dates=DAYS, crs=32632), output.read_bytes()
    for result in maps, maps["mean"][0] + 1:
        with pytest.raises(ValueError, match="would overwrite the input"):
            vc.write_grid(result, output)
    assert output.read_bytes() == before


@pytest.mark.parametrize("form", ["file", "array"])
def test_heights_in_unmarked_feet_bring_a_warning(model, form):
    cells = UTM * Affine.scale(0.3)
    x, y = cells * (np.indices((20, 20))[::-1].reshape(2, -1) + 0.5)
    lon, lat = pyproj.Transformer.from_crs(32632, 4326, always_xy=True).transform(x, y)
    metres = atlas.look_up(lon, lat)["height"].reshape(20, 20)

    def predict(heights):
        path = write(transform=cells, bands=[heights])
        model.predict_grid(path if form == "file" else rioxarray.open_rasterio(path), dates=DAYS)

    predict(metres)
    model.predict_grid(xr.full_like(lon_lat(), 1000), dates=DAYS)  # Made up, and not in feet.
    with pytest.warns(vc.VinecoreWarning, match="the grid seems to have its heights in feet"):
        predict(metres / 0.3048)


@pytest.mark.parametrize("form", [str, rioxarray.open_rasterio], ids=["file", "array"])
def test_a_grid_without_a_usable_cell_brings_a_warning(model, form):
    heights = np.full((60, 60), np.nan)
    with pytest.warns(vc.VinecoreWarning, match="all NaN, since every cell .* its elevation"):
        model.predict_grid(form(write(bands=[heights])), dates=DAYS)
    heights[1, 1] = 100  # An island that no sampled cell hits.
    assert model.predict_grid(form(write(bands=[heights])), dates=DAYS)["mean"].count() == 2


def test_a_south_up_raster_is_turned_and_its_tiles_stay_whole(model, monkeypatch):
    monkeypatch.setattr(tiles, "_TILE_CELLS", 12)
    south_up = UTM * Affine.translation(0, 5) * Affine.scale(1, -1)
    maps = model.predict_grid(write(transform=south_up, bands=[HEIGHTS[::-1]]), dates=DAYS)
    pieces, store = [], geotiff._Bands.__setitem__
    monkeypatch.setattr(geotiff._Bands, "__setitem__", lambda *a: pieces.append(a[2]) or store(*a))
    vc.write_grid(maps, "out.tif")
    assert_in_place("out.tif", expected(model))
    assert {piece.shape[1] for piece in pieces} == set(maps.chunks["y"]) == {1, 2}


def test_heights_that_the_stations_lack_bring_a_warning(model):
    stations = model.network.stations.rename(columns={"elevation": "cota"})
    flat = vc.Kriging().fit(vc.Network(stations, model.network.observations))
    with pytest.warns(vc.VinecoreWarning, match="elevations are not used.*'cota'"):
        flat.predict_grid(write())
    flat.predict_grid(xr.Dataset(coords=lon_lat().coords), dates=DAYS)


def test_longitudes_may_count_on_beyond_the_date_line(model):
    means = [model.predict_grid(lon_lat(np.arange(8, 14) - turn))["mean"] for turn in (0, 360)]
    np.testing.assert_array_equal(*means)


def lon_lat(lon=(8, 9, 10, 11, 12, 13)):
    return xr.DataArray(HEIGHTS, {"lat": np.arange(53, 48, -1), "lon": list(lon)})


def test_swapped_axes_bring_a_warning_and_a_world_map_does_not(model):
    with pytest.warns(vc.VinecoreWarning, match="are lon and lat not swapped"):
        model.predict_grid(lon_lat().rename(lon="lat", lat="lon").chunk())
    world = xr.DataArray(np.zeros((18, 36)), {"lat": range(-85, 90, 10), "lon": range(0, 360, 10)})
    assert model.predict_grid(world, dates=DAYS)["extrapolated"].all()


@pytest.mark.parametrize("turned", [False, True])
@pytest.mark.parametrize("name", ["out.nc", "out.tif"])
def test_a_plain_grid_of_whole_degrees_lies_in_wgs_84(model, turned, name):
    grid = lon_lat().T.chunk() if turned else lon_lat()
    vc.write_grid(model.predict_grid(grid, **OPTIONS), name)
    system = "EPSG:4326", Affine(1, 0, 7.5, 0, -1, 53.5)
    address = name if name == "out.tif" else "NETCDF:out.nc:mean"
    assert_in_place(address, expected(model, *system), *system)
    if name == "out.nc":
        with netCDF4.Dataset(name) as file:
            assert all(each.dtype != np.int64 for each in file.variables.values())


@pytest.mark.parametrize(
    ("grid", "message"),
    [
        (lon_lat((8, 9, 10, 11, 12, 14)), "evenly spaced"),
        (lon_lat().stack(cell=("lat", "lon")).reset_index("cell"), "rows and columns"),
        (lon_lat()[:1], "2 rows"),
    ],
)
def test_what_a_geotiff_cannot_hold_is_refused(model, grid, message):
    with pytest.raises(ValueError, match=message):
        vc.write_grid(model.predict_grid(grid, dates=DAYS), "out.tif")


@pytest.mark.parametrize("system", ["UTM", "lon and lat"])
def test_the_flat_layout_is_read_whole(model, system):
    maps = model.predict_grid(write("in.tif", *SYSTEMS[system]), **OPTIONS)
    vc.write_grid(maps, "out.nc", layout="flat")
    names = {"mean", "q0_025", "q0_5", "p_le_minus2_5", "p_le_0", "extrapolated"}
    names |= {"days_le_minus2_5", "days_le_0"}
    with rioxarray.open_rasterio("out.nc") as opened:
        assert set(opened.data_vars) - {"lon", "lat"} == names
        np.testing.assert_array_equal(opened["q0_5"], maps["quantile"].sel(level=0.5))
    assert_in_place("NETCDF:out.nc:mean", expected(model, *SYSTEMS[system]), *SYSTEMS[system])
    if shutil.which("cdo"):
        cdo = subprocess.run(["cdo", "-s", "showname", "out.nc"], capture_output=True, text=True)
        assert set(cdo.stdout.split()) == names and "skipped" not in cdo.stderr


def test_overlapping_writes_leave_dask_as_it_was(model, monkeypatch):
    """The first write starts first and ends first, which restored the settings out of order."""
    started, done, fill = (
        [threading.Event(), threading.Event()],
        threading.Event(),
        tiles.Statistics.fill,
    )

    def waiting(statistics, *arguments):
        which = len(statistics.levels)
        started[which].set()
        assert (started[1], done)[which].wait(60)
        fill(statistics, *arguments)

    maps = [model.predict_grid(lon_lat().chunk(), quantiles=[0.5] * n) for n in (0, 1)]
    monkeypatch.setattr(tiles.Statistics, "fill", waiting)
    with ThreadPoolExecutor(2) as pool:
        first = pool.submit(vc.write_grid, maps[0], "first.nc")
        assert started[0].wait(60)
        second = pool.submit(vc.write_grid, maps[1], "second.nc")
        first.result()
        done.set()
        second.result()
    assert dask.config.get("pool", None) is None and not dask.callbacks.Callback.active
    for name in "first.nc", "second.nc":
        np.testing.assert_array_equal(xr.load_dataset(name)["mean"], maps[1]["mean"])


def test_many_threads_can_write_at_once(model):
    maps = model.predict_grid(lon_lat(), dates=DAYS)
    with ThreadPoolExecutor(4) as pool:
        list(pool.map(vc.write_grid, [maps, maps.chunk()] * 12, map("{}.nc".format, range(24))))
    for number in range(24):
        xr.testing.assert_equal(xr.load_dataset(f"{number}.nc"), maps)


@pytest.mark.skipif(sys.platform == "win32", reason="limits the size of files as POSIX does")
@pytest.mark.parametrize("name", ["out.tif", "out.nc"])
def test_a_full_disk_leaves_the_earlier_file(model, name):
    import resource

    maps = model.predict_grid(
        write(bands=[np.tile(HEIGHTS, (8, 8))], transform=UTM * Affine.scale(0.1))
    )
    Path(name).write_text("earlier")
    limits = resource.getrlimit(resource.RLIMIT_FSIZE)
    resource.setrlimit(resource.RLIMIT_FSIZE, (200_000, limits[1]))
    try:
        with pytest.raises(OSError, match="disk full"):
            vc.write_grid(maps, name)
    finally:
        resource.setrlimit(resource.RLIMIT_FSIZE, limits)
    assert Path(name).read_text() == "earlier" and len(list(Path().iterdir())) == 2


def test_the_manual_s_cluster_example_runs_as_a_script(model):
    manual = (ROOT / "book" / "grids.md").read_text("utf-8")
    (script,) = [
        code for code in re.findall(r"```python\n(.*?)```", manual, re.S) if "Client" in code
    ]
    model.save("model.json")
    write("terrain.tif")
    local = 'n_workers=1, host="127.0.0.1", dashboard_address="127.0.0.1:0"'
    Path("script.py").write_text(script.replace("n_workers=4", local))
    subprocess.run([sys.executable, "script.py"], check=True, timeout=300)
    means = xr.load_dataset("maps.nc")["mean"].sel(time=DAYS)
    np.testing.assert_allclose(means, expected(model), atol=1e-4)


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

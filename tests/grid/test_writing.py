import re
import subprocess
import sys
import threading
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import dask
import numpy as np
import pytest
import xarray as xr
from rasterio import Affine

import vinecore as vc
from tests.grid.rasters import (
    DAYS,
    HEIGHTS,
    OPTIONS,
    UTM,
    assert_in_place,
    copied,
    expected,
    lon_lat,
    write,
)
from tests.paths import ROOT
from vinecore.grid import georeference, tiles

pytestmark = pytest.mark.filterwarnings(
    "error::vinecore.VinecoreWarning", "ignore:Use `@` matmul:PendingDeprecationWarning"
)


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
    source = (
        copied(name, {"dem.vrt": "VRT", "dem.nc": "netCDF"}[name]) if name != "dem.tif" else write()
    )
    output = Path(name.replace(".vrt", ".tif"))
    maps, before = model.predict_grid(source, dates=DAYS, crs=32632), output.read_bytes()
    for result in maps, maps["mean"][0] + 1:
        with pytest.raises(ValueError, match="would overwrite the input"):
            vc.write_grid(result, output)
    assert output.read_bytes() == before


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


@pytest.mark.skipif(sys.platform == "win32", reason="limits the size of files as POSIX does")
@pytest.mark.parametrize("name", ["out.tif", "out.nc"])
def test_a_full_disk_leaves_the_earlier_file(model, name, monkeypatch):
    import resource

    maps = model.predict_grid(
        write(bands=[np.tile(HEIGHTS, (8, 8))], transform=UTM * Affine.scale(0.1))
    )
    Path(name).write_text("earlier")
    monkeypatch.setattr("sys.dont_write_bytecode", True)  # Or imports would be cached cut short.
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


@pytest.mark.parametrize("error", [KeyboardInterrupt, MemoryError])
def test_interrupted_write(error, kriging, terrain, small_tiles, monkeypatch, tmp_path):
    calls, fill = [], tiles.Statistics.fill

    def failing(*arguments):
        calls.append(fill(*arguments))
        if len(calls) > 5:
            raise error

    monkeypatch.setattr(tiles.Statistics, "fill", failing)
    path = tmp_path / "out.nc"
    path.write_text("earlier")
    with pytest.raises(error):
        vc.write_grid(kriging.predict_grid(terrain.chunk()), path)
    assert list(tmp_path.iterdir()) == [path]
    assert path.read_text() == "earlier"

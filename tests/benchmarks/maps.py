"""Grids: speed beside GSTools and PyKrige, and the memory that a whole country takes."""

import multiprocessing
import resource
import sys
import tempfile
import time
import warnings
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path

import gstools
import numpy as np
import pykrige
import xarray as xr

import vinecore as vc

GERMANY = Path(__file__).parents[3] / "shared" / "data" / "germany-2010-2012"
YEAR = "2010"
# The peers start afresh each day, and the paper's vine at each cell, so a part gives their rate.
PEER_DAYS, SIMULATED_CELLS = 40, (5, 8)


def terrain(rows, columns):
    """Made-up hills over Germany."""
    lat, lon = np.linspace(47.5, 54.5, rows), np.linspace(6.5, 14.5, columns)
    heights = 450 + 400 * np.sin(3 * lat)[:, None] * np.cos(2 * lon)
    return xr.DataArray(heights, {"lat": lat, "lon": lon})


def stations(role=None):
    whole = vc.read_network(GERMANY / "stations.csv", GERMANY / "observations.csv")
    network = vc.Network(whole.stations, whole.observations.loc[YEAR])
    return network.select(whole.stations.query("role == @role").index) if role else network


def fitted(kind, network):
    with warnings.catch_warnings(action="ignore", category=vc.VinecoreWarning):
        return kind().fit(network)


def seconds(work, repeats=1):
    times = []
    for _ in range(repeats):
        start = time.perf_counter()
        work()
        times.append(time.perf_counter() - start)
    return min(times)


def peers(model, grid):
    """Each peer kriges one day, with the drift and covariance of a fitted ``Kriging``."""
    known, cells = model.network.stations, grid.to_dataframe("elevation").reset_index()
    km = 111.2 * np.array([[np.cos(np.radians(51))], [1]])
    at, to = (km * table[["lon", "lat"]].to_numpy().T for table in (known, cells))
    heights, cell_heights = known["elevation"].to_numpy(), cells["elevation"].to_numpy()
    sill, reach, nugget = model.partial_sill, model.range_km, model.nugget

    def with_gstools(day):
        covariance = gstools.Exponential(dim=2, var=sill, len_scale=reach, nugget=nugget)
        system = gstools.Krige(covariance, at, day, drift_functions="linear", ext_drift=heights)
        return system(to, ext_drift=cell_heights, return_var=True)

    def with_pykrige(day):
        system = pykrige.UniversalKriging(
            *at,
            day,
            variogram_model="exponential",
            variogram_parameters={"psill": sill, "range": 3 * reach, "nugget": nugget},
            drift_terms=["regional_linear", "specified"],
            specified_drift=[heights],
        )
        return system.execute("points", *to, specified_drift_arrays=[cell_heights])

    return {"GSTools": with_gstools, "PyKrige": with_pykrige}


def speed():
    network, grid = stations("training"), terrain(100, 100)
    days = network.observations.to_numpy()
    baseline = fitted(vc.Kriging, network)
    expected = baseline.predict_grid(grid, dates=f"{YEAR}-01-01")["mean"].values.ravel()
    rates = {}
    for name, krige in peers(baseline, grid).items():
        # They work on a plane and we on the sphere, so the maps are close, not equal.
        assert np.abs(krige(days[0])[0] - expected).max() < 0.3, f"{name} solves another problem"
        taken = seconds(lambda krige=krige: [krige(day) for day in days[:PEER_DAYS]], 2)
        rates[name] = (grid.size, PEER_DAYS, grid.size * PEER_DAYS / taken)
    faster_peer = max(rate for *_, rate in rates.values())
    for kind in vc.LocalVine, vc.Kriging, vc.SpatialGaussian, vc.SpatialVine:
        model = fitted(kind, network)
        cells = terrain(*SIMULATED_CELLS) if kind is vc.SpatialVine else grid
        taken = seconds(lambda model=model, cells=cells: model.predict_grid(cells, seed=0), 2)
        rates[kind.__name__] = (cells.size, len(days), cells.size * len(days) / taken)

    print("\nGrids from 54 stations: mean and two quantiles (the peers: mean and variance)")
    print(f"{'':16}{'cells':>8}{'days':>6}{'million cell-days/s':>21}{'x faster peer':>15}")
    for name, (cells, count, rate) in rates.items():
        print(f"{name:16}{cells:8,}{count:6}{rate / 1e6:21.3f}{rate / faster_peer:15.2f}")
    print("LocalVine must reach 10, and aims at 50.")


def write(model, rows, columns):
    """Seconds, peak bytes of memory and bytes on disk. Run it in a process of its own."""
    with tempfile.TemporaryDirectory() as folder:
        path, grid = Path(folder) / "maps.nc", terrain(rows, columns).chunk()
        taken = seconds(lambda: vc.write_grid(model.predict_grid(grid), path))
        peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
        with xr.open_dataset(path) as written:
            assert written["quantile"].isel(time=-1).notnull().all()
        return taken, peak * (1 if sys.platform == "darwin" else 1024), path.stat().st_size


def scale():
    network = stations()
    model = fitted(vc.LocalVine, network)
    print(f"\nLocalVine, a year from {len(network.stations)} stations with gaps, written as NetCDF")
    print(f"{'cells':>8}{'seconds':>9}{'peak GB':>9}{'file GB':>9}")
    times = []
    for shape in (175, 200), (700, 500):
        # Forked from a small server, since a child's peak starts at its parent's.
        with ProcessPoolExecutor(1, multiprocessing.get_context("forkserver")) as pool:
            taken, peak, size = pool.submit(write, model, *shape).result()
        times.append(taken)
        print(f"{np.prod(shape):8,}{taken:9.1f}{peak / 1e9:9.2f}{size / 1e9:9.2f}")
    print(f"Ten times the cells took {times[1] / times[0]:.1f} times as long. The limit is 2 GB.")


def main():
    if not GERMANY.is_dir():
        print("Grids: skipped, as they need the German stations in ../shared/data")
        return
    speed()
    scale()


if __name__ == "__main__":
    main()

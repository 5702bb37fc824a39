"""Grids: speed beside GSTools and PyKrige, and the memory that a whole country takes."""

import tempfile
from pathlib import Path

import numpy as np
import xarray as xr

import vinecore as vc
from tests.benchmarks.measure import measure
from tests.benchmarks.networks import german
from tests.benchmarks.tables import print_table

THREADS = 2
# The peers start afresh each day, and the paper's vine at each cell, so a part gives their rate.
PEER_DAYS, SIMULATED_CELLS = 40, (5, 8)


def terrain(rows, columns):
    """Made-up hills over Germany."""
    lat, lon = np.linspace(47.5, 54.5, rows), np.linspace(6.5, 14.5, columns)
    heights = 450 + 400 * np.sin(3 * lat)[:, None] * np.cos(2 * lon)
    return xr.DataArray(heights, {"lat": lat, "lon": lon})


def year(*roles):
    network = german(*roles)
    return vc.Network(network.stations, network.observations.loc["2010"])


def with_gstools(at, to, heights, cell_heights, model):
    import gstools

    covariance = gstools.Exponential(
        dim=2, var=model.partial_sill, len_scale=model.range_km, nugget=model.nugget
    )

    def krige(day):
        system = gstools.Krige(covariance, at, day, drift_functions="linear", ext_drift=heights)
        return system(to, ext_drift=cell_heights, return_var=True)

    return krige


def with_pykrige(at, to, heights, cell_heights, model):
    import pykrige

    variogram = {"psill": model.partial_sill, "range": 3 * model.range_km, "nugget": model.nugget}

    def krige(day):
        system = pykrige.UniversalKriging(
            *at,
            day,
            variogram_model="exponential",
            variogram_parameters=variogram,
            drift_terms=["regional_linear", "specified"],
            specified_drift=[heights],
        )
        return system.execute("points", *to, specified_drift_arrays=[cell_heights])

    return krige


def peer(set_up):
    """Krige day by day, with the drift and covariance of a fitted ``Kriging``."""
    model, grid = vc.Kriging().fit(year("training")), terrain(100, 100)
    tables = model.network.stations, grid.to_dataframe("elevation").reset_index()
    km = 111.2 * np.array([[np.cos(np.radians(51))], [1]])
    krige = set_up(
        *(km * table[["lon", "lat"]].to_numpy().T for table in tables),
        *(table["elevation"].to_numpy() for table in tables),
        model,
    )
    days = model.network.observations.to_numpy()[:PEER_DAYS]
    expected = model.predict_grid(grid, dates="2010-01-01")["mean"].values.ravel()
    # They work on a plane and we on the sphere, so the maps are close, not equal.
    assert np.abs(krige(days[0])[0] - expected).max() < 0.3, "the peer solves another problem"
    return lambda: sum(krige(day)[0].size for day in days)


def ours(kind):
    model = kind().fit(year("training"))
    grid = terrain(*SIMULATED_CELLS) if kind is vc.SpatialVine else terrain(100, 100)
    return lambda: model.predict_grid(grid, seed=0)["mean"].size


def speed():
    runs = {"GSTools": (peer, with_gstools), "PyKrige": (peer, with_pykrige)}
    for kind in vc.LocalVine, vc.Kriging, vc.SpatialGaussian, vc.SpatialVine:
        runs[kind.__name__] = ours, kind
    runs = {name: measure(*job, threads=THREADS) for name, job in runs.items()}
    rates = {name: run.result / run.seconds for name, run in runs.items()}
    faster_peer = max(rates["GSTools"], rates["PyKrige"])
    rows = [
        [name, f"{runs[name].result:,}", f"{rate / 1e6:.3g}", f"{rate / faster_peer:.3g}"]
        for name, rate in rates.items()
    ]
    head = ["Method", "Cell-days timed", "Million a second", "Over the faster peer"]
    print_table("Grids from 54 stations; LocalVine must reach 10", head, rows)
    return ["speed on grids"] * (rates["LocalVine"] < 10 * faster_peer)


def write(model, rows, columns):
    def job():
        with tempfile.TemporaryDirectory() as folder:
            path = Path(folder) / "maps.nc"
            vc.write_grid(model.predict_grid(terrain(rows, columns).chunk()), path)
            with xr.open_dataset(path) as written:
                assert written["quantile"].isel(time=-1).notnull().all()
            return path.stat().st_size

    return job


def scale():
    model = vc.LocalVine().fit(year())
    small, large = runs = [
        measure(write, model, *shape, threads=THREADS) for shape in ((175, 200), (700, 500))
    ]
    rows = [
        [cells, f"{run.seconds:.3g}", f"{run.megabytes:.0f}", f"{run.result / 2**20:,.0f}"]
        for cells, run in zip(("35,000", "350,000"), runs, strict=True)
    ]
    head = ["Cells", "Seconds", "Memory (MB)", "File (MB)"]
    print_table("LocalVine, a year from all stations with their gaps, to NetCDF", head, rows)
    missed = ["memory on grids"] * (large.megabytes > 2000)
    return missed + ["linear growth on grids"] * (large.seconds > 11 * small.seconds)


def main():
    return [*speed(), *scale()]

"""Grids: the speed of the other models and of GSTools, and the memory for a whole country."""

import tempfile
from pathlib import Path

import numpy as np
import xarray as xr

import vinecore as vc
from tests.benchmarks.maps import (
    ONE_DAY,
    ONE_YEAR,
    THREADS,
    first_year,
    ours,
    peer,
    rate,
    terrain,
    with_pykrige,
)
from tests.benchmarks.measure import measure
from tests.benchmarks.models import largest
from tests.benchmarks.tables import print_table

PLAIN, DEFAULT = "`LocalVine(sites=False)`", "`LocalVine()`"
MOST_FOR_SITES = 1.5


def with_gstools(at, to, drift_at, drift_to, model):
    import gstools

    covariance = gstools.Exponential(
        dim=2, var=model.partial_sill, len_scale=model.range_km, nugget=model.nugget
    )

    def krige(day):
        seen = ~np.isnan(day)
        system = gstools.Krige(covariance, at[:, seen], day[seen], ext_drift=drift_at[:, seen])
        return system(to, ext_drift=drift_to, return_var=True)

    return krige


def few_cells(stations):
    return terrain(stations, 5, 8)


def speed():
    jobs = {
        "GSTools": (peer, with_gstools),
        "PyKrige": (peer, with_pykrige),
        PLAIN: (ours, vc.LocalVine(sites=False)),
        DEFAULT: (ours, vc.LocalVine()),
        "`Kriging()`": (ours, vc.Kriging()),
    }
    day, year = (
        {name: rate(*job, work) for name, job in jobs.items()} for work in (ONE_DAY, ONE_YEAR)
    )
    # The paper's models run through all days for any one of them. Its vine starts afresh at each
    # cell, so a few cells give its rate.
    year["`SpatialGaussian()`"] = rate(ours, vc.SpatialGaussian(), ONE_YEAR)
    year["`SpatialVine()`"] = rate(ours, vc.SpatialVine(), ONE_YEAR._replace(targets=few_cells))

    rows = [[name, f"{day[name]:.3g}" if name in day else "", f"{year[name]:.3g}"] for name in year]
    head = ["Method", "One day, 100,000 cells", "A year, 10,000 cells"]
    print_table("Million values a second, from the complete record", head, rows)
    slow = any(rates[PLAIN] > MOST_FOR_SITES * rates[DEFAULT] for rates in (day, year))
    return ["cost of sites in maps"] * slow


def write(model, rows, columns):
    def job():
        with tempfile.TemporaryDirectory() as folder:
            path, grid = Path(folder) / "maps.nc", terrain(model.network.stations, rows, columns)
            vc.write_grid(model.predict_grid(grid.chunk()), path)
            with xr.open_dataset(path) as written:
                assert written["quantile"].isel(time=-1).notnull().all()
            return path.stat().st_size

    return job


def scale():
    model = vc.LocalVine().fit(first_year(largest()))
    small, large = runs = [
        measure(write, model, *shape, threads=THREADS) for shape in ((175, 200), (700, 500))
    ]
    rows = [
        [cells, f"{run.seconds:.3g}", f"{run.megabytes:.0f}", f"{run.result / 2**20:,.0f}"]
        for cells, run in zip(("35,000", "350,000"), runs, strict=True)
    ]
    head = ["Cells", "Seconds", "Memory (MB)", "File (MB)"]
    stations = len(model.network.stations)
    print_table(f"LocalVine, a year from {stations} stations with gaps, to NetCDF", head, rows)
    missed = ["memory on grids"] * (large.megabytes > 2000)
    return missed + ["linear growth on grids"] * (large.seconds > 11 * small.seconds)


def main():
    return [*speed(), *scale()]

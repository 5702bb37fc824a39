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
)
from tests.benchmarks.measure import measure
from tests.benchmarks.models import largest
from tests.benchmarks.tables import figure, markdown, print_table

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
        "GSTools": (peer, with_gstools, ONE_YEAR),
        DEFAULT: (ours, vc.LocalVine(), ONE_YEAR),
        "`Kriging()`": (ours, vc.Kriging(), ONE_YEAR),
        "`SpatialGaussian()`": (ours, vc.SpatialGaussian(), ONE_YEAR),
        # It starts afresh at each cell, so a few cells give its rate.
        "`SpatialVine()`": (ours, vc.SpatialVine(), ONE_YEAR._replace(targets=few_cells)),
    }
    rows = [[name, figure(rate(*job))] for name, job in jobs.items()]
    print_table("A year of maps", ["Method", "Million values a second"], rows)


def write(model, rows, columns):
    def job():
        with tempfile.TemporaryDirectory() as folder:
            path, grid = Path(folder) / "maps.nc", terrain(model.network.stations, rows, columns)
            vc.write_grid(model.predict_grid(grid.chunk()), path)
            with xr.open_dataset(path) as written:
                assert written["quantile"].isel(time=-1).notnull().all()
            return path.stat().st_size

    return job


def scale(show):
    model = vc.LocalVine().fit(first_year(largest()))
    small, large = runs = [
        measure(write, model, *shape, threads=THREADS) for shape in ((175, 200), (700, 500))
    ]
    rows = [
        [cells, figure(run.seconds), f"{run.megabytes:.0f}", f"{run.result / 2**20:,.0f}"]
        for cells, run in zip(("35,000", "350,000"), runs, strict=True)
    ]
    head = ["Cells", "Seconds", "Memory (MB)", "File (MB)"]
    show("netcdf", markdown(head, rows))
    missed = ["memory on grids"] * (large.megabytes > 2000)
    return missed + ["linear growth on grids"] * (large.seconds > 11 * small.seconds)


def main(show):
    speed()
    return scale(show)


def further():
    """What the effects of sites cost in a map."""
    rates = {
        name: [rate(ours, vc.LocalVine(sites=sites), work) for sites in (False, True)]
        for name, work in (("One day, 100,000 cells", ONE_DAY), ("A year, 10,000 cells", ONE_YEAR))
    }
    rows = [[name, *map(figure, pair)] for name, pair in rates.items()]
    print_table("Million values a second", ["Work", PLAIN, DEFAULT], rows)
    slow = any(plain > MOST_FOR_SITES * default for plain, default in rates.values())
    return ["cost of sites in maps"] * slow

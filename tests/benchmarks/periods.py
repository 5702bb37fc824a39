"""A map of annual rain with its 90% interval, beside the same from twenty members."""

import tempfile
from pathlib import Path

import numpy as np

import vinecore as vc
from tests.benchmarks.maps import THREADS, terrain
from tests.benchmarks.measure import measure
from tests.benchmarks.rain import both_variables
from tests.benchmarks.tables import figure, markdown, print_table

LEVELS, MEMBERS = [0.05, 0.95], 20
CELLS = 70, 70
# Both are several tiles for each thread, so that memory has reached its plateau.
LARGE_GRIDS = (450, 450), (900, 900)
# The ratios that still count as equally smooth, and as the same memory.
MOST_ROUGHNESS, MOST_GROWTH = 1.2, 1.2


def from_series(model, grid):
    maps = model.predict_grid(grid, aggregate="sum", by="year", quantiles=LEVELS).isel(time=0)
    return maps["mean"].to_numpy(), maps["quantile"].to_numpy()


def from_members(model, grid):
    maps = model.predict_grid(grid, members=MEMBERS, seed=0, quantiles=())
    totals = maps["member"].to_numpy().sum(axis=1)
    return maps["mean"].to_numpy().sum(axis=0), np.quantile(totals, LEVELS, axis=0)


def roughness(maps):
    """The mean size of the logarithm's second difference, from cell to cell."""
    return np.abs(np.diff(np.log(maps), 2)).mean()


def annual_rain(model_file, method):
    """The job gives the roughness of the rougher quantile over that of the mean."""
    model = vc.load(model_file)
    grid = terrain(model.network.stations, *CELLS)

    def job():
        mean, quantiles = method(model, grid)
        return max(map(roughness, quantiles)) / roughness(mean)

    return job


def fitted_file(folder):
    path = Path(folder, "model.json")
    vc.LocalRain().fit(both_variables()[1]).save(path)
    return path


def main(show):
    methods = {f"{MEMBERS} members": from_members, "`aggregate`, 399 series": from_series}
    with tempfile.TemporaryDirectory() as folder:
        path = fitted_file(folder)
        runs = [measure(annual_rain, path, each, threads=THREADS) for each in methods.values()]
    rows = [
        [name, figure(run.seconds), f"{run.result:.2f}"]
        for name, run in zip(methods, runs, strict=True)
    ]
    show("period-maps", markdown(["Method", "Seconds", "Roughness over that of the mean"], rows))
    members, series = runs
    missed = ["speed of period maps"] if series.seconds > members.seconds else []
    return [*missed, "smoothness of period maps"] if series.result > MOST_ROUGHNESS else missed


def write(model_file, shape):
    model = vc.load(model_file)
    grid, month = terrain(model.network.stations, *shape), model.network.observations.index[:31]
    maps = model.predict_grid(grid.chunk(), dates=month, aggregate="sum", quantiles=LEVELS)
    return lambda: vc.write_grid(maps, model_file.with_name("maps.nc"))


def further():
    """Memory does not grow with the grid. A month stands for a year, since no days are kept."""
    with tempfile.TemporaryDirectory() as folder:
        path = fitted_file(folder)
        runs = [measure(write, path, shape, threads=THREADS) for shape in LARGE_GRIDS]
    rows = [
        [f"{np.prod(shape):,}", figure(run.seconds), f"{run.megabytes:.0f}"]
        for shape, run in zip(LARGE_GRIDS, runs, strict=True)
    ]
    print_table("A month's total of rain, to NetCDF", ["Cells", "Seconds", "Memory (MB)"], rows)
    small, large = runs
    return ["memory of period maps"] if large.megabytes > MOST_GROWTH * small.megabytes else []

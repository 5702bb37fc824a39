"""Ensemble fields: speed beside GSTools' conditioned fields, and the memory for a country."""

import tempfile
from pathlib import Path

import numpy as np
import pandas as pd
import xarray as xr

import vinecore as vc
from tests.benchmarks.maps import terrain
from tests.benchmarks.measure import measure, peak_megabytes
from tests.benchmarks.networks import for_timing
from tests.benchmarks.tables import figure, markdown, print_table
from tests.simulated import with_gaps
from vinecore.stats import geometry

THREADS, MEMBERS, DAYS = 2, 20, 31
LEAST_RATIO, MOST_MEGABYTES = 50, 2000
# GSTools takes as long for each day, so a part gives its rate.
PEER_DAYS = 1
# Germany's bounding box at 1 km. No cell is masked, so this is half as much again as the country.
COUNTRY = (870, 640)


def month(network):
    return pd.date_range(network.observations.index[0], periods=DAYS)


def peer(train):
    """CondSRF as it comes, with the drift and covariance of a fitted ``Kriging``.

    It keeps the kriging of a day for all members, and its days are independent.
    """
    import gstools

    gstools.config.NUM_THREADS = THREADS
    model = vc.Kriging().fit(train)
    stations, centre = model.network.stations, geometry.central_longitude(train.stations)
    cells = terrain(stations, 100, 100).to_dataframe("elevation").reset_index()
    km = 111.2 * np.array([[np.cos(np.radians(stations["lat"].mean()))], [1]])
    at, to = (km * [geometry.degrees_east(x, centre), x["lat"]] for x in (stations, cells))
    covariance = gstools.Exponential(
        dim=2, var=model.partial_sill, len_scale=model.range_km, nugget=model.nugget
    )

    def fields(day):
        seen, heights = ~np.isnan(day), stations["elevation"].to_numpy()
        kriging = gstools.Krige(
            covariance, at[:, seen], day[seen], drift_functions="linear", ext_drift=heights[seen]
        )
        field = gstools.CondSRF(kriging)
        field.set_pos(to)
        return [field(seed=k, ext_drift=cells["elevation"].to_numpy()) for k in range(MEMBERS)]

    days = model.network.observations.to_numpy()[:PEER_DAYS]
    return lambda: sum(np.size(fields(day)) for day in days)


def ours(train, kind, days):
    model, grid = kind().fit(train), terrain(train.stations, 100, 100)
    options = {"dates": month(train)[:days], "quantiles": (), "members": MEMBERS, "seed": 0}
    return lambda: model.predict_grid(grid, **options)["member"].size


def main(show):
    train = for_timing().folds[0][0]
    jobs = {
        "GSTools' `CondSRF`": (peer, train),
        "`LocalVine`, a month": (ours, train, vc.LocalVine, DAYS),
        "The same, 5% removed": (ours, with_gaps(train, 0.05), vc.LocalVine, DAYS),
        "`Kriging`, a month": (ours, train, vc.Kriging, DAYS),
        "`LocalVine`, a single day": (ours, train, vc.LocalVine, 1),
    }
    runs = [measure(*job, threads=THREADS) for job in jobs.values()]
    rates = [run.result / run.seconds for run in runs]
    rows = [
        [name, figure(rate / 1e6), figure(rate / rates[0])]
        for name, rate in zip(jobs, rates, strict=True)
    ]
    show("members", markdown(["Method", "Million values a second", "Ratio"], rows))
    return ["speed of members"] * (min(rates[1:3]) < LEAST_RATIO * rates[0])


def write(train, workers):
    """The job gives the sum of the workers' peaks of memory."""
    model, grid = vc.LocalVine().fit(train), terrain(train.stations, *COUNTRY).chunk()

    def to_file():
        with tempfile.TemporaryDirectory() as folder:
            path = Path(folder) / "members.nc"
            maps = model.predict_grid(grid, dates=month(train), members=MEMBERS, seed=0)
            vc.write_grid(maps, path)
            with xr.open_dataset(path) as written:
                assert written["member"][-1, -1].notnull().all()
        return 0

    def on_cluster():
        from distributed import Client

        local = {"host": "127.0.0.1", "dashboard_address": None}
        with Client(n_workers=workers, threads_per_worker=1, **local) as client:
            to_file()
            return sum(client.run(peak_megabytes).values())

    return on_cluster if workers else to_file


def further():
    """The memory for a country."""
    train = for_timing().folds[0][0]
    places = {"Threads": 0, f"A Dask cluster of {THREADS} processes": THREADS}
    runs = [measure(write, train, workers, threads=THREADS) for workers in places.values()]
    totals = [run.megabytes + run.result for run in runs]
    rows = [
        [name, f"{run.seconds:.3g}", f"{total:,.0f}"]
        for name, run, total in zip(places, runs, totals, strict=True)
    ]
    title = f"{MEMBERS} members of {np.prod(COUNTRY):,} cells for {DAYS} days, to NetCDF"
    print_table(title, ["On", "Seconds", "Memory of all processes (MB)"], rows)
    return ["memory of members"] * (max(totals) > MOST_MEGABYTES)

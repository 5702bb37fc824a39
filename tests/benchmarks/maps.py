"""LocalVine's maps beside PyKrige's, from records with and without gaps."""

from collections.abc import Callable
from functools import partial
from typing import NamedTuple

import numpy as np
import pandas as pd
import pyproj
import xarray as xr

import vinecore as vc
from tests import simulated
from tests.benchmarks import networks
from tests.benchmarks.measure import measure
from tests.benchmarks.tables import figure, markdown

THREADS = 2
PLACES, QUANTILES = 100_000, (0.025, 0.975)
# A peer starts afresh each day, so some of the days give its rate.
PEER_DAYS = 15


def terrain(stations, rows, columns):
    """Made-up hills over the stations."""
    lat = np.linspace(stations["lat"].min(), stations["lat"].max(), rows)
    lon = np.linspace(stations["lon"].min(), stations["lon"].max(), columns)
    heights = 450 + 400 * np.sin(3 * lat)[:, None] * np.cos(2 * lon)
    return xr.DataArray(heights, {"lat": lat, "lon": lon})


def first_year(network):
    return vc.Network(network.stations, network.observations.iloc[:365])


def training():
    return first_year(networks.for_timing().folds[0][0])


def with_gaps():
    return simulated.with_gaps(training(), 0.05)


def with_many_gaps():
    return simulated.with_gaps(training(), 0.3)


def northwest():
    network = networks.read("us-northwest-2015-2017/tmax")
    return vc.Network(network.stations, network.observations.iloc[-365:])


def german_sample(count):
    network = first_year(networks.german())
    return network.select(network.stations.sample(count, random_state=0).index)


def small_grid(stations):
    return terrain(stations, 100, 100)


def large_grid(stations):
    return terrain(stations, 250, 400)


def scattered(stations):
    box = stations[["lon", "lat", "elevation"]]
    places = np.random.default_rng(0).uniform(box.min(), box.max(), (PLACES, 3))
    return pd.DataFrame(places, columns=box.columns)


class Work(NamedTuple):
    """Functions for the network and for the grid or table of targets, and the days to predict."""

    network: Callable
    targets: Callable
    days: int


ONE_YEAR, ONE_DAY = Work(training, small_grid, 365), Work(training, large_grid, 1)
# Each with the ratio to PyKrige that it must reach. With few stations, one day's map takes about as
# long as PyKrige's, and which is faster depends on the machine. So that ratio is only reported.
WORK = {
    "A year, north-western US": (Work(northwest, small_grid, 365), 20),
    "A year, Germany": (ONE_YEAR, 40),
    "The same, 5% removed": (Work(with_gaps, small_grid, 365), 20),
    "The same, 30% removed": (Work(with_many_gaps, small_grid, 365), 10),
    "One day, sparse": (ONE_DAY, None),
    "One day, denser": (Work(partial(german_sample, 160), large_grid, 1), 1),
    "One day, dense": (Work(partial(german_sample, 500), large_grid, 1), 3),
}


def with_pykrige(at, to, drift_at, drift_to, model):
    import pykrige

    variogram = {"psill": model.partial_sill, "range": 3 * model.range_km, "nugget": model.nugget}

    def krige(day):
        seen = ~np.isnan(day)
        system = pykrige.UniversalKriging(
            *at[:, seen],
            day[seen],
            variogram_model="exponential",
            variogram_parameters=variogram,
            drift_terms=["specified"],
            specified_drift=list(drift_at[:, seen]),
        )
        return system.execute("points", *to, specified_drift_arrays=list(drift_to))

    return krige


def peer(set_up, work):
    """Krige day by day, with the drift and covariance of a fitted ``Kriging``."""
    model = vc.Kriging().fit(work.network())
    stations, values = model.network.stations, model.network.observations
    targets = work.targets(stations)
    if isinstance(targets, xr.DataArray):
        targets = targets.to_dataframe("elevation").reset_index()
    centre = {"lon_0": stations["lon"].mean(), "lat_0": stations["lat"].mean()}
    plane = pyproj.Proj(proj="aeqd", R=6371, preserve_units=True, **centre)
    krige = set_up(
        *(np.array(plane(table["lon"], table["lat"])) for table in (stations, targets)),
        *(table[["lon", "lat", "elevation"]].to_numpy().T for table in (stations, targets)),
        model,
    )
    maps = values.to_numpy()[: work.days : max(1, work.days // PEER_DAYS)]
    expected = model.predict(targets, dates=values.index[0]).mean().to_numpy()[0]
    # They work on a plane and we on the sphere, so the maps are close, not equal.
    assert np.abs(krige(maps[0])[0] - expected).mean() < 0.03, "the peer solves another problem"
    return lambda: sum(krige(day)[0].size for day in maps)


def ours(model, work):
    """The mean and two quantiles."""
    network = model.fit(work.network()).network
    targets, dates = work.targets(network.stations), network.observations.index[: work.days]

    def on_grid():
        return model.predict_grid(targets, dates=dates, quantiles=QUANTILES, seed=0)["mean"].size

    def at_places():
        prediction = model.predict(targets, dates=dates)
        for level in QUANTILES:
            prediction.quantile(level)
        return prediction.mean().size

    return on_grid if isinstance(targets, xr.DataArray) else at_places


def rate(*job):
    """Millions of places times days a second."""
    run = measure(*job, threads=THREADS)
    return run.result / run.seconds / 1e6


def compared(jobs):
    """The table, and the requirements that were missed."""
    rows, missed = [], []
    for name, (work, least) in jobs.items():
        try:
            stations = len(work.network().stations)
        except networks.Unavailable:
            continue
        theirs, own = rate(peer, with_pykrige, work), rate(ours, vc.LocalVine(), work)
        rows.append([name, stations, *map(figure, (theirs, own, own / theirs))])
        if least is not None and own < least * theirs:
            missed.append(f"{name}: {own / theirs:.2g} times as fast as PyKrige, and not {least}")
    return markdown(["Work", "Stations", "PyKrige", "`LocalVine()`", "Ratio"], rows), missed


def main(show):
    table, missed = compared(WORK)
    show("maps", table)
    return missed


def further():
    table, missed = compared({"One day, scattered places": (Work(training, scattered, 1), None)})
    print(f"{table}\n")
    return missed

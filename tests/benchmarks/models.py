"""What each model costs to fit, and to predict at very many places."""

import numpy as np
import pandas as pd

import vinecore as vc
from tests.benchmarks import networks
from tests.benchmarks.measure import measure
from tests.benchmarks.tables import figure, markdown, print_table

THREADS = 2


def training():
    return networks.for_timing().folds[0][0]


def largest():
    """All German stations, or else the whole bundled network."""
    try:
        return networks.german()
    except networks.Unavailable:
        return vc.load_study("eastern-us").network


def fit(model, get_network):
    network = get_network()
    return lambda: len(model.fit(network).network.stations)


def many_targets():
    model = vc.LocalVine().fit(training())
    box = model.network.stations[["lon", "lat", "elevation"]]
    places = np.random.default_rng(0).uniform(box.min(), box.max(), (1_000_000, 3))
    targets, day = pd.DataFrame(places, columns=box.columns), model.network.observations.index[0]
    return lambda: model.predict(targets, dates=day).mean().size


def main(show):
    vine = vc.SpatialVine(degrees=networks.for_timing().degrees)
    models = vc.LocalVine(), vc.Kriging(), vine, vc.SpatialGaussian()
    few = [measure(fit, model, training, threads=THREADS) for model in models]
    every = [measure(fit, model, largest, threads=THREADS) for model in models]
    rows = [
        [f"`{model!r}`", *(f"{figure(run.seconds)} s, {run.megabytes:.0f} MB" for run in runs)]
        for model, *runs in zip(models, few, every, strict=True)
    ]
    head = ["Model", *(f"{len(get().stations)} stations" for get in (training, largest))]
    show("fits", markdown(head, rows))
    missed = ["LocalVine fits faster than SpatialVine"] * (few[0].seconds >= few[2].seconds)
    return missed + ["memory of LocalVine"] * (every[0].megabytes > 2000)


def further():
    run = measure(many_targets, threads=THREADS)
    row = [f"{run.result:,}", figure(run.seconds), f"{run.megabytes:.0f}"]
    print_table("LocalVine on one day", ["Targets", "Seconds", "MB"], [row])
    return ["memory for a million targets"] * (run.megabytes > 2000)

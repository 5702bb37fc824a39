"""What each model costs to fit, and to predict at very many places."""

import vinecore as vc
from tests import simulated
from tests.benchmarks.measure import measure
from tests.benchmarks.networks import german
from tests.benchmarks.tables import print_table

THREADS = 2


def fit(model, *roles):
    network = german(*roles)
    return lambda: len(model.fit(network).network.stations)


def many_targets():
    model, targets = vc.LocalVine().fit(german("training")), simulated.places(1_000_000)
    return lambda: model.predict(targets, dates="2010-01-01").mean().size


def main():
    models = vc.LocalVine(), vc.Kriging(), vc.SpatialVine(degrees="paper"), vc.SpatialGaussian()
    few = [measure(fit, model, "training", threads=THREADS) for model in models]
    every = [measure(fit, model, threads=THREADS) for model in models]
    rows = [
        [f"`{model!r}`", *(f"{run.seconds:.2g} s, {run.megabytes:.0f} MB" for run in runs)]
        for model, *runs in zip(models, few, every, strict=True)
    ]
    print_table("Fits to three years", ["Model", "54 stations", "All 521, with gaps"], rows)
    missed = ["LocalVine fits faster than SpatialVine"] * (few[0].seconds >= few[2].seconds)
    missed += ["memory of LocalVine"] * (every[0].megabytes > 2000)

    run = measure(many_targets, threads=THREADS)
    print(f"LocalVine, {run.result:,} targets: {run.seconds:.2g} s, {run.megabytes:.0f} MB\n")
    return missed + ["memory for a million targets"] * (run.megabytes > 2000)

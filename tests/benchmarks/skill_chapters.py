"""The stored figures of chapters 13 and 15, for effects that the book's studies cannot show."""

import numpy as np
import pandas as pd
from matplotlib import pyplot

import vinecore as vc
from tests.benchmarks import sums
from tests.benchmarks.networks import fitted
from vinecore import plots
from vinecore.plots.style import GREY, MODEL_COLOURS

WITH_SITES, DENSE = "Spain, minimum", "Germany, test"
GROUP_SIZES = [1, 2, 4, 8, 16, 32]
DRAWS = 39


def site_scores(case):
    models = {"LocalVine": vc.LocalVine(), "plain model": vc.LocalVine(sites=False)}
    crps = {name: case.predict(model).crps(case.observed).mean() for name, model in models.items()}
    stations = pd.concat([held.stations for _, held in case.folds])
    return plots.station_scores(pd.DataFrame(crps).dropna(), stations, unit=case.unit)


def group_coverage(draws, held, size):
    """The coverage, in per cent, of each day's mean over a station and its nearest others."""
    members = np.zeros((len(held.stations),) * 2)
    np.put_along_axis(members, sums.nearest(held.stations, size), 1, axis=1)
    observed = held.observations.to_numpy()
    seen = ~np.isnan(observed)
    errors = np.where(seen, draws - observed, 0) @ members.T
    covered = sums.covered((errors < 0).sum(axis=0), 0, len(draws))
    return 100 * covered[seen @ members.T > 0].mean()


def regional_coverage(case):
    ((train, held),) = case.folds
    prediction = fitted(vc.LocalVine(), train).predict(held.stations)
    kinds = {"coherent draws": prediction, "independent draws": sums.independent(prediction)}
    figure, axes = pyplot.subplots()
    for (name, kind), colour in zip(kinds.items(), (MODEL_COLOURS["LocalVine"], GREY), strict=True):
        draws = kind.sample(DRAWS, seed=0)
        coverage = [group_coverage(draws, held, size) for size in GROUP_SIZES]
        axes.plot(GROUP_SIZES, coverage, color=colour, marker="o", label=name)
    axes.set(xlabel="Stations in the group", ylabel="Daily means inside the 90% interval (%)")
    axes.axhline(100 * sums.LEVEL, color="black", linewidth=0.6, linestyle=":")
    axes.set(xscale="log", ylim=(None, 100))
    axes.set_xticks(GROUP_SIZES, map(str, GROUP_SIZES))
    axes.minorticks_off()
    figure.legend(loc="outside upper center", ncols=2)
    return figure


def main(pages, cases):
    if WITH_SITES in cases and DENSE in cases and not pages.checking:
        pages.figure("sites", site_scores(cases[WITH_SITES]))
        pages.figure("regions", regional_coverage(cases[DENSE]))

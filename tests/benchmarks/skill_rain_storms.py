"""LocalRain beyond its record: made-up storms on real gauges, and slipped decimals in ``given``."""

import numpy as np
import pandas as pd

import vinecore as vc
from tests.benchmarks import rain_networks
from tests.benchmarks.networks import fitted
from tests.benchmarks.rain_networks import PAGE
from tests.benchmarks.tables import markdown

REGIONS, GAUGES, TARGETS = 10, 20, 3
TIMES_THE_RECORD = 0.5, 1, 2, 3
# Each storm comes once with equal amounts, and once with amounts that differ by up to this share.
SCATTER = 0.2
SLIPS, SLIPPED_MM, SLIP_FACTOR = 100, (1, 5), 100


def region_in_storms(network, rng):
    """The chances of a dry day, and the medians over the gauges' mean, at the region's middle."""
    ids = network.distances()[rng.choice(network.stations.index)].nsmallest(GAUGES + TARGETS).index
    inner = ids[: 2 * TARGETS : 2]
    model = vc.LocalRain().fit(network.select(ids.difference(inner)))
    stations, record = model.network.stations, model.network.observations
    equal = record.max(axis=None) * np.outer(TIMES_THE_RECORD, np.ones(len(stations)))
    values = np.vstack([equal, equal * rng.uniform(1 - SCATTER, 1 + SCATTER, equal.shape)])
    # Beyond the world's record, values are set aside as impossible.
    values = values[values.max(axis=1) <= model.network._quantity.possible[1]]
    table = pd.DataFrame(values, record.index[: len(values)], stations.index)
    prediction = model.predict(
        network.stations.loc[inner], given=model.network._with(observations=table)
    )
    ratios = prediction.quantile(0.5).div(table.mean(axis=1), axis=0)
    return np.ravel(prediction.cdf(0)), np.ravel(ratios)


def storms(cases):
    rows = []
    for case in cases:
        rng, network = np.random.default_rng(0), case.folds[0][0]
        dry, ratios = np.hstack([region_in_storms(network, rng) for _ in range(REGIONS)])
        rows.append(
            [case.name, f"{dry.max():.1%}", f"{ratios.min():.2f}", f"{np.median(ratios):.2f}"]
        )
    return markdown(
        ["Network", "Largest chance of a dry day", "Lowest ratio", "Typical ratio"], rows
    )


def slips(cases):
    rows = []
    for case in cases:
        rng, model = np.random.default_rng(0), fitted(vc.LocalRain(), case.folds[0][0])
        table = model.network.observations
        small = ((table > SLIPPED_MM[0]) & (table < SLIPPED_MM[1])).to_numpy()
        days = rng.permutation(np.flatnonzero(small.any(axis=1)))[:SLIPS]
        cells = days, np.array([rng.choice(np.flatnonzero(small[day])) for day in days])
        factors = np.ones(table.shape)
        factors[cells] = SLIP_FACTOR
        real, spoilt = (
            model._contradicted(model.network._with(observations=each), table.index)
            for each in (table, table * factors)
        )
        rows.append([case.name, f"{real.any(axis=1).mean():.1%}", f"{spoilt[cells].mean():.0%}"])
    return markdown(["Network", "Real days with a warning", "Slips named"], rows)


def main(pages, _):
    cases, pages = rain_networks.selected(pages, untouched=True)
    if cases:
        pages.text("rain-storms", storms(cases), PAGE)
        pages.csv("rain-slips", slips(cases))

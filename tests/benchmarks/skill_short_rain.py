"""How much rain ``check`` takes out of a month at a dozen gauges."""

import warnings

import numpy as np

import vinecore as vc
from tests.benchmarks import rain_networks
from tests.benchmarks.tables import markdown

HEAD = ["Network", 'Taken, `kind="rain"`', "Taken without a warning", "Kind unsure"]
REGIONS, GAUGES = 60, 12


def regions(network):
    """A random month at a random gauge and its nearest, each with at most two days missing."""
    rng, table, distances = np.random.default_rng(0), network.observations, network.distances()
    while True:
        month = table.loc[f"{table.index[rng.integers(len(table))]:%Y-%m}"]
        complete = month.columns[month.isna().sum() <= 2]
        if len(complete) >= GAUGES:
            ids = distances.loc[rng.choice(complete), complete].nsmallest(GAUGES).index
            yield network.stations.loc[ids], month[ids]


def taken(network):
    """The rain that is flagged, and whether a warning names the option ``kind``."""
    with warnings.catch_warnings(record=True, action="always") as caught:
        flags = vc.check(network).flags
    warned = any("kind=" in str(each.message) for each in caught)
    return np.nansum(network.observations.where(flags)), warned


def results(network):
    total = stated = silent = unsure = 0
    for _, (stations, month) in zip(range(REGIONS), regions(network), strict=False):
        guessed = vc.Network(stations, month)
        lost, warned = taken(guessed)
        total += np.nansum(month)
        stated += taken(vc.Network(stations, month, kind="rain"))[0]
        silent += 0 if warned else lost
        unsure += guessed._quantity.unsure
    return [f"{stated / total:.2%}", f"{silent / total:.2%}", f"{unsure / REGIONS:.0%}"]


def main(pages, _):
    cases, pages = rain_networks.selected(pages)
    if cases:
        rows = [[case.name, *results(rain_networks.network(case.name))] for case in cases]
        pages.csv("short-rain", markdown(HEAD, rows))

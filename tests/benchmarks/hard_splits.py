"""Splits of the temperature networks on which honest intervals are hard to give."""

import copy
from functools import cache

import numpy as np
import pandas as pd

import vinecore as vc
from tests.benchmarks import networks
from vinecore.network import screening
from vinecore.stats import geometry

# Name: the folder in ../shared/data. Croatia's published copy has the elevations.
FOLDERS = {
    "Croatia": "croatia-2008-published",
    "Central US": "us-central-1990-1993",
    "Spain, minimum": "spain-2007-2011/tmin",
    "Spain, maximum": "spain-2007-2011/tmax",
    "Catalonia, minimum": "catalonia-2022-04/tmin",
    "Catalonia, maximum": "catalonia-2022-04/tmax",
    "North-western US, minimum": "us-northwest-2015-2017/tmin",
    "North-western US, maximum": "us-northwest-2015-2017/tmax",
}
NAMES = ("Germany", "Eastern US", *FOLDERS)
TARGETS, DAYS = 5, 365
PAGE = "book/hard-cases.md"


@cache
def whole(name):
    """The network of one of ``NAMES``, or None if it cannot be had."""
    try:
        if name == "Eastern US":
            return vc.load_study("eastern-us").network
        network = networks.read(networks.GERMANY if name == "Germany" else FOLDERS[name])
    except networks.Unavailable:
        return None
    return screening.usable_stations(network)[0]


def chosen(pages, cases):
    """The networks to score, and pages that keep the stored rows of the others.

    A run that skips some of the usual networks takes only the countries that it has.
    """
    countries = {name.split(",")[0] for name in cases}
    names = [name for name in NAMES if not pages.skipped or name.split(",")[0] in countries]
    found = {name: network for name in names if (network := whole(name)) is not None}
    if pages.checking:
        found = {name: network for name, network in found.items() if name == "Eastern US"}
    pages = copy.copy(pages)
    pages.skipped, pages.unstored = set(NAMES) - set(found), set()
    return found, pages


def _one_year(network, rng):
    """A random year of the record, at the stations that report on half of its days or more."""
    values = network.observations
    start = rng.integers(max(len(values) - DAYS, 0) + 1)
    values = values.iloc[start : start + DAYS]
    values = values.loc[:, values.notna().mean() >= 0.5]
    return vc.Network(network.stations.loc[values.columns], values)


def region(network, size, seed):
    """The stations nearest to a random one, dealt at random into ``size`` and five targets."""
    rng = np.random.default_rng([seed, size])
    network = _one_year(network, rng)
    positions = geometry.cartesian(network.stations)
    distances = np.linalg.norm(positions - rng.choice(positions), axis=1)
    ids = network.stations.index[rng.permutation(np.argsort(distances)[: size + TARGETS])]
    return network.select(ids[:size]), network.select(ids[size:])


def summits(network):
    """The lowest three quarters of the stations, and the highest twelfth."""
    ids = network.stations["elevation"].dropna().sort_values(kind="stable").index
    return network.select(ids[: len(ids) * 3 // 4]), network.select(ids[-(len(ids) // 12) :])


def scores(train, held):
    """The CRPS, the 95% coverage and the bias of ``LocalVine``, and of calibrated kriging."""
    observed = held.observations.loc[train.observations.dropna(how="all").index]
    found = {}
    for prefix, model in ("", vc.LocalVine()), ("kriging_", vc.Kriging(calibrate=True)):
        prediction = model.fit(train).predict(held.stations)
        found[f"{prefix}crps"] = np.nanmean(prediction.crps(observed))
        found[f"{prefix}coverage"] = vc.scores.coverage(prediction, observed)
        found[f"{prefix}bias"] = np.nanmean(prediction.mean() - observed)
    return pd.Series(found)


HEAD = ["CRPS", "Ratio to kriging", "95% coverage", "Kriging's coverage"]


def cells(found):
    """The columns of ``HEAD``, from ``scores``."""
    ratio = found.crps / found.kriging_crps
    return (
        f"{found.crps:.3f}",
        f"{ratio:.3f}",
        f"{found.coverage:.1%}",
        f"{found.kriging_coverage:.1%}",
    )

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
# The priors were learnt on the first of these. The untouched ones are only reported.
FOR_DESIGN = ("Germany", "Eastern US", *FOLDERS)
FOLDERS |= {name: folder for name, (folder, *_) in networks.UNTOUCHED.items()}
NAMES = (*FOR_DESIGN, *networks.UNTOUCHED)
TARGETS, DAYS = 5, 365
CLIMB_M = (150, 400)
# A hill is sought among this many neighbouring stations, around so many random ones.
_HILL_STATIONS, _HILL_TRIES = 20, 100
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


def _period(network, days, rng):
    """A random run of days, at the stations that report on half of them or more."""
    values = network.observations
    start = rng.integers(max(len(values) - days, 0) + 1)
    values = values.iloc[start : start + days]
    values = values.loc[:, values.notna().mean() >= 0.5]
    return network._with(stations=network.stations.loc[values.columns], observations=values)


def _by_distance(stations, rng):
    """The stations, from a random one outwards."""
    positions = geometry.cartesian(stations)
    distances = np.linalg.norm(positions - rng.choice(positions), axis=1)
    return stations.iloc[np.argsort(distances)]


def region(network, size, seed, days=DAYS):
    """The stations nearest to a random one, dealt at random into ``size`` and five targets."""
    rng = np.random.default_rng([seed, size])
    network = _period(network, days, rng)
    nearest = _by_distance(network.stations, rng).index[: size + TARGETS]
    ids = nearest[rng.permutation(len(nearest))]
    return network.select(ids[:size]), network.select(ids[size:])


def hillside(network, size, seed, days=DAYS):
    """The nearest stations below a random one, and targets that lie ``CLIMB_M`` above them all.

    None if the network has no such hill.
    """
    rng = np.random.default_rng([seed, size])
    network = _period(network, days, rng)
    for _ in range(_HILL_TRIES):
        heights = _by_distance(network.stations, rng)["elevation"].iloc[:_HILL_STATIONS]
        below = heights[heights <= heights.iloc[0] - CLIMB_M[0]].iloc[:size]
        above = heights[(heights - below.max()).between(*CLIMB_M)].iloc[:TARGETS]
        if len(below) == size and len(above):
            return network.select(below.index), network.select(above.index)
    return None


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


def mean_scores(splits):
    return pd.DataFrame([scores(*split) for split in splits]).mean()


def for_design(table):
    """The rows of a table of networks that may be held to a target."""
    return table[table.index.isin(FOR_DESIGN)]


SUMMARY_HEAD = ["Ratio", "Coverage", "Lowest", "Kriging's", "Korea", "Ireland"]


def summary(table):
    """The columns of ``SUMMARY_HEAD``. Each network counts alike, whatever its unit."""
    own = for_design(table)
    shares = own.coverage.mean(), own.coverage.min(), own.kriging_coverage.mean()
    untouched = [table.loc[name] if name in table.index else None for name in networks.UNTOUCHED]
    return [
        f"{(own.crps / own.kriging_crps).mean():.2f}",
        *(f"{share:.1%}" for share in shares),
        *(
            "none" if row is None else f"{row.crps / row.kriging_crps:.2f}, {row.coverage:.1%}"
            for row in untouched
        ),
    ]

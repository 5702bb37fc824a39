"""Cut a large table of days x stations into pieces whose covariance matrices are small.

A tile is a compact group of stations, and an era is a run of days.
"""

import math
from collections.abc import Iterator

import numpy as np

from vinecore._utils.types import Booleans, Floats, Integers
from vinecore.stats.normal import Gaps

# At most this many stations are taken jointly: their matrix is inverted in about a millisecond.
TILE_STATIONS = 200
# A likelihood takes about this many patterns of gaps in all, but at least the second in each tile.
_PATTERNS, _FEWEST_PATTERNS = 240, 40
# An era is halved while its days lack more than this share and this number of its stations, down
# to a length at which a matrix of its own costs as much as its gaps do.
_ERA_GAP_SHARE, _ERA_GAPS, _SHORTEST_ERA = 0.15, 8, 64


def eras(
    reported: Booleans, days: Integers, stations: Integers
) -> Iterator[tuple[Integers, Integers]]:
    """Cut a part of a table (days x stations) into runs of days, each with its own stations.

    A closed station then costs nothing, where as a gap it would be inverted for every pattern.
    Days without a report are left out.
    """
    part = reported[np.ix_(days, stations)]
    counts = part.sum(axis=1)
    days, stations, counts = days[counts > 0], stations[part.any(axis=0)], counts[counts > 0]
    if not len(days):
        return
    absent = len(stations) - counts.mean()
    gappy = len(days) > _SHORTEST_ERA and absent > max(_ERA_GAP_SHARE * len(stations), _ERA_GAPS)
    if gappy or len(stations) > max(2 * counts.max(), TILE_STATIONS):
        for half in np.array_split(days, 2):
            yield from eras(reported, half, stations)
    else:
        yield days, stations


def compact_groups(positions: Floats, count: int) -> list[Integers]:
    """Split places into groups of nearly equal size, by cuts across their longest axis."""

    def split(members: Integers, parts: int) -> list[Integers]:
        if parts == 1:
            return [np.sort(members)]
        centred = positions[members] - positions[members].mean(axis=0)
        axis = np.linalg.eigh(centred.T @ centred)[1][:, -1]
        order = members[np.argsort(centred @ (axis * np.sign(axis.sum() or 1)), kind="stable")]
        cut = len(members) * (parts // 2) // parts
        return split(order[:cut], parts // 2) + split(order[cut:], parts - parts // 2)

    return split(np.arange(len(positions)), count)


def station_tiles(positions: Floats) -> list[Integers]:
    """As few compact groups as keep each within ``TILE_STATIONS``."""
    return compact_groups(positions, math.ceil(len(positions) / TILE_STATIONS))


def tiles(positions: Floats, values: Floats) -> list[tuple[Integers, Integers]]:
    """The days and stations of each term of a composite likelihood whose cost is bounded.

    A small network with few patterns of gaps is one tile, so its likelihood is the full one.
    """
    groups = station_tiles(positions)
    result = []
    for stations in groups:
        days = np.flatnonzero((~np.isnan(values[:, stations])).sum(axis=1) > 1)
        gappy, step = values[np.ix_(days, stations)], 1
        while len(Gaps(gappy[::step]).groups) > max(_PATTERNS / len(groups), _FEWEST_PATTERNS):
            step += 1 + step // 4  # Grows by a quarter, so that a long record needs few tries.
        if len(days):
            result.append((days[::step], stations))
    return result

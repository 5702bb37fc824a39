"""Find the stations that are nearest to some places."""

import numpy as np
from scipy.spatial import KDTree

from vinecore._utils.types import Floats, Integers


def nearest(stations: Floats, places: Floats, count: int) -> tuple[Floats, Integers]:
    """The distances and the numbers of each place's nearest stations, as places x ranks.

    The rows of both arguments are coordinates, such as those of ``geometry.cartesian``. There are
    fewer than ``count`` ranks if there are fewer stations.
    """
    ranks = list(range(1, min(count, len(stations)) + 1))
    if not ranks:
        return np.empty((len(places), 0)), np.empty((len(places), 0), np.intp)
    return KDTree(stations).query(places, ranks)


def nearest_others(stations: Floats, count: int) -> tuple[Floats, Integers]:
    """``nearest`` for the stations themselves, each without itself."""
    distances, numbers = nearest(stations, stations, count + 1)
    # Among stations at one place, a station need not come first in its own row.
    itself = numbers == np.arange(len(stations))[:, None]
    others = np.argsort(itself, axis=1, kind="stable")[:, :-1]
    return np.take_along_axis(distances, others, 1), np.take_along_axis(numbers, others, 1)


def pairs_within(stations: Floats, distance: float) -> list[tuple[int, int]]:
    """The pairs of stations that are at most this far apart, in order."""
    return sorted(KDTree(stations).query_pairs(distance))

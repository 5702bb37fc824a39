"""The stations with which a station is compared."""

import numpy as np
import pandas as pd

from vinecore._utils.types import Floats, Integers
from vinecore.stats import geometry, neighbours

# A median needs three estimates to survive one bad one.
FEWEST_NEIGHBOURS = 3
USUAL_NEIGHBOURS = 8
# Coordinates with three decimals, and heights from another list, differ by less than these.
_SAME_PLACE_KM, _SAME_HEIGHT_M = 0.1, 20.0


def nearest(stations: pd.DataFrame, count: int, places: pd.DataFrame | None = None) -> Integers:
    """For each place, the nearest stations in position and height; by default, for each station."""
    heights = stations["elevation"].dropna()

    def points(table: pd.DataFrame) -> Floats:
        if heights.empty:
            return geometry.with_height(table, np.zeros(len(table)))
        return geometry.with_height(table, table["elevation"].fillna(heights.median()).to_numpy())

    if places is None:
        return neighbours.nearest_others(points(stations), count)[1]
    return neighbours.nearest(points(stations), points(places), count)[1]


def enough(
    values: Floats, days: Integers, candidates: Integers, wanted: int = USUAL_NEIGHBOURS
) -> Integers:
    """The first candidates, as many as give nine days in ten the wanted number of values."""
    reporting = np.cumsum(~np.isnan(values[days[:, None], candidates]), axis=1)
    short = (reporting < wanted).sum(axis=0) > 0.1 * len(days)
    return candidates[: short.sum() + 1]


def first_reporting(estimates: Floats) -> Floats:
    """Days x candidates, with NaN for all but the first few that report on each day."""
    return np.where(np.cumsum(~np.isnan(estimates), axis=1) > USUAL_NEIGHBOURS, np.nan, estimates)


def former_ids(stations: pd.DataFrame, former: pd.DataFrame) -> pd.Index:
    """The ids, but a new one gives way to that of an absent ``former`` station at its place."""
    ids = stations.index.to_numpy(copy=True)
    new = np.flatnonzero(~stations.index.isin(former.index))
    absent = former.drop(ids, errors="ignore")
    if len(new) and len(absent):
        points = geometry.cartesian(absent), geometry.cartesian(stations.iloc[new])
        distances, numbers = neighbours.nearest(*points, 1)
        km, closest = distances[:, 0], numbers[:, 0]
        rises = stations["elevation"].to_numpy()[new] - absent["elevation"].to_numpy()[closest]
        same = (km < _SAME_PLACE_KM) & ~(np.abs(rises) > _SAME_HEIGHT_M)
        # Of two stations at one place, neither is known to be the former one.
        same &= np.bincount(closest[same], minlength=len(absent))[closest] == 1
        ids[new[same]] = absent.index[closest[same]]
    return pd.Index(ids, name="station")

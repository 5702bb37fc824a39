"""A few weighted points that stand for the many cells of an area."""

import numpy as np
import pandas as pd

from vinecore._utils.types import Floats, Integers
from vinecore.stats import geometry

# The fewer the points, the less their errors average out. Among 500 German stations, 64 points
# overstate the spread of 20,000 km² by a fifth, and one point to 50 km² by a twentieth.
_FEWEST_POINTS, _MOST_POINTS, _KM2_A_POINT = 64, 512, 50.0
# A coarse terrain has no use for as many.
_CELLS_A_POINT = 36


def representatives(cells: pd.DataFrame) -> pd.DataFrame:
    """Groups of cells that are alike in position and height, each as one point with its ``km2``.

    A point lies on its group's most central cell, so that it has real surroundings. It has the
    group's mean elevation and covariates, so that whatever is linear in them stays exact.
    """
    km2 = cells["km2"].to_numpy()
    wanted = min(km2.sum() / _KM2_A_POINT, len(cells) / _CELLS_A_POINT)
    count = int(np.clip(wanted, _FEWEST_POINTS, _MOST_POINTS))
    if len(cells) <= count:
        return cells
    coordinates = _coordinates(cells)
    _, groups = np.unique(_groups(coordinates, km2, count), return_inverse=True)
    centres = np.array([_means(axis, km2, groups) for axis in coordinates])
    order = np.lexsort((((coordinates - centres[:, groups]) ** 2).sum(axis=0), groups))
    central = order[np.flatnonzero(np.diff(groups[order], prepend=-1))]
    points = {}
    for name, column in cells.items():
        values = column.to_numpy()
        points[name] = values[central] if name in ("lon", "lat") else _means(values, km2, groups)
    return pd.DataFrame(points | {"km2": np.bincount(groups, km2)})


def _coordinates(cells: pd.DataFrame) -> Floats:
    """3 x cells, in km: east, north, and the height as a distance."""
    lat = cells["lat"].to_numpy()
    east = geometry.degrees_east(cells, cells["lon"].iloc[0]) * np.cos(np.radians(lat.mean()))
    km_a_degree = np.radians(geometry.EARTH_RADIUS_KM)
    up = geometry.with_height(cells, cells["elevation"].to_numpy())[:, -1]
    return np.array([km_a_degree * east, km_a_degree * lat, up])


def _means(values: Floats, weights: Floats, groups: Integers) -> Floats:
    """By group. The floor only serves numbers that no group has."""
    return np.bincount(groups, weights * values) / np.maximum(np.bincount(groups, weights), 1e-300)


def _groups(coordinates: Floats, weights: Floats, count: int) -> Integers:
    """Up to ``count`` groups of equal weight, by halving each across its widest direction.

    Unlike k-means, this needs no seed, and its equal weights average out the most noise.
    """
    cells = np.arange(len(weights))
    # A group is to be cut into ``quota`` groups, which get the numbers from its own onwards.
    groups, quota = np.zeros_like(cells), np.full_like(cells, count)
    while quota.max() > 1:
        spreads = [
            _means(axis**2, weights, groups) - _means(axis, weights, groups) ** 2
            for axis in coordinates
        ]
        along = coordinates[np.argmax(spreads, axis=0)[groups], cells]
        order, totals = np.lexsort((along, groups)), np.bincount(groups, weights)
        before = np.empty(len(cells))
        before[order] = np.cumsum(weights[order]) - weights[order] / 2
        share_before = (before - (np.cumsum(totals) - totals)[groups]) / totals[groups]
        half = quota // 2
        upper = (share_before * quota >= half) | (half == 0)
        groups, quota = groups + half * upper, np.where(upper, quota - half, half)
    return groups

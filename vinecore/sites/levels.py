"""The mean level that a station should have, by its neighbours' levels and its height."""

from typing import NamedTuple

import numpy as np
import pandas as pd

from vinecore._utils.types import Floats
from vinecore.stats import geometry
from vinecore.stats.neighbours import nearest
from vinecore.stats.robust import MAD_TO_SD, row_medians

_NEIGHBOURS = 7
# Only pairs this far apart in height tell the lapse rate, and it takes a few of them.
_LEAST_RISE_M, _FEWEST_PAIRS = 50.0, 10
# The lapse rate differs from place to place by about this share.
_LAPSE_VARIATION = 0.15


class Levels(NamedTuple):
    """For each station, from the others. ``lapse`` is the change for a metre, or 0 if unknown."""

    expected: Floats
    sd: Floats
    lapse: float


def expected_levels(levels: Floats, stations: pd.DataFrame) -> Levels:
    """The median of the neighbours' levels, each carried to the station's height.

    A level is NaN for a station without a record. At least one station must have one.
    """
    known = np.flatnonzero(~np.isnan(levels))
    points = geometry.cartesian(stations)
    km, numbers = nearest(points[known], points, _NEIGHBOURS + 1)
    near, km = known[numbers], km.mean(axis=1)
    theirs = np.where(near == np.arange(len(levels))[:, None], np.nan, levels[near])
    heights = stations["elevation"].to_numpy()
    rises = np.nan_to_num(heights[:, None] - heights[near])
    changes = levels[:, None] - theirs
    steep = (np.abs(rises) > _LEAST_RISE_M) & ~np.isnan(changes)
    lapse = 0.0
    if steep.sum() >= _FEWEST_PAIRS:
        # The median of the pairs' slopes, each weighted by its rise.
        slopes, weights = changes[steep] / rises[steep], np.abs(rises[steep])
        lapse = float(np.quantile(slopes, 0.5, weights=weights, method="inverted_cdf"))
    expected = row_medians(theirs + lapse * rises)
    sd = MAD_TO_SD * np.nan_to_num(row_medians(np.abs(levels - expected)))
    # A difference's variance grows with distance, so an island or an outpost is known less well.
    sd = sd * np.sqrt(np.maximum(km / (np.median(km) or np.inf), 1))
    # The part of the level that rests on the lapse rate, by the height or else by the values.
    carried = np.fmin(np.abs(lapse * row_medians(rises)), np.abs(row_medians(changes)))
    return Levels(expected, np.hypot(sd, _LAPSE_VARIATION * carried), lapse)

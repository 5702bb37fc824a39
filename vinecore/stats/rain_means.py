"""How wet each station is, and how much rain its network could see."""

import numpy as np
from scipy.sparse import csr_array

from vinecore._utils.types import Floats, Integers
from vinecore.stats.neighbours import nearest_others

# The greatest storms of the training networks are ten times the 95% quantile of their wet days.
_MOST_IN_HEAVY_DAYS = 25.0
# Fewer may all be drizzle, which says nothing of storms.
_FEWEST_WET_VALUES = 200
_NEIGHBOURS = 8


def possible_amounts(values: Floats) -> tuple[float, float]:
    """The least and the most that a gauge of this network could measure in a day."""
    wet = values[values > 0]
    heavy = float(np.quantile(wet, 0.95)) if len(wet) >= _FEWEST_WET_VALUES else np.inf
    return 0.0, _MOST_IN_HEAVY_DAYS * heavy


def weight_matrix(neighbours: Integers, weights: Floats) -> csr_array:
    """The matrix W for which ``values @ W`` are the weighted sums over each station's neighbours.

    Both arguments are stations x ranks.
    """
    count, ranks = neighbours.shape
    columns = np.repeat(np.arange(count), ranks)
    return csr_array((weights.ravel(), (neighbours.ravel(), columns)), (count, count))


def relative_means(values: Floats, positions: Floats) -> Floats:
    """Each station's mean rain over that of the network, from days x stations with gaps.

    A station that missed the wet season would pass for a dry one. So its total is compared with
    that of its neighbours on the same days:

        mean = (own total / neighbours' total on its days) x neighbours' mean on all days.
    """
    reported, amounts = ~np.isnan(values), np.nan_to_num(values)
    near = nearest_others(positions, _NEIGHBOURS)[1]
    weights = weight_matrix(near, np.ones(near.shape))
    counts = reported.astype(float) @ weights
    around = np.where(counts > 0, amounts @ weights / np.maximum(counts, 1), amounts)
    known = reported | (counts > 0)
    # Both totals start with one ordinary wet day, so a few days of record say little.
    start = amounts.sum() / np.count_nonzero(amounts)
    ratios = (amounts.sum(axis=0) + start) / (around.sum(axis=0, where=reported) + start)
    means = ratios * around.sum(axis=0) / np.maximum(known.sum(axis=0), 1)
    # In a desert, the mean is a handful of showers, and its logarithm would be mostly chance.
    return means / means.mean() + 0.1

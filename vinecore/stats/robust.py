"""Medians and quantiles of arrays with gaps."""

import numpy as np

from vinecore._utils.types import Floats

# The standard deviation of a normal variable, for its median absolute deviation.
MAD_TO_SD = 1.4826
# Means of equal readings differ by rounding.
EQUAL = 1e-9


def row_quantiles(values: Floats, *levels: float) -> Floats:
    """Quantiles along the last axis that skip NaN; many times faster than ``nanquantile``."""
    if not values.shape[-1]:
        return np.full((len(levels), *values.shape[:-1]), np.nan)
    ordered = np.sort(values, axis=-1).reshape(-1, values.shape[-1])
    last = np.maximum(np.count_nonzero(ordered == ordered, axis=1) - 1, 0)
    rows, position = np.arange(len(ordered)), np.multiply.outer(levels, last)
    below = position.astype(int)
    low, high = ordered[rows, below], ordered[rows, np.minimum(below + 1, last)]
    return (low + (position - below) * (high - low)).reshape(len(levels), *values.shape[:-1])


def row_medians(values: Floats) -> Floats:
    """Medians along the last axis that skip NaN. A row of NaN alone gives NaN."""
    return row_quantiles(values, 0.5)[0]


def median_size(differences: Floats) -> float:
    """The median size of the differences that are not zero, or NaN if there is none."""
    sizes = np.abs(differences)
    return float(row_medians(sizes[sizes > EQUAL]))

"""Small statistics of arrays with gaps, and the search for near stations."""

import numpy as np
import pandas as pd

from vinecore import geometry
from vinecore._types import Floats, Integers
from vinecore.network import Network
from vinecore.stats import neighbours
from vinecore.stats.robust import MAD_TO_SD, row_medians, row_quantiles  # noqa: F401
from vinecore.stats.sampling import evenly_spaced as spaced  # noqa: F401

# Temperatures reach about as far above their median as below; rain and dust, many times as far.
_SKEWED = 3.0
# Means of equal readings differ by rounding.
EQUAL = 1e-9


def typical(differences: Floats) -> float:
    """The median size of the differences that are not zero, or NaN if there is none."""
    sizes = np.abs(differences)
    return float(row_medians(sizes[sizes > EQUAL]))


def is_skewed(values: Floats) -> bool:
    """Whether days x stations look like amounts: bounded by zero, with a long upper tail."""
    low, middle, high = row_quantiles(values.T, 0.01, 0.5, 0.99)
    known = ~np.isnan(middle)
    amounts = (low >= 0) & (low <= middle / 2) & (high - middle > _SKEWED * (middle - low))
    return bool(known.any() and amounts[known].mean() > 0.5)


def nearest(stations: pd.DataFrame, count: int, places: pd.DataFrame | None = None) -> Integers:
    """For each place, the nearest stations in position and height; by default, for each station."""
    heights = stations["elevation"].dropna()
    typical = heights.median() if len(heights) else 0.0

    def points(table: pd.DataFrame) -> Floats:
        metres = table["elevation"].fillna(typical).to_numpy() * bool(len(heights))
        return geometry.with_height(table, metres)

    if places is None:
        return neighbours.nearest_others(points(stations), count)[1]
    return neighbours.nearest(points(stations), points(places), count)[1]


def enough(values: Floats, days: Integers, candidates: Integers, wanted: int = 8) -> Integers:
    """The first candidates, as many as give nine days in ten the wanted number of values."""
    reporting = np.cumsum(~np.isnan(values[days[:, None], candidates]), axis=1)
    short = (reporting < wanted).sum(axis=0) > 0.1 * len(days)
    return candidates[: short.sum() + 1]


def checked(network: object) -> Network:
    """The network, if it is one and holds a value."""
    if not isinstance(network, Network):
        raise ValueError(
            f"network must be a Network, not a {type(network).__name__}; see read_network"
        )
    if network.observations.isna().all(axis=None):
        raise ValueError("the network holds no observation")
    return network

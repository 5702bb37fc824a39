"""The network as checking and filling need it. Amounts, such as dust, are made symmetric."""

import numpy as np
import pandas as pd

from vinecore._utils.types import Floats
from vinecore.models.transforms import Transform
from vinecore.network import Network
from vinecore.stats.robust import row_quantiles

# Temperatures reach about as far above their median as below; rain and dust, many times as far.
_SKEWED = 3.0
# With more zeros than this, a logarithm would put them far from all other values.
_MANY_ZEROS = 0.05


def checked(network: object) -> Network:
    """The network, if it is one and holds a value."""
    if not isinstance(network, Network):
        raise ValueError(
            f"network must be a Network, not a {type(network).__name__}; see read_network"
        )
    if network.observations.isna().all(axis=None):
        raise ValueError("the network holds no observation")
    return network


def is_skewed(values: Floats) -> bool:
    """Whether days x stations look like amounts: bounded by zero, with a long upper tail."""
    low, middle, high = row_quantiles(values.T, 0.01, 0.5, 0.99)
    known = ~np.isnan(middle)
    amounts = (low >= 0) & (low <= middle / 2) & (high - middle > _SKEWED * (middle - low))
    return bool(known.any() and amounts[known].mean() > 0.5)


def symmetric(observations: pd.DataFrame) -> tuple[Floats, Transform | None]:
    """A copy of the values, transformed if they are skewed, and the transform."""
    values = observations.to_numpy(copy=True)
    if not is_skewed(values):
        return values, None
    zeros = np.sum(values == 0) / np.sum(~np.isnan(values))
    transform = Transform.of("sqrt" if zeros > _MANY_ZEROS else "log", observations)
    return transform.forward(np.maximum(values, 0)), transform

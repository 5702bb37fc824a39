"""Values that cannot have been measured: those beyond their kind's range, and codes."""

from vinecore._utils.types import Booleans
from vinecore.network.network import Network


def impossible_values(network: Network) -> Booleans:
    """Days x stations."""
    values, (low, high) = network.observations.to_numpy(), network._quantity.possible
    return (values < low) | (values > high)

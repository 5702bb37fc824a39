"""What follows from a network's kind for checking and filling, and how the user is told."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from vinecore._utils.advice import option
from vinecore._utils.messages import warn
from vinecore._utils.quantity import KINDS
from vinecore._utils.types import Floats
from vinecore.models.transforms import Transform
from vinecore.network import Network
from vinecore.stats.robust import row_quantiles

# Temperatures reach about as far above their median as below; snow and dust, many times as far.
_SKEWED = 3.0
# With more zeros than this, a logarithm would put them far from all other values.
_MANY_ZEROS = 0.05


def rules_name(network: Network) -> str:
    name = "other variables" if network.kind == "other" else network.kind
    return f"rules for {name}" + (", which is a guess" if network._quantity.unsure else "")


def warn_if_unsure(network: Network, consequence: str) -> None:
    """``consequence`` says what the rules have done, such as "3 values are flagged"."""
    if network._quantity.unsure:
        first, second, third = (option("kind", kind) for kind in KINDS)
        text = f"{consequence} by the {rules_name(network)}. Other kinds would fit too, so say "
        warn(text + first + ", " + second + " or " + third + " when you read the values")


def may_be_an_amount(network: Network) -> bool:
    return network.kind != "temperature" or network._quantity.unsure


def is_skewed(network: Network, values: Floats) -> bool:
    """Whether these days x stations of a network are bounded by zero, with a long upper tail."""
    if not may_be_an_amount(network):
        return False
    low, middle, high = row_quantiles(values.T, 0.01, 0.5, 0.99)
    known = ~np.isnan(middle)
    amounts = (low >= 0) & (low <= middle / 2) & (high - middle > _SKEWED * (middle - low))
    return bool(known.any() and amounts[known].mean() > 0.5)


def symmetric(network: Network, usable: pd.DataFrame) -> tuple[Floats, Transform | None]:
    """A copy of the network's usable values, transformed if they are skewed, and the transform."""
    values = usable.to_numpy(copy=True)
    if not is_skewed(network, values):
        return values, None
    zeros = np.sum(values == 0) / np.sum(~np.isnan(values))
    transform = Transform.of("sqrt" if zeros > _MANY_ZEROS else "log", usable)
    return transform.forward(np.maximum(values, 0)), transform


@dataclass(frozen=True)
class _CutAtZero(Transform):
    """For amounts that are not skewed, such as degree days. What falls below zero is zero."""

    def forward(self, values: Floats) -> Floats:
        return values

    def back(self, values: Floats) -> Floats:
        return np.maximum(values, 0)


def cut_at_zero(network: Network, values: Floats) -> Transform | None:
    """What keeps a variable from going negative, if it never does."""
    if may_be_an_amount(network) and not (values < 0).any():
        return _CutAtZero("cut", 0.0)
    return None

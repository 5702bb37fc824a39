"""Reading the engine's parts from a model file, with every shape and range checked."""

from typing import Any

import numpy as np

from vinecore._utils.types import Floats, Integers
from vinecore.field.covariance import Covariance, Parameters
from vinecore.field.limits import MOST_GAPS, Limits
from vinecore.field.points import Points

# No fit comes near this: estimates stay within a few units of their start.
LARGEST_LOG = 30
# As a lower bound, it lets 0 pass.
JUST_BELOW_0 = -1e-300


class Entries:
    """One dictionary of a stored state. Bounds exclude themselves."""

    def __init__(self, state: dict[str, Any]) -> None:
        self._state = state

    def array(self, name: str, *shape: int, low: float = -np.inf, high: float = np.inf) -> Floats:
        values = np.array(self._state[name], float)
        if values.shape != shape or not ((low < values) & (values < high)).all():
            raise ValueError(f"{name} has the wrong shape or a value out of range")
        return values

    def number(self, name: str, low: float = -np.inf) -> float:
        return float(self.array(name, low=low))

    def covariance(self, name: str, points: Points) -> Covariance:
        size = len(Covariance.typical(points).parameters.vector())
        vector = self.array(name, size, low=-LARGEST_LOG, high=LARGEST_LOG)
        return Covariance(Parameters.from_vector(vector))

    def stations(self, name: str, points: Points) -> Integers:
        """Positions among the points, in order."""
        count = len(self._state[name])
        numbers = self.array(name, count, low=-1, high=len(points)).astype(np.intp)
        if (np.diff(numbers) <= 0).any():
            raise ValueError(f"{name} must increase")
        return numbers

    def cycle_coefficients(self, name: str) -> Floats:
        """Of an ``AnnualCycle``: a constant alone, or with a cosine and a sine."""
        return self.array(name, 1 if len(self._state[name]) == 1 else 3)


def checked_limits(state: dict[str, Any]) -> Limits:
    limits = Limits(**state)
    # The kernels have room for no more gaps.
    gaps_fit = isinstance(limits.most_gaps, int) and 0 <= limits.most_gaps <= MOST_GAPS
    if not (gaps_fit and limits.tile_stations >= 1 and limits.gap_tolerance >= 0):
        raise ValueError("limits has a value out of range")
    return limits

"""Weighted means over a place's nearest gauges, and the amount on which they agree."""

from typing import NamedTuple

import numpy as np
from scipy.sparse import csr_array

from vinecore._utils.types import Floats
from vinecore.field.neighbours import Nearest

# So many surround a place. The word of one or two may be that of a single shower.
_NEAREST, _FEWEST_REPORTS = 8, 3
# Keeps weights and their sums off 0 and infinity.
_TINY = 1e-9


class Reports(NamedTuple):
    """Gauges x days. All are 0 in a gap. Elsewhere ``ones`` and the quicker ``counts`` are 1."""

    ones: Floats
    counts: np.ndarray
    amounts: Floats
    roots: Floats

    @classmethod
    def of(cls, amounts: Floats) -> "Reports":
        amounts = np.ascontiguousarray(amounts)
        reported, zeroed = ~np.isnan(amounts), np.nan_to_num(amounts)
        return cls(reported.astype(float), reported.astype(np.int8), zeroed, np.sqrt(zeroed))


class Around:
    """Some targets' nearest gauges, out of ``count``.

    The weights fall to 0 at the next gauge beyond them, so a map has no steps.
    """

    def __init__(self, nearest: Nearest, count: int) -> None:
        self._gauges, self._count = nearest.stations[:, :_NEAREST], count
        distances = np.sqrt(nearest.squares[:, : _NEAREST + 1]) + _TINY
        self._distances, self._weights = distances[:, :_NEAREST], np.ones(self._gauges.shape)
        if distances.shape[1] > _NEAREST:
            self._weights += _TINY - self._distances / distances[:, -1:]

    def interpolated(self, values: Floats) -> Floats:
        """By inverse squared distance. ``values`` are gauges x maps, without gaps."""
        weights = (self._weights / self._distances) ** 2
        return self._matrix(weights / weights.sum(axis=1, keepdims=True)) @ values

    def agreed(self, reports: Reports) -> Floats:
        """The mean root less its standard deviation, squared. It tells a storm from a shower."""
        weighted = self._matrix(self._weights)
        total = np.maximum(weighted @ reports.ones, _TINY)
        mean, square = weighted @ reports.roots / total, weighted @ reports.amounts / total
        root = np.maximum(mean - np.sqrt(np.maximum(square - mean * mean, 0)), 0)
        counts = self._matrix(np.ones(self._gauges.shape, np.int8)) @ reports.counts
        return root * root * (counts >= _FEWEST_REPORTS)

    def _matrix(self, weights: Floats) -> csr_array:
        starts = np.arange(0, weights.size + 1, weights.shape[1])
        shape = len(weights), self._count
        return csr_array((weights.ravel(), self._gauges.ravel(), starts), shape)

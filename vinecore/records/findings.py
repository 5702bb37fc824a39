"""What is found wrong with a station, and the search for the periods in which it holds."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from vinecore._utils.types import Booleans, Floats


class Finding(NamedTuple):
    """A station's column, the first and last row, and what is wrong.

    ``offset`` is by how much the values stand above where they would be without the fault.
    A ``tentative`` finding is reported, but flags no value.
    """

    station: int
    first: int
    last: int
    kind: str
    message: str
    offset: float = 0.0
    tentative: bool = False

    @property
    def values_stay(self) -> bool:
        """With some faults the values may well be right."""
        return self.tentative or self.kind in ("step", "height", "position")

    @property
    def cells(self) -> tuple[slice, int]:
        return slice(self.first, self.last + 1), self.station


def runs(marked: Booleans) -> Iterator[tuple[int, int]]:
    """The first and last index of each run of true."""
    edges = np.flatnonzero(np.diff(marked, prepend=False, append=False))
    return zip(edges[::2].tolist(), (edges[1::2] - 1).tolist(), strict=True)


def periods(evidence: Floats, least: float) -> Iterator[tuple[int, int]]:
    """The first and last index of each stretch whose evidence sums to at least ``least``.

    NaN is no evidence. It takes three times as much evidence against to part two stretches.
    """
    totals = np.append(0, np.cumsum(np.nan_to_num(evidence)))
    while len(totals) > 1:
        gain = totals - np.minimum.accumulate(totals)
        if gain.max() < least:
            return
        reached = int(np.argmax(gain >= least))
        fallen = np.maximum.accumulate(totals[reached:]) - totals[reached:] > 3 * least
        stop = reached + (int(fallen.argmax()) if fallen.any() else len(fallen))
        end = reached + int(totals[reached:stop].argmax())
        start = reached - int(totals[reached::-1].argmin())
        skipped = len(evidence) + 1 - len(totals)
        yield skipped + start, skipped + end - 1
        totals = totals[end:]

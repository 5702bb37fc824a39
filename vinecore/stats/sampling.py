"""Take a part of a long record, where all of it would add time and not knowledge."""

import numpy as np

from vinecore._utils.types import Integers


def evenly_spaced(rows: Integers, most: int) -> Integers:
    """At most this many of the rows, evenly spread from the first to the last."""
    return rows if len(rows) <= most else rows[np.linspace(0, len(rows) - 1, most).astype(int)]

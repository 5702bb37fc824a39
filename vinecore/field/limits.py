"""How far the engine may go in its short cuts. A fit keeps the limits that it was made with."""

from typing import NamedTuple

import numpy as np

from vinecore.stats.tiles import TILE_STATIONS

# Imputing keeps the covariance of each day's gaps, which takes 50 kB for this many.
MOST_GAPS = 80


class Limits(NamedTuple):
    """The defaults are those of a new fit.

    Attributes
    ----------
    tile_stations
        A map with more reports is cut into tiles, and a climate with more stations is kriged from
        each target's neighbours.
    most_gaps
        The gaps of a day with more of them are not imputed.
    gap_tolerance
        A fresh choice would replace each missing neighbour by a station that explains about as much
        of the target's variance as its last neighbour does. If those shares add up to this, the
        target chooses afresh.
    searches_further
        Whether a target looks beyond its nearest stations when too few of them are open or report.
    """

    tile_stations: float = TILE_STATIONS
    most_gaps: int = MOST_GAPS
    gap_tolerance: float = np.inf
    searches_further: bool = True


USUAL_LIMITS = Limits()

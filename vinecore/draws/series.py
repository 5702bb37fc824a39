"""Series of normal scores for statistics of one place, which all places can share.

The yearly total at a place depends on how its errors last, but not on how they are correlated with
those of other places. So one set of series can serve a whole map, which is then free of speckle.
Places differ only in the size of the lasting part, which grows towards a station. A series is

    (sqrt(gain) lasting + fading) / its standard deviation.
"""

from dataclasses import replace

import numpy as np
import pandas as pd
from scipy.special import ndtri

from vinecore._utils.types import Floats
from vinecore.draws.noise import Noise
from vinecore.draws.persistence import Filter, Persistence, years

# Any fixed number would do.
_KEY = 0


class SharedSeries:
    """``count`` series on increasing days, each of which is the same whatever the other days."""

    def __init__(
        self, persistence: Persistence, days: pd.DatetimeIndex, count: int, member: int = 0
    ) -> None:
        noise, terms = Noise(_KEY, member, count), persistence.lasting_terms(days)
        timeless = noise.timeless(3)
        # The constant error decides much of a long sum, so its values are evenly spread by level.
        timeless[0] = ndtri((np.arange(count) + 0.5) / count)
        self._lasting, self._lasting_variance = (terms @ timeless).T, (terms**2).sum(axis=1)
        alone = replace(persistence, constant=0.0, annual=0.0)
        self._fading = np.vstack([Filter(alone, days[rows])(noise) for rows in years(days)]).T
        self._fading_variance = persistence.slow + persistence.fast

    def __call__(self, gains: Floats | float) -> Floats:
        """Series x days, for these factors on each day's lasting variance."""
        deviations = np.sqrt(gains * self._lasting_variance + self._fading_variance)
        return (np.sqrt(gains) * self._lasting + self._fading) / deviations

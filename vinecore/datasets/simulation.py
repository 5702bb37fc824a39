"""Made-up rain, for the book and the tests where there is no real record."""

import numpy as np
import pandas as pd
from scipy.signal import lfilter

from vinecore.network import Network
from vinecore.stats import geometry

# Fronts and showers: the range in km of each one's exponential covariance, and its share of the
# variance. The rest is a gauge's own.
_PARTS = ((600.0, 0.8), (40.0, 0.18))
_DAY_TO_DAY = 0.4
# The mean rain grows by the factor e over this height.
_HEIGHT_M = 1200.0


def simulated_rain(stations: pd.DataFrame, days: pd.Index, *, seed: int) -> Network:
    """Daily totals in tenths of a millimetre, on about half of the days, and more of it higher up.

    It rains where a Gaussian field is positive, and the amount is the square of the field.
    """
    km = geometry.distances(stations, stations)
    covariance = sum(share * np.exp(-km / range_km) for range_km, share in _PARTS)
    covariance = np.where(np.eye(len(km), dtype=bool), 1.0, covariance)
    noise = np.random.default_rng(seed).standard_normal((len(days), len(km)))
    noise = lfilter([np.sqrt(1 - _DAY_TO_DAY**2)], [1, -_DAY_TO_DAY], noise, axis=0)
    field = noise @ np.linalg.cholesky(covariance).T
    heights = stations["elevation"].fillna(0).to_numpy(float)
    amounts = 4 * np.exp(heights / _HEIGHT_M) * np.maximum(field, 0) ** 2
    return Network(
        stations, pd.DataFrame(amounts.round(1), days, stations.index), kind="rain", unit="mm"
    )

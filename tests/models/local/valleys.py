"""Simulated stations in small valleys."""

from functools import cache

import numpy as np
import pandas as pd
import xarray as xr

from tests import simulated
from tests.models.local.fits import split


@cache
def valleys():
    """A made-up terrain, and stations without elevations whose valley floors are 2 colder."""
    lat, lon, rng = 50 + np.arange(120) / 400, 10 + np.arange(120) / 250, np.random.default_rng(0)
    above = 60 + 60 * np.sin(110 * lon + 2 * np.sin(25 * lat[:, None]))
    grid = xr.DataArray(300 + 1500 * (lat[:, None] - 50) + above, {"lat": lat, "lon": lon})
    rows, columns = np.divmod(rng.choice(120 * 120, 100, replace=False), 120)
    stations = simulated.places(100).assign(lon=lon[columns], lat=lat[rows])[["lon", "lat"]]
    heights = grid.values[rows, columns]
    climate = simulated.LAPSE_RATE * heights - 2 * np.exp(-above[rows, columns] / 30)
    network = simulated.with_values(stations, climate + rng.normal(0, 0.2, (25, 100)))
    return grid, pd.Series(heights, stations.index), *split(network, 50)

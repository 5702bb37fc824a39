"""Real terrain for the book's maps, from pvlib's elevation model or the atlas made of it."""

import numpy as np
import pandas as pd
import xarray as xr

from vinecore.sites import atlas
from vinecore.sites.pvlib_heights import CELLS_A_DEGREE, world_heights
from vinecore.stats import geometry


def relief(stations: pd.DataFrame, *, cells: int = 40_000, smooth: bool = False) -> xr.DataArray:
    """Elevations in metres around the stations, on about ``cells`` cells at most; NaN at sea.

    Cells are at least 5′ wide. With ``smooth``, for a close-up, they are as fine as ``cells``
    allows, and hold the smooth heights of the package's atlas.
    """
    if smooth:
        return _close_up(stations, int(np.sqrt(cells)))
    world = world_heights()
    centre = geometry.central_longitude(stations)
    x = (centre + geometry.degrees_east(stations, centre) + 180) * CELLS_A_DEGREE
    y = (90 - stations["lat"].to_numpy()) * CELLS_A_DEGREE
    margin = 2 + 0.06 * max(np.ptp(x), np.ptp(y))
    step = int(np.ceil(np.sqrt((np.ptp(x) + 2 * margin) * (np.ptp(y) + 2 * margin) / cells)))
    columns, rows = (np.arange(int(v.min() - margin), int(v.max() + margin), step) for v in (x, y))
    rows = rows[(rows >= 0) & (rows < len(world))]
    heights = world[np.ix_(rows, columns % world.shape[1])].astype(float)
    coords = {
        "lat": 90 - (rows + 0.5) / CELLS_A_DEGREE,
        "lon": (columns % world.shape[1] + 0.5) / CELLS_A_DEGREE - 180,
    }
    return xr.DataArray(heights, coords, name="elevation", attrs={"units": "m"})


def _close_up(stations: pd.DataFrame, side: int) -> xr.DataArray:
    centre = geometry.central_longitude(stations)
    east = centre + geometry.degrees_east(stations, centre)
    lon = (np.linspace(east.min(), east.max(), side) + 180) % 360 - 180
    lat = np.linspace(stations["lat"].max(), stations["lat"].min(), side).clip(-90, 90)
    layers = atlas.look_up(*(each.ravel() for each in np.meshgrid(lon, lat)))
    heights = np.where(layers["coast"] ** 2 > 0.5, np.nan, layers["height"]).reshape(side, side)
    return xr.DataArray(heights, {"lat": lat, "lon": lon}, name="elevation", attrs={"units": "m"})

"""A made-up terrain whose height is known everywhere."""

import numpy as np
import xarray as xr


def hills(lon, lat):
    return 500 + 200 * np.sin(20 * np.radians(lon) * 18) * np.cos(9 * lat)


def in_degrees(west=10.0, south=50.0):
    lon, lat = west + np.arange(60) / 100, south + np.arange(50) / 100
    return xr.DataArray(hills(lon, lat[:, None]), {"lat": lat, "lon": lon})

"""Grids in memory."""

import xarray as xr

STATISTICS = {"quantiles": [0.1, 0.9], "thresholds": [0.0], "seed": 0, "unit": "°C"}


def places(grid):
    return grid.to_dataframe("elevation").dropna().reset_index()


def curvilinear(terrain):
    lat, lon = xr.broadcast(terrain["lat"], terrain["lon"])
    coords = {"phi": (("y", "x"), lat.values), "lam": (("x", "y"), lon.values.T)}
    grid = xr.DataArray(terrain.values, coords, ("y", "x"))
    grid["phi"].attrs["standard_name"] = "latitude"
    grid["lam"].attrs["units"] = "degrees_east"
    return grid

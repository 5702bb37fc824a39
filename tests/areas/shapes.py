"""Made-up terrain and polygons, within the simulated networks."""

import geopandas
import numpy as np
import xarray as xr

import vinecore as vc


def hills(cells=100, west=9.0, south=50.0, degrees=2.0):
    """Heights from 50 to 850 m."""
    centres = (np.arange(cells) + 0.5) * degrees / cells
    heights = 450 + 400 * np.sin(7 * centres)[:, None] * np.cos(5 * centres)
    return xr.DataArray(heights, {"lat": south + centres, "lon": west + centres})


def frame(*shapes, crs=4326, **columns):
    return geopandas.GeoDataFrame(columns, geometry=list(shapes), crs=crs)


def table(*shapes, terrain=None, **options):
    terrain = hills() if terrain is None else terrain
    return vc.Areas(frame(*shapes), terrain=terrain, **options).table


def zonal_mean(field):
    """By xarray, with the cells' sizes as weights."""
    return field.weighted(np.cos(np.radians(field["lat"]))).mean(["lat", "lon"])

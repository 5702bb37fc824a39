"""Predictions on grids. xarray and Dask are imported on first use, as they are an extra."""

from vinecore.grid.netcdf import open_grid, write_grid
from vinecore.grid.predict import predict_grid

__all__ = ["open_grid", "predict_grid", "write_grid"]

"""Predictions on grids. xarray, Dask and GDAL are imported on first use, as they are extras."""

from vinecore.grid.predict import MappedModel, predict_grid
from vinecore.grid.reading import open_grid
from vinecore.grid.writing import write_grid

__all__ = ["MappedModel", "open_grid", "predict_grid", "write_grid"]

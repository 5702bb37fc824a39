"""The option ``terrain``: a file, a grid in memory, or what a model file kept of either."""

import os
from contextlib import nullcontext
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from vinecore._utils.advice import Message, message_of, option
from vinecore.grid import open_grid
from vinecore.grid.georeference import UnnamedProjection
from vinecore.grid.resampling import relief_heights
from vinecore.sites.relief import Relief


class Terrain:
    """It is read at each fit. Fits that find the same heights, as folds do, share their floors.

    ``crs`` is the projection of a file that names none.
    """

    def __init__(self, source: Any, kept: Relief | None = None, *, crs: Any = None) -> None:
        if isinstance(source, str | os.PathLike):
            self.name = os.fspath(source)
        elif hasattr(source, "sizes") and hasattr(source, "isel"):
            self.name = f"<{type(source).__name__} {' x '.join(map(str, source.sizes.values()))}>"
        else:
            raise ValueError(
                "terrain must be the path of an elevation model, or an xarray DataArray, "
                f"not a {type(source).__name__}"
            )
        self._source, self._relief, self._crs = None if kept else source, kept, crs

    def __repr__(self) -> str:
        return self.name if self.name.startswith("<") else repr(self.name)

    @property
    def as_option(self) -> Message:
        """For a message. A grid in memory has no name that could be typed."""
        if self.name.startswith("<"):
            return option("terrain") + self.name
        return option("terrain", self.name)

    def around(self, stations: pd.DataFrame) -> Relief:
        """The terrain as a model of these stations keeps it."""
        if self._source is None and self._relief:
            return self._relief
        is_file = isinstance(self._source, str | os.PathLike)
        if is_file and self._relief and not Path(self.name).expanduser().exists():
            return self._relief
        try:
            opened = open_grid(self.name, crs=self._crs) if is_file else nullcontext(self._source)
            with opened as grid:
                lattice, heights = relief_heights(grid, stations)
        except UnnamedProjection as error:
            raise ValueError(
                self.as_option + " does not name its projection: give it one, with "
                'gdal_translate -a_srs "EPSG:..." or rioxarray\'s write_crs'
            ) from error
        except ValueError as error:
            raise ValueError(self.as_option + ": " + message_of(error)) from error
        last = self._relief
        if not (last and last.lattice == lattice and np.array_equal(last.heights, heights)):
            self._relief = last = Relief(lattice, heights)
        return last

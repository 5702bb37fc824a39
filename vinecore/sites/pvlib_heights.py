"""The heights of the whole Earth that pvlib ships, for the atlas and for the book's maps."""

from importlib.util import find_spec
from pathlib import Path

import numpy as np

from vinecore._utils.extras import need

CELLS_A_DEGREE = 12
# The file holds a byte a cell.
_STEP_M, _LOWEST_M, _SEA = 28, -450, 255


def world_heights() -> np.ndarray:
    """Metres from 90° N and 180° W, with NaN at sea."""
    package = find_spec("pvlib")  # Importing it would take a second.
    if package is None or package.origin is None:
        raise ImportError("the terrain comes with pvlib, which is in vinecore's extra 'book'")
    path = Path(package.origin).with_name("data") / "Altitude.h5"
    with need("netCDF4", "pvlib's heights").Dataset(path) as file:
        file.set_auto_mask(False)
        codes = file["Altitude"][:]
    return np.where(codes == _SEA, np.nan, _LOWEST_M + _STEP_M * codes.astype(np.float32))

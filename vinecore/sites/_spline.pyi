import numpy as np

from vinecore._utils.types import Floats

def spline(raster: np.ndarray, rows: Floats, columns: Floats) -> Floats: ...

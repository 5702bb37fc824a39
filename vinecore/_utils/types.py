"""Type aliases shared by the package."""

import os

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.floating]
Integers = NDArray[np.intp]
Booleans = NDArray[np.bool_]
FilePath = str | os.PathLike[str]

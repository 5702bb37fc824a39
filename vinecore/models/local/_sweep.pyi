import numpy as np
from numpy.typing import NDArray

from vinecore._types import Floats, Integers

NEIGHBOURS: int
PADDING: int

def sweep(
    candidates: Integers,
    cross: Floats,
    target_terms: Floats,
    variance: float,
    matrix: Floats,
    terms: Floats,
    bounds: Integers,
    reported: NDArray[np.uint8],
    residuals: Floats,
    drift_covariance: Floats,
    out: Floats,
    chosen: NDArray[np.intc] | None,
) -> None: ...

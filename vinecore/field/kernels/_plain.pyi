import numpy as np

from vinecore._utils.types import Floats, Integers

NEIGHBOURS: int
CANDIDATES: int
PADDING: int

def krige_from_all(
    targets: Floats, stations: Floats, sills: Floats, whitening: Floats, weights: Floats
) -> tuple[Floats, Floats]: ...
def sweep(
    network: object,
    periods: object,
    tasks: tuple[Integers, Integers],
    target_ranges: Floats,
    target_terms: Floats,
    nearest: Integers,
    tolerance: float,
    out: Floats,
    chosen: np.ndarray | None,
) -> tuple[np.ndarray, np.ndarray]: ...
def distance_keys(origins: Floats, stations: Floats, number_bits: int, out: Floats) -> None: ...
def local_means(
    stations: Integers, squares: Floats, values: Floats, softening: Floats, out: Floats
) -> None: ...

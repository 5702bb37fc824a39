"""The public data that ship in the package: terrain, sea and towns for the whole Earth.

The file holds smoothed rasters, cut into tiles that overlap, so a look-up reads only the tiles
that it needs and no tile's edge shows. packed/build.py makes it and defines each layer.
"""

import hashlib
import zipfile
from dataclasses import dataclass
from functools import lru_cache
from pathlib import Path

import numpy as np

from vinecore._utils.types import Floats
from vinecore.sites._spline import spline
from vinecore.sites.packing import from_bytes
from vinecore.sites.smoothing import Lattice

FILE = Path(__file__).with_name("packed") / "atlas.npz"
# The checksum of the atlas that model files of format 2 were fitted with. They do not name it.
FIRST_CHECKSUM = "cc0095cb0d35a8bd"
TILE_DEGREES = 30
TILE_ROWS, TILE_COLUMNS = 180 // TILE_DEGREES, 360 // TILE_DEGREES
# The cells that the spline reads beyond a tile.
OVERLAP = 2


@dataclass(frozen=True)
class LayerGroup:
    """Layers of one resolution. ``steps`` holds, for each, the value of one stored unit."""

    name: str
    cells_a_degree: int
    steps: dict[str, float]

    @property
    def lattice(self) -> Lattice:
        step = 1 / self.cells_a_degree
        return Lattice(90 - step / 2, step / 2 - 180, step, step)


COARSE = LayerGroup(
    "coarse", 12, {"height": 28, "floor": 6, "basin": 1 / 8, "rugged": 1 / 10, "maritime": 1 / 100}
)
FINE = LayerGroup("fine", 24, {"coast": 1 / 40, "town": 1 / 10})


def checksum() -> str:
    """A name for the atlas's values, from the tiles' own checksums. Compression does not count."""
    with zipfile.ZipFile(FILE) as archive:
        tiles = sorted((tile.filename, tile.CRC) for tile in archive.infolist())
    return hashlib.sha256(str(tiles).encode("ascii")).hexdigest()[:16]


def check_is(fitted_with: str) -> None:
    """Refuse a model that was fitted with another atlas, since its means would move."""
    if fitted_with != checksum():
        raise ValueError(
            f"it was fitted with the atlas {fitted_with}, and this vinecore has the atlas "
            f"{checksum()}: fit it again, or install the vinecore that wrote it"
        )


def look_up(lon: Floats, lat: Floats) -> dict[str, Floats]:
    """Every layer at these places."""
    south, east = 90 - lat, (lon + 180) % 360
    row = np.minimum(south / TILE_DEGREES, TILE_ROWS - 1).astype(int)
    column = np.minimum(east / TILE_DEGREES, TILE_COLUMNS - 1).astype(int)
    south, east = south - TILE_DEGREES * row, east - TILE_DEGREES * column
    tiles = row * TILE_COLUMNS + column
    layers: dict[str, Floats] = {name: np.empty(len(lon)) for name in COARSE.steps | FINE.steps}
    for tile in np.flatnonzero(np.bincount(tiles)):
        inside = np.flatnonzero(tiles == tile)
        for group in COARSE, FINE:
            position = [x[inside] * group.cells_a_degree + OVERLAP - 0.5 for x in (south, east)]
            values = spline(_tile(f"{group.name}-{tile}"), *position)
            for (name, step), layer in zip(group.steps.items(), values.T, strict=True):
                layers[name][inside] = step * layer
    return layers


# The whole Earth takes 250 MB, and a continent a sixth of that.
@lru_cache(maxsize=2 * TILE_ROWS * TILE_COLUMNS)
def _tile(key: str) -> np.ndarray:
    """Rows x columns x layers."""
    with np.load(FILE) as file:
        return np.ascontiguousarray(np.moveaxis(from_bytes(file[key]), 0, -1))

"""The outlines of countries and large lakes, from the copy of Natural Earth in the package."""

import gzip
import json
from functools import cache
from importlib.resources import files

import numpy as np

from vinecore._utils.types import Floats


def outlines(
    centre: float, west: float, east: float, south: float, north: float, *, layer: str = "countries"
) -> list[Floats]:
    """The closed rings (points x 2) that may reach into a box. Holes run the other way round.

    Longitudes, those of the box too, are degrees east of ``centre``. The other ``layer`` is
    ``"lakes"``.
    """
    found = []
    for ring, low, high in _rings(layer):
        if high[1] >= south and low[1] <= north:
            for shift in np.arange(-720, 721, 360) - centre:
                if high[0] + shift >= west and low[0] + shift <= east:
                    found.append(ring + (shift, 0))
    return found


@cache
def _rings(layer: str) -> list[tuple[Floats, Floats, Floats]]:
    """Each ring of the TopoJSON file without a jump at 180 degrees, and its two corners."""
    packed = files("vinecore.plots").joinpath(f"natural_earth/{layer}-50m.json.gz").read_bytes()
    topology = json.loads(gzip.decompress(packed))
    scale, origin = topology["transform"]["scale"], topology["transform"]["translate"]
    arcs = [np.cumsum(steps, axis=0) * scale + origin for steps in topology["arcs"]]
    rings = []
    for shape in topology["objects"][layer]["geometries"]:
        polygons = [shape["arcs"]] if shape["type"] == "Polygon" else shape["arcs"]
        for parts in (parts for polygon in polygons for parts in polygon):
            ring = np.vstack([arcs[i] if i >= 0 else arcs[~i][::-1] for i in parts])
            ring[:, 0] = np.unwrap(ring[:, 0], period=360)
            if abs(ring[-1, 0] - ring[0, 0]) > 180:  # Antarctica closes over the pole.
                ring = np.vstack([ring, (ring[-1, 0], -90), (ring[0, 0], -90), ring[0]])
            rings.append((ring, ring.min(axis=0), ring.max(axis=0)))
    return rings

"""The large towns that give a map its bearings, from the extract of GeoNames in the package."""

import gzip
import json
from functools import cache
from importlib.resources import files

import numpy as np
import pandas as pd

from vinecore._utils.types import Floats

# As a share of the map's side. Nearer than this, a town is a suburb of a larger one that is named,
# and their names would crowd each other.
_LEAST_DISTANCE = 0.14
# A name needs some room between its town and the edge.
_MARGIN = 0.03


@cache
def all_towns() -> pd.DataFrame:
    """The ``name``, ``lon`` and ``lat`` of each town of 100,000 people, the largest first."""
    packed = files("vinecore.plots.geonames").joinpath("towns.json.gz").read_bytes()
    return pd.DataFrame(json.loads(gzip.decompress(packed)), columns=["name", "lon", "lat"])


def spread_out(places: Floats, most: int) -> list[int]:
    """The first rows of ``places`` that lie on the map and apart. The map runs from 0 to 1."""
    on_map = (abs(places - 0.5) < 0.5 - _MARGIN).all(axis=1)
    chosen: list[int] = []
    for row in np.flatnonzero(on_map):
        if len(chosen) >= most:
            break
        if (np.hypot(*(places[chosen] - places[row]).T) >= _LEAST_DISTANCE).all():
            chosen.append(int(row))
    return chosen

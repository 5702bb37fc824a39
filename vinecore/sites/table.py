"""Faults of a whole table of stations, which show in how it fits the terrain."""

from enum import Enum

import numpy as np
import pandas as pd

from vinecore._utils.lengths import METRES_PER_FOOT
from vinecore.network.screening import uses_elevation
from vinecore.sites.ground import Ground
from vinecore.sites.relief import Relief

# Stations whose mean cost is below this stand on the terrain. Real networks have 0.3 to 0.6.
_AGREEING = 0.65
# A change explains a network if it saves the cost of this many stations, and a third of all cost.
_MENDED_STATIONS = 2.0
# Heights follow the terrain if their correlation is this many standard errors above 0.
_FOLLOWING = 3.5


class Slip(Enum):
    """A mistake that is common in tables of stations."""

    FEET = "elevation in feet"
    SWAPPED = "lon and lat swapped"
    LON_SIGN = "the wrong sign of lon"
    LAT_SIGN = "the wrong sign of lat"

    def undone(self, places: pd.DataFrame) -> pd.DataFrame:
        lon, lat = places["lon"], places["lat"]
        changes = {
            Slip.FEET: {"elevation": places["elevation"] * METRES_PER_FOOT},
            Slip.SWAPPED: {"lon": lat, "lat": (lon + 180) % 360 - 180},
            Slip.LON_SIGN: {"lon": -lon},
            Slip.LAT_SIGN: {"lat": -lat},
        }
        return places.assign(**changes[self])


class Mismatch(Enum):
    """Stations and terrain disagree, and no slip explains it. The name says which is to blame."""

    STATIONS = "the stations' elevations and positions do not fit the terrain"
    TERRAIN = "the stations fit the package's coarse terrain, but not the one that was given"


def table_fault(stations: pd.DataFrame, relief: Relief | None = None) -> Slip | Mismatch | None:
    """Why these stations do not stand on the terrain, or None if on the whole they do."""
    if relief and _only_the_atlas_fits(stations, relief):
        return Mismatch.TERRAIN
    ground = Ground.under(stations, relief)
    mended = {slip: Ground.under(slip.undone(stations), relief) for slip in Slip}
    best = min(mended, key=lambda slip: mended[slip].costs.sum())
    # Without heights, any land would do, so most stations must be at sea and none stay there.
    leaves_the_sea = ground.costs.mean() > 0.5 and not mended[best].costs.any()
    if (uses_elevation(stations) or leaves_the_sea) and _fits_better(mended[best], ground):
        return best
    if ground.costs.mean() > _AGREEING and not _follows_the_terrain(ground):
        return Mismatch.STATIONS
    return None


def _only_the_atlas_fits(stations: pd.DataFrame, relief: Relief) -> bool:
    """Whether stations and terrain disagree, and the atlas sides with the stations."""
    stations = stations[["lon", "lat", "elevation"]].dropna()
    terrain = relief.with_elevations(stations.assign(elevation=np.nan)).dropna()
    stations = stations.loc[terrain.index]
    if stations.empty or Ground.under(stations, relief).costs.mean() < _AGREEING:
        return False
    return _fits_better(Ground.under(stations), Ground.under(terrain))


def _fits_better(one: Ground, other: Ground) -> bool:
    """Whether the first places fit the ground, and clearly better than the others."""
    gain = other.costs.sum() - one.costs.sum()
    return one.costs.mean() < _AGREEING and gain > max(_MENDED_STATIONS, other.costs.sum() / 3)


def _follows_the_terrain(ground: Ground) -> bool:
    """A network of summits fits badly, but its stations are still higher where the ground is."""
    if np.isnan(ground.elevation).all() or not np.ptp(ground.height):
        return False
    correlation = pd.Series(ground.elevation).corr(pd.Series(ground.height), "spearman")
    return bool(correlation * np.sqrt(len(ground.height) - 1) > _FOLLOWING)

"""How far the elevations of some places lie from the terrain under them."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from vinecore._utils.types import Booleans, Floats
from vinecore.network.screening import uses_elevation
from vinecore.sites import atlas
from vinecore.sites.relief import Relief
from vinecore.sites.smoothing import KM_A_DEGREE


@dataclass(frozen=True)
class Ground:
    """Some places' elevations, the terrain's height there, and how far the two commonly differ."""

    elevation: Floats
    height: Floats
    usual: Floats
    at_sea: Booleans

    @classmethod
    def under(cls, places: pd.DataFrame, relief: Relief | None = None) -> "Ground":
        """By the user's terrain where it has data, and elsewhere by the atlas.

        Elevations that no model would use, such as a column of zeros, count as unknown.
        """
        lon, lat, elevation = places[["lon", "lat", "elevation"]].to_numpy(float).T
        if not uses_elevation(places):
            elevation = np.full(len(places), np.nan)
        impossible, lat = np.abs(lat) > 90, np.clip(lat, -90, 90)
        layers = atlas.look_up(lon, lat)
        # 40 m, for the atlas's steps and for masts, plus the terrain's standard deviation.
        height, usual = layers["height"], 40 + 20 * np.expm1(layers["rugged"])
        at_sea = (layers["coast"] > 0.995) & (layers["town"] < 0.05)
        if relief:
            fine, span = _within_a_km(relief, lon, lat)
            covered = ~np.isnan(fine)
            height, usual = np.where(covered, fine, height), np.where(covered, 20 + span / 3, usual)
            at_sea &= ~(fine > 0)
        return cls(np.where(impossible, np.inf, elevation), height, usual, at_sea)

    @property
    def misfit(self) -> Floats:
        """(elevation - height) / usual, or 0 without an elevation.

        Nine real stations in ten are within 1. Deep valleys reach -4, and the Zugspitze 7.
        """
        return np.nan_to_num((self.elevation - self.height) / self.usual, posinf=np.inf)

    @property
    def costs(self) -> Floats:
        """The size of the misfit, capped at 1 so that no single place decides. The sea costs 1."""
        return np.where(self.at_sea, 1, np.minimum(np.abs(self.misfit), 1))


def _within_a_km(relief: Relief, lon: Floats, lat: Floats) -> tuple[Floats, Floats]:
    """The height, and the range of heights around it. Coordinates are often a kilometre off."""
    step = max(1 / KM_A_DEGREE, relief.lattice.lat_step)
    north, east = step * (np.indices((3, 3)).reshape(2, 9, 1) - 1)
    east = east / np.maximum(np.cos(np.radians(lat)), 0.01)
    heights = relief.height((lon + east).ravel(), (lat + north).ravel()).reshape(9, -1)
    return heights[4], np.fmax.reduce(heights) - np.fmin.reduce(heights)

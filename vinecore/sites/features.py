"""The features of a site, on scales on which its effect is about linear: book/method.md."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from vinecore._utils.types import Floats
from vinecore.network import screening
from vinecore.sites import atlas
from vinecore.sites.relief import Relief

Layers = dict[str, Floats]

# A feature goes no further than this beyond its range at the stations.
_LEEWAY = 0.25
_FLOORS = ("floor", "near_floor", "wide_floor")
# Pairs of sites, each given by the layers in which it differs from an empty plain at sea level.
_COMPARISONS = {
    "valley floor, against 100 m above one": ({}, dict.fromkeys(_FLOORS, -100.0)),
    "basin 100 m deep, against a plain": ({"basin": np.arcsinh(100 / 50)}, {}),
    "hill country, against a plain": ({"rugged": np.log1p(100 / 20)}, {}),
    "shore, against inland": ({"coast": np.sqrt(0.5), "maritime": np.sqrt(0.5)}, {}),
    # The centre of a city of half a million has about 4, and villages 0.5.
    "city centre, against the country": ({"town": 4.0}, {"town": 0.5}),
}


def features(layers: Layers, elevation: Floats | None) -> Layers:
    """Each is scaled so that one unit could well matter as much as one of any other.

    Without elevations, the atlas's heights stand in for them, and are a feature too.
    """
    height = layers["height"] if elevation is None else elevation
    coarse = np.arcsinh((height - layers["floor"]) / 50)
    found = {
        "above_floor": coarse,
        "basin": 0.5 * layers["basin"],
        "rugged": 0.7 * layers["rugged"],
        "coast": 2 * layers["coast"],
        "maritime": 2 * layers["maritime"],
        "town": 0.7 * layers["town"],
        # Where the floor is the sea, cold air does not pool on it.
        "above_sea": 2 * layers["coast"] * coarse,
    }
    if "weight" in layers:
        # The bed of the sea is no valley floor.
        lowest, weight = np.minimum(layers["floor"], 0), layers["weight"]
        for name in _FLOORS[1:]:
            fine = np.arcsinh((height - np.maximum(layers[name], lowest)) / 15)
            found[f"above_{name}"] = weight * fine + (1 - weight) * coarse
    if elevation is None:
        found["height"] = height / 50
    return found


def features_at(places: pd.DataFrame, relief: Relief | None, uses_elevation: bool) -> Layers:
    """From the atlas, and from the user's terrain if there is one."""
    lon, lat = places["lon"].to_numpy(float), places["lat"].to_numpy(float)
    layers = atlas.look_up(lon, lat) | (relief.look_up(lon, lat) if relief else {})
    return features(layers, places["elevation"].to_numpy(float) if uses_elevation else None)


@dataclass(frozen=True)
class Surroundings:
    """The features of any place, centred on those of a network and kept near their range."""

    relief: Relief | None
    uses_elevation: bool
    names: tuple[str, ...]
    centre: Floats
    lowest: Floats
    highest: Floats

    @classmethod
    def of(cls, stations: pd.DataFrame, relief: Relief | None) -> "Surroundings":
        """Only stations on the user's terrain can show what its valleys do."""
        relief = relief if relief and relief.covers_any(stations) else None
        uses_elevation = screening.uses_elevation(stations)
        found = pd.DataFrame(features_at(stations, relief, uses_elevation))
        # Air goes on cooling above the highest station.
        leeway = np.where(found.columns == "height", np.inf, _LEEWAY)
        bounds = found.min().to_numpy() - leeway, found.max().to_numpy() + leeway
        return cls(relief, uses_elevation, tuple(found), found.mean().to_numpy(), *bounds)

    def __call__(self, places: pd.DataFrame) -> Floats:
        """Places x features."""
        found = features_at(places, self.relief, self.uses_elevation)
        values = np.column_stack(list(found.values()))
        return np.clip(values, self.lowest, self.highest) - self.centre

    def comparisons(self) -> pd.DataFrame:
        """How the features differ in each pair of sites, where the stations span half of that."""
        plain = dict.fromkeys([*atlas.COARSE.steps, *atlas.FINE.steps, *_FLOORS], 0.0)
        plain |= {"weight": 1.0} if self.relief else {}
        rows = {}
        for label, pair in _COMPARISONS.items():
            layers = pd.DataFrame([plain | site for site in pair])
            arrays = {str(name): layer.to_numpy() for name, layer in layers.items()}
            found = features(arrays, arrays["height"] if self.uses_elevation else None)
            difference = np.array([first - second for first, second in found.values()])
            spanned = np.minimum(np.abs(difference), self.highest - self.lowest - 2 * _LEEWAY)
            if spanned.sum() >= np.abs(difference).sum() / 2:
                rows[label] = difference
        return pd.DataFrame(list(rows.values()), list(rows), list(self.names), dtype=float)

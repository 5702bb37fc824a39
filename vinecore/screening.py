"""The rules, common to all models, for stations and targets that cannot be used as they are."""

import numpy as np
import pandas as pd
from scipy.spatial import KDTree

from vinecore import geometry
from vinecore._messages import listing, warn
from vinecore.network import Network

_SAME_PLACE_KM = 0.001
_SAME_HEIGHT_M = 1.0
# Fewer equal values than this may be chance, not a stuck sensor.
_CONSTANT_DAYS = 10


def usable_stations(network: Network) -> tuple[Network, dict[str, str]]:
    """Drop empty and constant stations, and average those at one place under the first id.

    Returns the remaining network and, for each station left out, the reason.
    """
    values = network.observations.copy()
    counts = values.count()
    constant = (values.max() == values.min()) & (counts >= _CONSTANT_DAYS)
    left_out = dict.fromkeys(values.columns[counts == 0], "no observations")
    left_out |= dict.fromkeys(values.columns[constant], "constant observations")
    stations = network.stations.drop(list(left_out))
    if stations.empty:
        raise ValueError(f"every station is empty or constant: {listing(left_out)}")

    heights = stations["elevation"].to_numpy()
    groups: dict[str, list[str]] = {}
    for i, j in sorted(KDTree(geometry.cartesian(stations)).query_pairs(_SAME_PLACE_KM)):
        first, twin = stations.index[i], stations.index[j]
        apart = abs(heights[i] - heights[j]) > _SAME_HEIGHT_M
        if not apart and first not in left_out and twin not in left_out:
            groups.setdefault(first, [first]).append(twin)
            left_out[twin] = f"at the same place as {first}, and averaged with it"
    for first, group in groups.items():
        values[first] = values[group].mean(axis=1)
    kept = network.stations.index.drop(list(left_out))
    return Network(network.stations.loc[kept], values[kept]), left_out


def warn_left_out(left_out: dict[str, str]) -> None:
    """Name the stations that a model does not use."""
    if left_out:
        warn("left out: " + listing(f"{name} ({why})" for name, why in left_out.items()))


def uses_elevation(stations: pd.DataFrame) -> bool:
    """Elevation is a covariate when at least half of the stations have one, and it varies."""
    known = stations["elevation"].dropna()
    return 2 * len(known) >= len(stations) and known.nunique() > 1


def with_elevation(places: pd.DataFrame, stations: pd.DataFrame, kind: str) -> pd.DataFrame:
    """Fill unknown elevations with the inverse-square-distance mean of four nearby stations."""
    unknown = places["elevation"].isna().to_numpy()
    if not unknown.any():
        return places
    known = stations.dropna(subset="elevation")
    ranks = list(range(1, min(4, len(known)) + 1))
    km, nearest = KDTree(geometry.cartesian(known)).query(
        geometry.cartesian(places[unknown]), ranks
    )
    weights = np.maximum(km, _SAME_PLACE_KM) ** -2.0
    places = places.copy()
    heights = known["elevation"].to_numpy()[nearest]
    places.loc[unknown, "elevation"] = np.average(heights, axis=1, weights=weights)
    warn(f"no elevation for {kind} {listing(places.index[unknown])}: taken from nearby stations")
    return places

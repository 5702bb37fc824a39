"""Stations and their daily observations."""

from collections.abc import Iterable

import numpy as np
import pandas as pd

from vinecore import geometry
from vinecore._messages import listing


def checked_places(places: pd.DataFrame, kind: str) -> pd.DataFrame:
    """A copy with float ``lon`` in [-180, 180), ``lat`` and ``elevation`` (NaN if unknown)."""
    absent = [name for name in ("lon", "lat") if name not in places.columns]
    if absent:
        raise ValueError(f"the table of {kind}s has no column {listing(absent)}")
    places = places.copy()
    if "elevation" not in places.columns:
        places["elevation"] = np.nan
    places = places.astype({"lon": float, "lat": float, "elevation": float})
    bad = ~(places["lon"].between(-180, 360) & places["lat"].between(-90, 90))
    if bad.any():
        raise ValueError(f"{kind} {listing(places.index[bad])}: lon and lat must be in degrees")
    places["lon"] = places["lon"].where(places["lon"] < 180, places["lon"] - 360)
    return places


class Network:
    """Stations, in the order of their ids, with one observation a calendar day."""

    def __init__(self, stations: pd.DataFrame, observations: pd.DataFrame) -> None:
        stations = checked_places(stations.rename(index=str), "station").sort_index()
        observations = observations.rename(columns=str).set_axis(pd.to_datetime(observations.index))
        days = pd.date_range(observations.index.min(), observations.index.max(), name="date")
        self.stations = stations.rename_axis("station")
        self.observations = observations.reindex(index=days, columns=self.stations.index).astype(float)

    def select(self, ids: Iterable[str]) -> "Network":
        """The network of these stations alone."""
        ids = list(ids)
        return Network(self.stations.loc[ids], self.observations[ids])

    def drop(self, ids: Iterable[str]) -> "Network":
        """The network without these stations."""
        return self.select(self.stations.drop(list(ids)).index)

    def distances(self) -> pd.DataFrame:
        """Chordal distances between the stations, in km."""
        ids = self.stations.index
        return pd.DataFrame(geometry.distances(self.stations, self.stations), ids, ids)

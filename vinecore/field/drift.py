"""The terms of a day's drift: a constant, position, elevation and further station columns."""

from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np
import pandas as pd

from vinecore._utils.messages import listing
from vinecore._utils.types import Floats
from vinecore.stats import geometry

_LEAST_RELIEF_M = 200.0


def checked_covariates(covariates: str | Iterable[str]) -> tuple[str, ...]:
    """One column name or several, without repeats."""
    names = list(covariates) if pd.api.types.is_list_like(covariates) else [covariates]
    if not all(isinstance(name, str) for name in names):
        raise ValueError(f"covariates must be names of station columns, not {covariates!r}")
    if built_in := [name for name in names if name in ("lon", "lat", "elevation")]:
        raise ValueError(f"covariates names further columns: {listing(built_in)} is always used")
    return tuple(dict.fromkeys(map(str, names)))


def columns(places: pd.DataFrame, names: Iterable[str], kind: str = "station") -> Floats:
    """These columns as finite numbers, places x names."""
    names = list(names)
    values = np.empty((len(places), len(names)))
    for position, name in enumerate(names):
        if name not in places.columns:
            raise ValueError(f"the table of {kind}s has no column for the covariate {name!r}")
        values[:, position] = pd.to_numeric(places[name], errors="coerce").astype(float)
        if (bad := ~np.isfinite(values[:, position])).any():
            raise ValueError(f"{kind} {listing(places.index[bad])}: {name} is not a number")
    return values


@dataclass(frozen=True)
class Drift:
    """Drift terms, centred and scaled over the stations of a network."""

    names: tuple[str, ...]
    meridian: float
    centres: Floats
    scales: Floats

    @classmethod
    def of(cls, stations: pd.DataFrame, covariates: Iterable[str]) -> "Drift":
        """East, north, and those of elevation and the covariates that vary."""
        offered = list(covariates)
        if stations["elevation"].notna().all():
            offered.insert(0, "elevation")
        varies = np.ptp(columns(stations, offered), axis=0) > 0
        names = tuple(name for name, kept in zip(offered, varies, strict=True) if kept)
        meridian = geometry.central_longitude(stations)
        raw = cls(names, meridian, np.zeros(1), np.ones(1))(stations)[:, 1:]
        scales = raw.std(axis=0)
        # Stations along one road say nothing of the gradient across it, so don't magnify it.
        scales[:2] = np.maximum(scales[:2], max(scales[:2].max() / 4, 1e-6))
        # Likewise a flat network knows little of the lapse rate.
        if "elevation" in names:
            scales[2] = max(scales[2], _LEAST_RELIEF_M)
        return cls(names, meridian, raw.mean(axis=0), scales)

    def __call__(self, places: pd.DataFrame) -> Floats:
        """Places x terms: 1, east, north, then ``names``."""
        east = geometry.degrees_east(places, self.meridian)
        raw = np.column_stack([east, places["lat"].to_numpy(float), columns(places, self.names)])
        return np.column_stack([np.ones(len(raw)), (raw - self.centres) / self.scales])

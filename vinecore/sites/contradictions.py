"""Stations whose height or position contradicts the terrain, and the slip that would explain it."""

from collections.abc import Callable
from dataclasses import dataclass, field, replace

import numpy as np
import pandas as pd
from scipy.spatial import KDTree

from vinecore import geometry
from vinecore._messages import listing, warn
from vinecore._types import Booleans, Floats
from vinecore.screening import uses_elevation
from vinecore.sites import atlas
from vinecore.sites.relief import Relief
from vinecore.sites.smoothing import KM_A_DEGREE
from vinecore.units import METRES_PER_FOOT

# A misfit is a station's height above the ground, over how far the two commonly differ there.
# Nine real stations in ten are within 1. Deep valleys reach -3, and the Zugspitze 7.
_LOWEST, _HIGHEST = -4.0, 8.0
# Beyond this, a station is named only if a slip would bring its misfit within the second.
_DOUBTFUL, _MENDED = 4.0, 1.5
# Stations whose misfits, capped at 1, are below this on average stand on this terrain.
_AGREEING = 0.65
# A slip explains a whole network if it mends this many stations' worth, and a third of the misfit.
_MENDED_STATIONS = 2.0
# Heights follow the terrain if their correlation is this many standard errors above 0.
_FOLLOWING = 3.5
# A station that is so far from all others is asked whether a slip would bring it back.
_ASTRAY_KM = 300.0
# With so many cells to one of the atlas's, a grid is judged by its level, not by its pattern.
_CLOSE_UP = 4
_ROUNDINGS = (1.0, 0.5, 0.25, 0.1)
_UNRELATED = "the stations' elevations and positions do not fit the terrain"
_FEET = "elevation in feet"
_SLIPS: dict[str, Callable[[pd.DataFrame], pd.DataFrame]] = {
    _FEET: lambda at: at.assign(elevation=at["elevation"] * METRES_PER_FOOT),
    "lon and lat swapped": lambda at: at.assign(lon=at["lat"], lat=(at["lon"] + 180) % 360 - 180),
    "the wrong sign of lon": lambda at: at.assign(lon=-at["lon"]),
    "the wrong sign of lat": lambda at: at.assign(lat=-at["lat"]),
}


@dataclass(frozen=True)
class Ground:
    """Some places' elevations, the terrain's height there, and how far the two commonly differ."""

    elevation: Floats
    height: Floats
    usual: Floats
    at_sea: Booleans

    @classmethod
    def under(cls, places: pd.DataFrame, relief: Relief | None) -> "Ground":
        lon, lat, elevation = places[["lon", "lat", "elevation"]].to_numpy(float).T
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
        """0 without an elevation."""
        return np.nan_to_num((self.elevation - self.height) / self.usual, posinf=np.inf)

    def __getitem__(self, places: Booleans) -> "Ground":
        return Ground(*(part[places] for part in vars(self).values()))

    @property
    def costs(self) -> Floats:
        return np.where(self.at_sea, 1, np.minimum(np.abs(self.misfit), 1))


def _within_a_km(relief: Relief, lon: Floats, lat: Floats) -> tuple[Floats, Floats]:
    """The height, and the range of heights around it. Coordinates are often a kilometre off."""
    step = max(1 / KM_A_DEGREE, relief.lattice.lat_step)
    north, east = step * (np.indices((3, 3)).reshape(2, 9, 1) - 1)
    east = east / np.maximum(np.cos(np.radians(lat)), 0.01)
    heights = relief.height((lon + east).ravel(), (lat + north).ravel()).reshape(9, -1)
    return heights[4], np.fmax.reduce(heights) - np.fmin.reduce(heights)


@dataclass(frozen=True)
class _Findings:
    """A slip of the whole table; or no fit at all; or its rounding and the stations in doubt."""

    slip: str | None = None
    unrelated: bool = False
    rounding: float | None = None
    stations: dict[str, str] = field(default_factory=dict)

    @classmethod
    def of(cls, stations: pd.DataFrame, relief: Relief | None) -> "_Findings":
        stations, has_heights = stations[["lon", "lat", "elevation"]], uses_elevation(stations)
        if not has_heights:
            stations = stations.assign(elevation=np.nan)
        ground = Ground.under(stations, relief)
        slipped = {name: Ground.under(slip(stations), relief) for name, slip in _SLIPS.items()}
        if slip := _common_slip(ground, slipped, has_heights):
            return cls(slip=slip)
        if ground.costs.mean() > _AGREEING and not _follows(stations["elevation"], ground.height):
            return cls(unrelated=True)
        rounding = _common_rounding(stations) if has_heights else None
        return cls(rounding=rounding, stations=_single_stations(stations, ground, slipped))


def contradicted(stations: pd.DataFrame) -> dict[str, str]:
    """For each station that the atlas contradicts, what is wrong. Warns if it can judge none."""
    found = _Findings.of(stations, None)
    if found.unrelated:
        warn(
            f"{_UNRELATED}, so LocalVine would learn no effects of sites: "
            "unless they are simulated, check the table of stations"
        )
    if found.slip:
        return dict.fromkeys(stations.index, f"the stations seem to have {found.slip}")
    return found.stations


def check_stations(stations: pd.DataFrame, relief: Relief | None) -> str | None:
    """Warn of contradictions. Returns why the terrain says nothing of this network, if so.

    Heights that bear no relation to the atlas bring no warning, as simulated networks have them.
    """
    found, everyone = _Findings.of(stations, relief), listing(stations.index)
    if relief and _only_the_atlas_fits(stations, relief):
        reason = "the stations fit the package's coarse terrain, but not the one that was given"
        warn(f"{reason}: check its unit and projection. The model learns no effects of sites")
        return reason
    if found.slip:
        warn(
            f"stations {everyone} contradict the terrain, and seem to have {found.slip}: "
            "correct them. Until then, the model learns no effects of sites"
        )
        return f"the stations seem to have {found.slip}"
    if found.unrelated:
        if relief:
            warn(f"{_UNRELATED}, so the model learns no effects of sites: check both units")
        return _UNRELATED
    if step := found.rounding:
        warn(
            f"the coordinates of stations {everyone} are rounded to {step:g}°, or "
            f"{step * KM_A_DEGREE:.0f} km: too coarse to tell their terrain"
        )
    if found.stations:
        named = listing(f"{name} ({fault})" for name, fault in found.stations.items())
        also = ", and your terrain there" if relief else ""
        warn(f"the terrain contradicts station {named}: check the table of stations{also}")
    return None


def seem_in_feet(cells: pd.DataFrame) -> bool:
    """Whether these cells of an elevation model would fit the atlas if their heights were feet."""
    # Cells within one of the atlas's count once: a summit rises above it with all its cells.
    values = cells[["lon", "lat", "elevation"]].to_numpy()
    coarse = np.floor(values[:, :2] * atlas.COARSE.cells_a_degree) @ [1, 1j]
    _, groups, sizes = np.unique(coarse, return_inverse=True, return_counts=True)
    means = np.column_stack([np.bincount(groups, column) / sizes for column in values.T])
    ground = Ground.under(pd.DataFrame(means, columns=["lon", "lat", "elevation"]), None)
    ground, close_up = ground[~ground.at_sea], sizes.mean() >= _CLOSE_UP
    if not len(ground.height) or np.median(ground.misfit) < _AGREEING:
        return False
    mended = replace(ground, elevation=ground.elevation * METRES_PER_FOOT)
    if close_up and np.median(ground.misfit) > _DOUBTFUL:
        return bool(np.median(np.abs(mended.misfit)) < _AGREEING)
    return _mends(ground, mended) and _follows(pd.Series(ground.elevation), ground.height)


def _only_the_atlas_fits(stations: pd.DataFrame, relief: Relief) -> bool:
    """Whether stations and terrain disagree, and the atlas sides with the stations."""
    stations = stations[["lon", "lat", "elevation"]].dropna()
    heights = relief.height(stations["lon"].to_numpy(), stations["lat"].to_numpy())
    terrain = stations.assign(elevation=heights).dropna()
    stations = stations.loc[terrain.index]
    if stations.empty or Ground.under(stations, relief).costs.mean() < _AGREEING:
        return False
    return _mends(Ground.under(terrain, None), Ground.under(stations, None))


def _mends(before: Ground, after: Ground) -> bool:
    """Whether places fit the ground after a change, and clearly better than before it."""
    gain = before.costs.sum() - after.costs.sum()
    return after.costs.mean() < _AGREEING and gain > max(_MENDED_STATIONS, before.costs.sum() / 3)


def _common_slip(ground: Ground, slipped: dict[str, Ground], has_heights: bool) -> str | None:
    best = min(slipped, key=lambda name: slipped[name].costs.sum())
    # Without heights, any land would do, so most stations must be at sea and none stay there.
    telling = has_heights or ground.costs.mean() > 0.5 and not slipped[best].costs.any()
    return best if telling and _mends(ground, slipped[best]) else None


def _follows(elevations: pd.Series, ground: Floats) -> bool:
    if elevations.nunique() < 2 or not np.ptp(ground):
        return False
    correlation = elevations.corr(pd.Series(ground, elevations.index), "spearman")
    return bool(correlation * np.sqrt(len(ground) - 1) > _FOLLOWING)


def _rounded(stations: pd.DataFrame, step: float) -> Booleans:
    steps = stations[["lon", "lat"]].to_numpy(float) / step
    return (np.abs(steps - steps.round()) < 1e-4).all(axis=1)


def _common_rounding(stations: pd.DataFrame) -> float | None:
    return next((step for step in _ROUNDINGS if _rounded(stations, step).mean() > 0.8), None)


def _single_stations(
    stations: pd.DataFrame, ground: Ground, slipped: dict[str, Ground]
) -> dict[str, str]:
    """Each station in doubt, with what is wrong and the likely slip, the worst first."""
    tree = KDTree(geometry.cartesian(stations))
    apart = tree.query(tree.data, 2)[0][:, 1]
    astray, size = (apart > _ASTRAY_KM) & (len(stations) > 2), np.abs(ground.misfit)
    hints = np.full(len(stations), "", object)
    hints[_rounded(stations, 0.5) & (size > _MENDED)] = "rounded coordinates"
    for name, slip in _SLIPS.items():
        mended = (np.abs(slipped[name].misfit) < _MENDED) & ~slipped[name].at_sea
        km, nearest = tree.query(geometry.cartesian(slip(stations)))
        itself = (nearest == np.arange(len(stations))) & (km < 1e-6)
        returns = astray & (km < apart / 5) & (nearest != np.arange(len(stations)))
        hints[mended & (returns | (itself & (size > _DOUBTFUL)))] = name
    wrong = ground.at_sea | (ground.misfit < _LOWEST) | (ground.misfit > _HIGHEST) | (hints != "")
    found = {}
    for k in sorted(np.flatnonzero(wrong), key=lambda k: -size[k]):
        if ground.at_sea[k]:
            fact = "at sea, or on an islet"
        elif size[k] > _MENDED:
            height = stations["elevation"].iloc[k]
            fact = f"{height:,.0f} m where the ground is at about {ground.height[k]:,.0f} m"
        else:
            fact = f"{apart[k]:,.0f} km from any other"
        hint = f"; {hints[k]}?" if hints[k] else ""
        found[stations.index[k]] = fact + hint
    return found

"""Stations whose position cannot be right, by the map or by whose weather they share."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from vinecore._utils.types import Booleans, Floats, Integers
from vinecore.sites.ground import Ground
from vinecore.sites.relief import Relief
from vinecore.sites.table import Slip
from vinecore.stats import geometry
from vinecore.stats.neighbours import nearest, nearest_others
from vinecore.stats.sampling import evenly_spaced

# A station that is so far from all others is asked whether a slip would bring it five times nearer.
_ASTRAY_KM = 300.0
# A place fits the ground if its misfit is below this.
_FITTING = 1.5
# The misfits of real stations run from -3.7 in a gorge to 7 on the Zugspitze. A lone peak may have
# more, so the upper bound is generous.
_POSSIBLE_MISFITS = -4.0, 15.0
_NEIGHBOURS, _MATCHES = 8, 3
# Fewer common days say too little of two stations' likeness, and more only cost time.
_FEWEST_DAYS, _MOST_DAYS = 20, 2000
# A misplaced station's best matches leave at most this share of the dissimilarity of its best
# neighbours. At 0.65, real networks had several times as many false findings.
_BETTER = 0.55
# And they lie within this share of their distance from it. Summits and coasts resemble each
# other from afar too, but are scattered.
_TOGETHER = 2 / 3
_STATIONS_AT_ONCE = 500


@dataclass(frozen=True)
class WrongPosition:
    """A station's row, its distance from the next, and what the map has against its position.

    If it is neither at sea nor has a slip, its coordinates are round numbers off its own height.
    """

    station: int
    km: float
    at_sea: bool
    slip: Slip | None

    def against_terrain(self) -> str:
        if self.slip:
            fact = "at sea" if self.at_sea else f"{self.km:,.0f} km from any other"
            return f"{fact}; {self.slip.value}?"
        if self.at_sea:
            return "at sea, or on an islet"
        return "the ground there has another height; rounded coordinates?"


def wrong_positions(
    stations: pd.DataFrame, ground: Ground, relief: Relief | None = None
) -> list[WrongPosition]:
    """Stations at sea, those that a slip would bring back to the others, and rounded ones."""
    points, count = geometry.cartesian(stations), len(stations)
    km = nearest_others(points, 1)[0][:, 0] if count > 2 else np.zeros(count)
    slips: dict[int, Slip] = {}
    for slip in Slip.SWAPPED, Slip.LON_SIGN, Slip.LAT_SIGN:
        moved = slip.undone(stations)
        there = Ground.under(moved, relief)
        then_km, beside = (each[:, 0] for each in nearest(points, geometry.cartesian(moved), 1))
        returns = (km > _ASTRAY_KM) & (then_km < km / 5) & (beside != np.arange(count))
        fits = (np.abs(there.misfit) < _FITTING) & ~there.at_sea
        slips |= dict.fromkeys(np.flatnonzero(returns & fits).tolist(), slip)
    rounded = _rounded(stations, 0.5) & (np.abs(ground.misfit) > _FITTING)
    wrong = sorted({*slips, *np.flatnonzero(ground.at_sea | rounded).tolist()})
    return [WrongPosition(k, km[k], bool(ground.at_sea[k]), slips.get(k)) for k in wrong]


def off_the_ground(ground: Ground) -> list[int]:
    """The stations that no valley or summit at their position could hold."""
    lowest, highest = _POSSIBLE_MISFITS
    return np.flatnonzero((ground.misfit < lowest) | (ground.misfit > highest)).tolist()


def common_rounding(stations: pd.DataFrame) -> float | None:
    """The step in degrees to which nearly all coordinates are rounded, if it is 0.1 or more."""
    return next(
        (step for step in (1, 0.5, 0.25, 0.1) if _rounded(stations, step).mean() > 0.8), None
    )


def _rounded(stations: pd.DataFrame, step: float) -> Booleans:
    steps = stations[["lon", "lat"]].to_numpy(float) / step
    return (np.abs(steps - steps.round()) < 1e-4).all(axis=1)


def distant_matches(values: Floats, stations: pd.DataFrame) -> dict[int, Integers]:
    """The stations whose daily changes are those of a group far away, each with that group.

    Two stations' dissimilarity is the mean squared difference of their changes x and y, which is
    (Σ x² + Σ y² - 2 Σ x y) / n over their n common days. Matrix products give it for all pairs.
    """
    if len(stations) <= _NEIGHBOURS + _MATCHES:
        return {}
    changes = np.diff(values, axis=0)[evenly_spaced(np.arange(len(values) - 1), _MOST_DAYS)]
    known, changes = np.isfinite(changes).astype("f4"), np.nan_to_num(changes).astype("f4")
    squares, points = changes**2, geometry.cartesian(stations)
    neighbours, found = nearest_others(points, _NEIGHBOURS)[1], {}
    for first in range(0, len(stations), _STATIONS_AT_ONCE):
        some = slice(first, first + _STATIONS_AT_ONCE)
        sums = squares[:, some].T @ known + known[:, some].T @ squares
        sums -= 2 * changes[:, some].T @ changes
        common = known[:, some].T @ known
        needed = np.maximum(_FEWEST_DAYS, known[:, some].sum(axis=0) / 2)
        common[common < needed[:, None]] = np.nan
        for station, unlike in enumerate(np.maximum(sums, 0) / common, first):
            unlike[station] = np.nan
            matches = np.argpartition(unlike, range(_MATCHES))[:_MATCHES]
            nearby = np.sort(unlike[neighbours[station]])[:_MATCHES]
            km = np.linalg.norm(points[matches] - points[station], axis=1).min()
            scatter = np.linalg.norm(points[matches] - points[matches[0]], axis=1).max()
            if unlike[matches].mean() < _BETTER * nearby.mean() and scatter < _TOGETHER * km:
                found[station] = matches
    return found

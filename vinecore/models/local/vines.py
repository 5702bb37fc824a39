"""Targets' vines written out as partial correlations, for families without a closed form."""

from collections import defaultdict
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from vinecore._utils.types import Booleans, Floats, Integers
from vinecore.field.neighbours import NEIGHBOURS, Neighbourhoods
from vinecore.field.points import Points

# The copula kernels work on this many days at once, and a batch of this many vines stays in cache.
_ROW_DAYS = 64
_BATCH_VINES = 256


class Vines(NamedTuple):
    """C-vines of one size, each with the days on which it holds. The target is the last variable.

    Attributes
    ----------
    targets, days
        Vines, and vines x days. A vine with few days repeats its last, as ``padding``.
    neighbours
        Vines x neighbours, in the order in which they root the trees.
    partials
        Vines x variables x trees: the correlation with a tree's root, given the earlier roots.
    values
        Vines x neighbours x days: residuals, each over its standard deviation.
    deviations
        The target's standard deviation in each vine.
    """

    targets: Integers
    days: Integers
    padding: Booleans
    neighbours: Integers
    partials: Floats
    values: Floats
    deviations: Floats

    @property
    def trees(self) -> int:
        return self.neighbours.shape[1]


class _Row(NamedTuple):
    """A target, and up to ``_ROW_DAYS`` days on which it has the same neighbours."""

    target: int
    days: Integers
    neighbours: Integers


def all_vines(near: Neighbourhoods, targets: Points, trees: int = NEIGHBOURS) -> Iterator[Vines]:
    """Every target's vine on every day with a neighbour, over its first ``trees`` neighbours."""
    chosen = near.chosen(targets)[:, :, :trees]
    rows = [row for target, roots in enumerate(chosen) for row in _rows(target, roots, True)]
    return _batches(near, targets, rows)


def commonest_vines(
    near: Neighbourhoods, targets: Points, trees: int, wanted: Booleans
) -> Iterator[Vines]:
    """For each target, one well filled row from its ``wanted`` days (targets x days)."""
    picked = []
    for target, roots in enumerate(near.chosen(targets)[:, :, :trees]):
        if rows := _rows(target, roots, wanted[target]):
            # Any row that is half full will do. Targets start their search at different rows, or
            # all would sample the same season.
            start = target % len(rows)
            rotated = rows[start:] + rows[:start]
            picked.append(max(rotated, key=lambda row: min(len(row.days), _ROW_DAYS // 2)))
    return _batches(near, targets, picked)


def _rows(target: int, roots: np.ndarray, wanted: Booleans | bool) -> list[_Row]:
    days_by_vine = defaultdict(list)
    for day in np.flatnonzero((roots[:, 0] >= 0) & wanted).tolist():
        days_by_vine[roots[day].tobytes()].append(day)
    rows = []
    for days in days_by_vine.values():
        neighbours = roots[days[0]][roots[days[0]] >= 0]
        for first in range(0, len(days), _ROW_DAYS):
            rows.append(_Row(target, np.array(days[first : first + _ROW_DAYS]), neighbours))
    return rows


def _batches(near: Neighbourhoods, targets: Points, rows: list[_Row]) -> Iterator[Vines]:
    rows_by_size = defaultdict(list)
    for row in rows:
        rows_by_size[len(row.neighbours)].append(row)
    for alike in rows_by_size.values():
        for first in range(0, len(alike), _BATCH_VINES):
            yield _vines(near, targets, alike[first : first + _BATCH_VINES])


def _vines(near: Neighbourhoods, targets: Points, rows: list[_Row]) -> Vines:
    numbers = np.array([row.target for row in rows])
    neighbours = np.array([row.neighbours for row in rows], np.intp)
    slots = np.arange(_ROW_DAYS)
    days = np.array([row.days[np.minimum(slots, len(row.days) - 1)] for row in rows])
    padding = slots >= np.array([[len(row.days)] for row in rows])

    field = near.field
    coordinates = np.hstack(
        [field.points.coordinates[neighbours], targets.coordinates[numbers, None]]
    )
    factors = np.column_stack([field.nugget_factors[neighbours], np.ones(len(rows))])
    factor = np.linalg.cholesky(field.covariance.matrices(coordinates, factors))
    # With the covariance L L', variable i given the first k roots has the variance
    # sum over j >= k of L[i, j]², and the partial correlation with root k is L[i, k] over its root.
    remaining = np.sqrt(np.cumsum(factor[:, :, ::-1] ** 2, axis=2)[:, :, ::-1])
    partials = (factor / np.where(remaining > 0, remaining, 1))[:, :, :-1]
    deviations = remaining[:, :, 0]
    values = near.residuals[neighbours[:, :, None], days[:, None]] / deviations[:, :-1, None]
    stations = near.stations[neighbours]
    return Vines(numbers, days, padding, stations, partials, values, deviations[:, -1])

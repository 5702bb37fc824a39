"""The neighbours of each target on each day, in the two forms that the vine is evaluated from."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
from scipy.spatial import KDTree

from vinecore._types import Booleans, Floats, Integers
from vinecore.models.local import _sweep
from vinecore.models.local.covariance import Covariance, Sites
from vinecore.models.local.weather import Conditions

NEIGHBOURS = _sweep.NEIGHBOURS
# Neighbours are chosen from this many of the nearest stations.
_CANDIDATES = 48
# The copula kernels work on this many values at once.
_ROW_DAYS = 64


@dataclass(frozen=True)
class Moments:
    """All that an elliptical vine needs, as targets x days, on the scale of the residuals."""

    mean: Floats
    quadratic: Floats
    variance: Floats
    count: Floats
    drift_variance: Floats


@dataclass(frozen=True)
class Vines:
    """C-vines of one size, each with the days on which it holds. The target is the last variable.

    Attributes
    ----------
    targets, days
        Vines, and vines x days. A vine with few days repeats its last; ``fresh`` is then False.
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
    fresh: Booleans
    neighbours: Integers
    partials: Floats
    values: Floats
    deviations: Floats


class Neighbourhoods:
    """Stations and their residuals, with the runs of days on which the same ones reported."""

    def __init__(self, covariance: Covariance, sites: Sites, conditions: Conditions) -> None:
        self._covariance, self._sites, self._matrix = covariance, sites, conditions.matrix
        reported = ~np.isnan(conditions.residuals)
        starts = np.flatnonzero(np.r_[True, np.diff(reported, axis=0).any(axis=1)])
        self._days, self._bounds = len(reported), np.r_[starts, len(reported)]
        self._reported = np.ascontiguousarray(reported[starts], np.uint8)
        self._residuals = _days_last(np.nan_to_num(conditions.residuals))
        self._drift_covariance = _days_last(conditions.drift_covariance)

        metric = covariance.metrics[0]
        form = np.diag(metric[:-1])
        form[0, 1] = form[1, 0] = metric[-1] / 2
        self._ruler = np.linalg.cholesky(form)
        self._tree = KDTree(sites.coordinates @ self._ruler)

    def candidates(self, targets: Sites) -> tuple[Floats, Integers]:
        """The distances, in ranges, and the numbers of the stations nearest to each target."""
        ranks = range(1, min(_CANDIDATES, len(self._sites)) + 1)
        return self._tree.query(targets.coordinates @ self._ruler, list(ranks))

    def moments(
        self, targets: Sites, candidates: Integers, chosen: np.ndarray | None = None
    ) -> Moments:
        """The closed form. ``chosen`` (targets x days x neighbours) receives the stations."""
        out = np.empty((5, len(targets), self._days))
        _sweep.sweep(
            np.ascontiguousarray(candidates),
            self._covariance(targets.separations(self._sites, candidates)),
            np.ascontiguousarray(targets.terms),
            self._covariance.variance,
            self._matrix,
            np.ascontiguousarray(self._sites.terms),
            self._bounds,
            self._reported,
            self._residuals,
            self._drift_covariance,
            out,
            chosen,
        )
        return Moments(*out)

    def vines(
        self,
        targets: Sites,
        candidates: Integers,
        trees: int = NEIGHBOURS,
        sample: Booleans | None = None,
    ) -> Iterator[Vines]:
        """The vines over the first ``trees`` neighbours, in batches of one size.

        With ``sample`` (targets x days), only each target's commonest vine on those days.
        """
        chosen = np.full((len(targets), self._days, NEIGHBOURS), -1, np.intc)
        self.moments(targets, candidates, chosen)
        found: dict[int, list[tuple[int, Integers, Integers]]] = {}
        for target, picks in enumerate(chosen[:, :, :trees]):
            wanted = (picks[:, 0] >= 0) & (True if sample is None else sample[target])
            spells: dict[bytes, list[int]] = {}
            for day in np.flatnonzero(wanted).tolist():
                spells.setdefault(picks[day].tobytes(), []).append(day)
            rows = [
                np.array(days[first : first + _ROW_DAYS])
                for days in spells.values()
                for first in range(0, len(days), _ROW_DAYS)
            ]
            if sample is not None:
                # Targets start at different times, or all would sample the same season.
                turn = target % max(len(rows), 1)
                rows = sorted(rows[turn:] + rows[:turn], key=lambda days: -min(len(days), 32))[:1]
            for days in rows:
                neighbours = picks[days[0]][picks[days[0]] >= 0]
                found.setdefault(len(neighbours), []).append((target, days, neighbours))
        for members in found.values():
            for first in range(0, len(members), 256):
                yield self._vines(targets, members[first : first + 256])

    def _vines(self, targets: Sites, members: list[tuple[int, Integers, Integers]]) -> Vines:
        rows = np.array([target for target, _, _ in members])
        places = np.arange(_ROW_DAYS)
        days = np.array([days[np.minimum(places, len(days) - 1)] for _, days, _ in members])
        fresh = places < np.array([[len(days)] for _, days, _ in members])
        neighbours = np.array([neighbours for _, _, neighbours in members], np.intp)
        size = neighbours.shape[1]

        cross = self._covariance(targets[rows].separations(self._sites, neighbours))
        joint = np.empty((len(rows), size + 1, size + 1))
        joint[:, :-1, :-1] = self._matrix[neighbours[:, :, None], neighbours[:, None]]
        joint[:, -1, :-1] = joint[:, :-1, -1] = cross
        joint[:, -1, -1] = self._covariance.variance
        factor = np.linalg.cholesky(joint)
        remaining = np.sqrt(np.cumsum(factor[:, :, ::-1] ** 2, axis=2)[:, :, ::-1])
        partials = (factor / np.where(remaining > 0, remaining, 1))[:, :, :-1]
        deviations = remaining[:, :, 0]
        values = self._residuals[neighbours[:, :, None], days[:, None]] / deviations[:, :-1, None]
        return Vines(rows, days, fresh, neighbours, partials, values, deviations[:, -1])


def _days_last(values: Floats) -> Floats:
    """The layout of the kernel, which reads a little past the last day."""
    spare = np.zeros((_sweep.PADDING, *values.shape[1:]))
    return np.ascontiguousarray(np.moveaxis(np.concatenate([values, spare]), 0, -1))

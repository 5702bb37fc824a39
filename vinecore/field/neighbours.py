"""The neighbours of each target on each day, and the closed form of its vine: book/method.md."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from scipy.spatial import KDTree

from vinecore._utils.types import Booleans, Floats, Integers
from vinecore.field.covariance import ROUGH, Covariance
from vinecore.field.field import Field
from vinecore.field.gaps import GapTable, impute
from vinecore.field.kernels import kernels
from vinecore.field.points import Points

NEIGHBOURS, CANDIDATES = kernels.NEIGHBOURS, kernels.CANDIDATES
# Up to this many stations, sorting all distances beats a tree.
_SORTED_STATIONS = 1024
_NUMBER_BITS = _SORTED_STATIONS - 1
# Up to this many (8 MB), their covariances are kept, which is thrice as fast as computing them.
_KEPT_STATIONS = 1000


class Nearest(NamedTuple):
    """Targets x ranks: the nearest stations in order, and their squared rough distances."""

    stations: Integers
    squares: Floats


class Search:
    """Finds the stations nearest to targets, by the distance of a covariance's rough part."""

    def __init__(self, covariance: Covariance, stations: Points) -> None:
        self._covariance, self._tree = covariance, KDTree(covariance.in_ranges(stations)[ROUGH])

    def __call__(self, targets: Points, count: int) -> Nearest:
        origins, count = self._covariance.in_ranges(targets)[ROUGH], min(count, self._tree.n)
        if self._tree.n > _SORTED_STATIONS:
            distances, stations = self._tree.query(origins, list(range(1, count + 1)))
            return Nearest(stations, distances**2)
        # With the station's number in the lowest bits of its distance, a plain sort does the work
        # of an argsort, three times as fast. Distances keep twelve digits.
        keys = np.empty((len(origins), self._tree.n))
        kernels.distance_keys(origins, self._tree.data, _NUMBER_BITS, keys)
        bits = keys.view(np.intp)
        bits.sort(axis=1)
        return Nearest(bits[:, :count] & _NUMBER_BITS, keys[:, :count])


class Moments(NamedTuple):
    """All that an elliptical vine needs, as targets x days, on the scale of the residuals.

    Attributes
    ----------
    mean, variance
        Of the target's residual given its neighbours', as in kriging.
    quadratic, size
        The neighbours' squared Mahalanobis length, and their number.
    drift_variance
        What the error of the day's drift adds.
    """

    mean: Floats
    quadratic: Floats
    variance: Floats
    size: Floats
    drift_variance: Floats


@dataclass(frozen=True)
class SweepInput:
    """Stations and their days, laid out for ``kernels.sweep``.

    ``residuals`` and ``drift_covariance`` have the days as their last axis.
    """

    in_ranges: Floats
    terms: Floats
    sills: Floats
    variances: Floats
    target_variance: float
    matrix: Floats | None
    residuals: Floats
    drift_covariance: Floats
    gaps: GapTable


class DayRuns(NamedTuple):
    """Runs of days, in each of which a target chooses its neighbours once.

    A period lasts from one of ``starts`` to the next. A target must find ``wanted`` candidates
    among its ``members`` (periods x stations).
    """

    starts: Integers
    members: np.ndarray
    wanted: Integers

    @classmethod
    def of(cls, starts: Integers, members: Booleans, candidates: int) -> "DayRuns":
        """From the members of each day (days x stations)."""
        own = members[starts]
        wanted = np.minimum(own.sum(axis=1), candidates)
        return cls(np.r_[starts, len(members)], np.ascontiguousarray(own, np.uint8), wanted)


class Neighbourhoods:
    """Stations with their residuals (days x stations), from which targets take their neighbours.

    A target chooses its neighbours among the open stations, and keeps them for as long as the same
    stations are open. The residual of a neighbour that did not report is imputed. Where most of
    them are missing, or the day's gaps are not imputed, the target chooses afresh among the
    stations that reported. ``is_open`` is days x stations, and by default all are open.

    Attributes
    ----------
    stations, field, residuals
        The numbers of the stations that take part, and the arguments cut down to them.
    """

    def __init__(
        self,
        field: Field,
        residuals: Floats,
        drift_covariance: Floats,
        is_open: Booleans | None = None,
    ) -> None:
        reported = ~np.isnan(residuals)
        if is_open is None or not field.limits.searches_further:
            is_open = np.ones_like(reported)
        # If a closed station reports, all count as open on that day.
        is_open = is_open | (reported & ~is_open).any(axis=1, keepdims=True)
        self.stations = np.flatnonzero(is_open.any(axis=0))
        if not len(self.stations):  # The kernels need a station, even a silent one.
            self.stations = np.arange(is_open.shape[1])
        self.field = field = field[self.stations]
        reported, is_open = reported[:, self.stations], is_open[:, self.stations]
        self.days, self._search = len(residuals), Search(field.covariance, field.points)

        if field.limits.searches_further:
            candidates, self._listed = CANDIDATES, _enough_to_list(reported)
        else:  # Any number of candidates will do.
            candidates, self._listed = 0, CANDIDATES
        self._eras = DayRuns.of(_changes(is_open), is_open, candidates)
        self._patterns = DayRuns.of(_changes(np.hstack([is_open, reported])), reported, candidates)

        filled, gaps = impute(field, residuals[:, self.stations], is_open)
        self.residuals, covariance = _days_last(filled), field.covariance
        self._input = SweepInput(
            in_ranges=covariance.in_ranges(field.points),
            terms=np.ascontiguousarray(field.points.terms),
            sills=covariance.sills,
            variances=covariance.sills.sum() + covariance.nugget * field.nugget_factors,
            target_variance=covariance.variance,
            matrix=field.matrix() if len(field.points) <= _KEPT_STATIONS else None,
            residuals=self.residuals,
            drift_covariance=_days_last(drift_covariance),
            gaps=gaps,
        )

    def nearest(self, targets: Points) -> Nearest:
        """At least ``CANDIDATES`` stations for each target, if there are so many."""
        return self._search(targets, self._listed)

    def moments(self, targets: Points, nearest: Nearest | None = None) -> Moments:
        """The closed form. ``nearest`` saves a search."""
        return Moments(
            *self._sweep(targets, (nearest or self.nearest(targets)).stations, None, True)
        )

    def chosen(self, targets: Points, *, imputing: bool = False) -> np.ndarray:
        """Targets x days x trees: the position in ``stations`` of each tree's root, or -1.

        They have all reported, because a target here chooses afresh as soon as one is missing.
        With ``imputing`` they are those of ``moments``, which keeps a missing neighbour.
        """
        chosen = np.empty((len(targets), self.days, NEIGHBOURS), np.intc)
        self._sweep(targets, self.nearest(targets).stations, chosen, imputing)
        return chosen

    def _sweep(
        self, targets: Points, listed: Integers, chosen: np.ndarray | None, imputing: bool
    ) -> Floats:
        """Moments x targets x days. ``chosen``, unless it is None, receives the neighbours."""
        out = np.empty((len(Moments._fields), len(targets), self.days))
        places = self.field.covariance.in_ranges(targets), np.ascontiguousarray(targets.terms)
        tolerance = self.field.limits.gap_tolerance if imputing else 0

        def sweep(periods: DayRuns, wanted: Booleans) -> tuple[Booleans, Booleans]:
            """For the ``wanted`` targets x periods."""
            tasks = np.divmod(np.flatnonzero(wanted), wanted.shape[1])
            return kernels.sweep(
                self._input, periods, tasks, *places, listed, tolerance, out, chosen
            )

        afresh, too_few = sweep(self._eras, np.ones((len(targets), len(self._eras.members)), bool))
        if afresh.any():
            too_few |= sweep(self._patterns, afresh[:, self._patterns.starts[:-1]])[1]
        if len(again := np.flatnonzero(too_few)):
            further = self._search(targets[again], 4 * listed.shape[1]).stations
            picks = None if chosen is None else chosen[again]
            out[:, again] = self._sweep(targets[again], further, picks, imputing)
            if chosen is not None:
                chosen[again] = picks
        return out


def _enough_to_list(reported: Booleans) -> int:
    """So many nearest stations nearly always hold ``CANDIDATES`` that reported."""
    counts = reported.sum(axis=1)
    share = counts[counts > 0].mean() / reported.shape[1] if counts.any() else 1.0
    # Twice as many further ones as the absent share takes on average.
    return CANDIDATES + (0 if share == 1 else int(NEIGHBOURS + 2 * CANDIDATES * (1 / share - 1)))


def _changes(table: Booleans) -> Integers:
    """The first row, and each row that differs from the one before it."""
    return np.flatnonzero(np.r_[True, np.diff(table, axis=0).any(axis=1)])


def _days_last(values: Floats) -> Floats:
    """The layout of the kernel, which reads a little past the last day."""
    result = np.zeros((*values.shape[1:], len(values) + kernels.PADDING))
    result[..., : len(values)] = np.moveaxis(values, 0, -1)
    return result

"""Krige each day's roots and wet days to the targets, and turn them into distributions."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
import pandas as pd

from vinecore._utils.threads import serial_blas, thread_map
from vinecore._utils.types import Booleans, Floats, Integers
from vinecore.field.field import Field
from vinecore.field.neighbours import Neighbourhoods
from vinecore.field.points import LocalFrame, Points
from vinecore.field.weather import Weather
from vinecore.models.rain.around import Around, Reports
from vinecore.models.rain.climate import MeanRain, TerrainFrame
from vinecore.models.rain.reach import Reach, blended
from vinecore.stats.annual import AnnualCycle
from vinecore.stats.hurdle import Hurdle
from vinecore.stats.rain_regression import Estimates, roots, wet_days

# A block of targets holds about this many values, and a thread takes a piece that stays in cache.
_BLOCK_VALUES, _PIECE_VALUES = 2_000_000, 60_000
# However few the days, a target counts as so many values, for its coordinates and its neighbours.
_LEAST_VALUES = 20


class Gauges(NamedTuple):
    """Some stations on some days.

    Attributes
    ----------
    field, means
        Their places, and their relative mean rain.
    amounts
        Days x stations, in mean wet days.
    wet_shares
        Stations x months of the year: the usual share of wet days.
    is_open
        As for ``Neighbourhoods``.
    """

    field: Field
    means: Floats
    amounts: Floats
    days: pd.DatetimeIndex
    wet_shares: Floats
    is_open: Booleans

    def part(self, stations: Integers, rows: Integers) -> "Gauges":
        cells = np.ix_(rows, stations)
        return Gauges(
            self.field[stations],
            self.means[stations],
            self.amounts[cells],
            self.days[rows],
            self.wet_shares[stations],
            self.is_open[cells],
        )


class DailyKriging:
    """Kriges two maps a day, the gauges' ``roots`` and whether each was wet.

    Both have one covariance and the same gaps. They are passed on as consecutive days, so the
    neighbours and weights that are found for the one serve the other.
    """

    def __init__(self, weather: Weather, gauges: Gauges) -> None:
        field, rooted = gauges.field, roots(gauges.amounts, gauges.means, 1.0)
        maps = np.stack([rooted, wet_days(rooted)], axis=1).reshape(-1, rooted.shape[1])
        daily = weather.daily_estimates(field, maps)
        self._drift, self._spread = daily.drift, daily.spread
        self._variance = field.covariance.variance
        # Far from the stations, a day's trend would otherwise run on to any amount.
        self._largest_roots = np.nan_to_num(rooted).max(axis=1)
        self._neighbourhoods = Neighbourhoods(
            field, daily.residuals, daily.drift_covariance, gauges.is_open.repeat(2, axis=0)
        )
        stations = self._neighbourhoods.stations
        self._reports = Reports.of(gauges.amounts.T[stations])
        # As roots, so that a share near 0 is not swamped by a wetter neighbour.
        self._share_roots = np.sqrt(gauges.wet_shares[stations])
        self._months = gauges.days.month.to_numpy() - 1

    def __call__(self, targets: Points, means: Floats) -> Estimates:
        """Targets x days. ``means`` are the targets' relative mean rain."""
        nearest = self._neighbourhoods.nearest(targets)
        moments = self._neighbourhoods.moments(targets, nearest)
        kriged = targets.terms @ self._drift.T + self._spread * moments.mean
        spreads = self._spread * np.sqrt(moments.quadratic / np.maximum(moments.size, 1))
        error_variance = moments.variance[:, ::2] + moments.drift_variance[:, ::2]
        around = Around(nearest, len(self._share_roots))
        return Estimates(
            root=np.minimum(kriged[:, ::2], self._largest_roots),
            wet=kriged[:, 1::2],
            root_spread=spreads[:, ::2],
            wet_spread=spreads[:, 1::2],
            remoteness=np.sqrt(error_variance / (error_variance + self._variance)),
            mean=means[:, None],
            usually_wet=(around.interpolated(self._share_roots) ** 2)[:, self._months],
            agreed=around.agreed(self._reports),
        )


@dataclass(frozen=True)
class Seasons:
    """The network's annual cycles, which stand in for the kriged maps when no station reported."""

    root: AnnualCycle
    wet: AnnualCycle

    @classmethod
    def of(cls, roots: Floats, days: pd.DatetimeIndex) -> "Seasons":
        return cls(AnnualCycle.of(roots, days), AnnualCycle.of(wet_days(roots), days))

    def __call__(self, days: pd.DatetimeIndex, means: Floats) -> Estimates:
        """Targets x days."""
        zeros = np.zeros((len(means), len(days)))
        root, wet = self.root(days) + zeros, self.wet(days) + zeros
        return Estimates(root, wet, zeros, zeros, zeros, means[:, None])


@dataclass(frozen=True)
class RainPredictor:
    """The ``Predictor`` of LocalRain. ``silent`` marks the days on which no station reported."""

    frame: LocalFrame
    terrain_frame: TerrainFrame
    mean_rain: MeanRain
    reach: Reach
    kriging: DailyKriging
    regression: Callable[[Estimates], Hurdle]
    seasons: Seasons
    seasonal_regression: Callable[[Estimates], Hurdle]
    days: pd.DatetimeIndex
    silent: Booleans
    threads: int | None

    @property
    def block_size(self) -> int:
        return max(1, _BLOCK_VALUES // max(len(self.days), _LEAST_VALUES))

    @serial_blas
    def __call__(self, targets: pd.DataFrame) -> "InPieces":
        points, with_terrain = self.frame(targets), self.terrain_frame(targets)
        size = max(1, _PIECE_VALUES // max(len(self.days), _LEAST_VALUES))
        silent_days, weights = self.days[self.silent], self.reach(targets)

        def work(start: int) -> tuple[slice, Hurdle]:
            columns = slice(start, start + size)
            means = self.mean_rain(with_terrain[columns]) ** weights[columns]
            hurdle = self.regression(self.kriging(points[columns], means))
            if len(silent_days):
                usual = self.seasonal_regression(self.seasons(silent_days, means))
                hurdle.chance[:, self.silent] = usual.chance
                hurdle.location[:, self.silent] = usual.location
                hurdle.scale[:, self.silent] = usual.scale
            if (weights[columns] < 1).any():
                usual = self.seasonal_regression(self.seasons(self.days, means))
                hurdle = blended(hurdle, usual, weights[columns, None])
            return columns, hurdle

        pieces = thread_map(work, range(0, len(targets), size), self.threads)
        return InPieces(pieces, (len(self.days), len(targets)), self.threads)


@dataclass(frozen=True)
class InPieces:
    """Distributions, days x targets, that threads work through in pieces which stay in cache.

    A piece is some columns and their distributions, as targets x days.
    """

    pieces: list[tuple[slice, Hurdle]]
    shape: tuple[int, int]
    threads: int | None

    @property
    def nbytes(self) -> int:
        return sum(hurdle.nbytes for _, hurdle in self.pieces)

    def _gather(self, statistic: Callable[[slice, Hurdle], Floats], threads: int | None) -> Floats:
        result = np.empty(self.shape)

        def work(piece: tuple[slice, Hurdle]) -> None:
            result.T[piece[0]] = statistic(*piece)

        thread_map(work, self.pieces, threads)
        return result

    def mean(self) -> Floats:
        return self._gather(lambda _, hurdle: hurdle.mean(), self.threads)

    def quantile(self, level: float) -> Floats:
        return self._gather(lambda _, hurdle: hurdle.quantile(level), self.threads)

    def cdf(self, values: Floats) -> Floats:
        return self._gather(lambda columns, hurdle: hurdle.cdf(values.T[columns]), self.threads)

    def crps(self, observed: Floats) -> Floats:
        return self._gather(lambda columns, hurdle: hurdle.crps(observed.T[columns]), self.threads)

    def at_scores(self, scores: Floats) -> Floats:
        # Each member has a thread already.
        return self._gather(lambda columns, hurdle: hurdle.at_scores(scores.T[columns]), 1)

    def for_many_series(self) -> Hurdle:
        """The pieces as one, days x targets, in single precision, which is twice as quick."""
        hurdles = [hurdle for _, hurdle in self.pieces]

        def joined(name: str) -> Floats:
            whole = np.concatenate([getattr(hurdle, name) for hurdle in hurdles])
            # The days stay side by side in memory: a block's few targets would make short loops.
            return whole.astype(np.float32).T

        return Hurdle(joined("chance"), joined("location"), joined("scale"), hurdles[0].least)

    def sample(self, draws: int, rng: np.random.Generator) -> Floats:
        return np.array([self.at_scores(rng.standard_normal(self.shape)) for _ in range(draws)])

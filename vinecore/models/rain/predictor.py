"""Krige each day's roots and wet days to the targets, and turn them into distributions."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
import pandas as pd

from vinecore._utils.threads import serial_blas, thread_map
from vinecore._utils.types import Booleans, Floats
from vinecore.field.field import Field
from vinecore.field.neighbours import Neighbourhoods
from vinecore.field.points import LocalFrame, Points
from vinecore.field.weather import Weather
from vinecore.models.rain.climate import MeanRain, TerrainFrame
from vinecore.stats.annual import AnnualCycle
from vinecore.stats.hurdle import Hurdle
from vinecore.stats.rain_regression import Estimates, HurdleRegression, wet_days

# A block of targets holds about this many values, and a thread takes a piece that stays in cache.
_BLOCK_VALUES, _PIECE_VALUES = 2_000_000, 30_000
# However few the days, a target counts as so many values, for its coordinates and its neighbours.
_LEAST_VALUES = 20


class DailyKriging:
    """Kriges two maps a day, the ``roots`` (days x stations) and whether each station was wet.

    Both have one covariance and the same gaps. They are passed on as consecutive days, so the
    neighbours and weights that are found for the one serve the other. ``is_open`` is that of
    ``Neighbourhoods``.
    """

    def __init__(
        self, weather: Weather, field: Field, roots: Floats, is_open: Booleans | None = None
    ) -> None:
        maps = np.stack([roots, wet_days(roots)], axis=1).reshape(-1, roots.shape[1])
        daily = weather.daily_estimates(field, maps)
        self._drift, self._spread = daily.drift, daily.spread
        self._variance = field.covariance.variance
        # Far from the stations, a day's trend would otherwise run on to any amount.
        self._largest_roots = np.nan_to_num(roots).max(axis=1)
        if is_open is not None:
            is_open = is_open.repeat(2, axis=0)
        self._neighbourhoods = Neighbourhoods(
            field, daily.residuals, daily.drift_covariance, is_open
        )

    def __call__(self, targets: Points, means: Floats) -> Estimates:
        """Targets x days. ``means`` are the targets' relative mean rain."""
        moments = self._neighbourhoods.moments(targets)
        kriged = targets.terms @ self._drift.T + self._spread * moments.mean
        spreads = self._spread * np.sqrt(moments.quadratic / np.maximum(moments.size, 1))
        error_variance = moments.variance[:, ::2] + moments.drift_variance[:, ::2]
        return Estimates(
            root=np.minimum(kriged[:, ::2], self._largest_roots),
            wet=kriged[:, 1::2],
            root_spread=spreads[:, ::2],
            wet_spread=spreads[:, 1::2],
            remoteness=np.sqrt(error_variance / (error_variance + self._variance)),
            mean=means[:, None],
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
    kriging: DailyKriging
    regression: HurdleRegression
    seasons: Seasons
    seasonal_regression: HurdleRegression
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
        silent_days = self.days[self.silent]

        def work(start: int) -> tuple[slice, Hurdle]:
            columns = slice(start, start + size)
            means = self.mean_rain(with_terrain[columns])
            hurdle = self.regression(self.kriging(points[columns], means))
            if len(silent_days):
                usual = self.seasonal_regression(self.seasons(silent_days, means))
                hurdle.chance[:, self.silent] = usual.chance
                hurdle.location[:, self.silent] = usual.location
                hurdle.scale[:, self.silent] = usual.scale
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
            return np.ascontiguousarray(whole.T, np.float32)

        return Hurdle(joined("chance"), joined("location"), joined("scale"), hurdles[0].least)

    def sample(self, draws: int, rng: np.random.Generator) -> Floats:
        return np.array([self.at_scores(rng.standard_normal(self.shape)) for _ in range(draws)])

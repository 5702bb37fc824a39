"""A predictor whose distributions are those of another, and whose draws are correlated.

Every wave of the field in ``space`` has its own series in time. A member's normal scores are
therefore a product of three matrices,

    (days x days of noise) (days of noise x waves) (waves x places).

The noise depends only on the seed, the member and the day, and a column of the last matrix only
on the seed and the place. So no value depends on which others are drawn with it. Each score is then
divided by its standard deviation.
"""

import math
import threading
from collections.abc import Callable
from dataclasses import dataclass
from typing import cast

import numpy as np
import pandas as pd

from vinecore._utils.threads import serial_blas, thread_map
from vinecore._utils.types import Floats
from vinecore.draws import space
from vinecore.draws.noise import Noise, key_of
from vinecore.draws.persistence import Filter, Persistence, years
from vinecore.draws.process import ErrorProcess
from vinecore.draws.series import SharedSeries
from vinecore.network import Network
from vinecore.prediction import Invertible, Predictor
from vinecore.prediction.seeds import draw_numbers, from_draw

# The waves of this many places take 8 MB.
_PLACES_AT_ONCE = 2048
# Members of a few days are stacked, since a product with few rows waits for memory.
_ROWS_AT_ONCE = 150
# Weather that no station saw is taken to fade as a temperature anomaly does, by e in four days.
_UNSEEN_WEATHER = Persistence(0.0, 0.0, 1.0, 0.0, slow_days=4.0, fast_days=1.0)
# Places share their series if the logarithms of their gains round to one multiple of this. That
# changes the spread of a sum by 1% at most.
_GAIN_STEP = 0.04
# So many values of shared series go through the margins at once. They stay in the cache, and
# threads seldom wait for the interpreter.
_SERIES_VALUES = 400_000
# One lock for all, since a Deferred must pickle.
_estimating = threading.Lock()


class Deferred:
    """An error process, or the function that will estimate it when it is first needed."""

    def __init__(self, source: ErrorProcess | Callable[[], ErrorProcess]) -> None:
        self._source = source

    def __call__(self) -> ErrorProcess:
        if not isinstance(self._source, ErrorProcess):
            with _estimating, serial_blas:
                if not isinstance(self._source, ErrorProcess):
                    self._source = self._source()
        return self._source


class CoherentPredictor:
    """Joins the distributions of ``inner``, which is conditioned on ``network``.

    ``data_key`` is mixed into every seed. Without it, two variables would share their errors.
    """

    def __init__(
        self,
        inner: Predictor,
        process: Deferred,
        network: Network,
        data_key: int,
        with_height: bool,
        threads: int | None,
    ) -> None:
        self.inner, self.days, self.block_size = inner, inner.days, inner.block_size
        self.process, self.threads, self._with_height = process, threads, with_height
        self.data_key = data_key
        calendar = pd.DatetimeIndex(network.observations.index)
        reported = network.observations.notna().to_numpy()
        self._silent = ~reported.any(axis=1)[calendar.get_indexer(self.days)]
        self._stations = space.coordinates(network.stations, with_height)
        # Stations open and close, so each year is kriged from those that reported in it.
        self._usual_stations = {
            calendar[rows.start].year: space.usually_reporting(reported[rows])
            for rows in years(calendar)
        }

    def __call__(self, targets: pd.DataFrame) -> "Coherent":
        return Coherent(cast(Invertible, self.inner(targets)), self, targets)

    def prepare_draws(self) -> None:
        self.process()

    def scores(self, places: pd.DataFrame, members: range, key: int) -> Floats:
        """Standard normal scores, members x days x places."""
        process, points = self.process(), space.coordinates(places, self._with_height)
        waves = space.Waves(process.covariance, key)
        scores = np.empty((len(members), len(self.days), len(points)))

        for rows in years(self.days):
            in_time = Filter(process.persistence, self.days[rows], waves.lasting)
            kriging = self._kriging(rows)
            for start in range(0, len(points), _PLACES_AT_ONCE):
                columns = slice(start, start + _PLACES_AT_ONCE)
                in_space = waves.errors(kriging, points[columns]).T
                _fill(scores[:, rows, columns], members, in_time, in_space, key, self.threads)
        if self._silent.any():
            rng = from_draw(members.start, np.random.default_rng(key))
            common = _UNSEEN_WEATHER.series(self.days[self._silent], 1, len(members), rng)
            self._add_unseen_weather(scores, common)
        return scores

    def of_series(
        self, statistic: Callable[[Floats], Floats], targets: pd.DataFrame, count: int
    ) -> Floats:
        """``statistic`` of the series of ``SharedSeries``. See ``SeriesPredictor``."""
        process = self.process()
        shared = SharedSeries(process.persistence, self.days, count)
        if self._silent.any():
            common = SharedSeries(_UNSEEN_WEATHER, self.days[self._silent], count, member=1)(1.0)
        gains, group_of = np.unique(self._gains(targets), axis=0, return_inverse=True)
        group_of = group_of.ravel()  # NumPy 2.0.0 gives a column.
        year_lengths = [rows.stop - rows.start for rows in years(self.days)]
        size = max(_SERIES_VALUES // len(self.days), 1)

        def work(group: int) -> list[Floats]:
            scores = shared(np.repeat(gains[group], year_lengths))
            if self._silent.any():
                self._add_unseen_weather(scores, common)
            places = targets[group_of == group]
            blocks = (places.iloc[start : start + size] for start in range(0, len(places), size))
            return [self._of_scores(statistic, block, scores) for block in blocks]

        parts = thread_map(work, range(len(gains)), self.threads)
        in_groups = np.concatenate([block for part in parts for block in part], axis=2)
        return in_groups[:, :, np.argsort(np.argsort(group_of, kind="stable"))]

    def _of_scores(
        self, statistic: Callable[[Floats], Floats], places: pd.DataFrame, scores: Floats
    ) -> Floats:
        margins = cast(Invertible, self.inner(places))
        if hasattr(margins, "for_many_series"):
            margins, scores = margins.for_many_series(), scores.astype(np.float32, order="C")
        step = max(_SERIES_VALUES // (len(self.days) * len(places)), 1)
        parts = (scores[first : first + step, :, None] for first in range(0, len(scores), step))
        return np.concatenate([statistic(margins.at_scores(part)) for part in parts])

    def _gains(self, places: pd.DataFrame) -> Floats:
        """Places x years: the factors on the lasting variance, rounded."""
        points = space.coordinates(places, self._with_height)
        parts = np.array_split(points, math.ceil(len(points) / _PLACES_AT_ONCE))
        krigings = [self._kriging(rows) for rows in years(self.days)]
        shares = [np.concatenate([each.fine_shares(part) for part in parts]) for each in krigings]
        gains = self.process().covariance.lasting_gain(np.column_stack(shares))
        return np.exp(_GAIN_STEP * np.rint(np.log(gains) / _GAIN_STEP))

    def _kriging(self, year: slice) -> space.KrigingErrors:
        usual_stations = self._usual_stations[self.days[year.start].year]
        return space.KrigingErrors(self.process().covariance, self._stations[usual_stations])

    def _add_unseen_weather(self, scores: Floats, common: Floats) -> None:
        share = self.process().unseen_weather
        scores[:, self._silent] *= np.sqrt(1 - share)
        scores[:, self._silent] += np.sqrt(share) * common


def _fill(
    scores: Floats, members: range, in_time: Filter, in_space: Floats, key: int, threads: int | None
) -> None:
    count, days, _ = scores.shape
    step, scales = math.ceil(_ROWS_AT_ONCE / days), 1 / in_time.deviations(in_space)

    def work(first: int) -> None:
        noises = [Noise(key, member, space.COLUMNS) for member in members[first : first + step]]
        np.multiply(in_time.mixed(noises, in_space), scales, out=scores[first : first + step])

    thread_map(work, range(0, count, step), threads)


@dataclass(frozen=True)
class Coherent:
    """The distributions of a block of targets, with draws from the copula of the errors."""

    margins: Invertible
    predictor: CoherentPredictor
    targets: pd.DataFrame

    @property
    def nbytes(self) -> int:
        return self.margins.nbytes

    def mean(self) -> Floats:
        return self.margins.mean()

    def quantile(self, level: float) -> Floats:
        return self.margins.quantile(level)

    def cdf(self, values: Floats) -> Floats:
        return self.margins.cdf(values)

    def crps(self, observed: Floats) -> Floats:
        return self.margins.crps(observed)

    def sample(self, draws: int, rng: np.random.Generator) -> Floats:
        """Only the seed of ``rng`` counts, so that all blocks draw from one field."""
        key = key_of(rng) ^ self.predictor.data_key
        values = self.predictor.scores(self.targets, draw_numbers(draws, rng), key)

        def transform(member: int) -> None:
            values[member] = self.margins.at_scores(values[member])

        thread_map(transform, range(draws), self.predictor.threads)
        return values

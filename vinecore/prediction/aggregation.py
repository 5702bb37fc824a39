"""The distribution of a statistic of each period, from series of daily values."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd

from vinecore._utils.messages import warn
from vinecore._utils.types import Floats
from vinecore.prediction.periods import Periods, PeriodStatistic
from vinecore.prediction.protocols import Distribution, Predictor, SeriesPredictor, check_size
from vinecore.prediction.seeds import batches, generator
from vinecore.stats.ensemble import Ensemble

# They cut the line into 400 equally likely parts, so the 20th and the 380th bound exactly 90%.
SERIES = 399
# A level needs a few series beyond it.
_FINEST_LEVEL = 0.01
# The statistics of a block take 32 MB, and so does a batch of daily draws.
_BLOCK_VALUES = _BATCH_VALUES = 4_000_000


def warn_of_far_levels(levels: Iterable[float]) -> None:
    if not all(_FINEST_LEVEL <= level <= 1 - _FINEST_LEVEL for level in levels):
        warn(
            f"a period's distribution rests on {SERIES} series, too few for quantiles below "
            f"{_FINEST_LEVEL} or above {1 - _FINEST_LEVEL}: take those from many draws"
        )


class PeriodPredictor:
    """A ``Predictor`` whose ``days`` are the first days of periods."""

    def __init__(self, daily: Predictor, statistic: object, by: object) -> None:
        self.daily, self.statistic = daily, PeriodStatistic(statistic)
        self.periods = Periods(daily.days, by)
        self.days, self.block_size = self.periods.starts, daily.block_size
        self.threads = getattr(daily, "threads", 1)
        if isinstance(daily, SeriesPredictor):
            self.block_size = max(_BLOCK_VALUES // (SERIES * len(self.days)), 1)
        self.periods.warn_of_incomplete()

    def __call__(self, targets: pd.DataFrame) -> "PeriodDistribution":
        return PeriodDistribution(self, targets)

    def prepare_draws(self) -> None:
        if isinstance(self.daily, SeriesPredictor):
            self.daily.prepare_draws()

    def reduced(self, values: Floats) -> Floats:
        return self.statistic(values, self.periods)


@dataclass(frozen=True)
class PeriodDistribution:
    """Periods x targets. Nothing is drawn until it is needed, and no daily value is kept."""

    predictor: PeriodPredictor
    targets: pd.DataFrame
    # A count, or the driest day, has ties at any value.
    has_ties = True

    @property
    def nbytes(self) -> int:
        return 8 * SERIES * len(self.predictor.days) * len(self.targets)

    def mean(self) -> Floats:
        if not self.predictor.statistic.is_linear:
            return self._ensemble.mean()
        parts = [self.predictor.reduced(daily.mean()[None])[0] for daily, _ in self._daily()]
        return np.hstack(parts)

    def quantile(self, level: float) -> Floats:
        return self._ensemble.quantile(level)

    def cdf(self, values: Floats) -> Floats:
        return self._ensemble.cdf(values)

    def crps(self, observed: Floats) -> Floats:
        return self._ensemble.crps(observed)

    def sample(self, draws: int, rng: np.random.Generator) -> Floats:
        """The statistics of the daily draws, which are as coherent as those."""
        parts = []
        for daily, count in self._daily():
            at_once = max(_BATCH_VALUES // (count * len(self.predictor.daily.days)), 1)
            drawn = batches(daily, draws, rng, at_once)
            parts.append(np.concatenate([self.predictor.reduced(batch) for batch in drawn]))
        return np.concatenate(parts, axis=2)

    @cached_property
    def _ensemble(self) -> Ensemble:
        """From fixed random numbers, so that a quantile is the same whenever it is asked for."""
        daily = self.predictor.daily
        check_size(self.nbytes, "ask for longer periods, or for fewer dates or targets")
        if isinstance(daily, SeriesPredictor):
            values = daily.of_series(self.predictor.reduced, self.targets, SERIES)
        else:
            values = self.sample(SERIES, generator(0))
        values.sort(axis=0)
        return Ensemble(values)

    def _daily(self) -> Iterator[tuple[Distribution, int]]:
        """The daily distributions of each block of the targets, and how many targets it has."""
        daily = self.predictor.daily
        for start in range(0, len(self.targets), daily.block_size):
            block = self.targets.iloc[start : start + daily.block_size]
            yield daily(block), len(block)

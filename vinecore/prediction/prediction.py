"""What every model returns: a predictive distribution for each day and target."""

from collections.abc import Callable, Iterator
from numbers import Integral, Real
from typing import Any

import numpy as np
import pandas as pd

from vinecore._utils.messages import listing, progress
from vinecore._utils.types import Floats
from vinecore.prediction.aggregation import PeriodPredictor, warn_of_far_levels
from vinecore.prediction.periods import RESAMPLING
from vinecore.prediction.protocols import (
    Distribution,
    Predictor,
    check_size,
    pit_range,
    randomised_pit,
)
from vinecore.prediction.seeds import generator

# A prediction whose distributions take less than this keeps them between calls.
_KEPT_BYTES = 400e6


class Prediction:
    """Predictive distributions for days x targets, as returned by a model's ``predict``.

    Targets are worked through in blocks when a statistic is asked for, so memory beyond the
    result itself does not grow with their number.

    Attributes
    ----------
    days : pandas.DatetimeIndex
        The rows of every result.
    targets : pandas.DataFrame
        The places; their index labels the columns of every result.
    """

    def __init__(self, predictor: Predictor, targets: pd.DataFrame) -> None:
        self.days = predictor.days
        self.targets = targets
        self._predictor = predictor
        self._kept: dict[int, Distribution] = {}

    def __repr__(self) -> str:
        return f"Prediction({len(self.days):,} days x {len(self.targets):,} targets)"

    def mean(self) -> pd.DataFrame:
        """The predictive mean."""
        return self._table(lambda block, _: block.mean())

    def quantile(self, level: float) -> pd.DataFrame:
        """The quantile at ``level``, strictly between 0 and 1."""
        if not isinstance(level, Real) or not 0 < level < 1:
            raise ValueError(f"level must be a number strictly between 0 and 1, not {level!r}")
        return self._table(lambda block, _: block.quantile(float(level)))

    def cdf(self, threshold: float) -> pd.DataFrame:
        """The probability of a value of at most ``threshold``."""
        if not isinstance(threshold, Real) or not np.isfinite(threshold):
            raise ValueError(f"threshold must be a finite number, not {threshold!r}")
        values = np.broadcast_to(float(threshold), (len(self.days), len(self.targets)))
        return self._table(lambda block, columns: block.cdf(values[:, columns]))

    def pit(self, observations: pd.DataFrame, *, seed: int | None = 0) -> pd.DataFrame:
        """The predictive cdf at each observation, NaN where there is none.

        These values are uniform when the prediction is calibrated. To keep that true for rain, a
        dry day gets a uniform draw between 0 and its predicted chance. ``seed`` fixes those draws.
        """
        rng = generator(seed)
        return self._score(observations, lambda block, values: randomised_pit(block, values, rng))

    def crps(self, observations: pd.DataFrame) -> pd.DataFrame:
        r"""The continuous ranked probability score, NaN where there is no observation.

        :math:`\int (F(x) - 1\{y \le x\})^2 dx`, in the unit of the data. Lower is better.
        """
        return self._score(observations, lambda block, observed: block.crps(observed))

    def sample(self, draws: int, *, seed: int | None = None) -> Floats:
        """Random draws, as an array of draws x days x targets.

        A draw of ``LocalVine``, ``LocalRain`` or ``Kriging`` is coherent: its errors last in time
        and are shared by near places, so it can be summed over days and targets. For one ``seed``,
        its value on a day at a place is the same whichever other dates, targets and draws are asked
        for. Models that were fitted to different data draw independently, even with one seed.

        ``SpatialVine`` and ``SpatialGaussian`` draw each target on its own, as the paper does.
        """
        if not isinstance(draws, Integral) or draws < 1:
            raise ValueError(f"draws must be a whole number of at least 1, not {draws!r}")
        check_size(
            8.0 * draws * len(self.days) * len(self.targets),
            "ask for fewer draws or dates, or sample the targets in parts with one seed",
        )
        rng = generator(seed)
        result = np.empty((draws, len(self.days), len(self.targets)))
        for block, columns in self._blocks():
            result[:, :, columns] = block.sample(draws, rng)
        return result

    def aggregate(self, statistic: str | Callable[..., Any], *, by: str = "all") -> "Prediction":
        """The distribution of a statistic of each period, as a prediction of periods x targets.

        Its ``days`` are the first days of the periods. Its ``sample`` gives the statistics of this
        prediction's draws. Its quantiles and probabilities come from 399 fixed series of days.

        A period of which only some days are predicted gets the statistic of those, with a warning.
        The result's attribute ``complete`` is a Series that is False for such periods.

        Parameters
        ----------
        statistic
            ``"sum"``, ``"mean"``, ``"min"``, ``"max"``, or a function that turns an array of one
            period's days into a number. A function with a parameter ``axis`` gets many series
            at once, which is quicker.
        by
            ``"month"``, ``"season"``, ``"year"`` or ``"all"``. Winter is December to February.

        Examples
        --------
        >>> import vinecore as vc
        >>> study = vc.load_study("eastern-us")
        >>> prediction = vc.Kriging().fit(study.train).predict(study.held_out.stations)
        >>> prediction.aggregate("max", by="month").quantile(0.95).shape
        (12, 21)
        """
        return PeriodPrediction(PeriodPredictor(self._predictor, statistic, by), self.targets)

    def _covered(self, observations: pd.DataFrame, level: float) -> pd.DataFrame:
        """How far each observation counts as inside the interval: see ``scores.coverage``."""
        low, high = 0.5 - level / 2, 0.5 + level / 2

        def covered(block: Distribution, observed: Floats) -> Floats:
            inside = (block.quantile(low) <= observed) & (observed <= block.quantile(high))
            if not ((observed == 0).any() or getattr(block, "has_ties", False)):
                return inside.astype(float)
            lower, upper = pit_range(block, observed)
            overlap = np.clip(upper, low, high) - np.clip(lower, low, high)
            return np.divide(overlap, upper - lower, out=inside.astype(float), where=upper > lower)

        return self._score(observations, covered)

    def _blocks(self) -> Iterator[tuple[Distribution, slice]]:
        size, count = self._predictor.block_size, len(self.targets)
        with progress("Predicting", count, unit="target") as bar:
            for start in range(0, count, size):
                columns = slice(start, min(start + size, count))
                block = self._kept.get(start)
                if block is None:
                    block = self._predictor(self.targets.iloc[columns])
                    if block.nbytes * count / (columns.stop - start) < _KEPT_BYTES:
                        self._kept[start] = block
                yield block, columns
                bar.update(columns.stop - start)

    def _table(self, statistic: Callable[[Distribution, slice], Floats]) -> pd.DataFrame:
        result = np.empty((len(self.days), len(self.targets)))
        for block, columns in self._blocks():
            result[:, columns] = statistic(block, columns)
        return pd.DataFrame(result, self.days, self.targets.index, copy=False)

    def _score(
        self, observations: pd.DataFrame, score: Callable[[Distribution, Floats], Floats]
    ) -> pd.DataFrame:
        observed = self._aligned(observations)
        missing = np.isnan(observed)
        filled = np.where(missing, observed[~missing].mean(), observed)
        return self._table(lambda block, columns: score(block, filled[:, columns])).mask(missing)

    def _aligned(self, observations: pd.DataFrame) -> Floats:
        if not isinstance(observations, pd.DataFrame):
            raise ValueError("observations must be a DataFrame of days x targets")
        names = self.targets.index.map(str)
        observations = observations.rename(columns=str)
        absent = names.difference(observations.columns)
        if len(absent):
            raise ValueError(f"the observations have no column for target {listing(absent)}")
        observed = observations.reindex(index=self.days, columns=names).to_numpy(float)
        if np.isnan(observed).all():
            raise ValueError(
                "the observations hold no value on the predicted days, "
                f"{self.days[0]:%Y-%m-%d} to {self.days[-1]:%Y-%m-%d}"
            )
        if np.isinf(observed).any():
            infinite = names[np.isinf(observed).any(axis=0)]
            raise ValueError(f"the observations of {listing(infinite)} hold an infinite value")
        return observed


class PeriodPrediction(Prediction):
    """What ``Prediction.aggregate`` returns."""

    def __init__(self, predictor: PeriodPredictor, targets: pd.DataFrame) -> None:
        super().__init__(predictor, targets)
        self.complete = pd.Series(predictor.periods.complete, self.days, name="complete")
        self._later_days = predictor.daily.days.difference(self.days)
        self._by = predictor.periods.by

    def __repr__(self) -> str:
        return f"Prediction({len(self.days):,} periods x {len(self.targets):,} targets)"

    def quantile(self, level: float) -> pd.DataFrame:
        result = super().quantile(level)
        warn_of_far_levels([level])
        return result

    def aggregate(self, statistic: str | Callable[..., Any], *, by: str = "all") -> Prediction:
        raise ValueError(
            "this prediction is of periods already: aggregate the daily one with a function "
            "that takes both steps"
        )

    def _aligned(self, observations: pd.DataFrame) -> Floats:
        # Or the first day of a month would be taken for its total.
        if (
            isinstance(observations, pd.DataFrame)
            and self._later_days.isin(observations.index).any()
        ):
            if self._by in RESAMPLING:
                grouped = f"resample('{RESAMPLING[self._by]}')"
            else:
                grouped = f"groupby(lambda day: pd.Timestamp('{self.days[0]:%Y-%m-%d}'))"
            raise ValueError(
                "a prediction of periods needs the observed statistic of each, labelled with its "
                f"first day, as from observations.{grouped}"
                ".agg(lambda days: days.sum(skipna=False))"
            )
        return super()._aligned(observations)

"""How good a prediction is, and whether it is better than another.

Tables of scores are days x stations with NaN where there is no observation, as
``Prediction.crps`` returns them.
"""

from collections.abc import Mapping
from numbers import Integral, Real
from typing import Any

import numpy as np
import pandas as pd

from vinecore._utils.types import Floats
from vinecore.prediction import Prediction
from vinecore.stats.quadrature import crps_of_quantiles

__all__ = [
    "compare",
    "coverage",
    "log_score_difference",
    "outperformance",
    "pit_histogram",
    "reliability",
    "summary",
    "threshold_crps",
]

# Enough for a fast matrix product, and few enough for little memory.
_DRAWS_AT_ONCE = 100


def summary(predictions: Mapping[str, Prediction], observations: pd.DataFrame) -> pd.DataFrame:
    """The main scores of several predictions, one row for each.

    Parameters
    ----------
    predictions
        Predictions by name, for the same targets. They are scored on the days that they share.
    observations
        Days x stations.

    Returns
    -------
    pandas.DataFrame
        ``CRPS``, and the ``RMSE`` and ``bias`` of the mean, in the unit of the data;
        ``50% coverage`` and ``95% coverage`` of the central intervals, as shares.

    Examples
    --------
    >>> import vinecore as vc
    >>> study = vc.load_study("eastern-us")
    >>> prediction = vc.Kriging().fit(study.train).predict(study.held_out.stations)
    >>> list(vc.scores.summary({"Kriging": prediction}, study.held_out.observations))
    ['CRPS', 'RMSE', 'bias', '50% coverage', '95% coverage']
    """
    if not isinstance(predictions, Mapping) or not predictions:
        raise ValueError('predictions must be a dict by name, such as {"Kriging": prediction}')
    if len({frozenset(each.targets.index) for each in predictions.values()}) > 1:
        raise ValueError("the predictions must be for the same targets")
    for prediction in predictions.values():
        prediction._aligned(observations)
        observations = observations[observations.index.isin(prediction.days)]
    rows = {name: _mean_scores(each, observations, None) for name, each in predictions.items()}
    return pd.DataFrame.from_dict(rows, orient="index")


def coverage(prediction: Prediction, observations: pd.DataFrame, *, level: float = 0.95) -> float:
    """The share of observations inside the central interval of probability ``level``.

    An interval that starts at zero holds every dry day, and so more than ``level`` of the
    probability. A dry day therefore counts with that share of its predicted chance which lies
    between the interval's two levels. A calibrated prediction of rain then covers ``level`` too.
    """
    _check_level(level)
    return float(np.nanmean(prediction._covered(observations, level)))


def pit_histogram(
    prediction: Prediction, observations: pd.DataFrame, *, bins: int = 20
) -> pd.Series:
    """The density of the probability integral transform, by the middle of each bin.

    It is 1 throughout for a calibrated prediction, and U-shaped for one that is too sure.
    """
    _check_count("bins", bins)
    pit = prediction.pit(observations).to_numpy()
    density, edges = np.histogram(pit[~np.isnan(pit)], bins, (0, 1), density=True)
    return pd.Series(density, pd.Index((edges[1:] + edges[:-1]) / 2, name="PIT"), name="density")


def reliability(
    prediction: Prediction, observations: pd.DataFrame, *, threshold: float = 0.0, bins: int = 10
) -> pd.DataFrame:
    """How often a value of at most ``threshold`` (frost, or a dry day) came when it was predicted.

    Returns
    -------
    pandas.DataFrame
        For each bin of probability that occurs: the mean ``predicted`` probability, the
        ``observed`` share, and the ``count`` of cases.
    """
    _check_count("bins", bins)
    observed = prediction._aligned(observations)
    known = ~np.isnan(observed)
    chance = prediction.cdf(threshold).to_numpy()[known]
    cases = pd.DataFrame({"predicted": chance, "observed": observed[known] <= threshold})
    groups = cases.groupby(np.minimum(chance * bins, bins - 1).astype(int))
    return groups.mean().assign(count=groups.size()).rename_axis("bin")


def threshold_crps(
    prediction: Prediction, observations: pd.DataFrame, *, threshold: float = 0.0
) -> pd.DataFrame:
    r"""The CRPS of the cold tail, :math:`\int_{-\infty}^r (F(x) - 1\{y \le x\})^2 dx`.

    This is the threshold-weighted CRPS of Gneiting and Ranjan (2011), with :math:`r` the
    ``threshold``. It is integrated over 101 quantiles.
    """
    if not isinstance(threshold, Real) or not np.isfinite(threshold):
        raise ValueError(f"threshold must be a finite number, not {threshold!r}")
    score = crps_of_quantiles(
        lambda level: np.minimum(prediction.quantile(level).to_numpy(), threshold),
        np.minimum(prediction._aligned(observations), threshold),
    )
    return pd.DataFrame(score, prediction.days, prediction.targets.index)


def outperformance(scores: pd.DataFrame, reference: pd.DataFrame) -> pd.Series:
    """For each station, the share of its days on which ``scores`` is below ``reference``.

    Examples
    --------
    >>> ours, theirs = pd.DataFrame({"a": [1, 1, 1, 3]}), pd.DataFrame({"a": [2, 2, 2, 2]})
    >>> outperformance(ours, theirs).to_dict()
    {'a': 0.75}
    """
    scores, reference = _paired(scores, reference)
    return ((scores < reference).sum() / scores.count()).rename("outperformance")


def log_score_difference(scores: pd.DataFrame, reference: pd.DataFrame) -> pd.Series:
    """For each day, the logarithm of the mean of ``scores`` less that of ``reference``.

    It is negative on the days that ``scores`` wins.
    """
    scores, reference = _paired(scores, reference)
    return np.log(scores.mean(axis=1) / reference.mean(axis=1)).rename("log-score difference")


def compare(
    scores: pd.DataFrame,
    reference: pd.DataFrame,
    *,
    level: float = 0.95,
    block_days: int = 30,
    draws: int = 2000,
    seed: int | None = None,
) -> pd.DataFrame:
    """The difference and the ratio of two mean scores, with bootstrap intervals.

    Scores of one station, and of neighbouring days, are correlated. So each draw resamples whole
    stations and, independently, circular blocks of days.

    Parameters
    ----------
    scores
        Days x stations.
    reference
        The scores to compare with. Only the values that both tables have count.
    level
        The probability of the percentile interval.
    block_days
        The length of a block, cut to a quarter of the days if it is longer.
    draws
        The number of resamples.
    seed
        Fixes them.

    Returns
    -------
    pandas.DataFrame
        Rows ``difference`` and ``ratio``; columns ``estimate``, ``low`` and ``high``.

    Examples
    --------
    >>> theirs = pd.DataFrame(np.random.default_rng(0).random((200, 10)))
    >>> compare(0.9 * theirs, theirs, seed=0).loc["ratio"].round(2).to_dict()
    {'estimate': 0.9, 'low': 0.9, 'high': 0.9}
    """
    _check_level(level)
    _check_count("block_days", block_days)
    _check_count("draws", draws)
    scores, reference = _paired(scores, reference)
    tables = np.nan_to_num(np.array([scores, reference, scores.notna()], float))
    days, stations = scores.shape
    length = min(block_days, max(days // 4, 1))
    rng = np.random.default_rng(seed)
    sums = np.empty((3, draws))
    for first in range(0, draws, _DRAWS_AT_ONCE):
        count = min(_DRAWS_AT_ONCE, draws - first)
        # How often each draw takes each day, and each station.
        by_day, by_station = np.empty((days, count)), np.empty((stations, count))
        for draw in range(count):
            starts = rng.integers(days, size=-(-days // length))
            picked = (starts[:, None] + np.arange(length)).ravel()[:days] % days
            by_day[:, draw] = np.bincount(picked, minlength=days)
            picked = rng.integers(stations, size=stations)
            by_station[:, draw] = np.bincount(picked, minlength=stations)
        sums[:, first : first + count] = (tables @ by_station * by_day).sum(axis=1)

    def contrasts(ours: Floats, theirs: Floats, count: Floats) -> Floats:
        return np.array([(ours - theirs) / count, ours / theirs])

    estimate = contrasts(*tables.sum(axis=(1, 2)))
    resampled = contrasts(*sums[:, sums[1] > 0])
    low, high = np.quantile(resampled, [0.5 - level / 2, 0.5 + level / 2], axis=1)
    return pd.DataFrame({"estimate": estimate, "low": low, "high": high}, ["difference", "ratio"])


def _mean_scores(prediction: Prediction, observations: pd.DataFrame, axis: Any) -> dict[str, Any]:
    """The columns of ``summary``, for each target (``axis`` 0) or for all together (None)."""
    error = prediction.mean() - prediction._aligned(observations)
    return {
        "CRPS": prediction.crps(observations).mean(axis=axis),
        "RMSE": (error**2).mean(axis=axis) ** 0.5,
        "bias": error.mean(axis=axis),
        "50% coverage": prediction._covered(observations, 0.5).mean(axis=axis),
        "95% coverage": prediction._covered(observations, 0.95).mean(axis=axis),
    }


def _paired(scores: pd.DataFrame, reference: pd.DataFrame) -> tuple[pd.DataFrame, pd.DataFrame]:
    """The two tables, cut to the days and stations with a value in both."""
    if not isinstance(scores, pd.DataFrame) or not isinstance(reference, pd.DataFrame):
        raise ValueError("scores must be DataFrames of days x stations, as crps returns them")
    scores, reference = scores.align(reference, join="inner")
    both = scores.notna() & reference.notna()
    if not both.to_numpy().any():
        raise ValueError("the two tables of scores have no day and station in common")
    if not (reference.where(both) > 0).to_numpy().any():
        raise ValueError("the reference has no score above 0, so there is nothing to improve on")
    kept = both.any(axis=1), both.any(axis=0)
    return scores.where(both).loc[kept], reference.where(both).loc[kept]


def _check_level(level: float) -> None:
    if not isinstance(level, Real) or not 0 < level < 1:
        raise ValueError(f"level must be a number strictly between 0 and 1, not {level!r}")


def _check_count(name: str, count: int) -> None:
    if not isinstance(count, Integral) or count < 1:
        raise ValueError(f"{name} must be a whole number of at least 1, not {count!r}")

"""Judge joint draws by sums and differences. Arrays end in days x stations; gaps are NaN."""

import numpy as np
from scipy.spatial import KDTree

from vinecore.prediction import Prediction
from vinecore.stats import geometry

LEVEL = 0.9
MONTH_DAYS, YEAR_DAYS, NEAR_PLACES = 30, 365, 8
# A mean or a count is judged if this share of its values was observed, and is taken over those.
_ENOUGH = 0.8


def independent(prediction):
    """The same distributions, with each day and place drawn alone."""
    return Prediction(prediction._predictor.inner, prediction.targets)


def nearest(stations, count):
    """Stations x count: the position of each station, and then those of its nearest."""
    positions = geometry.cartesian(stations)
    return KDTree(positions).query(positions, range(1, min(count, len(stations)) + 1))[1]


def periods(values, length):
    """... x periods x their days x stations. Days beyond the last whole period are dropped."""
    *leading, days, stations = values.shape
    whole = values[..., : days - days % length, :]
    return whole.reshape(*leading, days // length, length, stations)


def statistics(values, seen, near, freezing):
    """Each statistic of days x stations, as cases x stations, with NaN where too little is seen.

    Sums stand for means, since a draw and the observations have the same gaps.
    """
    masked, zeroed = np.where(seen, values, np.nan), np.where(seen, values, 0)

    def over_days(table, length):
        enough = periods(seen, length).mean(axis=1) >= _ENOUGH
        return np.where(enough, periods(table, length).sum(axis=1), np.nan)

    region = sum(zeroed[:, column] for column in near.T)
    reported = sum(seen[:, column].astype(np.int8) for column in near.T)
    return {
        "Single days": masked,
        "Daily changes": np.diff(masked, axis=0),
        "30-day means": over_days(zeroed, MONTH_DAYS),
        "Annual means": over_days(zeroed, YEAR_DAYS),
        "Means of 8 places": np.where(reported >= _ENOUGH * near.shape[1], region, np.nan),
        "Nearest differences": masked - masked[:, near[:, 1]],
        "Days below 0 °C": over_days(masked < freezing, YEAR_DAYS),
    }


def covered(below, tied, draws):
    """How far the central interval covers an observation with this many draws below and equal.

    An observation that is like the draws has a uniform rank among them, with ties broken at
    random. So the mean of this is ``LEVEL`` for any number of draws, and for counts too.
    """
    low, high, tail = below / (draws + 1), (below + tied + 1) / (draws + 1), (1 - LEVEL) / 2
    return (np.clip(high, tail, 1 - tail) - np.clip(low, tail, 1 - tail)) / (high - low)


def coverage(draws, observed, stations, freezing=0.0):
    """For each statistic, 2 x stations: the covered cases, and all cases."""
    seen, near = ~np.isnan(observed), nearest(stations, NEAR_PLACES)
    truth = statistics(observed, seen, near, freezing)
    below, tied = ({name: np.zeros(x.shape, np.int16) for name, x in truth.items()} for _ in "bt")
    for draw in draws:
        for name, values in statistics(draw, seen, near, freezing).items():
            below[name] += values < truth[name]
            tied[name] += values == truth[name]
    result = {}
    for name, values in truth.items():
        # Where every draw is right, as with no frost in the south, nothing is tested.
        judged = ~np.isnan(values) & (tied[name] < len(draws))
        hits = judged * covered(below[name], tied[name], len(draws))
        result[name] = np.array([hits.sum(axis=0), judged.sum(axis=0)])
    return result


def single_days(draws, observed):
    """That statistic of ``coverage`` alone, for values without ties."""
    seen = ~np.isnan(observed)
    hits = seen * covered((draws < observed).sum(axis=0), 0, len(draws))
    return np.array([hits.sum(axis=0), seen.sum(axis=0)])


def share(hits, cases):
    """The coverage over stations, and its standard error with each station as one cluster."""
    mean = hits.sum() / cases.sum()
    return mean, np.sqrt(((hits - mean * cases) ** 2).sum()) / cases.sum()


def energy_score(draws, observed):
    """E|X - y| - E|X - X'| / 2 for each station's vector of 30 days, summed.

    Each draw is paired with the next one only, which is unbiased and takes linear time.
    """
    seen = ~np.isnan(observed)

    def distance(one, other):
        squares = periods(np.where(seen, one - other, 0) ** 2, MONTH_DAYS)
        return np.sqrt(squares.sum(axis=1)).sum()

    return np.mean(
        [distance(x, observed) - distance(x, draws[k - 1]) / 2 for k, x in enumerate(draws)]
    )


def variogram_scores(draws, observed, stations):
    """(|y - y'|^½ - E|X - X'|^½)², summed over successive days, and over nearest stations."""
    partner = nearest(stations, 2)[:, 1]
    scores = []
    for step in (lambda x: np.diff(x, axis=0)), (lambda x: x - x[:, partner]):
        expected = sum(np.sqrt(np.abs(step(draw))) for draw in draws) / len(draws)
        scores.append(np.nansum((np.sqrt(np.abs(step(observed))) - expected) ** 2))
    return scores

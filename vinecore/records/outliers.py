"""Single values that neither the neighbours nor the station's other days can explain."""

from typing import NamedTuple

import numpy as np
import pandas as pd
from scipy.special import stdtrit

from vinecore._types import Booleans, Floats
from vinecore.records.expectation import Expectation
from vinecore.records.regression import Regression, untouched
from vinecore.records.scale import ScaleRegression
from vinecore.stats.robust import row_quantiles

# An outlier's score is above this. It leaves about one real value in a thousand flagged.
LIMIT = 3.3
# Every scale is widened by this share of the typical one. At a station with a twin next door,
# a few tenths of a degree would otherwise count.
_FLOOR = 0.9
# And by this share of the second largest error nearby, since a front upsets several stations.
_BESIDE = 0.35
# At a front, the neighbours' pattern is this many times as unusual as on an average day.
_FRONT = 2.5
# This share of a station's scores may exceed so much on each side. It takes a few days to tell.
_TAIL, _USUAL_TAIL, _FEWEST_IN_TAIL = 0.02, 2.0, 5
# In most networks 98% of the scores lie below this. Where they are tamer, the limit follows.
_USUAL_BULK, _TAMEST = 1.7, 0.8
_ROUNDS, _NEAR = 3, 12


class Judged(NamedTuple):
    """Days x stations: each value's error in scales, and the mean and 95% reach expected of it."""

    scores: Floats
    mean: Floats
    reach: Floats


def judge(
    values: Floats, gross: Booleans, stations: pd.DataFrame, days: pd.DatetimeIndex
) -> Judged:
    """Score every value. ``gross`` are those already under suspicion.

    A bad value makes its neighbours, and the days beside it, look bad too. So each round sets
    aside only those that are worse than all around them, and then judges every value anew.
    """
    aside = gross
    fits: dict[int, Regression] = {}
    for _ in range(_ROUNDS):
        expectation = Expectation.of(np.where(aside, np.nan, values), stations, days, fits)
        errors, sd = values - expectation.mean, expectation.sd
        covariates, trusted = expectation.covariates(values), ~np.isnan(values) & ~aside
        scaling = ScaleRegression.of((errors / sd)[trusted], covariates[trusted])
        scale = sd * scaling.factor(covariates)
        sizes, floor = np.abs(np.nan_to_num(errors)), _FLOOR * np.median(scale[trusted])
        beside = _BESIDE * _second_largest_nearby(sizes, expectation)
        scores = sizes / np.sqrt(scale**2 + floor**2 + beside**2)
        scores = np.where(_at_a_front(values, aside, expectation), scores / 2, scores)
        scores /= _own_tail(np.where(gross, np.nan, np.sign(errors) * scores))
        scores /= np.clip(np.quantile(scores[trusted], 0.98) / _USUAL_BULK, _TAMEST, 1)
        worst = _worst_around(np.where(aside, 0, scores), expectation)
        suspects = (scores > LIMIT) & (aside | worst)
        if np.array_equal(suspects, aside):
            break
        fits = untouched(fits, changed=(suspects != aside).any(axis=0))
        aside = suspects
    # What a value not yet set aside may have spoilt is not held against its neighbours.
    spoilt = (scores > LIMIT) & ~suspects
    scores = np.where(spoilt, LIMIT, scores)
    return Judged(scores, expectation.mean, scale * stdtrit(scaling.nu, 0.975))


def _own_tail(signed: Floats) -> Floats:
    """How much longer than usual a station's tail is on each value's side, from 1 to 2.

    A frost hollow is often far colder than expected, and a föhn valley far warmer.
    """
    low, high = row_quantiles(signed.T, _TAIL, 1 - _TAIL)
    lengths = np.nan_to_num(np.where(signed < 0, -low, high)) / _USUAL_TAIL
    known = np.count_nonzero(~np.isnan(signed), axis=0) >= _FEWEST_IN_TAIL / _TAIL
    return np.where(known, np.clip(lengths, 1, 2), 1)


def _at_a_front(values: Floats, aside: Booleans, expectation: Expectation) -> Booleans:
    """Where the neighbours disagree, and some are as warm and some as cold as the station.

    The front may have passed on either side of it.
    """
    anomalies = values - expectation.mean.mean(axis=0)
    trusted, between = np.where(aside, np.nan, anomalies), np.empty(values.shape, bool)
    for station, each in enumerate(expectation.links):
        apart = trusted[:, each.neighbours[:_NEAR]] - anomalies[:, station, None]
        between[:, station] = np.minimum((apart >= 0).sum(axis=1), (apart <= 0).sum(axis=1)) >= 2
    return between & (expectation.mahalanobis > _FRONT)


def _second_largest_nearby(sizes: Floats, expectation: Expectation) -> Floats:
    nearby = (np.sort(sizes[:, each.neighbours[:_NEAR]]) for each in expectation.links)
    return np.column_stack([each[:, -2:-1].sum(axis=1) for each in nearby])


def _worst_around(scores: Floats, expectation: Expectation) -> Booleans:
    """Where no neighbour on the day, nor the station on the days beside it, scores higher."""
    rivals = np.column_stack(
        [scores[:, each.neighbours[:_NEAR]].max(axis=1, initial=0) for each in expectation.links]
    )
    rivals[1:] = np.maximum(rivals[1:], scores[:-1])
    rivals[:-1] = np.maximum(rivals[:-1], scores[1:])
    return scores >= rivals

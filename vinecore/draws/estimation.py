"""Estimate how errors are correlated, by leaving out pairs of neighbouring stations.

Two stations that are left out together lie in one gap of the network, as near targets do. Left
out one at a time, each would be predicted from the other, and their errors would be opposed.
"""

import math
from collections.abc import Callable
from dataclasses import replace
from typing import NamedTuple

import numpy as np
import pandas as pd
from scipy.special import ndtri, softmax

from vinecore._utils.types import Booleans, Floats, Integers
from vinecore.draws import space
from vinecore.draws.persistence import Persistence
from vinecore.draws.process import SPACING_KM, ErrorProcess
from vinecore.network import Network, screening
from vinecore.prediction import Distribution, Predictor
from vinecore.stats import leave_out
from vinecore.stats.annual import AnnualCycle
from vinecore.stats.neighbours import nearest_others
from vinecore.stats.sampling import evenly_spaced

# A fold leaves out an eighth of the stations at most, so that the gaps stay much as they are.
_FOLDS = 8
# More pairs or days than these add time, not knowledge.
_MOST_PAIRS, _MOST_DAYS = 240, 1827
# A station's partner is one of its nearest few.
_PARTNERS = 4
# The nuggets that are weighed, and their log-normal prior, from the training networks.
_NUGGETS = np.geomspace(0.002, 2.0, 11)
_USUAL_NUGGET, _NUGGET_FACTOR = 0.05, 3.0
# However long its record, a pair has its own peculiarities: it is worth this many days at most.
_DAYS_A_PAIR_IS_WORTH = 10


class _PairFold(NamedTuple):
    """One fold: the scores and the points of its pairs, and the points of the other stations."""

    scores: Floats
    pairs: Floats
    stations: Floats


def estimate(
    network: Network,
    values: Floats,
    left_out: Callable[[Integers], Predictor],
    error_levels: Callable[[Distribution, Floats], Floats],
    parameters: int,
) -> ErrorProcess:
    """``left_out`` gives the model's predictor of ``values`` without some of the stations.

    They still had their say in its fit. If that tunes p ``parameters`` to the means of n stations,
    a new place's constant error has 1 + 2 p / n times their variance (Akaike's final prediction
    error).

    ``error_levels`` gives the PIT of observations, or NaN for those that are not to count.
    """
    rows, stations = _fullest_period(~np.isnan(values)), network.stations
    values, days = values[rows], pd.DatetimeIndex(network.observations.index[rows])
    reported = ~np.isnan(values)
    points = space.coordinates(stations, screening.uses_elevation(stations))
    usual_stations, pairs = space.usually_reporting(reported), _pairs(points[:, :3], reported)

    # The errors of a pair's stations are pairs x 2 x days.
    count = math.ceil(_FOLDS * pairs.size / len(stations))
    folds = [held for held, _ in leave_out.folds(len(pairs), count)]
    levels, errors = np.full((2, *pairs.shape, len(days)), np.nan)
    for fold in folds:
        held = pairs[fold].ravel()
        predictor = left_out(held)
        predicted = predictor(stations.iloc[held])
        observed = np.zeros((len(predictor.days), len(held)))
        observed[rows] = np.nan_to_num(values[:, held])
        seen = reported[:, held] & (np.delete(reported, held, axis=1).sum(axis=1) > 0)[:, None]
        found = error_levels(predicted, observed), observed - predicted.quantile(0.5)
        for table, each in zip((levels, errors), found, strict=True):
            table[fold] = np.where(seen, each[rows], np.nan).T.reshape(-1, 2, len(days))
    scores = _normal_scores(levels)

    left_out_folds = [
        _PairFold(scores[fold], points[pairs[fold]], points[others])
        for fold in folds
        if len(others := np.setdiff1d(usual_stations, pairs[fold]))
    ]
    optimism = leave_out.optimism(parameters, len(stations))
    return ErrorProcess(
        Persistence.fit(scores.reshape(-1, len(days)).T, days, optimism=optimism),
        _field_covariance(left_out_folds, _spacing(points[usual_stations, :3])),
        _unseen_weather(values, days, errors),
    )


def _fullest_period(reported: Booleans) -> slice:
    totals = np.r_[0, reported.sum(axis=1).cumsum()]
    length = min(len(reported), _MOST_DAYS)
    start = int(np.argmax(totals[length:] - totals[:-length]))
    return slice(start, start + length)


def _pairs(positions: Floats, reported: Booleans) -> Integers:
    """Pairs x 2 stations whose records overlap. The nearest pair up first, and each only once."""
    if len(positions) < 3:
        return np.empty((0, 2), np.intp)
    km, nearest = nearest_others(positions, _PARTNERS)
    records, free, pairs = reported.T.copy(), np.ones(len(positions), bool), []
    # Rounded, so that stations on a lattice pair up in the same way on every machine.
    for flat in np.argsort(km.round(6), axis=None, kind="stable"):
        one, other = flat // km.shape[1], nearest.flat[flat]
        if free[one] and free[other] and (records[one] & records[other]).any():
            free[one] = free[other] = False
            pairs.append((one, other))
    return evenly_spaced(np.array(pairs, np.intp).reshape(-1, 2), _MOST_PAIRS)


def _normal_scores(levels: Floats) -> Floats:
    """By rank, so that a faulty value or margin does not pass for dependence."""
    seen, scores = ~np.isnan(levels), levels.copy()
    scores[seen] = ndtri((pd.Series(levels[seen]).rank().to_numpy() - 0.5) / seen.sum())
    return scores


def _spacing(positions: Floats) -> float:
    """The median distance of a station from its three nearest."""
    km = nearest_others(positions, 3)[0]
    return float(np.clip(np.median(km) if km.size else np.inf, *SPACING_KM))


def _field_covariance(folds: list[_PairFold], spacing_km: float) -> space.FieldCovariance:
    """With the posterior mean of the nugget's logarithm."""
    prior = -0.5 * (np.log(_NUGGETS / _USUAL_NUGGET) / np.log(_NUGGET_FACTOR)) ** 2
    posterior = softmax(prior + sum(_evidence(*fold, spacing_km) for fold in folds))
    covariance = space.FieldCovariance(spacing_km, float(np.exp(posterior @ np.log(_NUGGETS))))
    if not folds:
        return covariance
    shares = [
        space.KrigingErrors(covariance, fold.stations).fine_shares(np.concatenate(fold.pairs))
        for fold in folds
    ]
    return replace(covariance, fine_share=float(np.concatenate(shares).mean()))


def _evidence(scores: Floats, pairs: Floats, stations: Floats, spacing_km: float) -> Floats:
    """For each nugget, the log-likelihood of the scores at pairs of points.

    A pair whose scores have the sample correlation c, where r is expected, adds for each day

        -log(1 - r²) / 2 - (1 - r c) / (1 - r²).

    c is taken about each station's own mean. That is a single case, and would drown the days.
    """
    both = np.broadcast_to(~np.isnan(scores).any(axis=1, keepdims=True), scores.shape)
    days = both[:, 0].sum(axis=1)
    means = scores.sum(axis=2, where=both) / np.maximum(days, 1)[:, None]
    x, y = np.where(both, scores - means[:, :, None], 0).swapaxes(0, 1)
    c = (x * y).sum(axis=1) / np.sqrt((x * x).sum(axis=1) * (y * y).sum(axis=1) + 1e-12)
    candidates = [
        space.KrigingErrors(space.FieldCovariance(spacing_km, nugget), stations)
        for nugget in _NUGGETS
    ]
    r = np.array([each.correlation(pairs[:, 0], pairs[:, 1]) for each in candidates])
    unshared = np.maximum(1 - r**2, 1e-3)
    # Through two days, a correlation is 1 or -1 whatever the truth.
    weights = np.clip(days - 2, 0, _DAYS_A_PAIR_IS_WORTH)
    return (-np.log(unshared) / 2 - (1 - r * c) / unshared) @ weights


def _unseen_weather(values: Floats, days: pd.DatetimeIndex, errors: Floats) -> float:
    """The variance of the network's mean about its annual cycle, over that plus the errors'."""
    live = ~np.isnan(values).all(axis=1)
    means = np.nanmean(values[live], axis=1)
    weather = np.var(means - AnnualCycle.of(values, days)(days[live]))
    errors = errors[~np.isnan(errors)]
    local = np.mean(errors**2) if len(errors) else np.nanvar(values[live] - means[:, None])
    return float(weather / max(weather + local, 1e-300))

"""The peer for rain: a quantile regression forest on the nearest stations (Sekulić et al. 2020)."""

import numpy as np
from quantile_forest import RandomForestQuantileRegressor

from vinecore.stats import geometry

NEIGHBOURS = 10
# Inside the Spanish training set, a forest of 100 trees on all cases did no better than one whose
# trees saw a quarter of them, and leaves of 10 cases were better than leaves of 5.
CASES, CASES_A_TREE = 120_000, 12_000
SETTINGS = {
    "n_estimators": 80,
    "min_samples_leaf": 10,
    "max_samples_leaf": 10,
    "max_features": 1 / 3,
}
LEVELS = (np.arange(100) + 0.5) / 100


def features(train, targets, days, columns):
    """For each case, a day and a target: what the nearest other stations reported."""
    km = geometry.distances(targets, train.stations)
    km[targets.index.to_numpy()[:, None] == train.stations.index.to_numpy()] = np.inf
    # Six times as many as are needed, to find enough that reported.
    order = np.argsort(km, axis=1, kind="stable")[:, : 6 * NEIGHBOURS][columns]
    values = train.observations.to_numpy()[days[:, None], order]
    first = np.argsort(np.isnan(values), axis=1, kind="stable")[:, :NEIGHBOURS]
    values = np.nan_to_num(np.take_along_axis(values, first, axis=1))
    km = km[columns[:, None], np.take_along_axis(order, first, axis=1)]
    inverse_distance = np.average(values, axis=1, weights=np.maximum(km, 0.1) ** -2.0)
    coordinates = targets[["lon", "lat", "elevation"]].fillna(0).to_numpy()[columns]
    return np.column_stack([values, km, inverse_distance, coordinates])


def forest_scores(train, held, rows):
    """The CRPS and the Brier score of a wet day, each as these rows x the held-out stations."""
    values = train.observations.to_numpy()
    cases = np.random.default_rng(0).permutation(np.argwhere(~np.isnan(values)))[:CASES].T
    each = min(CASES_A_TREE, cases.shape[1] // 2)
    forest = RandomForestQuantileRegressor(**SETTINGS, max_samples=each, random_state=0)
    forest.fit(features(train, train.stations, *cases), values[*cases])

    observed = held.observations.to_numpy()[rows]
    seen = ~np.isnan(observed)
    days, columns = np.nonzero(seen)
    quantiles = forest.predict(features(train, held.stations, rows[days], columns), list(LEVELS))
    excess = quantiles - observed[seen][:, None]
    scores = np.full((2, *observed.shape), np.nan)
    scores[0, seen] = 2 * (((excess > 0) - LEVELS) * excess).mean(axis=1)
    scores[1, seen] = ((quantiles > 0).mean(axis=1) - (observed[seen] > 0)) ** 2
    return scores

"""A target's neighbours and gaps as book/method.md states them: slow, and without the package."""

import numpy as np


def neighbours_of(K, k, candidates):
    """Up to 16 of the candidates in the order of their choice, and what the last one explains."""
    chosen, explained = [], [0.0]

    def explained_with(station):
        both = [*chosen, station]
        return k[both] @ np.linalg.solve(K[np.ix_(both, both)], k[both])

    while len(chosen) < min(16, len(candidates)):
        best = max((each for each in candidates if each not in chosen), key=explained_with)
        explained.append(explained_with(best))
        chosen.append(best)
    return chosen, explained[-1] - explained[-2]


def kept_or_afresh(K, k, V0, by_distance, reported, is_open, tolerance):
    """The neighbours among the open stations, unless the target must choose afresh."""
    candidates = by_distance[is_open[by_distance]][:48]
    near, last = neighbours_of(K, k, candidates)
    v = V0 - k[near] @ np.linalg.solve(K[np.ix_(near, near)], k[near])
    share = last / v if len(candidates) > 16 else 0
    missing = (~reported[near]).sum()
    imputed = (is_open & ~reported).sum() <= 80 and is_open.sum() <= 1000
    if missing == 0 or (imputed and missing <= len(near) / 2 and missing * share < tolerance):
        return near
    return neighbours_of(K, k, by_distance[reported[by_distance]][:48])[0]


def moments(K, k, V0, X, x, z, by_distance, is_open=None, tolerance=np.inf):
    """The mean, the variance v, the unmatched terms u, the quadratic Q and the number N.

    K, X and z (NaN in a gap) are those of all stations, of which one at least reported. k, V0 and
    x are the target's, and ``by_distance`` lists the stations from the nearest on.
    """
    reported = ~np.isnan(z)
    if is_open is None or (reported & ~is_open).any():
        is_open = np.ones(len(z), bool)
    near = kept_or_afresh(K, k, V0, by_distance, reported, is_open, tolerance)

    # Kriging a neighbour that reported gives its own value, without an error.
    seen = np.flatnonzero(reported)
    A = np.linalg.solve(K[np.ix_(seen, seen)], K[np.ix_(seen, near)]).T
    K_near = K[np.ix_(near, near)]
    z_hat, X_hat, S = A @ z[seen], A @ X[seen], K_near - A @ K[np.ix_(seen, near)]

    w, N = np.linalg.solve(K_near, k[near]), reported[near].sum()
    expected = len(near) - np.trace(np.linalg.solve(K_near, S))
    Q = z_hat @ np.linalg.solve(K_near, z_hat) * N / expected
    return w @ z_hat, V0 - w @ k[near] + w @ S @ w, x - X_hat.T @ w, Q, N

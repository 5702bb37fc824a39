"""Joint draws of the errors in the gaps: coherent in time, and between stations."""

import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import connected_components

from vinecore._utils.types import Booleans, Floats
from vinecore.records.expectation import Expectation
from vinecore.records.regression import Links
from vinecore.records.smoother import DECAYS, autoregression

# Partial correlations from separate regressions need not make a positive definite matrix.
_LEAST_EIGENVALUE = 0.05
# Weaker links are dropped, so that a large network falls into small groups.
_WEAKEST_LINK = 0.02


def normal_scores(
    expectation: Expectation, gaps: Booleans, draws: int, rng: np.random.Generator
) -> Floats:
    """Draws x days x stations, standard normal in every gap."""
    scores = _in_time(expectation, draws, rng)
    silent = gaps.all(axis=1)
    partial = _partial_correlations(expectation.links)
    patterns, which = np.unique(gaps, axis=0, return_inverse=True)
    for index, pattern in enumerate(patterns):
        days, absent = np.flatnonzero(which.ravel() == index), np.flatnonzero(pattern)
        if 1 < len(absent) < len(pattern):
            among = partial[absent][:, absent]
            groups = connected_components(among, directed=False)[1]
            for group in np.flatnonzero(np.bincount(groups) > 1):
                members = groups == group
                cells = slice(None), days[:, None], absent[members]
                scores[cells] = scores[cells] @ _mixing(among[members][:, members].toarray()).T
    if silent.any():
        scores[:, silent] = _shared(scores[:, silent], _common_share(expectation.mean))
    return scores


def _in_time(expectation: Expectation, draws: int, rng: np.random.Generator) -> Floats:
    """Each station on its own. The errors shrink towards both ends of a gap."""
    variance, shape = expectation.variance, (draws, *expectation.mean.shape)
    errors = expectation.smoother.errors(draws, rng)
    if expectation.alone is not None:
        errors = np.where(expectation.silent, expectation.alone.errors(draws, rng), errors)
    errors += np.sqrt(variance.white) * rng.standard_normal(shape)
    errors += np.sqrt(variance.estimation) * autoregression(DECAYS[0], shape, rng)
    errors += np.sqrt(variance.seasonal) * autoregression(DECAYS[-1], shape, rng)
    return errors / expectation.sd


def _partial_correlations(links: list[Links]) -> sparse.csr_array:
    """Two stations' weights in each other's regressions multiply to the square of this."""
    rows = np.repeat(np.arange(len(links)), [len(each.neighbours) for each in links])
    columns, weights = (np.concatenate(each) for each in zip(*links, strict=True))
    matrix = sparse.csr_array((np.maximum(weights, 0), (rows, columns)), (len(links),) * 2)
    partial = (matrix * matrix.T).sqrt()
    return partial * (partial > _WEAKEST_LINK)


def _mixing(partial: Floats) -> Floats:
    """Given all others, missing stations have the precision I - partial, up to their scales.

    This is the symmetric root of its inverse, with rows of length 1.
    """
    values, vectors = np.linalg.eigh(np.eye(len(partial)) - partial)
    root = vectors / np.sqrt(np.maximum(values, _LEAST_EIGENVALUE)) @ vectors.T
    return root / np.linalg.norm(root, axis=1, keepdims=True)


def _common_share(values: Floats) -> float:
    """The share of the variance of day-to-day changes that is the whole network's."""
    changes = np.diff(values, axis=0)
    return float(np.sum(changes.mean(axis=1) ** 2) / (np.sum(changes**2) / len(values.T) or 1.0))


def _shared(scores: Floats, correlation: float) -> Floats:
    """Independent scores, mixed so that every two stations have this correlation."""
    mean, count = scores.mean(axis=-1, keepdims=True), scores.shape[-1]
    own = np.sqrt(max(1 - correlation, 0))
    return own * (scores - mean) + np.sqrt(1 + (count - 1) * correlation) * mean

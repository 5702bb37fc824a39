"""Tree-by-tree selection of a vine (Dissmann, Brechmann, Czado and Kurowicka, 2013)."""

from collections import defaultdict
from dataclasses import replace
from functools import partial
from itertools import combinations

import numpy as np
from scipy.sparse import coo_array
from scipy.sparse.csgraph import minimum_spanning_tree

from vinecore._utils.messages import progress
from vinecore._utils.threads import thread_map
from vinecore._utils.types import Floats, Integers
from vinecore.copula import rows
from vinecore.copula.kendall import independence_p_value, null_standard_error, pair_taus
from vinecore.copula.pair import FEWEST_DAYS, PairCopula, as_spec, best_fit
from vinecore.copula.structure import Conditioned, Edge, conditionals


def select_edges(
    z: Floats,
    truncation: int,
    families: tuple[str, ...],
    independence_level: float | None,
    threads: int | None,
) -> list[Edge]:
    """The edges for normal scores z (variables x days), in tree order."""
    dimension = len(z)
    names: list[Conditioned] = [(v, frozenset()) for v in range(dimension)]
    edges: list[Edge] = []
    fit = partial(_fit_edge, families, independence_level)
    with progress("Selecting the vine", truncation, unit="tree") as bar:
        for tree in range(truncation):
            pairs = _candidates(names)
            taus, days = pair_taus(z, pairs, threads)
            # With gaps, a pair that shares few days must not win by chance.
            weights = np.where(days < FEWEST_DAYS, -2, np.abs(taus) - 2 * null_standard_error(days))
            # Above the first tree, a node is an edge of the tree below and owns two rows of z.
            chosen = _spanning_tree(pairs // 2 if tree else pairs, weights, dimension - tree)
            fitted = thread_map(fit, [(z[pairs[k]], taus[k]) for k in chosen], threads)
            new = [
                Edge(names[x][0], names[y][0], tuple(sorted(names[x][1])))
                for x, y in pairs[chosen].tolist()
            ]
            edges += [replace(e, copula=c) for e, (c, _) in zip(new, fitted, strict=True)]
            names = [name for edge in new for name in conditionals(edge)]
            z = np.concatenate([scores for _, scores in fitted])
            bar.update()
    return edges


def _candidates(names: list[Conditioned]) -> Integers:
    """Two conditional variables may be coupled exactly when they have the same condition."""
    groups = defaultdict(list)
    for row in sorted(range(len(names)), key=lambda row: names[row][0]):
        groups[names[row][1]].append(row)
    return np.array([pair for group in groups.values() for pair in combinations(group, 2)])


def _spanning_tree(nodes: Integers, weights: Floats, size: int) -> Integers:
    # Ranks as costs break ties the same way everywhere, and lead back to the candidates.
    order = np.argsort(-weights, kind="stable")
    ends = tuple(nodes[order].T.astype(np.int32))
    graph = coo_array((np.arange(1.0, len(order) + 1), ends), shape=(size, size))
    return np.sort(order[minimum_spanning_tree(graph).data.astype(int) - 1])


def _fit_edge(
    families: tuple[str, ...], independence_level: float | None, data: tuple[Floats, float]
) -> tuple[PairCopula, Floats]:
    z, tau = data
    shared = z[:, ~np.isnan(z[0] + z[1])]
    days = shared.shape[1]
    independent = days < FEWEST_DAYS or (
        independence_level is not None and independence_p_value(tau, days) > independence_level
    )
    copula = PairCopula() if independent else best_fit(shared, tau, families)
    return copula, rows.forward(as_spec(copula), *z)[1:, 0]

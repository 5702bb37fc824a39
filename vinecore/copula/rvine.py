"""A regular vine copula, possibly truncated."""

from collections.abc import Iterable
from numbers import Integral
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike
from scipy.special import ndtr

from vinecore._utils.types import Floats
from vinecore.copula import likelihood, rows
from vinecore.copula.families import FAMILIES, PARAMETRIC, checked_families
from vinecore.copula.pair import FEWEST_DAYS, as_spec
from vinecore.copula.selection import select_edges
from vinecore.copula.structure import (
    Conditioned,
    Edge,
    arguments,
    conditionals,
    elimination_order,
    input_slots,
)


class RVine:
    """A regular vine copula. Trees above the last given one are independence.

    Parameters
    ----------
    edges
        Every edge of the first few trees. ``RVine.select`` finds them from data.

    Attributes
    ----------
    edges : tuple of Edge
        In tree order.
    dimension : int
        The number of variables.
    truncation : int
        The number of trees.

    Examples
    --------
    >>> from vinecore import PairCopula
    >>> copula = PairCopula.from_tau("gumbel", 0.6)
    >>> truth = RVine([Edge(0, 2, (), copula), Edge(1, 2, (), copula)])
    >>> vine = RVine.select(truth.simulate(1000, seed=0), truncation=1)
    >>> [(edge.first, edge.second, edge.copula.family) for edge in vine.edges]
    [(0, 2, 'gumbel'), (1, 2, 'gumbel')]
    """

    def __init__(self, edges: Iterable[Edge]) -> None:
        self.edges = tuple(sorted(edges, key=lambda edge: edge.tree))
        if not self.edges:
            raise ValueError("a vine needs at least one edge")
        self.dimension = 1 + sum(edge.tree == 1 for edge in self.edges)
        self.truncation = self.edges[-1].tree
        self._inputs = input_slots(self.dimension, self.edges)
        self._specs = np.array([as_spec(edge.copula) for edge in self.edges])

    @classmethod
    def select(
        cls,
        u: ArrayLike,
        *,
        truncation: int | None = None,
        families: str | Iterable[str] = PARAMETRIC,
        independence_level: float | None = None,
        allow_missing: bool = False,
        threads: int | None = None,
    ) -> "RVine":
        """Choose trees of the greatest absolute Kendall's tau, and pair copulas by AIC.

        Parameters
        ----------
        u
            Copula data, days x variables.
        truncation
            The most trees to fit. By default, all.
        families
            The candidates. By default, all five but independence.
        independence_level
            If given, an edge is independence unless a test rejects that at this level.
        allow_missing
            Accept NaN. An edge is then fitted to the days on which all its variables are
            present, and is independence if those are fewer than 30.
        threads
            By default, one for each core. The result does not depend on it.
        """
        z = _scores(u, allow_missing)
        if len(z) < 2:
            raise ValueError("a vine needs at least two variables")
        if z.shape[1] < FEWEST_DAYS:
            raise ValueError(f"a vine needs at least {FEWEST_DAYS} days, not {z.shape[1]}")
        flat = ~(np.fmax.reduce(z, axis=1) > np.fmin.reduce(z, axis=1))
        if flat.any():
            name = getattr(u, "columns", range(len(z)))[flat.argmax()]
            raise ValueError(f"column {name} of u is constant or empty")
        if independence_level is not None and not 0 < independence_level < 1:
            raise ValueError(f"independence_level must lie in (0, 1), not {independence_level}")
        trees = min(checked_truncation(truncation) or len(z), len(z) - 1)
        return cls(select_edges(z, trees, checked_families(families), independence_level, threads))

    def __repr__(self) -> str:
        return (
            f"RVine({self.dimension} variables, {self.truncation} trees, "
            f"{self.n_parameters} parameters)"
        )

    @property
    def n_parameters(self) -> int:
        """The number of pair-copula parameters."""
        return sum(edge.copula.n_parameters for edge in self.edges)

    def logpdf(
        self, u: ArrayLike, *, allow_missing: bool = False, threads: int | None = None
    ) -> Floats:
        """Each day's log density. With ``allow_missing``, edges that meet a NaN are skipped."""
        z = _scores(u, allow_missing)
        if len(z) != self.dimension:
            raise ValueError(f"u must have {self.dimension} columns, not {len(z)}")
        return likelihood.log_density(self._inputs, self._specs, z, threads)

    def loglik(
        self, u: ArrayLike, *, allow_missing: bool = False, threads: int | None = None
    ) -> float:
        """The log-likelihood: the sum of ``logpdf``."""
        return float(self.logpdf(u, allow_missing=allow_missing, threads=threads).sum())

    def simulate(self, days: int, *, seed: int | None = None) -> Floats:
        """Random draws, days x variables."""
        noise = np.random.default_rng(seed).standard_normal((self.dimension, 1, days))
        scores: dict[Conditioned, Floats] = {}
        for variable, chain in reversed(list(elimination_order(self.dimension, self.edges))):
            z = noise[variable]
            for edge in reversed(chain):
                z = rows.inverse(as_spec(edge.copula), z, scores[arguments(edge)[1]])
            scores[variable, frozenset()] = z
            _apply_h_functions(chain, scores)
        return ndtr(np.vstack([scores[v, frozenset()] for v in range(self.dimension)]).T)

    def to_frame(self) -> pd.DataFrame:
        """One row an edge, with its variables, family and parameters."""
        table = [
            (e.tree, e.first, e.second, e.given, c.family, c.rotation, c.theta, c.nu, c.tau)
            for e in self.edges
            for c in [e.copula]
        ]
        columns = ["tree", "first", "second", "given", "family", "rotation", "theta", "nu", "tau"]
        return pd.DataFrame(table, columns=columns).astype({"nu": float})

    def summary(self) -> pd.DataFrame:
        """For each tree: the count of each family, the range of tau, and the mean of nu."""
        edges = self.to_frame()
        counts = pd.crosstab(edges["tree"], edges["family"]).rename_axis(columns=None)
        shown = [name for name in FAMILIES if name in PARAMETRIC or name in counts]
        ranges = edges.groupby("tree").agg(
            min_tau=("tau", "min"), max_tau=("tau", "max"), mean_nu=("nu", "mean")
        )
        return counts.reindex(columns=shown, fill_value=0).join(ranges)

    def to_vinecopulib(self) -> Any:
        """An equal ``pyvinecopulib.Vinecop``. That package must be installed."""
        import pyvinecopulib as pv

        matrix = np.zeros((self.dimension, self.dimension), np.uint64, order="F")
        copulas: list[list[Any]] = [[] for _ in range(self.truncation)]
        for column, (variable, chain) in enumerate(elimination_order(self.dimension, self.edges)):
            matrix[self.dimension - 1 - column, column] = variable + 1
            for tree, edge in enumerate(chain):
                matrix[tree, column] = edge.second + 1
                copulas[tree].append(edge.copula.to_vinecopulib())
        return pv.Vinecop.from_structure(matrix=matrix, pair_copulas=copulas)


def checked_truncation(truncation: int | None) -> int | None:
    """A number of trees, or None for all."""
    if truncation is not None and (not isinstance(truncation, Integral) or truncation < 1):
        raise ValueError(f"truncation must be a whole number of at least 1, not {truncation!r}")
    return None if truncation is None else int(truncation)


def conditional_scores(vine: RVine, z: Floats) -> dict[Conditioned, Floats]:
    """The normal scores of every conditional variable that the vine yields, from its z."""
    scores: dict[Conditioned, Floats] = {(v, frozenset()): z[v] for v in range(vine.dimension)}
    _apply_h_functions(vine.edges, scores)
    return {name: values.ravel() for name, values in scores.items()}


def _apply_h_functions(edges: Iterable[Edge], scores: dict[Conditioned, Floats]) -> None:
    for edge in edges:
        outputs = rows.forward(as_spec(edge.copula), *(scores[name] for name in arguments(edge)))
        scores.update(zip(conditionals(edge), outputs[1:], strict=True))


def _scores(u: ArrayLike, allow_missing: bool) -> Floats:
    z = rows.normal_scores(u, allow_missing)
    if z.ndim != 2:
        raise ValueError(f"u must be days x variables, not of shape {z.shape}")
    return z.T

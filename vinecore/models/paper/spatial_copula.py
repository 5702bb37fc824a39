"""A vine whose pair copulas follow from where the stations are (sections 4.2 and 4.3)."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import replace

import numpy as np
import pandas as pd
from scipy.sparse import block_diag, csr_array

from vinecore._utils.types import Floats, Integers
from vinecore.copula import likelihood
from vinecore.copula.families import LARGEST_TAU, NU_FIT_BOUNDS, specs_of
from vinecore.copula.pair import from_spec
from vinecore.copula.rvine import RVine
from vinecore.stats import geometry
from vinecore.stats.optimise import Convergence, maximise

# Each predictor's terms. Of an edge (i, j | D), i has the lower id, and a target is always j.
PREDICTORS = {
    "distance": ("distance",),
    "mean_distance": ("mean distance of i", "mean distance of j"),
    "elevation": ("elevation difference",),
    "mean_elevation": ("mean elevation difference of i", "mean elevation difference of j"),
}
TERMS = ("intercept", *(term for terms in PREDICTORS.values() for term in terms))
_CONDITIONAL_TERMS = np.array(["mean" in term for term in TERMS])


class SpatialCopula:
    """Fisher's z of tau is linear in log predictors, tree by tree; log nu is quadratic in the tree.

    The selected vine supplies the structure and the families. ``parameters`` holds each tree's
    coefficients in turn, then those of nu.
    """

    def __init__(self, selected: RVine, stations: pd.DataFrame, predictors: Sequence[str]) -> None:
        self.selected, self._stations = selected, stations
        km = geometry.distances(stations, stations)
        # Logarithms need a floor: a tenth of the usual spacing, and one metre of height.
        self._floors = np.array([max(np.median(np.sort(km)[:, 1]) / 10, 1e-3), 1.0])
        self._apart = self.separations(stations)
        edges = selected.edges
        self._trees = np.array([edge.tree for edge in edges])
        self._families = np.array([edge.copula.family for edge in edges])
        self._survival = np.array([edge.copula.rotation >= 180 for edge in edges])
        self._dependent, student = self._families != "independence", self._families == "student"
        self._terms = np.vstack(
            [self._edge_terms([e.first], self._apart[e.second], list(e.given)) for e in edges]
        )

        wanted = np.isin(
            TERMS, ["intercept", *(t for name in predictors for t in PREDICTORS[name])]
        )
        self._active = np.tile(wanted, (selected.truncation, 1))
        self._active[0] &= ~_CONDITIONAL_TERMS
        blocks = []
        for tree, active in enumerate(self._active, start=1):
            dependent = self._dependent[self._trees == tree]
            # Slopes from hardly more edges than coefficients would be noise.
            active[1:] &= dependent.sum() > 1.5 * active.sum()
            active &= dependent.any()
            blocks.append(self._terms[self._trees == tree][:, active] * dependent[:, None])
        self._design = csr_array(block_diag([csr_array(block) for block in blocks]))
        self._nu_terms = min(3, len(set(self._trees[student])))
        self._nu_design = np.vander(self._trees, self._nu_terms, increasing=True) * student[:, None]
        self.parameters = self._start(blocks)

        # Only the lowest tree votes: the families of the weak edges above it are mostly chance.
        linked = [e for e in edges if e.copula.family != "independence"]
        lowest = [e.copula for e in linked if e.tree == linked[0].tree]
        self._commonest = Counter((c.family, c.rotation >= 180) for c in lowest).most_common()[0][0]

    def separations(self, places: pd.DataFrame) -> Floats:
        """Distance and elevation difference, places x stations x 2."""
        heights = [table["elevation"].to_numpy() for table in (places, self._stations)]
        rise = np.nan_to_num(np.abs(np.subtract.outer(*heights)))
        return np.maximum(
            np.dstack([geometry.distances(places, self._stations), rise]), self._floors
        )

    def _edge_terms(
        self, firsts: Sequence[int] | Integers, second: Floats, given: list[int]
    ) -> Floats:
        """The ``TERMS`` of edges that share their condition, and the separations of their j."""
        terms = np.ones((len(firsts), 2, 3))
        terms[:, :, 0] = second[firsts]
        if given:
            terms[:, :, 1] = self._apart[np.asarray(firsts)[:, None], given].mean(axis=1)
            terms[:, :, 2] = second[given].mean(axis=0)
        return np.column_stack([np.ones(len(firsts)), np.log(terms).reshape(-1, 6)])

    def _start(self, blocks: list[Floats]) -> Floats:
        """Tree-wise least squares on the taus and nus of the selected vine."""
        copulas = [edge.copula for edge in self.selected.edges]
        fisher = np.arctanh([copula.tau for copula in copulas])
        parts = [
            np.linalg.lstsq(block, fisher[self._trees == tree])[0]
            for tree, block in enumerate(blocks, start=1)
        ]
        # Off the bounds, where nu would have no slope to follow.
        log_nu = np.log(np.clip([copula.nu or 1 for copula in copulas], 2.5, 40))
        return np.concatenate([*parts, np.linalg.lstsq(self._nu_design, log_nu)[0]])

    def objective(self, parameters: Floats, z: Floats, threads: int | None) -> tuple[float, Floats]:
        """The log-likelihood of normal scores, and each day's gradient (parameters x days)."""
        specs, by_fisher, by_log_nu = self._specs(parameters)
        theta_map = csr_array(self._design.multiply(by_fisher[:, None]).T)
        nu_map = csr_array(self._nu_design.T * by_log_nu)

        def chain_rule(by_theta: Floats, by_nu: Floats) -> Floats:
            return np.vstack([theta_map @ by_theta, nu_map @ by_nu])

        log_density, scores = likelihood.log_density_and_scores(
            self.selected._inputs, specs, z, chain_rule, threads
        )
        return float(log_density.sum()), scores

    def fit(self, z: Floats, threads: int | None) -> Convergence:
        """Move all parameters at once to their maximum likelihood."""

        def objective(parameters: Floats) -> tuple[float, Floats, Floats]:
            loglik, scores = self.objective(parameters, z, threads)
            return loglik, scores.sum(axis=1), np.einsum("pt,qt->pq", scores, scores)

        self.parameters, convergence = maximise(objective, self.parameters, "the spatial vine")
        return convergence

    def _split(self, parameters: Floats) -> list[Floats]:
        return np.split(parameters, [self._design.shape[1]])

    def _specs(self, parameters: Floats) -> tuple[Floats, Floats, Floats]:
        """The edges' specs, the slopes of theta by Fisher's z, and those of nu by log nu."""
        for_tau, for_nu = self._split(parameters)
        tau, (nu, by_log_nu) = np.tanh(self._design @ for_tau), _nu(self._nu_design @ for_nu)
        specs, by_tau = np.empty((len(tau), 4)), np.empty(len(tau))
        for family in set(self._families):
            own = self._families == family
            specs[own], by_tau[own] = specs_of(family, tau[own], nu[own], self._survival[own])
        return specs, by_tau * (1 - tau * tau), by_log_nu

    def vine(self) -> RVine:
        """The vine at the present parameters."""
        pairs = zip(self.selected.edges, self._specs(self.parameters)[0], strict=True)
        return RVine(replace(edge, copula=from_spec(spec)) for edge, spec in pairs)

    def coefficients(self) -> pd.DataFrame:
        """Trees x ``TERMS``, NaN where a tree lacks the term."""
        table = np.full(self._active.shape, np.nan)
        table[self._active] = self._split(self.parameters)[0]
        return pd.DataFrame(table, pd.RangeIndex(1, len(table) + 1, name="tree"), TERMS)

    def nu_by_tree(self) -> Floats:
        trees = np.arange(1, self.selected.truncation + 1)
        powers = np.vander(trees, self._nu_terms, increasing=True)
        return _nu(powers @ self._split(self.parameters)[1])[0]

    def chain_specs(self, taus: Floats) -> Floats:
        """The copulas of a target's edges (trees x days), all of tree 1's commonest family."""
        family, survival = self._commonest
        return specs_of(family, taus, self.nu_by_tree()[:, None], survival)[0]


class Ranking:
    """The modelled taus between a target and the stations that it could be tied to."""

    def __init__(self, copula: SpatialCopula) -> None:
        self._copula = copula
        self._coefficients = copula.coefficients().fillna(0).to_numpy()
        fitted = pd.Series(np.tanh(copula._design @ copula._split(copula.parameters)[0]))
        # Higher trees keep to the taus that they have. In the first, targets are often closer to
        # a station than stations are to each other, so it may extrapolate as far as independence.
        self._ranges = fitted.groupby(copula._trees).agg(["min", "max"]).to_numpy(copy=True)
        self._ranges[0] = min(self._ranges[0, 0], 0), LARGEST_TAU

    def __call__(
        self, target: Floats, candidates: Integers, given: list[int]
    ) -> tuple[Floats, Floats]:
        """Merits and taus, for a target's separations. Nearness breaks ties."""
        terms = self._copula._edge_terms(candidates, target, given)
        fisher = terms @ self._coefficients[len(given)]
        return fisher - 1e-9 * terms[:, 1], np.tanh(fisher).clip(*self._ranges[len(given)])


def _nu(log_nu: Floats) -> tuple[Floats, Floats]:
    """Nu within its bounds, and its slope."""
    free = np.exp(log_nu.clip(-10, 10))
    nu = free.clip(*NU_FIT_BOUNDS)
    return nu, nu * (nu == free)

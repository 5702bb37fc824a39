"""The distribution of one more variable, given those of a vine (section 4.4 of the paper)."""

from collections import defaultdict
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from vinecore._utils.types import Floats, Integers
from vinecore.copula import rows
from vinecore.copula.rvine import RVine, conditional_scores


@dataclass(frozen=True)
class Chain:
    """The edges that tie a new variable to a vine, as trees x days.

    On each day, tree l couples the new variable with ``partners[l]`` given the partners below.
    ``given`` holds the partner's conditional normal score. A day's chain may end early, with
    partner -1.
    """

    partners: Integers
    taus: Floats
    given: Floats

    def evaluate(self, specs: Floats, z: Floats) -> tuple[Floats, Floats]:
        """The conditional log density and normal score of z (days x n).

        ``specs`` are the edges' copulas, with the partner as first argument.
        """
        log_density = np.zeros(z.shape)
        for tree in range(len(specs)):
            term, _, z = rows.forward(specs[tree], self.given[tree, :, None], z)
            log_density = log_density + term
        return log_density, z

    def invert(self, specs: Floats, z: Floats) -> Floats:
        """The values whose conditional normal scores are z (n, or days x n)."""
        swapped = specs.copy()
        swapped[..., 1] = -specs[..., 1] % 360
        for tree in reversed(range(len(specs))):
            z = rows.inverse(swapped[tree], z, self.given[tree, :, None])
        return z


class Extender:
    """Adds a leaf to every tree of a vine, without a change to the edges that it has.

    An edge (k, new | D) keeps the proximity condition exactly when the vine yields C(k | D).
    """

    def __init__(self, vine: RVine, z: Floats) -> None:
        self._shape = vine.truncation, z.shape[1]
        available: defaultdict[frozenset[int], dict[int, Floats]] = defaultdict(dict)
        for (variable, given), scores in conditional_scores(vine, z).items():
            if len(given) < vine.truncation:
                available[given][variable] = scores
        self._available = {
            given: (np.array(sorted(found)), np.array([found[k] for k in sorted(found)]))
            for given, found in available.items()
        }

    def chain(self, rank: Callable[[Integers, list[int]], tuple[Floats, Floats]]) -> Chain:
        """Take, tree by tree, the best partner that has a value on the day.

        ``rank`` gives the priority and the tau of candidates, given the partners so far.
        """
        chain = Chain(np.full(self._shape, -1), np.zeros(self._shape), np.zeros(self._shape))
        pending: list[tuple[list[int], Integers]] = [([], np.arange(self._shape[1]))]
        while pending:
            below, days = pending.pop()
            if frozenset(below) not in self._available:
                continue
            candidates, scores = self._available[frozenset(below)]
            priorities, taus = rank(candidates, below)
            for k in np.argsort(-priorities, kind="stable"):
                known = ~np.isnan(scores[k, days])
                if known.any():
                    cells = len(below), days[known]
                    chain.partners[cells], chain.taus[cells] = candidates[k], taus[k]
                    chain.given[cells] = scores[k, days[known]]
                    pending.append(([*below, int(candidates[k])], days[known]))
                    days = days[~known]
                if not len(days):
                    break
        return chain

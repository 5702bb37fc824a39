"""A record whose gaps hold distributions."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
import pandas as pd

from vinecore._utils.types import Booleans, Floats
from vinecore.draws.noise import key_of_data
from vinecore.prediction import Invertible

# Draws are made in batches of about this many values.
_BATCH = 4_000_000


@dataclass(frozen=True)
class Filled:
    """Observed values, and a distribution for each gap. It is its own predictor, of one block."""

    observed: Floats
    gaps: Booleans
    days: pd.DatetimeIndex
    in_gaps: Invertible
    # Gives draws x days x stations, standard normal in every gap.
    normal_scores: Callable[[int, np.random.Generator], Floats]

    @property
    def block_size(self) -> int:
        return self.observed.shape[1]

    @property
    def nbytes(self) -> int:
        return self.observed.nbytes + self.in_gaps.nbytes

    def __call__(self, targets: pd.DataFrame) -> "Filled":
        return self

    def _merged(self, where_observed: Floats | Booleans, in_gaps: Floats) -> Floats:
        result = where_observed.astype(float)
        result[self.gaps] = in_gaps[0]
        return result

    def mean(self) -> Floats:
        return self._merged(self.observed, self.in_gaps.mean())

    def quantile(self, level: float) -> Floats:
        return self._merged(self.observed, self.in_gaps.quantile(level))

    def cdf(self, values: Floats) -> Floats:
        return self._merged(self.observed <= values, self.in_gaps.cdf(values[self.gaps][None]))

    def crps(self, observed: Floats) -> Floats:
        scores = self.in_gaps.crps(observed[self.gaps][None])
        return self._merged(np.abs(self.observed - observed), scores)

    def sample(self, draws: int, rng: np.random.Generator) -> Floats:
        # Two variables that are drawn with one seed must not share their errors.
        rng = np.random.default_rng([int(rng.integers(2**63)), key_of_data(self.observed)])
        result = np.repeat(self.observed[None], draws, axis=0)
        step = max(_BATCH // self.observed.size, 1)
        for start in range(0, draws if self.gaps.any() else 0, step):
            batch = result[start : start + step]
            scores = self.normal_scores(len(batch), rng)
            batch[:, self.gaps] = self.in_gaps.at_scores(scores[:, None, self.gaps])[:, 0]
        return result

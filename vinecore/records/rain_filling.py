"""Distributions for the gaps in rain records: book/rain.md."""

from dataclasses import dataclass

import numpy as np
import pandas as pd
from scipy.sparse import csr_array
from scipy.special import ndtri

from vinecore._utils.types import Booleans, Floats
from vinecore.draws.persistence import Persistence
from vinecore.network import Network
from vinecore.prediction import randomised_pit
from vinecore.records.filled import Filled
from vinecore.records.rain_expectation import RainExpectation


def fill_rain(network: Network, values: Floats) -> Filled:
    """``values`` are the observations without their gross errors."""
    table = network.observations
    days, gaps = pd.DatetimeIndex(table.index), table.isna().to_numpy()
    expectation = RainExpectation.of(values, network.stations, days)
    expected = expectation.distribution

    # A dry day that was expected says nothing of how long errors last.
    levels = randomised_pit(expected, np.nan_to_num(values), np.random.default_rng(0))
    informative = ~np.isnan(values) & (expected.chance > 0.5)
    scores = np.where(informative, ndtri(np.clip(levels, 1e-6, 1 - 1e-6)), np.nan)
    errors = _Errors(Persistence.fit(scores, days), expectation.weights, days, gaps)
    return Filled(table.to_numpy(copy=True), gaps, days, expected[None, gaps], errors)


@dataclass(frozen=True)
class _Errors:
    """Normal scores that last through a gap, and are shared by neighbours that are both missing.

    If one station has the weight w in the other's estimate, their errors correlate by about w when
    neither reports. Adding half of each one's noise, times w, to the other's gives that.
    """

    persistence: Persistence
    weights: csr_array
    days: pd.DatetimeIndex
    gaps: Booleans

    def __call__(self, draws: int, rng: np.random.Generator) -> Floats:
        # A series reads only its generator's seed, and each batch of draws needs another.
        noise = self.persistence.series(self.days, self.gaps.shape[1], draws, rng.spawn(1)[0])
        shared = self.weights / 2
        deviations = np.sqrt(1 + self.gaps.astype(float) @ shared.power(2))
        return np.array([(own + (own * self.gaps) @ shared) / deviations for own in noise])

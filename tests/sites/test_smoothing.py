import numpy as np
import pytest

from vinecore.sites.smoothing import KM_A_DEGREE, Lattice


def test_a_floor_is_the_soft_minimum_in_km():
    heights = np.random.default_rng(0).uniform(0, 300, (41, 81))
    lattice = Lattice(60.2, 10, 0.01, 0.01)
    north, east = 0.01 * KM_A_DEGREE * (np.indices(heights.shape) - [[[20]], [[40]]])
    weights = np.exp(-(north**2 + (east / 2) ** 2) / (2 * 2**2))
    expected = -50 * np.log(np.average(np.exp(-heights / 50), weights=weights))
    assert lattice.floor(heights, 2, 50)[20, 40] == pytest.approx(expected, abs=1e-3)

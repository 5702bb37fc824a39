import numpy as np

from vinecore.records.units import other_unit


def test_a_hilltop_above_an_inversion_is_not_in_tenths():
    valleys = 1 + 0.3 * np.random.default_rng(0).standard_normal(15)
    assert other_unit(valleys + 9, valleys, usual=0.5) is None
    assert "tenths" in other_unit(10 * valleys, valleys, usual=0.5).name

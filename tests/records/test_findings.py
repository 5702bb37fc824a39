import numpy as np

from vinecore.records.findings import periods


def test_periods():
    evidence = np.array([-1, 2, 2, -1, 2, np.nan, -20, 1, -1, 3, 3, -1])
    assert list(periods(evidence, 4)) == [(1, 4), (9, 10)]

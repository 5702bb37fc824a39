import numpy as np
import pandas as pd
import pytest

from tests.data.files import values
from vinecore import read_network
from vinecore.data.inferring.mixtures import accounts_for, tells_apart


def test_tells_apart():
    rows = pd.DataFrame({"moment": [1, 1, 2, 2], "value": [9, 1, 8, 2]})
    assert tells_apart(rows.assign(label=[0, 1, 0, 1]), worded=False)
    assert not tells_apart(rows.assign(label=[0, 0, 1, 1]), worded=True)
    assert not tells_apart(rows.assign(label=[0, 1, 2, 3]), worded=False)


def test_accounts_for():
    rows = pd.DataFrame({"day": [1, 1, 2, 2], "value": [9, 1, 8, 1]})
    assert accounts_for(rows, np.array([0, 1, 0, 1]))
    assert not accounts_for(rows, np.array([0, 1, 1, 0]))


def test_labels_are_found_though_each_row_stands_twice(one):
    rows = [
        f"7,8,50,{label},2020-01-0{day},{value + day},50\n"
        for label, value in [("MX", 30), ("MN", 20)]
        for day in (1, 1, 2, 2)
    ]
    path = one("id,lon,lat,kind,date,reading,grade\n" + "".join(rows))
    with pytest.raises(ValueError, match='where={"kind": "MX"}'):
        read_network(path, variable="reading", duplicates="mean")
    assert values(read_network(path, variable="reading", where={"kind": "MX"})) == {"7": [31, 32]}

import numpy as np
import pytest

import vinecore as vc
from tests.records.planting import CLEAN
from vinecore.records.anomalies import SeasonalAnomalies
from vinecore.records.checking import check
from vinecore.records.neighbours import nearest
from vinecore.records.steps import steps


@pytest.mark.filterwarnings("error::RuntimeWarning")
def test_a_network_that_never_changes_has_no_steps():
    assert check(vc.Network(CLEAN.stations, CLEAN.observations * 0)).findings.empty


def found_in(change):
    values = CLEAN.observations.to_numpy(copy=True)
    values[:, 3] += change
    anomalies = SeasonalAnomalies.of(values, CLEAN.observations.index)
    return list(steps(anomalies, nearest(CLEAN.stations, 20)))


def test_a_level_that_comes_back_is_one_finding():
    (found,) = found_in(-2.0 * np.isin(np.arange(730), range(250, 480)))
    assert found.station == 3 and found.offset == pytest.approx(-2, abs=0.15)
    assert [found.first, found.last] == pytest.approx([250, 479], abs=3)


def test_two_steps_add_up():
    found = found_in(np.repeat([0, 2.0, 4.0], [200, 300, 230]))
    assert [each.first for each in found] == pytest.approx([200, 500], abs=3)
    assert [each.offset for each in found] == pytest.approx([2, 4], abs=0.2)


@pytest.mark.parametrize(
    "change",
    [3 * np.cos(2 * np.pi * np.arange(730) / 365), 3.0 * np.isin(np.arange(730), range(300, 330))],
)
def test_a_season_of_its_own_and_a_months_inversion_are_no_steps(change):
    assert found_in(change) == []

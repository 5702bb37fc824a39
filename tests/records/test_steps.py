import pytest

import vinecore as vc
from tests.records.planting import CLEAN
from vinecore.records.checking import check


@pytest.mark.filterwarnings("error::RuntimeWarning")
def test_a_network_that_never_changes_has_no_steps():
    assert check(vc.Network(CLEAN.stations, CLEAN.observations * 0)).findings.empty

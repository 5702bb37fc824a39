import pytest

import vinecore as vc
from tests import simulated
from vinecore.sites.table import Mismatch, Slip, table_fault

STATIONS = vc.load_study("eastern-us").network.stations.query("lon > -90")


def test_real_stations_fit_the_terrain_and_simulated_ones_do_not():
    assert table_fault(STATIONS) is None
    assert table_fault(STATIONS.assign(elevation=0.0)) is None
    assert table_fault(simulated.places(20)) is Mismatch.STATIONS


@pytest.mark.parametrize("slip", Slip)
def test_each_slip_is_recognised(slip):
    in_feet = STATIONS.assign(elevation=STATIONS["elevation"] / 0.3048)
    assert table_fault(in_feet if slip is Slip.FEET else slip.undone(STATIONS)) is slip

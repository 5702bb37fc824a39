import numpy as np
import pytest

import vinecore as vc
from tests import simulated
from tests.records.planting import CLEAN
from vinecore.records.checking import check
from vinecore.records.faults import day_shifts
from vinecore.records.neighbours import nearest


def test_a_logger_that_is_stuck_for_its_two_days():
    values = np.array([[11.25, 11.16, 10.76, 9.53, 15.9], [8.23, np.nan, 9.05, 7.96, 15.9]])
    findings = check(simulated.with_values(simulated.places(5), values)).findings
    assert findings[["station", "kind"]].to_numpy().tolist() == [["s04", "stuck"]]


def test_dry_spells_are_not_stuck():
    rain = (np.maximum(CLEAN.observations - CLEAN.observations.mean() - 2, 0) ** 2).round(1)
    assert set(check(vc.Network(CLEAN.stations, rain)).findings["kind"]) <= {"outlier"}


@pytest.mark.filterwarnings("ignore::vinecore.VinecoreWarning")
def test_the_real_stuck_logger(shared_data):
    folder = shared_data / "provider-files" / "loggers"
    network = vc.read_network(folder / "stations.csv", folder / "readings.csv", skip_unlocated=True)
    findings = check(network).findings
    assert findings[["station", "kind"]].to_numpy().tolist() == [["vlinder05", "stuck"]]


def test_a_shift_with_a_pause_is_not_reported_inside_itself():
    values = CLEAN.observations.to_numpy(copy=True)
    for days in slice(5, 300), slice(400, 600):
        values[days, 3] = np.roll(values[:, 3], 1)[days]
    found = [(each.first, each.last) for each in day_shifts(values, nearest(CLEAN.stations, 20))]
    assert found == [(np.isfinite(values[:, 3]).argmax(), pytest.approx(599, abs=3))]


def test_the_real_station_that_is_a_day_early_gets_one_finding(shared_data):
    folder = shared_data / "us-northwest-2015-2017" / "tmax"
    network = vc.read_network(folder / "stations.csv", folder / "observations.csv")
    found = day_shifts(network.observations.to_numpy(), nearest(network.stations, 40))
    assert [network.stations.index[each.station] for each in found].count("USC00104140") == 1

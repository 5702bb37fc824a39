import numpy as np

import vinecore as vc
from tests.records.planting import CLEAN
from vinecore.records.checking import check


def test_bad_values_do_not_get_their_neighbours_or_next_days_flagged():
    rng = np.random.default_rng(1)
    bad = (rng.random(CLEAN.observations.shape) < 0.003) & CLEAN.observations.notna()
    errors = bad * rng.uniform(4, 10, bad.shape) * rng.choice([-1, 1], bad.shape)
    flags = check(vc.Network(CLEAN.stations, CLEAN.observations + errors)).flags
    assert flags.equals(bad)


def test_a_front_and_a_frost_hollow_are_no_faults():
    values, stations = CLEAN.observations.copy(), CLEAN.stations
    values.iloc[100] -= 4 * np.tanh((stations["lon"] - 10.5) / 0.7)
    calm = np.random.default_rng(0).exponential(1, len(values))
    values["s10"] -= calm
    report = check(vc.Network(stations, values))
    assert not report.flags.iloc[100].any()
    assert report.flags["s10"].mean() < 0.01 and set(report.findings["kind"]) <= {"outlier"}

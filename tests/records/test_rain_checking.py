"""The check of rain, on a simulated network with planted faults."""

import numpy as np
import pandas as pd
import pytest

import vinecore as vc
from tests import simulated
from vinecore.datasets.simulation import simulated_rain
from vinecore.records.gross import gross_errors

RAIN = simulated_rain(simulated.places(60), pd.date_range("2020", periods=500), seed=0)
VALUES = RAIN.observations

pytestmark = pytest.mark.filterwarnings("ignore:.*do not fit the terrain")


def checked(values):
    return vc.check(vc.Network(RAIN.stations, values))


def test_a_clean_record_keeps_its_rain():
    assert VALUES.where(checked(VALUES).flags).sum().sum() < 0.005 * VALUES.sum().sum()


def test_slipped_decimals_are_found():
    slipped = (VALUES >= 5) & (np.random.default_rng(0).random(VALUES.shape) < 0.01)
    flags = checked(VALUES.mask(slipped, 10 * VALUES)).flags
    assert flags.to_numpy()[slipped].mean() > 0.6


def test_a_storm_among_dry_neighbours_is_no_fault_but_a_code_is():
    values, dry_days = VALUES.copy(), VALUES.index[VALUES.sum(axis=1) == 0]
    storm, code, negative = dry_days[[0, 5, 9]]
    values.loc[[storm, code, negative], "s07"] = 40, 999.9, -1
    assert checked(values).flags.loc[[storm, code, negative], "s07"].tolist() == [False, True, True]
    assert not gross_errors(vc.Network(RAIN.stations, values)).loc[storm].any()


@pytest.mark.parametrize("days", [slice(100, 300), slice(None)])
def test_a_gauge_that_stays_dry_through_its_neighbours_rain_is_stuck(days):
    values = VALUES.copy()
    values.iloc[days, 7] = 0
    report = checked(values)
    assert report.findings.query("kind == 'stuck'")["station"].tolist() == ["s07"]
    assert report.flags.iloc[days, 7].all()


def test_a_record_that_is_a_day_late_is_found():
    findings = checked(VALUES.assign(s07=VALUES["s07"].shift())).findings
    assert set(findings.query("kind == 'shift'")["station"]) == {"s07"}


@pytest.mark.parametrize("stations", [1, 2])
def test_a_gauge_or_two_can_be_checked(stations):
    with pytest.warns(vc.VinecoreWarning, match="fewer than"):
        report = vc.check(RAIN.select(VALUES.columns[:stations]))
    assert report.flags.to_numpy().mean() < 0.01


def test_in_a_month_a_late_gauge_is_named_but_keeps_its_rain():
    report = checked(VALUES.assign(s07=VALUES["s07"].shift())[100:155])
    assert report.findings.query("kind == 'shift'")["station"].tolist() == ["s07"]
    assert not report.flags["s07"].any()


def test_a_single_day_shows_a_slip_of_two_places_but_keeps_a_shower():
    drizzle = 0 * VALUES[:1] + np.random.default_rng(0).choice([0, 0, 0.2, 0.5, 2.9], 60)
    for amount, flagged in (18, False), (290, True):
        with pytest.warns(vc.VinecoreWarning, match="too short"):
            report = vc.check(vc.Network(RAIN.stations, drizzle.assign(s07=amount), kind="rain"))
        assert report.flags.to_numpy().sum() == flagged

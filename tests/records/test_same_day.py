"""Temperatures without a history, in ``check`` and in the screen."""

import numpy as np
import pytest

import vinecore as vc
from tests.records.planting import CLEAN
from vinecore.records.gross import Screen
from vinecore.records.same_day import same_day_errors

pytestmark = pytest.mark.filterwarnings("ignore:.*do not fit the terrain")
DAY = CLEAN.observations.bfill().iloc[[200]]


def errors(values, stations=CLEAN.stations, unit="degC"):
    network = vc.Network(stations, values, kind="temperature", unit=unit)
    return list(values.columns[same_day_errors(network, values.notna().to_numpy())[0]])


def test_a_single_day_shows_a_gross_error_and_says_what_it_cannot():
    with pytest.warns(vc.VinecoreWarning, match="too short.*history="):
        report = vc.check(CLEAN._with(observations=DAY.assign(s03=DAY["s03"] + 12)))
    assert report.findings["station"].tolist() == ["s03"]
    assert "too short to show lasting faults, or any but gross errors" in repr(report)


@pytest.mark.parametrize(("factor", "unit"), [(1, "degC"), (1.8, "degF"), (1.8, None), (10, None)])
def test_any_unit_will_do(factor, unit):
    assert errors(factor * DAY, unit=unit) == []
    assert errors(factor * DAY.assign(s03=DAY["s03"] - 30), unit=unit) == ["s03"]


@pytest.mark.parametrize("elevation", [3000, np.nan])
def test_a_summit_is_no_error(elevation):
    stations = CLEAN.stations.copy()
    stations.loc["s03", "elevation"] = elevation
    assert errors(DAY.assign(s03=DAY["s03"] - 18), stations) == []
    assert errors(DAY.assign(s03=DAY["s03"] + 35), stations) == ["s03"]


@pytest.mark.parametrize(("degrees_east", "error"), [(0, 9), (0.1, 30)])
def test_the_screen_judges_unseen_ids(degrees_east, error):
    """At the fitted places they keep their history, which shows smaller errors."""
    stations = CLEAN.stations.assign(lon=CLEAN.stations["lon"] + degrees_east)
    values = DAY.assign(s03=DAY["s03"] + error).add_prefix("new-")
    flags = Screen.of(CLEAN)(
        CLEAN._with(stations=stations.add_prefix("new-", axis=0), observations=values)
    )
    assert list(flags.columns[flags.iloc[0]]) == ["new-s03"]

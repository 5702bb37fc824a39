"""The check of new days by the stations' past."""

import numpy as np
import pandas as pd
import pytest

import vinecore as vc
from tests import simulated
from tests.records.planting import weather
from vinecore.datasets.simulation import simulated_rain

pytestmark = pytest.mark.filterwarnings("error")
_SIMULATED = weather(14, 420)
WHOLE = vc.Network(_SIMULATED.stations, _SIMULATED.observations, unit="degC")
VALUES = WHOLE.observations


def days(values, stations=WHOLE.stations):
    return WHOLE._with(stations=stations, observations=values)


def spoilt(rows, station="s03", by=8.0):
    values = VALUES.iloc[rows].copy()
    values.loc[values.index[-1], station] += by
    return values


def flagged(report):
    flags = report.flags.stack()
    return [(VALUES.index.get_loc(day), station) for day, station in flags.index[flags]]


PAST = days(VALUES.iloc[100:200])


@pytest.mark.parametrize(
    "rows", [[200], [197, 198, 199, 200], [150], [419], [20]],
    ids=["next day", "overlap", "inside", "after a gap", "before"],
)  # fmt: skip
def test_only_the_new_days_are_reported(rows):
    history = days(spoilt(slice(100, 200), "s05", 20))
    today = days(spoilt(rows))
    report = vc.check(today, history=history)
    assert flagged(report) == [(rows[-1], "s03")]
    assert report.findings[["station", "kind"]].to_numpy().tolist() == [["s03", "outlier"]]
    assert report.cleaned.observations.equals(today.observations.mask(report.flags))
    assert repr(report).startswith(
        f"Report(1 of {today.observations.count().sum()} values flagged; rules for temp"
    )


def test_a_new_station_is_judged_by_its_day_and_a_missing_one_is_no_fault():
    today = days(spoilt([200], by=25)).drop("s08")
    with pytest.warns(vc.VinecoreWarning, match="history of station s03 is too short"):
        report = vc.check(today, history=PAST.drop("s03"))
    assert flagged(report) == [(200, "s03")] and "s03 is too short" in repr(report)


@pytest.mark.parametrize("rename", [str.upper, "new-{}".format])
def test_a_station_keeps_its_past_under_another_id(rename):
    today = days(spoilt([200], by=4).rename(columns=rename), WHOLE.stations.rename(rename))
    assert flagged(vc.check(today, history=PAST)) == [(200, rename("s03"))]


def test_a_station_that_has_moved_loses_its_past():
    stations = WHOLE.stations.copy()
    stations.loc["s03", "elevation"] += 1000
    with pytest.warns(vc.VinecoreWarning) as caught:
        report = vc.check(days(spoilt([200], by=-6.5), stations), history=PAST)
    assert "s03 stands elsewhere" in str(caught[0].message) and report.findings.empty


def test_a_lasting_fault_is_reported_while_it_lasts():
    values = VALUES.iloc[100:202].copy()
    values.loc[values.index[80:101], "s03"] = 1.8 * values["s03"] + 32
    values.loc[values.index[90:101], "s05"] = 11.1
    during = vc.check(days(values.iloc[[100]]), history=days(values.iloc[:100])).findings
    assert during["kind"].tolist() == ["unit", "stuck"]
    assert (during[["start", "end"]] == values.index[100]).all(axis=None)
    assert vc.check(days(values.iloc[[101]]), history=days(values.iloc[:101])).findings.empty


def test_an_old_shift_is_no_finding_of_one_morning_and_hides_no_outlier():
    values = VALUES.assign(s03=VALUES["s03"].shift())
    history = days(values.iloc[100:200])
    assert vc.check(days(values.iloc[[200]]), history=history).findings.empty
    assert flagged(vc.check(days(spoilt([200], by=25)), history=history)) == [(200, "s03")]
    month = vc.check(days(values.iloc[200:230]), history=history)
    assert month.findings["kind"].tolist() == ["shift"]


def test_too_few_stations_today_bring_a_warning():
    with pytest.warns(vc.VinecoreWarning, match="fewer than 4 stations"):
        vc.check(days(VALUES.iloc[[200]]).select("s03"), history=PAST)


def test_a_slipped_decimal_is_found_and_a_dry_day_is_rain():
    rain = simulated_rain(simulated.places(40), pd.date_range("2020", periods=200), seed=0)
    table = rain.observations
    wet, dry = table.median(axis=1).idxmax(), table.sum(axis=1).idxmin()
    history = rain._with(observations=table.drop([wet, dry]))
    values = table.loc[[wet]].copy()
    station = values.iloc[0].sort_values().index[20]
    values[station] *= 10
    report = vc.check(vc.Network(rain.stations, values), history=history)
    assert report.findings["station"].tolist() == [station] and report.cleaned.kind == "rain"
    assert vc.check(vc.Network(rain.stations, table.loc[[dry]]), history=history).findings.empty


def test_what_cannot_be_compared_is_refused():
    today = VALUES.iloc[[200]]
    for words in {"unit": "degF"}, {"kind": "rain"}:
        with pytest.raises(ValueError, match="but the record holds temperature in degC"):
            vc.check(vc.Network(WHOLE.stations, today, **words), history=PAST)
    with pytest.raises(ValueError, match="history has no value of any station"):
        vc.check(
            days(today.assign(s03=np.nan)).select(["s01", "s03"]),
            history=days(VALUES[:9]).select("s03"),
        )
    with pytest.raises(ValueError, match="history must be a Network, not a Kriging; give its"):
        vc.check(days(today), history=vc.Kriging())


def test_a_morning_a_year_after_the_history_is_no_mistyped_year():
    report = vc.check(days(spoilt([419])), history=days(VALUES.iloc[:100]))
    assert flagged(report) == [(419, "s03")]

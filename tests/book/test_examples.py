from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

import vinecore as vc
from vinecore.book import examples
from vinecore.datasets import choices

STUDY = vc.load_study("eastern-us")
OWN = replace(STUDY, choices={})


@pytest.mark.parametrize("name", sorted({*choices.GERMANY, *choices.EASTERN_US}))
def test_every_choice_has_a_rule(name):
    assert hasattr(getattr(examples, name), "__wrapped__")


def test_a_choice_comes_before_the_rule():
    values = STUDY.train.observations
    assert examples.close_pair(STUDY, values) == choices.EASTERN_US["close_pair"]
    assert set(examples.close_pair(OWN, values)) == {"USC00207364", "USW00014847"}  # 3 km apart.


def test_the_rules_avoid_gaps():
    values = STUDY.train.observations.copy()
    values.iloc[30:, 0] = values.iloc[100:300, 5] = None
    assert "USC00207364" not in examples.close_pair(OWN, values)
    assert values.iloc[:, 5:7].loc[examples.ordinary_day(OWN, values.iloc[:, 5:7])].notna().all()


def test_a_frost_day_splits_the_stations():
    day = examples.frost_day(OWN, 5.0)
    assert isinstance(day, pd.Timestamp)
    assert (OWN.train.observations.loc[day] <= 5).mean() == pytest.approx(0.5, abs=0.02)


def test_a_chosen_frost_day_is_only_for_the_freezing_point():
    assert examples.frost_day(STUDY, 0.0) == choices.EASTERN_US["frost_day"]
    day = examples.frost_day(STUDY, threshold=20)
    assert (STUDY.train.observations.loc[day] <= 20).mean() == pytest.approx(0.5, abs=0.02)


def test_the_chosen_days_of_rain_are_only_for_the_first_example():
    days = STUDY.train.observations.index[:101]
    usual, other = (pd.Series(np.linspace(0, 1, 101), days, name=each) for each in STUDY.examples)
    assert examples.days_from_dry_to_wet(STUDY, usual) == choices.EASTERN_US["days_from_dry_to_wet"]
    assert examples.days_from_dry_to_wet(STUDY, other) == list(days[[20, 70, 99]])


def test_other_choices_give_way_when_they_no_longer_fit():
    station = choices.EASTERN_US["stations_to_spoil"][0]
    assert station not in examples.stations_to_spoil(STUDY, station)
    few = STUDY.held_out.observations.iloc[:30, :3]
    assert examples.ordinary_day(STUDY, few) in few.index
    assert examples.season_station(STUDY, few) in few.columns


def test_faults_go_to_four_other_stations_with_full_records():
    station, counts = examples.surrounded_station(OWN), OWN.network.observations.count()
    spoilt = examples.stations_to_spoil(OWN, station)
    assert len({station, *spoilt}) == 5 and counts[[station, *spoilt]].min() >= counts.median()
    assert len(examples.hidden_days(OWN)) == 14


def test_the_rule_finds_the_winter_and_a_station_without_gaps_in_it():
    season = examples.cold_season(OWN)
    assert season.equals(choices.EASTERN_US["cold_season"])
    measured = OWN.held_out.observations.loc[season].copy()
    assert examples.season_station(OWN, measured) == "USW00094961"  # Baudette, the northernmost.
    measured.loc[season[3], "USW00094961"] = None
    assert examples.season_station(OWN, measured) != "USW00094961"


def test_the_raster_cell_is_on_land_although_the_middle_is_a_lake():
    heights = np.ones((5, 7))
    heights[1:4, 2:5] = np.nan
    assert examples.raster_cell(OWN, heights) in {(0, 3), (4, 3), (2, 1), (2, 5)}


def test_a_feature_that_hardly_varies_is_not_shown():
    offsets = pd.Series([-1.0, 0.0, 1.0, 2.0])
    features = pd.DataFrame({"coast": 1e-6 * offsets, "town": [0, 2, 1, 3], "basin": [1, 0, 0, 1]})
    assert examples.site_feature(OWN, features, offsets) == "town"

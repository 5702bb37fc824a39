import pandas as pd
import pytest

import vinecore as vc


def slipped():
    """Of no known kind, so that the screen alone can find the slip."""
    train = vc.load_study("eastern-us").train
    network = vc.Network(train.stations, train.observations, kind="other")
    values = network.observations.copy()
    values.loc[values.index[200], values.columns[9]] *= 10
    return network, network._with(observations=values), values.columns[9], values.index[200]


def test_a_gross_error_is_named_and_set_aside_in_the_fit_and_in_given(tmp_path):
    clean, faulty, station, day = slipped()
    before, beside = faulty.observations.copy(), clean.stations.loc[[station]]
    expected = vc.LocalVine().fit(clean).predict(beside).mean()
    with pytest.warns(vc.VinecoreWarning, match=f"{station} on {day:%Y-%m-%d}"):
        model = vc.LocalVine().fit(faulty)
    found = model.predict(beside).mean()
    assert (found - expected).abs().max(axis=None) < 2

    model.save(tmp_path / "model.json")
    with pytest.warns(vc.VinecoreWarning, match=f"{station} on {day:%Y-%m-%d}"):
        given = vc.load(tmp_path / "model.json").predict(beside, given=faulty).mean()
    pd.testing.assert_frame_equal(given, found)
    pd.testing.assert_frame_equal(faulty.observations, before)

    kept = vc.LocalVine(screen=False).fit(faulty).predict(beside).mean()
    assert (kept - expected).abs().max(axis=None) > 20


def test_a_station_in_another_unit_is_set_aside_whole():
    clean, _, station, _ = slipped()
    values = clean.observations.assign(**{station: clean.observations[station] * 10})
    with pytest.warns(vc.VinecoreWarning, match=f"{station} on .* later days"):
        model = vc.LocalVine().fit(clean._with(observations=values))
    held = vc.load_study("eastern-us").held_out
    scores = [
        each.predict(held.stations).crps(held.observations).mean(axis=None)
        for each in (model, vc.LocalVine().fit(clean.drop(station)))
    ]
    assert scores[0] < 1.01 * scores[1]

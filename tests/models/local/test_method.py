"""LocalVine against the page on its method, and on networks that are large, long or faulty."""

import json
import warnings
from dataclasses import replace
from functools import cache

import numpy as np
import pandas as pd
import pytest

import vinecore as vc
from tests import simulated
from tests.models.local import reference
from vinecore.models.local import climate, field, neighbours
from vinecore.stats import tiles

LEVELS = [0.05, 0.5, 0.9]
TARGETS = simulated.places(5, seed=1)
OPTIONS = {"sites": False}


def quantiles(prediction):
    return np.array([prediction.quantile(level) for level in LEVELS])


@cache
def bundled():
    """Gaps, a station too short for a mean, and a day on which most stations are silent."""
    network = simulated.with_gaps(vc.load_study("eastern-us").train, 0.1)
    values = network.observations.iloc[:120].copy()
    values.iloc[10:, 5] = values.iloc[3, 7:] = np.nan
    return vc.Network(network.stations.assign(wave=np.sin(network.stations["lon"])), values)


@pytest.mark.parametrize(("family", "covariates"), [("student", []), ("gaussian", ["wave"])])
def test_the_reference_reproduces_the_predictions(family, covariates, tmp_path):
    model = vc.LocalVine(families=family, covariates=covariates, **OPTIONS).fit(bundled())
    model.save(tmp_path / "model.json")
    state = json.loads((tmp_path / "model.json").read_text())["state"]
    targets = vc.load_study("eastern-us").held_out.stations[:3].assign(wave=0.3)
    found = quantiles(model.predict(targets))
    stations, values = model.network.stations, model.network.observations
    for day in 0, 3, 50:
        for number in range(len(targets)):
            expected = reference.quantiles(
                state,
                stations,
                values.to_numpy()[day],
                targets[number : number + 1],
                LEVELS,
                ["elevation", *covariates],
            )
            np.testing.assert_allclose(found[:, day, number], expected, atol=1e-8)


@cache
def archive():
    """Stations that open and close, with scattered gaps. Some days have over 200 reports."""
    network = simulated.opening_and_closing(simulated.large_network(560, 200))
    return vc.LocalVine(**OPTIONS).fit(simulated.with_gaps(network, 0.03))


@pytest.mark.parametrize("days", [slice(0, 7), slice(100, 107)])
def test_a_week_alone_gives_the_same_days_as_the_whole_period(days):
    model = archive()
    week = vc.Network(model.network.stations, model.network.observations.iloc[days])
    assert (week.observations.count() == 0).mean() > 0.5
    expected = quantiles(model.predict(TARGETS))[:, days]
    np.testing.assert_allclose(quantiles(model.predict(TARGETS, given=week)), expected, atol=1e-9)


def test_a_vine_that_is_kept_from_day_to_day_is_the_one_that_the_day_would_choose():
    model, days = archive(), archive().network.observations.index
    whole = quantiles(model.predict(TARGETS))
    for day in range(0, len(days), 23):
        alone = quantiles(model.predict(TARGETS, dates=days[day]))
        np.testing.assert_allclose(alone[:, 0], whole[:, day], atol=1e-9)


@pytest.mark.parametrize("kept", [0, 1000])
def test_a_target_does_not_depend_on_those_before_it(kept, monkeypatch):
    """Along a road, each reuses most of the last one's work; shuffled, hardly any."""
    monkeypatch.setattr(neighbours, "_KEPT_STATIONS", kept)
    road = pd.DataFrame({"lon": np.linspace(8, 11, 400), "lat": 51.0, "elevation": 300.0})
    shuffled, dates = road.sample(frac=1, random_state=0), archive().network.observations.index[5:7]
    for days in dates[:1], dates:
        one, other = (
            archive().predict(each, dates=days).quantile(0.9) for each in (road, shuffled)
        )
        np.testing.assert_allclose(other[road.index], one, atol=1e-10)


def test_a_tree_and_fresh_covariances_give_what_a_sort_and_a_matrix_do(monkeypatch):
    expected = quantiles(archive().predict(TARGETS))
    monkeypatch.setattr(neighbours, "_SORTED_STATIONS", 0)
    monkeypatch.setattr(neighbours, "_KEPT_STATIONS", 0)
    np.testing.assert_allclose(quantiles(archive().predict(TARGETS)), expected, atol=1e-9)


def test_tiles_lose_little_against_the_dense_computation(monkeypatch):
    model, targets = archive(), simulated.places(40, seed=2)
    tiled = quantiles(model.predict(targets))
    monkeypatch.setattr(field, "TILE_STATIONS", 1000)
    monkeypatch.setattr(climate, "TILE_STATIONS", 1000)
    dense = quantiles(model.predict(targets))
    assert 0 < np.abs(tiled - dense).mean() < 0.02 * (dense[2] - dense[0]).mean()


def test_means_across_tiles_are_those_of_complete_records():
    network = simulated.large_network(450, 30)
    values, points = network.observations.to_numpy(), archive()._frame(network.stations)
    expected = values.mean(axis=0) - values.mean()
    np.testing.assert_allclose(climate.station_means(points, values)[1], expected, atol=0.005)


def test_eras_hold_every_report_once_and_few_closed_stations():
    reported = archive().network.observations.notna().to_numpy()
    covered, cells = np.zeros(reported.shape, int), 0
    for days, stations in tiles.eras(reported, *map(np.arange, reported.shape)):
        covered[np.ix_(days, stations)] += 1
        cells += len(days) * len(stations)
    assert (covered[reported] == 1).all() and cells < 0.7 * reported.size


def test_a_dense_fit_counts_silent_stations_among_its_candidates(monkeypatch):
    """As files of format 1 did. Early in this archive, that leaves few neighbours."""
    model, first = archive(), archive().network.observations.index[:1]

    def sizes():
        near = model._margins(model.network, first)[0].neighbourhoods
        return near.moments(model._frame(TARGETS)).size

    assert (sizes() == 16).all()
    monkeypatch.setattr(model, "_fitted", replace(model._fitted, dense=True))
    assert sizes().min() < 16


def slipped():
    network = vc.load_study("eastern-us").train
    values = network.observations.copy()
    values.loc[values.index[200], values.columns[9]] *= 10
    return network, vc.Network(network.stations, values), values.columns[9], values.index[200]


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
        model = vc.LocalVine().fit(vc.Network(clean.stations, values))
    held = vc.load_study("eastern-us").held_out
    scores = [
        each.predict(held.stations).crps(held.observations).mean(axis=None)
        for each in (model, vc.LocalVine().fit(clean.drop(station)))
    ]
    assert scores[0] < 1.01 * scores[1]


@pytest.mark.parametrize("kind", [vc.LocalVine, vc.Kriging])
def test_slips_in_the_tables_of_places_are_named(kind):
    network = simulated.network(20, 60)
    model = kind().fit(network)
    swapped = pd.DataFrame({"lon": [48.1], "lat": [11.6], "elevation": [520]}, ["Munich"])
    with pytest.warns(vc.VinecoreWarning, match="Munich.*swapped"):
        model.predict(swapped)
    with pytest.warns(vc.VinecoreWarning, match="Madrid.*extrapolation"):
        model.predict(pd.DataFrame({"lon": [-3.7], "lat": [40.4], "elevation": [650]}, ["Madrid"]))
    with warnings.catch_warnings(action="error"):
        model.predict(swapped.assign(lon=11.6, lat=48.1))

    renamed = vc.Network(network.stations.rename(columns={"elevation": "H"}), network.observations)
    with pytest.warns(vc.VinecoreWarning, match="elevations are not used.*'H'"):
        kind().fit(renamed).predict(TARGETS)

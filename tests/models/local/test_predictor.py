from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

import vinecore as vc
from tests.models.local.fits import (
    TARGETS,
    archive,
    fitted,
    quantiles,
)
from vinecore.models.local import neighbours


def test_neighbours_are_taken_greedily_by_partial_correlation():
    model = fitted()
    fitted_covariance, ids = model._fitted.weather.covariance, model.network.stations.index
    points = model._frame(pd.concat([model.network.stations, TARGETS[:1]]))
    left = fitted_covariance.matrix(points, np.r_[model._fitted.nugget_factors, 1])
    for station, tau in model.neighbours(TARGETS[:1]).itertuples(index=False):
        partials = left[-1, :-1] / np.sqrt(np.maximum(left.diagonal()[:-1], 1e-6) * left[-1, -1])
        best = np.abs(partials).argmax()
        assert (station, tau) == (ids[best], pytest.approx(2 / np.pi * np.arcsin(partials[best])))
        left = left - np.outer(left[best], left[best]) / left[best, best]
    with pytest.raises(ValueError, match="one target"):
        model.neighbours(TARGETS)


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


def test_a_dense_fit_counts_silent_stations_among_its_candidates(monkeypatch):
    """As files of format 1 did. Early in this archive, that leaves few neighbours."""
    model, first = archive(), archive().network.observations.index[:1]

    def sizes():
        near = model._margins(model.network, first)[0].neighbourhoods
        return near.moments(model._frame(TARGETS)).size

    assert (sizes() == 16).all()
    monkeypatch.setattr(model, "_fitted", replace(model._fitted, dense=True))
    assert sizes().min() < 16

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

from tests.field import reference_neighbours
from tests.models.local.fits import TARGETS, fitted
from vinecore.field import neighbours
from vinecore.field.covariance import Covariance
from vinecore.field.field import Field
from vinecore.field.limits import Limits
from vinecore.field.neighbours import Neighbourhoods
from vinecore.field.points import Points
from vinecore.models.local.upgrade import FORMAT_2_TOLERANCE


def scattered(count, rng):
    coordinates = rng.normal(size=(count, 4)) * [1, 1, 0, 1]
    return Points(np.column_stack([np.ones(count), coordinates[:, [0, 1, 3]]]), coordinates)


class Case:
    """Simulated residuals, with more gaps from day to day and two eras.

    The western stations are silent for three days, and a closed station reports on the last.
    """

    def __init__(self, stations, days=12, targets=9, tolerance=np.inf):
        self.tolerance = tolerance
        rng = np.random.default_rng(stations)
        points, self.targets = scattered(stations, rng), scattered(targets, rng)
        self.field = Field(Covariance.typical(points), points, rng.uniform(0.5, 2, stations))
        root = np.linalg.cholesky(self.field.matrix())
        self.residuals = rng.normal(size=(days, stations)) @ root.T
        self.is_open = np.ones((days, stations), bool)
        self.is_open[days // 2 :, 1::7] = False
        missing = rng.random((days, stations)) < np.linspace(0, 0.6, days)[:, None] ** 2 * 2
        missing[2:5] = points.coordinates[:, 0] < -0.5
        missing |= ~self.is_open
        missing[:, 0] = missing[-1, 1] = False
        self.residuals[missing] = np.nan
        roots = rng.normal(size=(days, 4, 4))
        self.drift_covariance = roots @ roots.mT

    def near(self, days=slice(None)):
        field = replace(self.field, limits=self.field.limits._replace(gap_tolerance=self.tolerance))
        days_of = self.residuals[days], self.drift_covariance[days], self.is_open[days]
        return Neighbourhoods(field, *days_of)

    def reference(self, target, day):
        covariance, points = self.field.covariance, self.field.points
        parts = covariance.parts(self.targets[[target]], points)
        mean, v, u, quadratic, size = reference_neighbours.moments(
            self.field.matrix(),
            parts.total[0],
            covariance.variance,
            points.terms,
            self.targets.terms[target],
            self.residuals[day],
            np.argsort(parts.rough_distance[0]),
            self.is_open[day],
            self.tolerance,
        )
        return mean, quadratic, v, size, u @ self.drift_covariance[day] @ u


@pytest.mark.parametrize(
    ("stations", "tolerance"), [(10, np.inf), (60, np.inf), (60, FORMAT_2_TOLERANCE), (170, np.inf)]
)
def test_the_reference_gives_the_same_moments(stations, tolerance):
    case = Case(stations, targets=2, tolerance=tolerance)
    found = np.array(case.near().moments(case.targets))
    for target, day in np.ndindex(found.shape[1:]):
        np.testing.assert_allclose(found[:, target, day], case.reference(target, day), atol=1e-9)


def test_the_tolerance_of_stored_models_keeps_their_means_near_those_of_a_fresh_choice():
    cases = [Case(60, targets=40, tolerance=each) for each in (FORMAT_2_TOLERANCE, 0, np.inf)]
    found, afresh, kept = (case.near().moments(case.targets) for case in cases)
    is_afresh, is_kept = (np.abs(found.mean - other.mean) < 1e-12 for other in (afresh, kept))
    assert (is_afresh | is_kept).all() and not is_afresh.all() and not is_kept.all()
    assert np.sqrt(np.mean((found.mean - afresh.mean) ** 2 / afresh.variance)) < 0.05


def test_imputing_is_exact_where_all_stations_are_neighbours():
    case = Case(16)
    imputed = case.near().moments(case.targets)
    case.field = replace(case.field, limits=Limits(most_gaps=0))
    np.testing.assert_allclose(case.near().moments(case.targets), imputed, atol=1e-9)


@pytest.mark.parametrize(("stations", "tolerance"), [(60, FORMAT_2_TOLERANCE), (170, np.inf)])
def test_a_day_does_not_depend_on_the_other_days(stations, tolerance):
    case = Case(stations, days=70, tolerance=tolerance)
    whole = np.array(case.near().moments(case.targets))
    for days in [3], [40], [69], np.random.default_rng(0).permutation(70):
        alone = case.near(days).moments(case.targets)
        np.testing.assert_allclose(alone, whole[..., days], atol=1e-10)


def test_a_target_does_not_depend_on_the_other_targets():
    case = Case(60)
    near = case.near()
    whole = np.array(near.moments(case.targets))
    for targets in [4], np.arange(9)[::-1]:
        np.testing.assert_allclose(
            near.moments(case.targets[targets]), whole[:, targets], atol=1e-12
        )


def test_a_day_without_a_report_keeps_the_targets_whole_variance():
    case = Case(30)
    case.residuals[5] = np.nan
    moments = case.near().moments(case.targets)
    assert not np.any([moments.mean[:, 5], moments.quadratic[:, 5], moments.size[:, 5]])
    np.testing.assert_allclose(moments.variance[:, 5], case.field.covariance.variance)


def test_the_roots_of_explicit_vines_have_all_reported():
    case = Case(170)
    near, covariance = case.near(), case.field.covariance
    chosen = near.stations[near.chosen(case.targets)]
    parts = covariance.parts(case.targets[:1], case.field.points)
    by_distance = np.argsort(parts.rough_distance[0])
    for day, residuals in enumerate(case.residuals):
        assert not np.isnan(residuals[chosen[:, day]]).any()
    candidates = by_distance[~np.isnan(case.residuals[-2, by_distance])][:48]
    expected = reference_neighbours.neighbours_of(case.field.matrix(), parts.total[0], candidates)
    assert chosen[0, -2].tolist() == expected[0]


def test_a_tree_and_fresh_covariances_give_what_a_sort_and_a_matrix_do(monkeypatch):
    case = Case(170)
    expected = case.near().moments(case.targets)
    monkeypatch.setattr(neighbours, "_SORTED_STATIONS", 0)
    monkeypatch.setattr(neighbours, "_KEPT_STATIONS", 0)
    np.testing.assert_allclose(case.near().moments(case.targets), expected, atol=1e-9)


def test_a_target_that_searches_no_further_counts_silent_stations_as_candidates():
    """As files of format 1 did. Where most stations are silent, that leaves few neighbours."""
    case = Case(170)
    assert (case.near([-2]).chosen(case.targets) >= 0).all()
    case.field = replace(case.field, limits=Limits(most_gaps=0, searches_further=False))
    assert (case.near([-2]).chosen(case.targets) < 0).any()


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

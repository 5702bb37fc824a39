import numpy as np
import pytest
from scipy import stats

import vinecore as vc
from tests import simulated
from tests.models.local.fits import (
    fitted,
    parts,
)
from tests.models.test_kriging import covariance
from vinecore.copula.pair import from_spec
from vinecore.models.local.copula import Dependence
from vinecore.models.local.vines import all_vines


@pytest.mark.parametrize("family", ["gaussian", "student"])
def test_the_closed_form_equals_the_vine_tree_by_tree(family, monkeypatch):
    (margins, _, points), dependence = parts(fitted(0)), Dependence(family, family, 5.0)
    closed = margins.uncalibrated(points, dependence)
    monkeypatch.setattr(Dependence, "elliptical", False)
    by_trees = margins.uncalibrated(points, dependence)
    np.testing.assert_allclose(by_trees.median, closed.median, atol=1e-7)
    assert by_trees.daily_below is not by_trees.daily_above
    np.testing.assert_allclose(by_trees.daily_below, closed.daily_below, rtol=1e-6)
    np.testing.assert_allclose(by_trees.daily_above, closed.daily_above, rtol=1e-6)


@pytest.mark.parametrize("first", ["clayton", "survival gumbel", "frank"])
def test_other_families_give_the_conditional_quantiles_of_the_peers_vine(first):
    (_, near, points), dependence = parts(fitted(0)), Dependence(first, "gumbel", 5.0)
    vines = next(all_vines(near, points[:1], trees=3))
    vines = vines._replace(values=vines.values.clip(-2, 2))
    edges = [
        vc.Edge(other, tree, tuple(range(tree)), from_spec(dependence.specs(tree, partial)))
        for tree in range(3)
        for other, partial in enumerate(vines.partials[0, tree + 1 :, tree], tree + 1)
    ]
    peer = vc.RVine(edges).to_vinecopulib()
    z = np.linspace(-6, 6, 6001)
    for day in range(3):
        u = stats.norm.cdf(np.column_stack([np.tile(vines.values[0, :, day], (len(z), 1)), z]))
        mass = peer.pdf(u) * stats.norm.pdf(z)
        cdf = (mass.cumsum() - mass / 2) / mass.sum()
        quantiles = dependence.quantiles(vines)[:, 0, day] / vines.deviations[0]
        np.testing.assert_allclose(
            np.interp(quantiles, z, cdf), stats.norm.cdf([-1, 0, 1]), atol=1e-4
        )


def lopsided(sign=1):
    """Cold comes to whole regions and warmth to single places, or the reverse if ``sign`` is -1."""
    stations, rng = simulated.places(40), np.random.default_rng(0)
    root = np.linalg.cholesky(covariance(stations, 1e-3, reach=150))
    smooth = rng.standard_normal((300, 40)) @ root.T
    smooth -= smooth.mean(axis=1, keepdims=True)
    values = smooth + 1.5 * rng.standard_normal((300, 40)) / (1 + np.exp(-3 * smooth))
    return simulated.with_values(stations, sign * values)


def chosen_families(network):
    summary = vc.LocalVine(families=["student", "clayton", "gumbel"]).fit(network).summary()
    return set(summary.loc[["family of tree 1", "family of later trees"], "LocalVine"])


@pytest.mark.parametrize(
    ("sign", "true"), [(1, {"clayton", "survival gumbel"}), (-1, {"survival clayton", "gumbel"})]
)
def test_a_lopsided_family_beats_the_student_t_where_it_is_true(sign, true):
    assert chosen_families(lopsided(sign)) <= true


def test_the_student_t_beats_the_lopsided_families_where_it_is_true():
    assert chosen_families(simulated.daily_fields(covariance, 40, 300, nu=4)) == {"student"}


def test_the_intervals_of_a_lopsided_family_cover():
    network = lopsided()
    validated = vc.cross_validate(vc.LocalVine(families=["clayton", "gumbel"]), network, folds=2)
    assert vc.scores.coverage(validated, network.observations) > 0.9

import pickle
from dataclasses import replace

import numpy as np
import pytest
import pyvinecopulib as pv
from scipy import stats

from vinecore import Edge, PairCopula, RVine
from vinecore.copula import likelihood, rows
from vinecore.copula.families import PARAMETRIC

# The five-variable example of the paper's Figure A.1, counted from 0.
STRUCTURE = [
    *[(0, 1, ()), (1, 2, ()), (2, 3, ()), (2, 4, ())],
    *[(0, 2, (1,)), (1, 3, (2,)), (1, 4, (2,))],
    *[(0, 3, (1, 2)), (3, 4, (1, 2)), (0, 4, (1, 2, 3))],
]
COPULAS = [
    PairCopula.from_tau("student", 0.7, nu=4),
    PairCopula.from_tau("gumbel", -0.65, rotation=90),
    PairCopula.from_tau("clayton", 0.6, rotation=180),
    PairCopula.from_tau("frank", -0.7),
    PairCopula.from_tau("clayton", -0.2, rotation=270),
    PairCopula.from_tau("gaussian", 0.2),
    PairCopula.from_tau("student", -0.15, nu=7),
    PairCopula.from_tau("gumbel", 0.1),
    PairCopula.from_tau("frank", 0.1),
    PairCopula.from_tau("clayton", -0.1),
]
TRUTH = RVine(Edge(*place, copula) for place, copula in zip(STRUCTURE, COPULAS, strict=True))
U = np.asfortranarray(TRUTH.simulate(1500, seed=0))


@pytest.mark.parametrize("truncation", [1, 2, 4, 99])
def test_loglik_agrees_with_vinecopulib(truncation):
    vine = RVine.select(U, truncation=truncation)
    assert vine.truncation == min(truncation, 4)
    assert vine.loglik(U) == pytest.approx(vine.to_vinecopulib().loglik(U), rel=1e-9)


def test_the_peers_rosenblatt_transform_undoes_the_simulation():
    noise = stats.norm.cdf(np.random.default_rng(0).standard_normal((5, 1500))).T
    np.testing.assert_allclose(TRUTH.to_vinecopulib().rosenblatt(U), noise, atol=1e-7)


def test_selection_is_as_good_as_the_peers():
    families = [getattr(pv.BicopFamily, name) for name in PARAMETRIC]
    controls = pv.FitControlsVinecop(family_set=families, selection_criterion="aic")
    peer, vine = pv.Vinecop.from_data(U, controls=controls), RVine.select(U)
    assert 2 * vine.n_parameters - 2 * vine.loglik(U) == pytest.approx(peer.aic(U), rel=1e-4)


def test_the_german_vine_agrees_with_vinecopulib(shared_data):
    path = shared_data / "germany-2010-2012" / "copula-data.csv"
    u = np.loadtxt(path, delimiter=",", skiprows=1, usecols=range(1, 55))
    vine = RVine.select(u, truncation=10)
    peer = vine.to_vinecopulib().loglik(np.asfortranarray(u))
    assert vine.loglik(u) == pytest.approx(peer, rel=1e-7)


@pytest.mark.parametrize("missing", [0, 0.1])
def test_gradient_of_every_family_and_rotation(missing):
    z = rows.normal_scores(U[:150]).T.copy()
    z[np.random.default_rng(1).random(z.shape) < missing] = np.nan
    scores = likelihood.log_density_and_scores(
        TRUTH._inputs, TRUTH._specs, z, lambda theta, nu: np.vstack([theta, nu]), 1
    )[1].reshape(2, len(COPULAS), -1)
    for column, edge in np.ndindex(2, len(COPULAS)):
        step = np.zeros_like(TRUTH._specs)
        step[edge, 2 + column] = 1e-5
        up, down = (
            likelihood.log_density(TRUTH._inputs, TRUTH._specs + s, z, 1) for s in (step, -step)
        )
        np.testing.assert_allclose(scores[column, edge], (up - down) / 2e-5, rtol=1e-5, atol=1e-5)


def test_a_gap_leaves_the_density_of_the_rest():
    u = U[:50].copy()
    u[:, 4] = np.nan
    rest = RVine(edge for edge in TRUTH.edges if 4 not in (edge.first, edge.second))
    np.testing.assert_allclose(TRUTH.logpdf(u, allow_missing=True), rest.logpdf(u[:, :4]))


def test_threads_and_pickling_change_nothing():
    vines = [RVine.select(U, threads=threads) for threads in (1, 2, 4)]
    assert vines[0].edges == vines[1].edges == vines[2].edges
    copy = pickle.loads(pickle.dumps(vines[0]))
    assert len({copy.loglik(U, threads=threads) for threads in (1, 2, 4)}) == 1


def test_seeds():
    np.testing.assert_array_equal(TRUTH.simulate(1, seed=1), TRUTH.simulate(1, seed=1))
    assert TRUTH.simulate(1).shape == (1, 5)
    assert (TRUTH.simulate(1) != TRUTH.simulate(1)).all()


def test_the_independence_test_prunes_edges():
    u = np.column_stack([U[:, :2], np.random.default_rng(2).random(len(U))])
    families = RVine.select(u, independence_level=0.01).to_frame()["family"]
    assert families.tolist() == ["student", "independence", "independence"]


def test_two_variables_even_if_identical():
    vine = RVine.select(U[:, [0, 0]])
    assert vine.edges[0].copula.tau > 0.98
    assert np.isfinite(vine.loglik(U[:, :2]))


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: RVine.select(U[:10]), "30 days"),
        (lambda: RVine.select(U[:, :1]), "two variables"),
        (lambda: RVine.select(U * [1, 0, 1, 1, 1]), "column 1 of u is constant"),
        (lambda: RVine.select(U * [1, np.nan, 1, 1, 1]), "NaN"),
        (lambda: RVine.select(U, truncation=0), "truncation"),
        (lambda: RVine.select(U, threads=0), "threads"),
        (lambda: RVine.select(U, families=["joe"]), "families"),
        (lambda: TRUTH.loglik(U[:, :3]), "5 columns"),
        (lambda: RVine([Edge(0, 1), Edge(1, 0)]), "cycle"),
        (lambda: RVine(TRUTH.edges[:5]), "tree 2 needs 3"),
        (lambda: RVine([*TRUTH.edges[:4], replace(TRUTH.edges[4], second=3)]), "proximity"),
    ],
)
def test_bad_input_is_named(call, message):
    with pytest.raises(ValueError, match=message):
        call()

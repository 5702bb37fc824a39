import numpy as np
import pytest
import pyvinecopulib as pv
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats

from vinecore import PairCopula, kendall_tau

FUNCTIONS = ["hfunc1", "hfunc2", "hinv1", "hinv2"]
KINDS = [("gaussian", 0), ("student", 0), ("frank", 0)] + [
    (family, rotation) for family in ("clayton", "gumbel") for rotation in (0, 180)
]
EDGES = [0.0, 1e-300, 1e-12, 0.002, 0.5, 0.998, 1 - 1e-12, 1.0]


def make(kind, tau, nu=4.5):
    family, rotation = kind
    return PairCopula.from_tau(
        family, tau, nu=nu if family == "student" else None, rotation=rotation
    )


copulas = st.builds(
    make, st.sampled_from(KINDS), st.floats(-0.99, 0.99), st.floats(2, 1e4, allow_nan=False)
)


@pytest.mark.parametrize("tau", [-0.7, -0.2, 0.05, 0.4, 0.8])
@pytest.mark.parametrize("kind", KINDS)
def test_agrees_with_vinecopulib(kind, tau):
    copula = make(kind, tau)
    peer = copula.to_vinecopulib()
    ordinary = np.random.default_rng(0).uniform(0.01, 0.99, (300, 2))
    assert copula.tau == pytest.approx(tau, abs=1e-12)
    assert peer.tau == pytest.approx(tau, abs=1e-8)
    likely = np.asfortranarray(copula.simulate(300, seed=0).clip(1e-3, 1 - 1e-3))
    np.testing.assert_allclose(copula.logpdf(likely), np.log(peer.pdf(likely)), rtol=0, atol=1e-8)
    np.testing.assert_allclose(np.exp(copula.logpdf(ordinary)), peer.pdf(ordinary), 1e-8, 1e-8)
    for name in FUNCTIONS:
        expected = getattr(peer, name)(np.asfortranarray(ordinary))
        np.testing.assert_allclose(getattr(copula, name)(ordinary), expected, rtol=0, atol=1e-8)


def test_rotation_follows_the_sign_of_tau():
    rotations = [
        PairCopula.from_tau("gumbel", tau, rotation=rotation).rotation
        for tau in (0.3, -0.3)
        for rotation in (0, 90, 180, 270)
    ]
    assert rotations == [0, 0, 180, 180, 90, 90, 270, 270]


@pytest.mark.parametrize("tau", [0.0, 1e-12, -1e-12, 1e-8, -1e-8])
@pytest.mark.parametrize("kind", [kind for kind in KINDS if kind[0] != "student"])
def test_independence_is_the_limit(kind, tau):
    u = np.random.default_rng(1).uniform(0.01, 0.99, (100, 2))
    for copula in make(kind, tau), PairCopula():
        np.testing.assert_allclose(copula.logpdf(u), 0, atol=1e-6)
        np.testing.assert_allclose(copula.hfunc2(u), u[:, 0], atol=1e-6)
        np.testing.assert_allclose(copula.hinv1(u), u[:, 1], atol=1e-6)


@given(copulas)
def test_extreme_arguments_give_finite_bounded_results(copula):
    u = np.array([(first, second) for first in EDGES for second in EDGES])
    assert np.isfinite(copula.logpdf(u)).all()
    for name in FUNCTIONS:
        result = getattr(copula, name)(u)
        assert ((result > 0.99e-10) & (result < 1 - 0.99e-10)).all()
    assert (np.diff(copula.hfunc2(u).reshape(8, 8), axis=0) >= -1e-9).all()


@given(copulas)
def test_inverse_undoes_the_h_function(copula):
    u = stats.norm.cdf(np.random.default_rng(2).uniform(-4, 4, (200, 2)))
    first = copula.hinv2(u)
    inside = np.abs(stats.norm.ppf(first)) < 5.5
    back = copula.hfunc2(np.column_stack([first, u[:, 1]]))
    np.testing.assert_allclose(
        stats.norm.ppf(back[inside]), stats.norm.ppf(u[inside, 0]), atol=1e-6
    )


@pytest.mark.parametrize("tau", [-0.5, 0.5])
@pytest.mark.parametrize("kind", KINDS)
def test_selection_recovers_the_truth_and_the_peers_maximum(kind, tau):
    truth = make(kind, tau)
    u = truth.simulate(3000, seed=3)
    found = PairCopula.select(u)
    assert (found.family, found.rotation) == (truth.family, truth.rotation)
    assert found.tau == pytest.approx(tau, abs=0.025)
    peer = truth.to_vinecopulib()
    peer.fit(np.asfortranarray(u), pv.FitControlsBicop(parametric_method="mle"))
    assert found.loglik(u) == pytest.approx(peer.loglik(np.asfortranarray(u)), abs=1e-3)


def test_independence_is_chosen_and_tested():
    u = np.random.default_rng(4).random((500, 2))
    assert PairCopula.select(u, families=["independence", "student"]) == PairCopula()
    expected = stats.kendalltau(*u.T, method="asymptotic").pvalue
    assert PairCopula.independence_test(u) == pytest.approx(expected)


@given(st.integers(0, 1000), st.sampled_from([2, 5, 10_000]), st.sampled_from([0, 0.3]))
def test_kendall_is_tau_b_with_ties_and_gaps(seed, levels, missing):
    rng = np.random.default_rng(seed)
    data = rng.integers(levels, size=(90, 3)).cumsum(axis=1).astype(float)
    data[rng.random(data.shape) < missing] = np.nan
    expected = stats.kendalltau(data[:, 0], data[:, 2], nan_policy="omit").statistic
    assert kendall_tau(data)[2, 0] == pytest.approx(expected, abs=1e-12)


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: PairCopula("joe"), "family must be"),
        (lambda: PairCopula("gumbel", theta=0.5), "theta from 1"),
        (lambda: PairCopula("gaussian", theta=np.nan), "theta from"),
        (lambda: PairCopula("student", theta=0.5), "nu of at least 2"),
        (lambda: PairCopula("frank", rotation=90), "rotations"),
        (lambda: PairCopula.from_tau("frank", 1.0), "tau must"),
        (lambda: PairCopula().logpdf([[0.5, np.nan]]), "NaN"),
        (lambda: PairCopula().logpdf([[0.5, 1.5]]), "between 0 and 1"),
        (lambda: PairCopula().logpdf([[0.5, 0.5, 0.5]]), "days x 2"),
        (lambda: PairCopula.select(np.full((10, 2), 0.5)), "30 days"),
        (lambda: PairCopula.select(np.full((40, 2), 0.5)), "constant"),
    ],
)
def test_bad_input_is_named(call, message):
    with pytest.raises(ValueError, match=message):
        call()

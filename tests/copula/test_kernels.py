"""The series inside the kernels against mpmath, out to the bounds at 1e-10."""

import mpmath as mp
import numpy as np
import pytest

from vinecore import PairCopula
from vinecore.copula import rows
from vinecore.copula.kernels import _plain, kernels, tables
from vinecore.copula.pair import as_spec

SCORES = np.array([-6.36, -5.0, -2.2, -0.3, 1e-7, 0.9, 3.7, 6.36])


@pytest.fixture(autouse=True)
def enough_digits():
    with mp.workdps(60):
        yield


def t_cdf(x, nu):
    tail = mp.betainc(nu / 2, 0.5, 0, nu / (nu + mp.mpf(x) ** 2), regularized=True) / 2
    return tail if x < 0 else 1 - tail


def score(u):
    return float(mp.sqrt(2) * mp.erfinv(2 * u - 1))


@pytest.mark.parametrize("nu", [2, 2.3, 3, 4.7, 8, 21, 50, 51, 400])
def test_student_maps_have_a_relative_error_below_1e_10_in_the_score(nu):
    x = rows.normal_to_student(SCORES[None], nu)
    exact = [score(t_cdf(value, mp.mpf(nu))) for value in x[0]]
    np.testing.assert_allclose(SCORES, exact, rtol=1e-10)
    np.testing.assert_allclose(rows.student_to_normal(x, nu)[0], exact, rtol=1e-10)


def frank(u, v, theta):
    return -mp.log1p(mp.expm1(-theta * u) * mp.expm1(-theta * v) / mp.expm1(-theta)) / theta


CDFS = {
    "clayton": lambda u, v, theta: (u**-theta + v**-theta - 1) ** (-1 / theta),
    "gumbel": lambda u, v, theta: mp.exp(
        -(((-mp.log(u)) ** theta + (-mp.log(v)) ** theta) ** (1 / theta))
    ),
    "frank": frank,
}


@pytest.mark.parametrize(
    ("family", "theta"),
    [("clayton", 1e-4), ("clayton", 28), ("gumbel", 1.001), ("gumbel", 63)]
    + [("frank", 1e-4), ("frank", -60)],
)
def test_archimedean_families_match_derivatives_of_their_cdfs(family, theta):
    x, y = np.array([(z, z - step * np.sign(z)) for z in SCORES for step in (0.004, 0.03)]).T
    y = y * np.sign(theta)
    log_density, conditional, _ = rows.forward(as_spec(PairCopula(family, theta=theta)), x, y)[:, 0]

    def cdf(u, v):
        return CDFS[family](u, v, mp.mpf(theta))

    for k, point in enumerate(zip(map(mp.ncdf, x), map(mp.ncdf, y), strict=True)):
        assert log_density[k] == pytest.approx(float(mp.log(mp.diff(cdf, point, (1, 1)))), abs=1e-9)
        exact = np.clip(score(mp.diff(cdf, point, (0, 1))), -6.361340902404056, 6.361340902404056)
        assert conditional[k] == pytest.approx(exact, abs=1e-9)


def test_rotated_gumbel_with_a_huge_theta():
    copula, u = PairCopula("gumbel", theta=63, rotation=180), [[0.002, 0.002]]
    exact = mp.diff(lambda a, b: CDFS["gumbel"](a, b, mp.mpf(63)), (0.998, 0.998), (1, 1))
    assert copula.logpdf(u)[0] == pytest.approx(float(mp.log(exact)), abs=1e-9)


@pytest.mark.skipif(kernels is _plain, reason="only the portable build is in use")
def test_both_builds_agree():
    _plain.set_tables(*tables.student(), *tables.normal())
    specs = np.array(
        [[1, 0, 0.6, 0], [2, 0, -0.7, 3], [3, 90, 4, 0], [4, 180, 3, 0], [5, 0, -9, 0]]
    )
    x, y = np.random.default_rng(0).uniform(-6, 6, (2, 5, 500))
    portable = np.empty((3, 5, 500))
    _plain.forward(specs, x, y, portable)
    np.testing.assert_allclose(rows.forward(specs, x, y), portable, atol=1e-10)


def test_denormal_numbers_survive_the_import():
    assert np.float64(5e-324) * 2 > 0

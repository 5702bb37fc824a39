"""The regression from the neighbours' estimates to the distribution."""

import numpy as np
import pytest

from vinecore.stats.rain_regression import Estimates, HurdleRegression

TRUTH = HurdleRegression(
    unit=5.0,
    least=0.05,
    chance=np.array([-3, 4, 1, 0, 0, 0, 1, 0, 0.2, 0, 0.5]),
    location=np.array([-0.1, 1, 0, -0.2, 0.1, 0, 0.3, 0]),
    log_scale=np.array([-1.5, 0.4, 0, 0.3, 0.5, 0]),
)


def cases(count):
    rng = np.random.default_rng(0)
    estimates = Estimates(*rng.random((5, count)), rng.uniform(0.5, 2, count))
    return estimates, TRUTH(estimates).sample(1, rng)[0]


def test_a_fit_recovers_the_distributions_that_made_the_data():
    estimates, observed = cases(40_000)
    fitted, true = HurdleRegression.fit(estimates, observed, 5.0)(estimates), TRUTH(estimates)
    assert np.abs(fitted.chance - true.chance).mean() < 0.01
    assert np.abs(fitted.mean() / true.mean() - 1).mean() < 0.04
    assert fitted.crps(observed).mean() == pytest.approx(true.crps(observed).mean(), rel=0.002)


@pytest.mark.parametrize("observed", [[0.0, 0.0, 0.0], [1.0, 1.0, 1.0], [0.0, 0.0, 7.0]])
def test_a_few_cases_give_a_finite_distribution(observed):
    fitted = HurdleRegression.fit(cases(3)[0], np.array(observed), 5.0)(cases(500)[0])
    assert np.isfinite([fitted.mean(), fitted.quantile(0.999)]).all()

"""The regression from the neighbours' estimates to the distribution."""

import numpy as np
import pytest

from vinecore.stats.rain_regression import Estimates, HurdleRegression

TRUTH = HurdleRegression(
    unit=5.0,
    least=0.05,
    chance=np.array([-1, 1, 1, 0.2, 4, 0, 0.5, 0.3, 1, 0, 0, 0, 0, 0, 0]),
    log_scale=np.array([-1.5, 0.4, 0.3, 0, 0.5, 0, 0.1, 0]),
    slope=np.array([1.1, 0.7]),
    offset=np.array([0.5, 0, 0, 0.5, 0, 0]),
)


def cases(count):
    rng = np.random.default_rng(0)
    estimates = Estimates(*rng.random((5, count)), rng.uniform(0.5, 2, count), rng.random(count))
    estimates = estimates._replace(agreed=np.zeros(count))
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


@pytest.mark.parametrize("seed", range(8))
def test_no_quantile_falls_as_the_rain_grows_even_if_the_data_say_otherwise(seed):
    rng, estimates = np.random.default_rng(seed), cases(2000)[0]
    # In these cases the chance and the amounts rise or fall with the root and its spread at random.
    pulls = np.exp(rng.normal(0, 3, (2, 2)) @ [estimates.root - 0.5, estimates.root_spread - 0.5])
    observed = (rng.exponential(size=2000) < pulls[0]) * (0.1 + rng.exponential(5 * pulls[1]))
    regression = HurdleRegression.fit(estimates, observed, 5.0)

    roots = np.geomspace(0.02, 40, 80)[:, None]
    grown = estimates._replace(
        root=roots * (estimates.root - 0.1),
        root_spread=roots * estimates.root_spread,
        agreed=(roots * rng.random(2000)) ** 2 * (rng.random(2000) < 0.5),
    )
    found = regression(grown)
    for rising in found.chance, *map(found.quantile, (0.01, 0.5, 0.999)):
        assert (rising[1:] >= rising[:-1] * (1 - 1e-7)).all()

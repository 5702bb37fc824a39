"""Roots and logarithms, and the way back."""

import numpy as np
import pandas as pd
import pytest
import scoringrules
from scipy import stats

import vinecore as vc
from tests import simulated
from tests.models.test_kriging import covariance
from vinecore.datasets.simulation import simulated_rain
from vinecore.models.transforms import Transform, Transformed
from vinecore.stats.distributions import Normal, SplitStudent

RNG = np.random.default_rng(0)
LOCATION, SCALE = RNG.normal(0, 3, (2000, 5)), RNG.uniform(0.5, 2, (2000, 5))
OBSERVED = pd.DataFrame(
    RNG.normal(LOCATION, SCALE), pd.date_range("2020", periods=2000), [*"abcde"]
)


def test_the_log_transform_of_a_normal_is_lognormal():
    location, scale, y = LOCATION / 3, SCALE / 3, np.exp(OBSERVED.to_numpy() / 3)
    back = Transformed(Normal(location, scale), Transform("log", 0.0))
    np.testing.assert_allclose(back.mean(), np.exp(location + scale**2 / 2), rtol=2e-3)
    np.testing.assert_allclose(
        back.crps(y), scoringrules.crps_lognormal(y, location, scale), rtol=1e-2
    )
    np.testing.assert_allclose(back.cdf(y), stats.lognorm.cdf(y, scale, scale=np.exp(location)))


@pytest.mark.filterwarnings("ignore:.*exactly 0")
@pytest.mark.parametrize("transform", ["sqrt", "log"])
@pytest.mark.parametrize("kind", [vc.Kriging, vc.LocalVine])
def test_a_transform_takes_zeros_and_never_predicts_less(kind, transform):
    network = simulated.daily_fields(covariance, 20, 60)
    with pytest.raises(ValueError, match="station s0.*negative"):
        kind(transform=transform).fit(network)
    model = kind(transform=transform).fit(
        vc.Network(network.stations, network.observations.clip(0))
    )
    prediction = model.predict(simulated.places(4, seed=1))
    assert prediction.quantile(0.001).min(axis=None) == 0 == prediction.cdf(-1).max(axis=None)
    assert np.isfinite(prediction.mean()).all(axis=None)


@pytest.mark.parametrize("kind", [vc.Kriging, vc.LocalVine])
def test_the_logarithm_of_rain_brings_a_warning_and_no_mean_beyond_reason(kind):
    rain = simulated_rain(simulated.places(20), OBSERVED.index[:100], seed=0)
    with pytest.warns(vc.VinecoreWarning, match="exactly 0.*use LocalRain"):
        prediction = kind(transform="log").fit(rain).predict(simulated.places(9, seed=1))
    assert prediction.mean().max(axis=None) < rain.observations.max(axis=None)
    assert prediction.sample(20, seed=0).max() < 2 * rain.observations.max(axis=None)


def test_the_ceiling_is_the_end_of_the_distribution():
    wide = Transformed(SplitStudent(LOCATION, 9 * SCALE, 9 * SCALE, 3.0), Transform("log", 0.1, 50))
    assert wide.quantile(0.999).max() == 50
    assert (wide.cdf(np.full(LOCATION.shape, 50.0)) == 1).all()
    assert (wide.mean() < 50).all()

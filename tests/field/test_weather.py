import numpy as np
import pytest

import vinecore as vc
from tests import simulated
from tests.models.test_kriging import covariance


def test_a_noisy_station_and_the_direction_of_the_weather_are_found():
    def along_the_parallels(stations):
        squeezed = stations.assign(lon=stations["lon"] / 3)
        return covariance(squeezed) + np.diag(3.0 * (np.arange(len(stations)) == 7))

    fit = vc.LocalVine().fit(simulated.daily_fields(along_the_parallels, 50, 200))._fitted
    assert fit.nugget_factors.argmax() == 7 and fit.nugget_factors[7] > 5 * np.median(
        fit.nugget_factors
    )
    assert fit.weather.covariance.anisotropy == pytest.approx((3, 90), rel=0.2)


def test_the_days_lapse_rate_is_recovered():
    network = simulated.daily_fields(lambda stations: covariance(stations) / 10, 50, 100)
    found = vc.LocalVine().fit(network).daily_margins()["elevation"]
    truth = simulated.LAPSE_RATE * (1 + 0.5 * np.sin(np.arange(100)))
    np.testing.assert_allclose(found, truth, atol=6e-4)

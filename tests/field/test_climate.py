import numpy as np

import vinecore as vc
from tests import simulated
from tests.models.local.fits import archive, fitted
from tests.models.test_kriging import covariance
from vinecore.field import climate


def test_a_station_that_missed_the_cold_days_is_not_taken_for_a_warm_one():
    network = simulated.daily_fields(lambda stations: covariance(stations) / 10, 20, 300)
    points, values = fitted()._frame(network.stations), network.observations.to_numpy(copy=True)
    expected = values.mean(axis=0) - values.mean()
    values[values.mean(axis=1) < np.median(values), 3] = np.nan
    np.testing.assert_allclose(climate.station_means(points, values)[1], expected, atol=0.1)


def test_a_station_that_stands_out_keeps_its_climate_to_itself():
    network = simulated.daily_fields(covariance, 40, 100)
    summit = network.stations.index[:1]
    colder = vc.Network(network.stations, network.observations - 10 * (np.arange(40) == 0))
    beside = network.stations.loc[summit].assign(lat=lambda table: table["lat"] + 0.05)

    def shift(kind):
        before, after = (kind().fit(each).predict(beside).mean() for each in (network, colder))
        return abs((after - before).mean(axis=None))

    assert shift(vc.LocalVine) < 1 < 2 < shift(vc.Kriging)


def test_means_across_tiles_are_those_of_complete_records():
    network = simulated.large_network(450, 30)
    values, points = network.observations.to_numpy(), archive()._frame(network.stations)
    expected = values.mean(axis=0) - values.mean()
    np.testing.assert_allclose(climate.station_means(points, values)[1], expected, atol=0.005)

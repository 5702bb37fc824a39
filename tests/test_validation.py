import warnings

import numpy as np
import pytest

import vinecore as vc
from tests import simulated
from tests.models.test_kriging import covariance


def messages_of(function, *arguments, **options):
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        function(*arguments, **options)
    return [str(warning.message) for warning in caught]


def test_a_warning_about_the_network_is_given_once_and_whole():
    network = simulated.network(12, 30)
    stations = network.stations.copy()
    stations.loc[["s00", "s01", "s02"], "elevation"] = np.nan
    spoilt = vc.Network(stations, network.observations)
    messages = messages_of(vc.cross_validate, vc.Kriging(), spoilt, folds=4)
    assert [message for message in messages if "no elevation" in message] == [
        "no elevation for station s00, s01, s02: taken from nearby stations"
    ]


def test_a_kind_of_warning_that_only_folds_bring_is_given_once():
    network = simulated.network(12, 30)
    stations = network.stations.copy()
    stations["elevation"] = [3000, -400, *np.linspace(100, 300, 10)]
    spoilt = vc.Network(stations, network.observations)
    with pytest.warns(vc.VinecoreWarning, match="s00: more than 300 m.*1 more like this") as caught:
        vc.cross_validate(vc.Kriging(), spoilt, folds=4)
    assert len(caught) == 1


@pytest.mark.parametrize("by", ["station", "block"])
@pytest.mark.parametrize("kind", [vc.Kriging, vc.LocalVine, vc.SpatialGaussian, vc.SpatialVine])
@pytest.mark.filterwarnings("ignore::vinecore.VinecoreWarning")
def test_cross_validation_predicts_each_fold_from_the_others_alone(kind, by):
    network = simulated.network(12, 80)
    prediction = vc.cross_validate(kind(), network, folds=3, by=by, seed=0)
    assert prediction.targets["fold"].value_counts().tolist() == [4, 4, 4]
    held = prediction.targets.query("fold == 1")
    expected = kind().fit(network.drop(held.index)).predict(held, seed=0).mean()
    np.testing.assert_allclose(prediction.mean()[held.index], expected)


def test_blocks_are_harder_than_scattered_stations():
    network = simulated.daily_fields(covariance, 60, 50)
    scattered, blocks = (
        vc.cross_validate(vc.Kriging(), network, folds=4, by=by).crps(network.observations)
        for by in ("station", "block")
    )
    assert blocks.mean(axis=None) > 1.2 * scattered.mean(axis=None)

import numpy as np
import pytest
from scipy.spatial.distance import cdist

from vinecore.stats.neighbours import nearest, nearest_others, pairs_within


@pytest.mark.parametrize("count", [1, 3, 20])
def test_the_nearest_are_those_of_a_sort(count):
    stations, places = np.random.default_rng(0).random((2, 8, 3))
    distances, numbers = nearest(stations, places, count)
    np.testing.assert_array_equal(numbers, cdist(places, stations).argsort()[:, :count])
    np.testing.assert_allclose(distances, np.sort(cdist(places, stations))[:, :count])


def test_a_station_is_not_its_own_neighbour_even_among_twins():
    stations = np.array([[0.0], [0.0], [0.0], [5.0]])
    distances, numbers = nearest_others(stations, 2)
    assert not (numbers == np.arange(4)[:, None]).any()
    np.testing.assert_array_equal(distances, [[0, 0], [0, 0], [0, 0], [5, 5]])
    assert pairs_within(stations, 1.0) == [(0, 1), (0, 2), (1, 2)]


def test_a_single_station_has_no_neighbour():
    assert nearest_others(np.zeros((1, 3)), 4)[1].shape == (1, 0)

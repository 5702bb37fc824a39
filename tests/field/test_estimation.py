import numpy as np
import pytest
from scipy.optimize import approx_fprime

from tests.models.local.fits import fitted
from vinecore.field import estimation
from vinecore.field.covariance import Covariance


@pytest.mark.parametrize("share", [0, 0.1])
def test_the_gradient_of_the_composite_likelihood(share):
    model, rng = fitted(share), np.random.default_rng(0)
    points = model._frame(model.network.stations)
    start, prior = Covariance.typical(points), estimation.Prior(20, 1.0, 10.0, 8.0)
    objective = estimation.Objective(start, points, model.network.observations.to_numpy(), prior)
    point = np.r_[start.parameters.vector(), np.zeros(len(points))]
    point += rng.normal(0, 0.3, len(point))

    def at(x):
        return objective(*np.split(x, [len(point) - len(points)]))

    expected = approx_fprime(point, lambda x: at(x)[0], 1e-6)
    np.testing.assert_allclose(np.concatenate(at(point)[1:]), expected, rtol=1e-3, atol=1e-3)

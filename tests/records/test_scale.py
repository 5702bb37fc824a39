import numpy as np
import pytest

from vinecore.records.scale import ScaleRegression


def test_known_parameters_are_recovered():
    rng = np.random.default_rng(0)
    covariates, weights = rng.normal(0, 0.5, (20_000, 5)), np.array([0.5, 0, 0.1, 0.3, -0.2])
    fitted = ScaleRegression.of(
        np.exp(0.3 + covariates @ weights) * rng.standard_t(5, 20_000), covariates
    )
    assert [fitted.intercept, *fitted.weights] == pytest.approx([0.3, *weights], abs=0.04)
    assert fitted.nu == pytest.approx(5, rel=0.1)

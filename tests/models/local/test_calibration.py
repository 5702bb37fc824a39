import numpy as np
import pytest

import vinecore as vc
from tests import simulated
from tests.models.test_kriging import covariance
from vinecore.models.local import calibration
from vinecore.models.local.calibration import Calibration, Uncalibrated


def test_the_calibration_is_recovered():
    rng, truth = np.random.default_rng(0), Calibration(0.5, 1.0, 0.2, 1.2, 5.0)
    daily, usual, lasting = rng.exponential(1, (3, 50_000))
    cases, t = Uncalibrated(0 * daily, daily, daily, usual, lasting), rng.standard_t(5, 50_000)
    found = calibration.calibrate(cases, t * np.where(t < 0, *truth.scales(cases)), stations=5000)
    np.testing.assert_allclose(found, truth, rtol=0.1)


@pytest.mark.parametrize("nu", [None, 4])
def test_predictions_are_calibrated_and_gain_where_the_spread_varies(nu):
    network = simulated.with_gaps(simulated.daily_fields(covariance, 90, 300, nu), 0.05)
    train, held = (pick(network.stations.index[::3]) for pick in (network.drop, network.select))
    predictions = {
        kind.__name__: kind().fit(train).predict(held.stations)
        for kind in (vc.LocalVine, vc.Kriging)
    }
    ours, theirs = vc.scores.summary(predictions, held.observations).to_dict("records")
    assert ours["50% coverage"] == pytest.approx(0.5, abs=0.03)
    assert ours["95% coverage"] == pytest.approx(0.95, abs=0.015)
    # Without Student-t days, kriging is the true model.
    assert ours["CRPS"] < theirs["CRPS"] * (0.98 if nu else 1.02)

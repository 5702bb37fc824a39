"""Scores, calibration and the bootstrap."""

import numpy as np
import pandas as pd
import pytest
import scoringrules
from scipy import stats

import vinecore as vc
from vinecore.stats.distributions import Normal
from vinecore.stats.hurdle import Hurdle

RNG = np.random.default_rng(0)
LOCATION, SCALE = RNG.normal(0, 3, (2000, 5)), RNG.uniform(0.5, 2, (2000, 5))
OBSERVED = pd.DataFrame(
    RNG.normal(LOCATION, SCALE), pd.date_range("2020", periods=2000), [*"abcde"]
)


def normal_prediction(widening=1.0):
    def predictor(_):
        return Normal(LOCATION, widening * SCALE)

    predictor.days, predictor.block_size = OBSERVED.index, 5
    return vc.Prediction(predictor, pd.DataFrame(index=OBSERVED.columns))


@pytest.mark.filterwarnings("ignore::RuntimeWarning:scoringrules")
def test_the_cold_tail_score_agrees_with_scoringrules():
    ours = vc.scores.threshold_crps(normal_prediction(), OBSERVED, threshold=1)
    expected = scoringrules.crps_cnormal(
        np.minimum(OBSERVED.to_numpy(), 1), LOCATION, SCALE, upper=1
    )
    # It divides 0 by 0 where the whole distribution lies above the threshold.
    defined = (LOCATION - 1) / SCALE < 5
    np.testing.assert_allclose(ours.to_numpy()[defined], expected[defined], atol=2e-3)
    assert ours.to_numpy()[~defined].max() < 1e-9


def test_calibration_checks_pass_the_truth_and_fail_a_prediction_that_is_too_sure():
    def faults(prediction):
        bins = vc.scores.reliability(prediction, OBSERVED, bins=5)
        return np.array(
            [
                abs(vc.scores.coverage(prediction, OBSERVED, level=0.8) - 0.8) > 0.02,
                (vc.scores.pit_histogram(prediction, OBSERVED) - 1).abs().max() > 0.15,
                (bins["predicted"] - bins["observed"]).abs().max() > 0.05,
            ]
        )

    assert not faults(normal_prediction()).any()
    assert faults(normal_prediction(0.5)).all()


def test_the_bootstrap_allows_for_stations_and_weather_that_last():
    rng, missed = np.random.default_rng(0), 0
    for _ in range(60):
        lasting = rng.normal(size=20) + np.repeat(rng.normal(size=20), 10)[:, None]
        reference = pd.DataFrame(np.full((200, 20), 50.0))
        scores = reference + lasting + rng.normal(size=reference.shape)
        _, low, high = vc.scores.compare(scores, reference, draws=200, seed=0).loc["difference"]
        missed += not low < 0 < high
        # The standard error is 0.32. Taken as independent, the scores would claim 0.03.
        assert 0.6 < high - low < 2
    assert missed <= 9


def test_gaps_do_not_count():
    gappy = OBSERVED.mask(OBSERVED > 3)
    crps = normal_prediction().crps(gappy)
    assert crps.isna().equals(gappy.isna())
    summary = vc.scores.summary({"truth": normal_prediction()}, gappy)
    assert summary["CRPS"].item() == pytest.approx(crps.mean(axis=None))
    halved = vc.scores.log_score_difference(crps, 2 * normal_prediction().crps(OBSERVED))
    np.testing.assert_allclose(halved, -np.log(2))


def rain_prediction(chance, block_size=5):
    def predictor(targets):
        columns = OBSERVED.columns.get_indexer(targets.index)
        return Hurdle(chance[:, columns], LOCATION[:, columns], SCALE[:, columns], 0.05)

    predictor.days, predictor.block_size = OBSERVED.index, block_size
    return vc.Prediction(predictor, pd.DataFrame(index=OBSERVED.columns))


def test_the_truth_is_calibrated_though_it_has_an_atom_and_too_much_rain_is_not():
    chance = np.random.default_rng(1).random(LOCATION.shape) ** 2
    truth, too_wet = rain_prediction(chance), rain_prediction(np.sqrt(chance))
    rain = pd.DataFrame(truth.sample(1, seed=2)[0], OBSERVED.index, OBSERVED.columns)
    for level in 0.5, 0.9:
        assert vc.scores.coverage(truth, rain, level=level) == pytest.approx(level, abs=0.01)
    assert stats.kstest(truth.pit(rain).to_numpy().ravel(), "uniform").pvalue > 0.01
    assert stats.kstest(too_wet.pit(rain).to_numpy().ravel(), "uniform").pvalue < 1e-6
    assert rain_prediction(chance, block_size=2).pit(rain).equals(truth.pit(rain))
    assert not truth.pit(rain, seed=1).equals(truth.pit(rain))


def test_a_temperature_of_zero_is_no_atom():
    zeros, prediction = 0 * OBSERVED, normal_prediction()
    assert prediction.pit(zeros).equals(prediction.cdf(0))
    inside = np.abs(LOCATION / SCALE) < stats.norm.ppf(0.9)
    assert vc.scores.coverage(prediction, zeros, level=0.8) == pytest.approx(inside.mean())

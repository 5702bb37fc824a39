"""Distributions, transforms, scores and cross-validation."""

import numpy as np
import pandas as pd
import pytest
import scoringrules
from hypothesis import given
from hypothesis import strategies as st
from scipy import integrate, stats

import vinecore as vc
from tests import simulated
from tests.models.test_kriging import covariance
from vinecore.distributions import Normal, SplitStudent
from vinecore.transforms import Transform, Transformed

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


def test_closed_forms_agree_with_scoringrules():
    y = OBSERVED.to_numpy()
    np.testing.assert_allclose(
        Normal(LOCATION, SCALE).crps(y), scoringrules.crps_normal(y, LOCATION, SCALE)
    )
    np.testing.assert_allclose(
        SplitStudent(LOCATION, SCALE, SCALE, 4.5).crps(y),
        scoringrules.crps_t(y, 4.5, LOCATION, SCALE),
        rtol=1e-8,
    )


@given(st.floats(2.5, 50), st.floats(0.3, 3), st.floats(-30, 30))
def test_split_student_agrees_with_its_integrals(nu, above, y):
    split = SplitStudent(*np.array([0.0, 1.0, above])[:, None, None], nu)

    def cdf(x):
        return stats.t.cdf(x / (above if x > 0 else 1), nu)

    def integral(function):
        ends = sorted([-np.inf, 0, y, np.inf])
        return sum(integrate.quad(function, *ends[k : k + 2], epsabs=1e-7)[0] for k in range(3))

    at = np.array([[y]])
    assert split.cdf(at) == pytest.approx(cdf(y), abs=1e-9)
    assert split.cdf(split.quantile(0.9)) == pytest.approx(0.9)
    assert split.mean() == pytest.approx(integral(lambda x: (x > 0) - cdf(x)), abs=1e-5)
    assert split.crps(at) == pytest.approx(integral(lambda x: (cdf(x) - (y <= x)) ** 2), abs=1e-5)


def test_split_student_samples_follow_its_cdf():
    split = SplitStudent(*np.array([1.0, 1.0, 3.0])[:, None, None], 4.0)
    draws = split.sample(5000, np.random.default_rng(0))
    assert stats.kstest(split.cdf(draws).ravel(), "uniform").pvalue > 0.01


def test_the_log_transform_of_a_normal_is_lognormal():
    location, scale, y = LOCATION / 3, SCALE / 3, np.exp(OBSERVED.to_numpy() / 3)
    back = Transformed(Normal(location, scale), Transform("log", 0.0))
    np.testing.assert_allclose(back.mean(), np.exp(location + scale**2 / 2), rtol=2e-3)
    np.testing.assert_allclose(
        back.crps(y), scoringrules.crps_lognormal(y, location, scale), rtol=1e-2
    )
    np.testing.assert_allclose(back.cdf(y), stats.lognorm.cdf(y, scale, scale=np.exp(location)))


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

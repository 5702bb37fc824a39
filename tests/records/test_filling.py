import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import stats

from tests import simulated
from vinecore import Network, VinecoreWarning
from vinecore.records.filling import fill_gaps

pytestmark = pytest.mark.filterwarnings("error::RuntimeWarning")
WHOLE = simulated.network(24, 730)
TRUTH = WHOLE.observations.to_numpy()


def without(hidden, network=WHOLE):
    return Network(network.stations, network.observations.mask(hidden))


def runs(count, longest, seed=0):
    rng, hidden = np.random.default_rng(seed), np.zeros(TRUTH.shape, bool)
    for start, station, length in rng.integers([0, 0, 1], [730, 24, longest + 1], (count, 3)):
        hidden[start : start + length, station] = True
    return hidden


def covered(filled, hidden):
    return np.mean(np.abs(filled.pit(WHOLE.observations).to_numpy()[hidden] - 0.5) < 0.475)


@pytest.fixture(scope="module")
def case():
    hidden = runs(130, 30)
    return hidden, fill_gaps(without(hidden))


def test_observed_values_stay(case):
    hidden, filled = case
    for result in filled.mean(), filled.quantile(0.01), filled.sample(2, seed=0)[1]:
        assert np.array_equal(np.asarray(result)[~hidden], TRUTH[~hidden])
    assert not filled.crps(WHOLE.observations).to_numpy()[~hidden].any()
    assert np.array_equal(filled.cdf(5.0).to_numpy()[~hidden], TRUTH[~hidden] <= 5)


def test_gaps_are_calibrated_and_near_least_squares_that_sees_the_hidden_neighbours(case):
    hidden, filled = case
    assert 0.93 < covered(filled, hidden) < 0.97
    errors = []
    for station, gap in enumerate(hidden.T):
        terms = np.column_stack([np.ones(730), np.delete(TRUTH, station, axis=1)])
        coefficients = np.linalg.lstsq(terms[~gap], TRUTH[~gap, station], rcond=None)[0]
        errors += list(terms[gap] @ coefficients - TRUTH[gap, station])
    assert np.abs(filled.mean() - TRUTH).to_numpy()[hidden].mean() < 1.05 * np.abs(errors).mean()


def test_draws_keep_their_margins_and_add_up(case):
    hidden, filled = case
    draws = filled.sample(100, seed=0)
    assert np.array_equal(filled.sample(2, seed=1), filled.sample(2, seed=1))
    below = (draws < filled.quantile(0.1).to_numpy())[:, hidden].mean()
    assert below == pytest.approx(0.1, abs=0.007)

    def error_over_spread(draws):
        months = (draws - TRUTH)[:, :720].reshape(100, 24, 30, 24).sum(axis=2)
        months = months[:, hidden[:720].reshape(24, 30, 24).sum(axis=1) >= 8]
        return np.std(months.mean(axis=0)) / np.sqrt(months.var(axis=0).mean())

    independent = np.random.default_rng(0).permuted(draws, axis=0)
    assert 0.8 < error_over_spread(draws) < 1.25 < 1.6 < error_over_spread(independent)


def test_near_stations_that_are_missing_together_err_together():
    values = WHOLE.observations.copy()
    own = np.random.default_rng(0).normal(0, 2, 730)
    values[["s00", "s01"]] = values[["s00", "s01"]].add(own, axis=0)
    values["s01"] = 0.8 * values["s00"] + 0.2 * values["s01"]
    values.iloc[300:330, :2] = np.nan
    draws = fill_gaps(Network(WHOLE.stations, values)).sample(60, seed=0)[:, 300:330]
    errors = (draws - draws.mean(axis=0)).reshape(-1, 24)
    assert np.corrcoef(errors[:, 0], errors[:, 1])[0, 1] > 0.7


def test_short_late_and_empty_records_and_silent_days():
    short, late, empty, silent = np.zeros((4, *TRUTH.shape), bool)
    short[21:, :3], late[:500, 3:6], empty[:, 6], silent[40::25] = True, True, True, True
    with pytest.warns(VinecoreWarning, match="station s06 has no usable value"):
        filled = fill_gaps(without(short | late | empty | silent))
    errors = np.abs(filled.mean() - TRUTH).to_numpy()
    for hidden in short, late, empty, silent:
        assert covered(filled, hidden) > 0.88
        assert errors[hidden].mean() < 1.6
    draws = filled.sample(30, seed=0)[:, 40::25]
    errors = (draws - draws.mean(axis=0)).reshape(-1, 24)
    assert np.median(np.corrcoef(errors.T)) > 0.25


def test_a_gross_error_stays_but_informs_no_gap():
    values = WHOLE.observations.copy()
    values.iloc[100, [1, 2, 3, 4, 15]] = np.nan
    before = fill_gaps(Network(WHOLE.stations, values)).mean().iloc[100]
    values.iloc[100, 15] = 55.0
    with pytest.warns(VinecoreWarning, match="s15 on 2020-04-10"):
        after = fill_gaps(Network(WHOLE.stations, values)).mean().iloc[100]
    assert after.pop("s15") == 55
    assert after.equals(before.drop("s15"))


def test_amounts_are_never_negative():
    rain = np.maximum(WHOLE.observations - WHOLE.observations.mean() - 2, 0) ** 2
    filled = fill_gaps(without(runs(50, 10), Network(WHOLE.stations, rain)))
    assert filled.quantile(0.001).min(axis=None) == 0 == filled.sample(2, seed=0).min()


def test_the_unit_does_not_matter(case):
    hidden, filled = case
    fahrenheit = fill_gaps(without(hidden, Network(WHOLE.stations, 1.8 * WHOLE.observations + 32)))
    np.testing.assert_allclose(fahrenheit.quantile(0.9), 1.8 * filled.quantile(0.9) + 32, atol=0.01)


@pytest.mark.filterwarnings("ignore::vinecore.VinecoreWarning")
@settings(max_examples=30)
@given(st.integers(1, 6), st.integers(1, 40), st.floats(0, 0.9), st.sampled_from([0, 0.1, 10]))
def test_tiny_and_tied_networks_get_finite_ordered_quantiles(stations, days, missing, scale):
    values = np.round(scale * TRUTH[:days, :stations])
    values.flat[1:] += np.where(stats.bernoulli(missing).rvs(values.size - 1, 0), np.nan, 0)
    filled = fill_gaps(simulated.with_values(simulated.places(stations), values))
    assert (filled.quantile(0.1) <= filled.quantile(0.9)).all(axis=None)
    assert np.isfinite(filled.sample(2, seed=0)).all() and np.isfinite(filled.mean()).all(axis=None)


def test_bad_input():
    with pytest.raises(ValueError, match="must be a Network, not a DataFrame"):
        fill_gaps(pd.DataFrame())
    with pytest.raises(ValueError, match="holds no observation"):
        fill_gaps(without(np.ones(TRUTH.shape, bool)))

"""Records of a few days, and what a network's kind and unit say of its lapse rate. Simulated."""

import numpy as np
import pandas as pd
import pytest

import vinecore as vc
from tests import simulated
from tests.models.local.fits import fit

PLAIN = simulated.places(5).assign(elevation=[100, 110, 90, 105, 95])
FOOT_AND_HILL = pd.DataFrame({"lon": 10.5, "lat": 51, "elevation": [100, 400]}, ["foot", "hill"])


def campaign(days, stations=PLAIN, *, per_km=-6.0, change=2.0, factor=1.0, **quantity):
    """The first days of one record. Its stations have lasting offsets, and ``change`` moves all."""
    rng, count = np.random.default_rng(0), len(stations)
    values = 15 + per_km * stations["elevation"].to_numpy() / 1000 + rng.normal(0, 0.4, count)
    values = values + change * rng.normal(size=(60, 1)) + rng.normal(0, 0.5, (60, count))
    observations = simulated.with_values(stations, factor * values[:days]).observations
    return vc.Network(stations, observations, **(quantity or {"unit": "degC"}))


def first_day(network):
    """The median and the width of the 95% interval, at the foot and on the hill."""
    prediction = fit(network, sites=False).predict(FOOT_AND_HILL, dates="2020-01-01")
    low, median, high = (prediction.quantile(level).iloc[0] for level in (0.025, 0.5, 0.975))
    return median, high - low


def rate_per_km(network):
    median = first_day(network)[0]
    return (median["hill"] - median["foot"]) / 0.3


pytestmark = pytest.mark.filterwarnings("ignore::vinecore.VinecoreWarning")


@pytest.mark.parametrize("days", [1, 7, 19])
def test_a_hill_is_colder_and_less_certain_after_any_number_of_days(days):
    median, width = first_day(campaign(days))
    assert -7 < (median["hill"] - median["foot"]) / 0.3 < -4
    assert width["hill"] > 1.1 * width["foot"]


def test_a_twentieth_day_changes_little():
    before, after = first_day(campaign(19)), first_day(campaign(20))
    np.testing.assert_allclose(before[0], after[0], atol=0.05)
    np.testing.assert_allclose(before[1], after[1], rtol=0.05)


def test_the_rate_follows_the_unit_and_holds_where_days_hardly_differ():
    celsius = rate_per_km(campaign(30, change=0.1))
    assert -6.5 < celsius < -4.5
    fahrenheit = rate_per_km(campaign(30, change=0.1, factor=1.8, unit="degF"))
    np.testing.assert_allclose(fahrenheit, 1.8 * celsius, rtol=1e-3)


def test_a_temperature_in_an_unknown_unit_takes_its_rate_from_the_daily_changes():
    tenths = campaign(30, factor=10, kind="temperature", unit="0.1 degC")
    assert -100 < rate_per_km(tenths) < -40


def test_another_variable_is_not_expected_to_fall_with_height():
    rates = [rate_per_km(campaign(7, factor=sign, kind="other")) for sign in (1, -1)]
    np.testing.assert_allclose(rates[0], -rates[1], rtol=0.01)


def test_stations_at_several_heights_overrule_the_usual_rate():
    slope = simulated.places(20)
    assert rate_per_km(campaign(1, slope, per_km=3)) > 1


def test_a_mean_of_few_days_is_drawn_towards_the_other_stations():
    network = campaign(60, simulated.places(12))

    def kept_share(days):
        """Of a rise in one station's values, the share that goes into its mean."""
        values, means = network.observations.copy(), []
        values.iloc[days:, 0] = np.nan
        for rise in 0, 0.5:
            raised = network._with(observations=values + rise * (np.arange(12) == 0))
            climate = fit(raised, sites=False)._fitted.climate
            means.append(climate.means[0] - climate.means[1:].mean())
        return (means[1] - means[0]) / 0.5

    assert 0.1 < kept_share(1) < 0.7 < kept_share(20) < 1


@pytest.mark.parametrize("pattern", ["two stations", "a moving campaign", "one reports alone"])
def test_the_thinnest_records_give_finite_intervals(pattern):
    network = campaign(3, simulated.places(9))
    reports = {
        "two stations": np.outer([1, 0, 0], np.arange(9) < 2),
        "a moving campaign": np.arange(9) // 3 == np.arange(3)[:, None],
        "one reports alone": (np.arange(9) == 0) == (np.arange(3) == 2)[:, None],
    }[pattern]
    median, width = first_day(network._with(observations=network.observations.where(reports > 0)))
    assert abs(median["foot"] - (network.observations.iloc[0].mean() + 2)) < 3
    assert width.between(1, 40).all()

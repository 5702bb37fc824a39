"""Checking and filling follow the network's kind, and say so."""

import numpy as np
import pandas as pd
import pytest

import vinecore as vc
from tests import simulated
from tests.records.planting import weather
from vinecore.datasets.simulation import simulated_rain

pytestmark = pytest.mark.filterwarnings("error", "ignore:.*do not fit the terrain")
WEATHER = weather(12, 365)
STATIONS, CELSIUS = WEATHER.stations, WEATHER.observations
RAIN = simulated_rain(simulated.places(12), pd.date_range("2020", periods=120), seed=0).observations
HIDDEN = np.random.default_rng(0).random(CELSIUS.shape) < 0.05


def test_a_month_of_showers_keeps_its_rain():
    rng = np.random.default_rng(0)
    showers = RAIN[:30] * 0 + (rng.random((30, 12)) < 0.05) * rng.uniform(8, 20, (30, 12)).round(1)
    report = vc.check(vc.Network(STATIONS, showers, kind="rain"))
    assert report.findings.empty
    assert "rules for rain; the record is too short to show most slipped decimals" in repr(report)
    assert vc.check(vc.Network(STATIONS, showers, kind="temperature")).flags.any(axis=None)


def test_a_guess_is_named_where_it_has_a_consequence():
    values = CELSIUS.iloc[[100]].fillna(5).clip(lower=1)
    values["s03"] = 45
    with pytest.warns(vc.VinecoreWarning) as caught:
        report = vc.check(vc.Network(STATIONS, values))
    assert "which is a guess" in repr(report) and 'kind="rain"' in str(caught[-1].message)
    with pytest.warns(vc.VinecoreWarning, match='1 of the values are filled .* kind="rain"'):
        vc.fill_gaps(
            vc.Network(
                STATIONS,
                pd.concat([values.assign(s03=6), values.assign(s03=np.nan).shift(1, freq="D")]),
            )
        )


def test_impossible_values_and_codes_are_named():
    values = RAIN.copy()
    values.iloc[[5, 6, 50], 2], values.iloc[70, 4] = 999, -1
    network = vc.Network(STATIONS, values, kind="rain")
    with pytest.warns(vc.VinecoreWarning, match='replace={"-1": 0}'):
        report = vc.check(network)
    messages = report.findings["message"].tolist()
    assert "The values of 2 days in a row are 999, which looks like a code." in messages
    assert any(
        each.startswith("The value is -1, which is impossible for rain") for each in messages
    )
    assert report.flags.to_numpy()[values.isin([999, -1])].all()
    with pytest.raises(ValueError, match="down to -1"):
        vc.fill_gaps(network)
    with pytest.warns(vc.VinecoreWarning, match=r"\(999\) and 2 more"):
        assert vc.fill_gaps(network.drop("s04")).mean().max(axis=None) < 200


def test_a_dry_month_is_filled_with_nothing():
    dry = vc.Network(STATIONS, (0 * RAIN[:30]).mask(HIDDEN[:30]), kind="rain")
    assert vc.fill_gaps(dry).sample(5, seed=0) == pytest.approx(0, abs=1e-3)


def test_degree_days_are_never_negative():
    degree_days = (15 - CELSIUS).clip(lower=0)
    filled = vc.fill_gaps(vc.Network(STATIONS, degree_days.mask(HIDDEN), kind="other"))
    assert filled.quantile(0.001).min(axis=None) == 0 == filled.sample(3, seed=0).min()
    assert np.nanmean((filled.mean() - degree_days).abs().to_numpy()[HIDDEN]) < 0.6


def test_a_mild_record_of_temperatures_may_still_freeze():
    mild = (CELSIUS - CELSIUS.min(axis=None)).clip(upper=40)
    mild.loc[mild.min(axis=1).idxmin(), mild.min().idxmin()] = np.nan
    filled = vc.fill_gaps(vc.Network(STATIONS, mild, kind="temperature"))
    assert filled.quantile(0.001).min(axis=None) < 0


def test_snow_is_filled_from_its_own_days_and_is_no_outlier():
    rng, depth = np.random.default_rng(0), np.zeros(CELSIUS.shape)
    for day in range(1, 150):
        fall = (rng.random(12) < 0.1) * rng.exponential(10, 12) * (day < 90)
        depth[day] = np.maximum(0.97 * depth[day - 1] + fall - 0.3, 0)
    snow = pd.DataFrame(depth.round(), CELSIUS.index, CELSIUS.columns)
    deep, errors = HIDDEN & (depth > 10), {}
    for kind in "other", "rain":
        filled = vc.fill_gaps(vc.Network(STATIONS, snow.mask(HIDDEN), kind=kind))
        errors[kind] = (filled.mean() - snow).abs().to_numpy()[deep].mean()
        assert filled.quantile(0.001).min(axis=None) == 0
    assert errors["other"] < 0.5 * errors["rain"]
    assert vc.check(vc.Network(STATIONS, snow, kind="other")).flags.to_numpy().mean() < 0.003


def test_two_variables_do_not_share_their_draws():
    draws = [
        vc.fill_gaps(vc.Network(STATIONS, values.mask(HIDDEN))).sample(20, seed=0)[:, HIDDEN]
        for values in (CELSIUS, CELSIUS + 5)
    ]
    assert abs(np.corrcoef([(each - each.mean(axis=0)).ravel() for each in draws])[0, 1]) < 0.1

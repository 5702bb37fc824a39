"""Which values count as codes or as impossible, on simulated values."""

import numpy as np
import pytest

import vinecore as vc
from tests.network.test_settling import CELSIUS, RAIN, STATIONS, VARIABLES
from vinecore.network.impossible import impossible_values


def marked(values, **options):
    network = vc.Network(STATIONS, values, **options)
    return network.observations.to_numpy()[impossible_values(network)].tolist()


def with_code(values, code, days):
    values = values.copy()
    values.iloc[100 : 100 + days, 1] = code
    return values


@pytest.mark.parametrize(
    ("values", "code", "days"),
    [
        (CELSIUS, -9.9, 8),
        (CELSIUS - 10, -9.9, 150),
        (CELSIUS - 10, -9, 150),
        (RAIN, 555.5, 3),
        ((RAIN / 25.4).round(2), 9.99, 3),
        ((RAIN / 25.4).round(2), 99.99, 1),
        (VARIABLES["wind"][0], 50, 3),
    ],
)
def test_a_code_of_any_digits_shows_by_its_frequency(values, code, days):
    found = marked(with_code(values, code, days))
    assert set(found) == {code} and len(found) >= days


def test_measured_numbers_are_no_codes():
    assert not marked(CELSIUS - 10) and not marked((CELSIUS - 10).round())
    assert not marked(with_code(RAIN, 555.5, 1)) and not marked(with_code(RAIN / 3, 99.9, 1))
    day = CELSIUS.iloc[:1] * 0
    assert not marked(day + np.r_[[-9] * 11, -8])
    assert not marked(day + np.r_[[0] * 8, 0.1, 0.5, 0.5, 0.5])


def test_rain_with_decimals_is_held_to_the_limit_of_millimetres():
    assert marked(with_code(RAIN.iloc[:101], 3270, 1).iloc[-20:], kind="rain") == [3270]
    assert not marked(with_code((RAIN * 10).round(), 3270, 1), kind="rain")

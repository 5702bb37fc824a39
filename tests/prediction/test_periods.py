import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from vinecore.prediction.periods import STATISTICS, Periods, PeriodStatistic

DAYS = pd.date_range("2019-11-20", "2021-03-01")
RULES = {"month": "MS", "season": "QS-DEC", "year": "YS"}
VALUES = np.random.default_rng(0).normal(size=(2, len(DAYS), 3))


@settings(max_examples=25)
@given(st.sampled_from(list(RULES)), st.sampled_from(list(STATISTICS)), st.integers(1, 70))
def test_periods_are_those_of_pandas_also_with_holes(by, name, step):
    days, values = DAYS[::step], VALUES[:, ::step]
    periods, resampled = Periods(days, by), pd.DataFrame(values[1], days).resample(RULES[by])
    expected = resampled.agg(name)[resampled.size() > 0]
    assert periods.starts.equals(expected.index)
    np.testing.assert_allclose(PeriodStatistic(name)(values, periods)[1], expected)


def test_a_winter_spans_the_new_year_and_needs_its_leap_day():
    periods = Periods(DAYS, "season")
    assert f"{periods.starts[1]:%F}" == "2019-12-01" and periods.counts[1] == 91
    assert periods.complete.tolist() == [False, True, True, True, True, True, False]
    assert not Periods(DAYS.drop("2020-02-29"), "season").complete[1]


@pytest.mark.parametrize(
    ("function", "same"),
    [
        (max, np.max),
        (lambda days: np.sort(days)[-1], np.max),
        (lambda days: days.sum(axis=0), np.sum),
        (lambda days, axis: (days < 2).all(axis), lambda days: max(days) < 2),
    ],
)
def test_a_function_gets_one_series_unless_it_takes_an_axis(function, same):
    periods = Periods(DAYS, "all")
    expected = np.apply_along_axis(same, 1, VALUES)
    np.testing.assert_allclose(PeriodStatistic(function)(VALUES, periods)[:, 0], expected)


@pytest.mark.parametrize(
    ("function", "message"),
    [
        ("total", "'sum', 'mean', 'min', 'max' or a function, not 'total'"),
        (lambda days: days < 0, "into one number"),
        (lambda days: None, "into one number"),
        (lambda days: np.nan, "NaN or infinity for the period from 2019-01-01"),
    ],
)
def test_a_bad_statistic_is_refused(function, message):
    with pytest.raises(ValueError, match=message):
        PeriodStatistic(function)(VALUES, Periods(DAYS, "year"))

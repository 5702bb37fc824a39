"""What every model returns."""

import pandas as pd
import pytest

import vinecore as vc


def test_too_many_draws_are_refused_before_any_work():
    def predictor(targets):
        raise AssertionError("the work was started")

    predictor.days, predictor.block_size = pd.date_range("2020", periods=365), 100
    prediction = vc.Prediction(predictor, pd.DataFrame(index=range(10_000)))
    with pytest.raises(ValueError, match="29 GB of memory: ask for fewer draws"):
        prediction.sample(1000)

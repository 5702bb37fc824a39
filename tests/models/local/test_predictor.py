import numpy as np
import pytest

import vinecore as vc
from tests import simulated
from tests.models.local.fits import TARGETS, archive, fitted, quantiles
from vinecore.models.local import predictor


@pytest.mark.parametrize("days", [slice(0, 7), slice(100, 107)])
def test_a_week_alone_gives_the_same_days_as_the_whole_period(days):
    model = archive()
    week = vc.Network(model.network.stations, model.network.observations.iloc[days])
    assert (week.observations.count() == 0).mean() > 0.5
    expected = quantiles(model.predict(TARGETS))[:, days]
    np.testing.assert_allclose(quantiles(model.predict(TARGETS, given=week)), expected, atol=1e-9)


def test_a_day_alone_gives_the_same_in_a_record_whose_stations_change_with_the_year():
    network = simulated.with_gaps(simulated.network(40, 60), 0.1)
    values = network.observations.shift(-30, freq="D")
    values.iloc[:30, :5] = values.iloc[30:, 5:10] = np.nan
    assert values.index[29].year < values.index[30].year
    model = vc.LocalVine(sites=False).fit(vc.Network(network.stations, values))
    whole = quantiles(model.predict(TARGETS))
    for day in 0, 29, 30, 45:
        alone = quantiles(model.predict(TARGETS, dates=values.index[day]))
        np.testing.assert_allclose(alone[:, 0], whole[:, day], atol=1e-9)


def test_pieces_and_threads_change_nothing(monkeypatch):
    model, targets = fitted(), simulated.places(23, seed=3)
    expected = quantiles(model.predict(targets))
    monkeypatch.setattr(predictor, "_PIECE_VALUES", 500)
    for threads in 1, 2:
        monkeypatch.setattr(model, "threads", threads)
        np.testing.assert_allclose(quantiles(model.predict(targets)), expected, atol=1e-10)


def test_reading_the_targets_in_parts_changes_nothing(monkeypatch):
    study = vc.load_study("eastern-us")
    model, targets = vc.LocalVine().fit(study.train), study.held_out.stations
    assert len(model.site_effects())
    expected = quantiles(model.predict(targets))
    monkeypatch.setattr(predictor, "_PART_TARGETS", 8)
    monkeypatch.setattr(predictor, "_PIECE_VALUES", 3 * len(study.train.observations))
    np.testing.assert_allclose(quantiles(model.predict(targets)), expected, atol=1e-10)

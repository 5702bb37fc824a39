"""The awkward networks and targets that trip up similar tools, for each model of temperature.

The pitfalls of the copulas themselves are tested in tests/copula.
"""

import inspect
import pickle
import threading
from functools import cache

import numpy as np
import pandas as pd
import pytest
from threadpoolctl import threadpool_limits

import vinecore as vc
from tests import simulated

KINDS = [vc.LocalVine, vc.Kriging, vc.SpatialGaussian, vc.SpatialVine]
WHOLE, TARGETS = simulated.network(26, 120), simulated.places(3, seed=1)
NETWORK, HIDDEN = (pick(WHOLE.stations.index[:14]) for pick in (WHOLE.select, WHOLE.drop))
STATIONS, VALUES = NETWORK.stations, NETWORK.observations

pytestmark = pytest.mark.filterwarnings("ignore::vinecore.VinecoreWarning", "error::RuntimeWarning")


@pytest.fixture(params=KINDS)
def kind(request):
    return request.param


@pytest.fixture
def started_threads(monkeypatch):
    threads, start = [], threading.Thread.start

    def recording_start(thread):
        threads.append(thread)
        start(thread)

    monkeypatch.setattr(threading.Thread, "start", recording_start)
    return threads


def make(kind, **wishes):
    """A model with those of the options that it has."""
    options = inspect.signature(kind).parameters
    return kind(**{k: v for k, v in ({"paths": 100} | wishes).items() if k in options})


@cache
def fitted(kind):
    return make(kind).fit(NETWORK)


def results(model, targets=TARGETS):
    prediction = model.predict(targets, seed=0)
    values = np.array([prediction.quantile(0.1), prediction.mean(), prediction.quantile(0.9)])
    assert np.isfinite(values).all() and (values[0] < values[2]).all()
    return values


def refitted(kind, stations=STATIONS, values=VALUES, targets=TARGETS):
    return results(make(kind).fit(NETWORK._with(stations=stations, observations=values)), targets)


def skill_lost(kind, values):
    """How much spoilt values add to the CRPS. Predictions may move more, as the vine changes."""
    spoilt, clean = (
        model.predict(HIDDEN.stations, seed=0).crps(HIDDEN.observations).mean(axis=None)
        for model in (make(kind).fit(vc.Network(STATIONS, values)), fitted(kind))
    )
    return spoilt / clean - 1


@pytest.mark.parametrize("kind", [*KINDS, vc.LocalRain])
def test_threads_change_nothing(kind, started_threads):
    has_threads = "threads" in inspect.signature(kind).parameters
    values = (VALUES - VALUES.mean()).clip(lower=0) if kind is vc.LocalRain else VALUES
    network = simulated.with_gaps(vc.Network(STATIONS, values), 0.03)
    many = simulated.places(5 if kind is vc.SpatialVine else 1800, seed=1)

    def computed_with(count):
        started_threads.clear()
        with threadpool_limits(count):
            model = make(kind, threads=count).fit(network)
            in_fit = len(started_threads)
            prediction = model.predict(many, seed=0)
            found = np.array([prediction.mean(), prediction.quantile(0.9)])
        if has_threads and count > 1:
            assert 0 < in_fit < len(started_threads), "the fit and the prediction must be split"
        assert np.isfinite(found).all()
        return found

    # Other models have only the threads of BLAS, whose number changes the order of its sums.
    tolerance = 0 if has_threads else 1e-9
    one, *more = map(computed_with, (1, 2, 4))
    np.testing.assert_allclose(more, [one, one], rtol=0, atol=tolerance)


def test_the_order_of_the_stations_changes_nothing(kind):
    shuffled = refitted(kind, STATIONS[::-1], VALUES.sample(frac=1, axis=1, random_state=0))
    np.testing.assert_array_equal(shuffled, results(fitted(kind)))


def test_seeds(kind):
    def draws(seed):
        return fitted(kind).predict(TARGETS, seed=seed).sample(3, seed=seed)

    assert np.array_equal(draws(1), draws(1))
    assert not np.array_equal(draws(None), draws(None))


def test_pickling(kind):
    np.testing.assert_array_equal(
        results(pickle.loads(pickle.dumps(fitted(kind)))), results(fitted(kind))
    )


@pytest.mark.parametrize("count", [2, 3, 5])
def test_very_few_stations(kind, count):
    assert refitted(kind, STATIONS[:count], VALUES.iloc[:, :count]).shape == (3, 120, 3)


def test_one_station_is_refused(kind):
    with pytest.raises(ValueError, match="at least 2 stations"):
        make(kind).fit(NETWORK.select(["s00"]))


def test_thirty_stations_and_ten_days(kind):
    short = simulated.network(30, 10)
    if kind in (vc.LocalVine, vc.Kriging):  # Every day is a map of its own, so one would do.
        assert results(make(kind).fit(short)).shape == (3, 10, 3)
    else:
        with pytest.raises(ValueError, match="33 days"):
            make(kind).fit(short)


def test_whole_degrees(kind):
    assert skill_lost(kind, VALUES.round()) < 0.1


def test_constant_and_empty_stations_are_named_and_left_out(kind):
    with pytest.warns(vc.VinecoreWarning, match=r"s03 \(no observations\).*s02 \(constant"):
        spoilt = refitted(kind, values=VALUES.assign(s02=5.0, s03=np.nan))
    np.testing.assert_array_equal(spoilt, results(make(kind).fit(NETWORK.drop(["s02", "s03"]))))


def test_gaps_on_every_day_and_days_without_any_station(kind):
    values = VALUES.copy()
    for day in range(len(values)):
        values.iloc[day, day // 9] = np.nan
    with pytest.warns(vc.VinecoreWarning, match="no station .* 2020-02-20"):
        low, _, high = refitted(kind, values=values.drop(values.index[50]))
    assert skill_lost(kind, values) < 0.2
    assert ((high - low)[50] > np.median(high - low, axis=0)).all()


def test_two_stations_at_one_place_are_averaged(kind):
    stations = pd.concat([STATIONS, STATIONS.loc[["s00"]].set_axis(["twin"])])
    values = VALUES.assign(s00=VALUES["s00"] - 0.5, twin=VALUES["s00"] + 0.5)
    with pytest.warns(vc.VinecoreWarning, match="twin .*same place as s00"):
        np.testing.assert_allclose(refitted(kind, stations, values), results(fitted(kind)), 0, 0.01)


def test_a_target_on_top_of_a_station(kind):
    mean = results(fitted(kind), STATIONS)[1]
    assert np.abs(mean - VALUES.to_numpy()).mean() < 0.8


def test_metres_given_as_degrees_are_refused(kind):
    with pytest.raises(ValueError, match="degrees"):
        fitted(kind).predict(TARGETS.assign(lon=650_000.0, lat=5_400_000.0))


@pytest.mark.parametrize("shift", [170, 250])
def test_longitudes_across_180_and_up_to_360(kind, shift):
    stations, targets = (table.assign(lon=table["lon"] + shift) for table in (STATIONS, TARGETS))
    moved = refitted(kind, stations, targets=targets)
    np.testing.assert_allclose(moved, results(fitted(kind)), atol=0.01)


def test_elevations_that_are_missing_or_all_equal(kind):
    without = refitted(kind, STATIONS.drop(columns="elevation"), targets=TARGETS[["lon", "lat"]])
    np.testing.assert_allclose(refitted(kind, STATIONS.assign(elevation=10.0)), without, atol=1e-6)
    with pytest.warns(vc.VinecoreWarning, match="no elevation for station s00"):
        refitted(kind, STATIONS.assign(elevation=STATIONS["elevation"][1:]))


def test_stations_along_one_line(kind):
    assert np.abs(refitted(kind, STATIONS.assign(lat=51.0))).max() < 60


def test_one_draw_one_target_one_day(kind):
    prediction = fitted(kind).predict(TARGETS[:1], dates="2020-02-01", seed=0)
    assert prediction.sample(1).shape == (1, 1, 1)
    assert prediction.mean().shape == prediction.quantile(0.5).shape == (1, 1)
    assert prediction.mean().iat[0, 0] == pytest.approx(results(fitted(kind))[1, 31, 0])


def test_many_targets_are_worked_through_in_blocks(kind, monkeypatch):
    prediction = fitted(kind).predict(simulated.places(40, seed=1), seed=0)
    whole, predictor = prediction.mean(), prediction._predictor
    assert predictor.block_size * len(VALUES) <= 2_000_000
    monkeypatch.setattr(type(predictor), "block_size", property(lambda _: 7), raising=False)
    blocks = vc.Prediction(predictor, prediction.targets)._blocks()
    assert [block.mean().shape[1] for block, _ in blocks] == [7, 7, 7, 7, 7, 5]
    np.testing.assert_allclose(vc.Prediction(predictor, prediction.targets).mean(), whole)


@pytest.mark.parametrize(
    "name", ["croatia-2008", "germany-2010-2012", "pm10-germany-1998-2009", "us-central-1990-1993"]
)
def test_real_networks_give_finite_predictions(kind, name, shared_data):
    network = vc.read_network(
        *(shared_data / name / f"{f}.csv" for f in ("stations", "observations"))
    )
    held = network.stations.iloc[3::20]
    # A year shows the same gaps, ties and summits as the whole record, in a fraction of the time.
    year = vc.Network(network.stations, network.observations[-366:])
    mean = results(make(kind, truncation=3).fit(year.drop(held.index)), held)[1]
    errors = mean - year.observations[held.index].to_numpy()
    assert np.nanmedian(np.abs(errors)) < 0.4 * np.nanstd(year.observations)

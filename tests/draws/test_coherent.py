"""The copula of the errors: its parts against exact results, and its promises to users."""

import pickle
from dataclasses import astuple
from functools import cache

import numpy as np
import pandas as pd
import pytest
from scipy import stats
from scipy.linalg import toeplitz

import vinecore as vc
from tests import simulated
from tests.benchmarks import sums
from tests.paths import MODEL_FILES
from vinecore.draws import estimation, space
from vinecore.draws.persistence import Persistence
from vinecore.draws.process import ErrorProcess
from vinecore.models import files
from vinecore.prediction import batches, generator
from vinecore.stats import geometry

TRUTH = Persistence(0.3, 0.1, 0.15, 0.45, slow_days=15.0, fast_days=1.2)
TARGETS = simulated.places(5, seed=9).rename(lambda name: f"t{name}")
DAYS = 400


@cache
def world(stations=130, seed=0):
    """Weather that all share, plus local errors that last as TRUTH has it."""
    table, rng = simulated.places(stations), np.random.default_rng(seed)
    km = geometry.distances(table, table)
    in_space = np.linalg.cholesky(np.exp(-km / 500) + 0.05 * np.eye(stations))
    in_time = np.linalg.cholesky(toeplitz(TRUTH.correlation(np.arange(DAYS))))
    local = in_time @ rng.standard_normal((DAYS, stations)) @ in_space.T
    return simulated.with_values(table, 30 + rng.normal(0, 3, (DAYS, 1)) + local)


def training():
    return world().select(world().stations.index[:50])


@cache
def fitted(kind=vc.Kriging, **options):
    return kind(**options).fit(training())


def scores_of(prediction, draws):
    """Normal scores from the ranks within each day and place."""
    return stats.norm.ppf((stats.rankdata(prediction.sample(draws, seed=0), axis=0) - 0.5) / draws)


def test_series_follow_the_calendar_across_holes_and_years():
    days = pd.DatetimeIndex(["1969-12-30", "1969-12-31", "1970-01-01", "1970-01-20", "1970-07-01"])
    series = TRUTH.series(days, 500, 80, np.random.default_rng(0)).swapaxes(0, 1).reshape(5, -1)
    lags = (days.to_numpy()[:, None] - days.to_numpy()) / np.timedelta64(1, "D")
    np.testing.assert_allclose(np.cov(series), TRUTH.correlation(lags), atol=0.02)
    assert stats.kstest(series[0], "norm").pvalue > 0.01


@pytest.mark.parametrize("seed", range(5))
def test_one_series_of_noise_gives_both_decays(seed):
    rng = np.random.default_rng(seed)
    fading = Persistence(0, 0, *rng.dirichlet([1, 1]), rng.uniform(3, 50), rng.uniform(0.1, 2.5))
    response = fading.response()
    found = np.correlate(response, response, "full")[len(response) - 1 :]
    np.testing.assert_allclose(found, fading.correlation(np.arange(len(found))), atol=0.02)


def test_known_persistence_is_recovered_through_gaps():
    rng, days = np.random.default_rng(0), pd.date_range("2001-03-01", periods=800)
    factor = np.linalg.cholesky(toeplitz(TRUTH.correlation(np.arange(len(days)))))
    scores = factor @ rng.standard_normal((len(days), 600))
    scores[rng.random(scores.shape) < 0.3] = np.nan
    kept = days.month != 8
    found = Persistence.fit(scores[kept], days[kept])
    assert astuple(found)[:6] == pytest.approx(astuple(TRUTH)[:6], 0.2)
    assert np.hypot(found.modulation_cos, found.modulation_sin) < 0.08


def test_a_constant_with_a_seasonal_modulation_is_recovered_and_drawn():
    rng, days = np.random.default_rng(0), pd.date_range("2001-01-01", periods=365)
    angle = 2 * np.pi * np.arange(365) / 365
    constants = np.outer(1 - 0.4 * np.cos(angle) + 0.1 * np.sin(angle), rng.normal(0, 0.6, 300))
    scores = constants + rng.normal(0, 0.8, constants.shape)
    found = Persistence.fit(scores, days)
    assert (found.modulation_cos, found.modulation_sin) == pytest.approx((-0.4, 0.1), abs=0.03)
    assert Persistence.fit(scores[:200], days[:200]).modulation_cos == 0

    drawn = found.series(days, 3000, 1, rng)[0]
    np.testing.assert_allclose(drawn.std(axis=1), 1, atol=0.05)
    for month in 1, 7:
        ours, theirs = (np.corrcoef(each[days.month == month]).mean() for each in (drawn, scores))
        assert ours == pytest.approx(theirs, abs=0.06)


def test_the_correlation_in_space_is_that_of_gstools_kriging_errors():
    gstools = pytest.importorskip("gstools")
    stations = space.coordinates(simulated.places(8), False)
    targets, covariance = space.coordinates(TARGETS, False), space.FieldCovariance(100.0, 0.05)
    model = gstools.Exponential(dim=3, len_scale=covariance.broad_km, nugget=covariance.nugget)
    weights = [gstools.krige.Ordinary(model, stations.T[:3], one) for one in np.eye(8)]
    contrasts = np.hstack([np.eye(5), -np.array([each(targets.T[:3])[0] for each in weights]).T])
    points = np.vstack([targets, stations])
    field = model.covariance(np.linalg.norm(points[:, None] - points, axis=2))
    expected = contrasts @ (field + covariance.nugget * np.eye(13)) @ contrasts.T
    expected /= np.sqrt(np.outer(expected.diagonal(), expected.diagonal()))

    kriging, (one, other) = (
        space.KrigingErrors(covariance, stations),
        np.indices((5, 5)).reshape(2, -1),
    )
    exact = kriging.correlation(targets[one], targets[other])
    np.testing.assert_allclose(exact, expected.ravel(), atol=1e-4)
    waves = [space.Waves(covariance, key).errors(kriging, targets) for key in range(100)]
    waves /= np.linalg.norm(waves, axis=2, keepdims=True)
    np.testing.assert_allclose(np.mean([w @ w.T for w in waves], axis=0), expected, atol=0.025)


def test_kriging_weights_do_not_jump_where_the_neighbours_change():
    stations = space.coordinates(simulated.places(40), False)
    road = pd.DataFrame({"lon": np.linspace(8, 13, 4000), "lat": 51.0})
    kriging = space.KrigingErrors(space.FieldCovariance(70.0, 0.5), stations)
    nearest, weights = kriging.weights(space.coordinates(road, False))
    by_station = np.zeros((len(road), 40))
    np.put_along_axis(by_station, nearest, weights, axis=1)
    assert len(np.unique(nearest)) > 16
    assert np.abs(np.diff(by_station, axis=0)).max() < 0.005


@pytest.mark.parametrize(
    ("kind", "transform"), [(vc.Kriging, None), (vc.LocalVine, None), (vc.LocalVine, "log")]
)
def test_each_day_and_place_keeps_its_distribution(kind, transform):
    on_a_station, far_away = training().stations.iloc[:1], TARGETS.iloc[:1].assign(lon=16.0)
    places = pd.concat([TARGETS.iloc[1:2], on_a_station, far_away])
    prediction = fitted(kind, transform=transform).predict(places, dates="2020-06-01")
    draws = prediction.sample(3000, seed=0)
    for level in 0.02, 0.25, 0.5, 0.9:
        below = (draws <= prediction.quantile(level).to_numpy()).mean(axis=0)
        np.testing.assert_allclose(below, level, atol=3.5 * np.sqrt(level * (1 - level) / 3000))


@pytest.mark.parametrize("kind", [vc.Kriging, vc.LocalVine])
def test_sums_of_draws_cover_a_simulated_truth_and_independent_draws_do_not(kind):
    def coverage(prediction, held):
        draws = prediction.sample(19, seed=0)
        counts = sums.coverage(draws, held.observations.to_numpy(), held.stations, 30)
        return {name: sums.share(*count)[0] for name, count in counts.items()}

    # The annual means of one world are correlated, so their coverage scatters by four points.
    joint, alone = [], []
    for network in (world(seed=seed) for seed in range(4)):
        train = network.select(network.stations.index[:50])
        held = network.drop(train.stations.index)
        prediction = kind().fit(train).predict(held.stations)
        joint.append(coverage(prediction, held))
        alone.append(coverage(sums.independent(prediction), held))
    joint, alone = (pd.DataFrame(each).mean().to_dict() for each in (joint, alone))
    assert joint == pytest.approx(dict.fromkeys(joint, 0.9), abs=0.05)
    assert alone["30-day means"] < 0.5 and alone["Means of 8 places"] < 0.82


def test_near_places_share_errors_but_not_across_a_station():
    station = training().stations.sort_values("lon").iloc[25]
    km_north = np.array([-25, -24.99, -24, 25])
    places = pd.DataFrame(
        {"lon": station["lon"], "lat": station["lat"] + km_north / 111.2, "elevation": 400.0}
    )

    def correlations(given):
        scores = scores_of(fitted().predict(places, given=given), 30)
        return np.corrcoef(scores.reshape(-1, 4).T)[0, 1:]

    next_door, next_cell, beyond = correlations(training())
    assert next_door > 0.97 and 0.6 < next_cell < 0.92
    assert beyond < correlations(training().drop(station.name))[-1] - 0.1


@pytest.mark.parametrize("kind", [vc.Kriging, vc.LocalVine])
def test_a_value_depends_only_on_the_seed_the_draw_the_place_and_the_day(kind, monkeypatch):
    whole = fitted(kind).predict(TARGETS).sample(6, seed=3)
    rows = [0, 40, 41, 365, 366, 399]
    dates, others = training().observations.index[rows], simulated.places(20, seed=4)
    part = fitted(kind).predict(pd.concat([others, TARGETS.iloc[[3, 1]]]), dates=dates)
    monkeypatch.setattr(part._predictor, "block_size", 7)
    found = part.sample(2, seed=3)[:, :, -2:]
    np.testing.assert_allclose(found, whole[np.ix_([0, 1], rows, [3, 1])], atol=1e-6)


def test_without_a_seed_blocks_share_a_field_and_calls_do_not(monkeypatch):
    twins = TARGETS.iloc[[0, 0]].set_axis(["a", "b"])
    prediction = fitted().predict(twins, dates="2020-01-05")
    monkeypatch.setattr(prediction._predictor, "block_size", 1)
    for seed in None, np.random.default_rng(0):
        first, second = (prediction.sample(3, seed=seed) for _ in range(2))
        np.testing.assert_array_equal(first[..., 0], first[..., 1])
        assert (first != second).all()
    with pytest.raises(ValueError, match="seed must be a whole number"):
        prediction.sample(1, seed=0.5)


def test_all_places_share_the_weather_of_a_day_without_reports():
    observations = training().observations.copy()
    observations.loc["2020-03-02"] = np.nan
    given, dates = vc.Network(training().stations, observations), ["2020-03-01", "2020-03-02"]
    with pytest.warns(vc.VinecoreWarning, match="no station reported"):
        scores = scores_of(fitted().predict(TARGETS, given=given, dates=dates), 300)
    usual, silent = (np.corrcoef(scores[:, day].T)[np.triu_indices(5, 1)] for day in range(2))
    assert usual.mean() < 0.2 and silent.min() > 0.9


def test_a_station_holds_errors_down_only_in_the_years_that_it_reports():
    observations, stations = training().observations.copy(), training().stations
    observations.loc["2021", stations.index[10:]] = np.nan
    closing = vc.Network(stations, observations)
    closed = vc.Network(stations.iloc[:10], observations.iloc[:, :10].loc["2021"])
    one, other = (
        fitted().predict(TARGETS, given=given, dates="2021-01-10").sample(3, seed=0)
        for given in (closing, closed)
    )
    np.testing.assert_allclose(one, other, atol=1e-6)


@pytest.mark.filterwarnings("ignore::vinecore.VinecoreWarning")
@pytest.mark.parametrize("kind", [vc.Kriging, vc.LocalVine])
@pytest.mark.parametrize(("stations", "days"), [(2, 30), (3, 1), (4, 2), (9, 40)])
def test_tiny_networks_draw_and_save(kind, stations, days, tmp_path):
    network = simulated.with_gaps(simulated.network(stations, days), 0.3 * (days > 2))
    model = kind().fit(network)
    model.save(tmp_path / "model.json")
    draws = vc.load(tmp_path / "model.json").predict(TARGETS).sample(4, seed=0)
    assert (draws.std(axis=0) > 0).all()
    np.testing.assert_array_equal(draws, model.predict(TARGETS).sample(4, seed=0))


def test_the_copula_is_estimated_once_on_first_need_and_kept_in_the_file(monkeypatch, tmp_path):
    calls, estimate = [], estimation.estimate
    monkeypatch.setattr(estimation, "estimate", lambda *given: calls.append(1) or estimate(*given))
    model = vc.Kriging().fit(training())
    model.predict(TARGETS).mean()
    assert not calls
    model.save(tmp_path / "model.json")
    for each in model, vc.load(tmp_path / "model.json"):
        each.predict(TARGETS).sample(1)
    assert len(calls) == 1


def test_a_prediction_draws_from_its_own_fit_after_a_refit_and_a_pickle():
    model = vc.Kriging().fit(training())
    prediction = model.predict(TARGETS)
    model.fit(simulated.network())
    expected = fitted().predict(TARGETS).sample(2, seed=0)
    np.testing.assert_array_equal(
        pickle.loads(pickle.dumps(prediction)).sample(2, seed=0), expected
    )


@pytest.mark.parametrize("name", ["Kriging", "LocalVine"])
def test_a_file_of_format_1_draws_coherently(name):
    path = MODEL_FILES / f"1-{name}.json"
    assert "errors" not in files.read(path).state
    model = vc.load(path)
    stations = model.network.stations
    middle = stations[["lon", "lat", "elevation"]].mean().to_frame().T
    scores = scores_of(model.predict(middle), 50)
    assert np.mean(scores[:, 1:] * scores[:, :-1]) > 0.2


@pytest.mark.parametrize(
    "change", [{"slow_days": 1e9}, {"nugget": -1}, {"constant": 0.999}, {"spacing_km": np.nan}]
)
def test_saved_numbers_are_checked(change):
    with pytest.raises(ValueError, match="the errors'"):
        ErrorProcess.from_state(fitted()._errors().to_state() | change)


def test_members_are_the_draws_at_the_cells_whatever_the_tiles(monkeypatch):
    xr, tiles = pytest.importorskip("xarray"), pytest.importorskip("vinecore.grid.tiles")
    pytest.importorskip("dask.array")
    coords = {"lat": np.linspace(50, 50.1, 6), "lon": np.linspace(10, 10.1, 7)}
    grid = xr.DataArray(np.linspace(100, 500, 42).reshape(6, 7), coords, name="elevation")
    dates, model = ["2020-01-01", "2020-02-01"], fitted(vc.LocalVine)
    expected = model.predict(grid.to_dataframe().reset_index(), dates=dates).sample(3, seed=5)
    expected = expected.reshape(3, 2, 6, 7)
    grid[2, 3] = expected[:, :, 2, 3] = np.nan
    whole = model.predict_grid(grid, dates=dates, members=3, seed=5)["member"]
    np.testing.assert_allclose(whole, expected, rtol=1e-6)

    monkeypatch.setattr(tiles, "_TILE_CELLS", 5)
    lazy = model.predict_grid(grid.chunk(2), dates=dates, members=3, seed=5)["member"]
    assert lazy.data.npartitions > 6
    np.testing.assert_array_equal(lazy.compute(num_workers=3), whole)

    # Without a seed, cells at one place must still agree, though they lie in different tiles.
    same = {"lon": ("cell", np.full(12, 10.0)), "lat": ("cell", np.full(12, 50.0))}
    row = xr.DataArray(np.full(12, 100.0), same, "cell").chunk()
    unseeded = model.predict_grid(row, dates=dates, members=2)["member"]
    assert np.ptp(unseeded.to_numpy(), axis=-1).max() == 0


def test_members_are_refused_where_they_make_no_sense():
    xr = pytest.importorskip("xarray")
    grid = xr.DataArray([[100.0, 200.0]], {"lat": [50.0], "lon": [10.0, 10.1]})
    for count in 0, 2.5, True:
        with pytest.raises(ValueError, match="members must be a whole number"):
            fitted().predict_grid(grid, members=count)
    paper = vc.load(MODEL_FILES / "1-SpatialGaussian.json")
    place = paper.network.stations.iloc[0]
    grid = grid.assign_coords(lat=[place["lat"]], lon=place["lon"] + np.array([0, 0.1]))
    with pytest.raises(ValueError, match="no joint fields"):
        paper.predict_grid(grid, members=2)


def test_the_benchmark_scores_agree_with_scoringrules():
    rules, rng = pytest.importorskip("scoringrules"), np.random.default_rng(0)
    draws, observed = rng.normal(size=(500, 30, 2)), rng.normal(1, 1, (30, 2))
    expected = rules.es_ensemble(observed.T, draws.transpose(2, 0, 1)).sum()
    assert sums.energy_score(draws, observed) == pytest.approx(expected, rel=0.01)
    expected = rules.vs_ensemble(observed, draws.transpose(1, 0, 2), p=0.5).sum()
    assert sums.variogram_scores(draws, observed, TARGETS.iloc[:2])[1] == pytest.approx(expected)


@pytest.mark.parametrize("draws", [7, 39])
def test_uniform_ranks_are_covered_at_the_level(draws):
    assert sums.covered(np.arange(draws + 1), 0, draws).mean() == pytest.approx(0.9)


def test_models_of_different_data_draw_independently_under_one_seed(tmp_path):
    minima = training()
    maxima = vc.Network(minima.stations, minima.observations + 8)
    models = [fitted(), vc.Kriging().fit(maxima)]
    models[1].save(tmp_path / "model.json")
    models.append(vc.load(tmp_path / "model.json"))
    dates = minima.observations.index[:20]
    low, high, loaded = (scores_of(model.predict(TARGETS, dates=dates), 200) for model in models)
    assert abs(np.mean(low * high)) < 0.1
    np.testing.assert_array_equal(loaded, high)


def test_batches_are_the_draws_of_one_call_also_on_a_day_without_reports():
    values = training().observations.iloc[:4].copy()
    values.iloc[2] = np.nan
    with pytest.warns(vc.VinecoreWarning, match="no station reported"):
        prediction = fitted().predict(TARGETS, given=vc.Network(training().stations, values))
    parts = list(batches(prediction._predictor(prediction.targets), 7, generator(3), 3))
    assert [len(part) for part in parts] == [3, 3, 1]
    np.testing.assert_allclose(np.concatenate(parts), prediction.sample(7, seed=3))

from dataclasses import replace
from types import SimpleNamespace

import numpy as np
import pandas as pd
import pytest
import scoringrules
from scipy import stats

import vinecore as vc
from tests import simulated
from vinecore.copula.rows import normal_scores
from vinecore.models.paper.spatial_copula import PREDICTORS, SpatialCopula
from vinecore.stats import geometry

pytestmark = pytest.mark.filterwarnings("ignore:target.*outside the stations")

NETWORK = simulated.network(16, 300)
TARGET = pd.DataFrame({"lon": [10.2], "lat": [51.1], "elevation": [400.0]}, ["here"])


@pytest.fixture(scope="module")
def vine_model():
    return vc.SpatialVine(truncation=4).fit(NETWORK)


def mixed_copula(predictors):
    """Every family and rotation in every tree, with a model for tau."""
    kinds = [("student", 0), ("clayton", 0), ("gumbel", 180), ("frank", 0), ("student", 0)]
    kinds += [("gaussian", 0), ("clayton", 180), ("gumbel", 0)]
    u = stats.rankdata(NETWORK.observations.diff()[1:], axis=0) / 300
    edges = []
    for k, edge in enumerate(vc.RVine.select(u, truncation=3).edges):
        family, rotation = kinds[k % len(kinds)]
        nu = 4.0 + edge.tree if family == "student" else None
        copula = vc.PairCopula.from_tau(family, edge.copula.tau, nu=nu, rotation=rotation)
        edges.append(replace(edge, copula=copula))
    return SpatialCopula(vc.RVine(edges), NETWORK.stations, predictors)


def test_joint_gradient_agrees_with_finite_differences():
    copula = mixed_copula(list(PREDICTORS))
    assert (copula.vine().to_frame()["tau"] < 0).any()
    u = copula.vine().simulate(100, seed=0)
    z, start = normal_scores(u).T, copula.parameters
    loglik, scores = copula.objective(start, z, 1)
    assert loglik == pytest.approx(copula.vine().to_vinecopulib().loglik(np.asfortranarray(u)))
    differences = [
        (copula.objective(start + step, z, 1)[0] - copula.objective(start - step, z, 1)[0]) / 2e-7
        for step in np.eye(len(start)) * 1e-7
    ]
    np.testing.assert_allclose(scores.sum(axis=1), differences, rtol=1e-5, atol=1e-4)


@pytest.mark.parametrize("tau", [0, 1e-12, -1e-12])
def test_likelihood_is_finite_where_tau_changes_sign(tau):
    copula = mixed_copula([])
    z = normal_scores(copula.vine().simulate(100, seed=0)).T
    loglik, scores = copula.objective(np.array([tau, tau, tau, 2, 0, 0]), z, 1)
    nearby, nearby_scores = copula.objective(
        np.array([np.copysign(1e-7, tau)] * 3 + [2, 0, 0]), z, 1
    )
    assert loglik == pytest.approx(nearby, abs=1e-2)
    np.testing.assert_allclose(scores, nearby_scores, rtol=1e-3, atol=1e-2)


@pytest.mark.parametrize("missing", [0, 0.15])
def test_joint_fit_recovers_known_parameters(missing):
    copula = mixed_copula(["distance", "mean_distance"])
    truth, true_vine = copula.parameters.copy(), copula.vine()
    z = normal_scores(true_vine.simulate(12_000, seed=1)).T
    z[np.random.default_rng(0).random(z.shape) < missing] = np.nan
    copula.parameters = 0.8 * truth
    convergence = copula.fit(z, None)
    assert convergence.converged and convergence.loglik > convergence.start_loglik
    scores = copula.objective(copula.parameters, z, None)[1]
    standard_errors = np.sqrt(np.linalg.inv(scores @ scores.T).diagonal())
    assert (np.abs(copula.parameters - truth) < 4 * standard_errors).all()
    np.testing.assert_allclose(
        copula.vine().to_frame()["tau"], true_vine.to_frame()["tau"], atol=0.02
    )


def correlations(edges, size):
    """The correlation matrix of a Gaussian vine, where the edges determine it."""
    matrix = np.where(np.eye(size), 1.0, np.nan)
    for edge in sorted(edges, key=lambda edge: edge.tree):
        ends, given = [edge.first, edge.second], list(edge.given)
        cross = matrix[np.ix_(given, ends)]
        explained = cross.T @ np.linalg.solve(matrix[np.ix_(given, given)], cross)
        spread = np.sqrt(np.prod(1 - explained.diagonal()))
        matrix[ends, ends[::-1]] = explained[0, 1] + edge.copula.theta * spread
    return matrix


def added_edges(model, table):
    partners = model.network.stations.index.get_indexer(table["station"]).tolist()
    for tree, row in enumerate(table.itertuples()):
        nu = row.nu if row.family == "student" else None
        copula = vc.PairCopula.from_tau(row.family, row.tau, nu=nu, rotation=row.rotation)
        yield vc.Edge(partners[tree], 16, tuple(partners[:tree]), copula)


def test_gaussian_pairs_predict_the_closed_form():
    model = vc.SpatialVine(families="gaussian", truncation=5).fit(NETWORK)
    extension = model.extend(TARGET)
    added = list(added_edges(model, extension.edges()))
    matrix, partners = correlations([*model.vine.edges, *added], 17), [e.first for e in added]
    weights = np.linalg.solve(matrix[np.ix_(partners, partners)], matrix[partners, 16])
    mean = stats.norm.ppf(model.copula_data().iloc[:, partners]) @ weights
    exact = stats.norm(mean[:, None], np.sqrt(1 - weights @ matrix[partners, 16]))
    levels = np.array([0.01, 0.5, 0.9])
    u = stats.norm.cdf(exact.ppf(levels))
    np.testing.assert_allclose(extension.quantile(levels), u, atol=1e-9)
    np.testing.assert_allclose(extension.cdf(u), np.tile(levels, (297, 1)), atol=1e-8)
    z = stats.norm.ppf(u)
    np.testing.assert_allclose(extension.pdf(u), exact.pdf(z) / stats.norm.pdf(z), rtol=1e-7)


@pytest.mark.parametrize("family", ["student", "gumbel", "clayton"])
def test_conditional_density_is_a_ratio_of_the_peers_vine_densities(family):
    model = vc.SpatialVine(families=family, truncation=5).fit(NETWORK)
    extension, u = model.extend(TARGET), np.asfortranarray(model.copula_data())
    extended = vc.RVine([*model.vine.edges, *added_edges(model, extension.edges())])
    target = extension.quantile([0.3])
    joint = extended.to_vinecopulib().pdf(np.asfortranarray(np.hstack([u, target])))
    expected = joint / model.vine.to_vinecopulib().pdf(u)
    np.testing.assert_allclose(extension.pdf(target)[:, 0], expected, rtol=1e-6)
    np.testing.assert_allclose(extension.cdf(target), 0.3, atol=1e-8)


def test_a_day_without_the_nearest_station_uses_the_next(vine_model):
    nearest = vine_model.extend(TARGET).edges()["station"].iloc[0]
    assert nearest == NETWORK.stations.index[geometry.distances(TARGET, NETWORK.stations).argmin()]
    predictions = [
        vine_model.predict(TARGET, given=given, seed=0) for given in (None, NETWORK.drop([nearest]))
    ]
    whole, partial = (p.mean()["here"] for p in predictions)
    assert 0 < (whole - partial).std() < 0.75 * whole.diff().std()


def test_interpolated_shocks_equal_exact_ones(vine_model):
    predictor = vine_model._conditioned(vine_model.network, None, 0)
    process = predictor(TARGET)._processes[0]
    levels = np.tile(stats.norm.ppf((np.arange(1000) + 0.5) / 1000), (300, 1))
    interpolated = process.shocks(predictor._nodes) @ predictor._interpolation
    np.testing.assert_allclose(interpolated, process.shocks(levels), atol=1e-5)


def test_ensemble_statistics_agree_with_scoringrules_and_numpy(vine_model):
    prediction = vine_model.predict(TARGET, seed=0)
    paths = next(prediction._blocks())[0]._values[0]
    observed = NETWORK.observations.iloc[:, :1].set_axis(["here"], axis=1)
    expected = scoringrules.crps_ensemble(observed["here"].to_numpy(), paths, estimator="qd")
    np.testing.assert_allclose(prediction.crps(observed)["here"], expected, atol=1e-10)
    for level in (1e-6, 0.025, 0.5, 0.9999):
        quantile = np.quantile(paths, level, axis=1, method="hazen")
        np.testing.assert_allclose(prediction.quantile(level)["here"], quantile)


def test_variogram_is_recovered_and_maximises_the_normal_likelihood():
    network = simulated.with_gaps(simulated.network(25, 1500), 0.02)
    model = vc.SpatialGaussian().fit(network)
    unit = model.autoregression.weights.mean()
    found = model.nugget * unit, model.partial_sill * unit, model.range_km
    np.testing.assert_allclose(found, [simulated.NUGGET, simulated.SILL, simulated.RANGE_KM], 0.06)
    covariance = model.partial_sill * np.exp(-((network.distances() / model.range_km) ** 2))
    covariance = covariance.to_numpy() + model.nugget * np.eye(25)
    exact = sum(
        stats.multivariate_normal(cov=covariance[np.ix_(known, known)]).logpdf(day[known])
        for day in model.residuals().to_numpy()
        for known in [~np.isnan(day)]
    )
    assert model.information_criteria()["loglik"].item() == pytest.approx(exact)


@pytest.mark.parametrize("share", [0, 0.1])
def test_gaussian_model_is_calibrated_where_it_is_true(share):
    network = simulated.network(48, 1000)
    held = network.select(network.stations.index[3::4])
    model = vc.SpatialGaussian().fit(simulated.with_gaps(network.drop(held.stations.index), share))
    prediction = model.predict(held.stations)
    assert vc.scores.coverage(prediction, held.observations) == pytest.approx(0.95, abs=0.015)


@pytest.mark.parametrize("kind", [vc.SpatialVine, vc.SpatialGaussian])
def test_samples_follow_the_stated_distribution_and_persist(kind):
    prediction = kind().fit(NETWORK).predict(TARGET, seed=0)
    draws = prediction.sample(2000, seed=1)[:, :, 0]
    for level in (0.05, 0.5):
        below = draws < prediction.quantile(level).to_numpy().T
        assert below.mean() == pytest.approx(level, abs=0.005)
        assert below[:, :6].mean() == pytest.approx(level, abs=0.02)
    assert np.corrcoef(draws[:, 100], draws[:, 101])[0, 1] > 0.4


@pytest.mark.parametrize("kind", [vc.SpatialVine, vc.SpatialGaussian])
def test_refusals_name_their_cause(kind):
    model = kind().fit(NETWORK.drop(["s00"]))
    later = vc.Network(NETWORK.stations, NETWORK.observations.shift(400, freq="D")).drop(["s00"])
    with pytest.raises(ValueError, match="2021-02-04 is outside the fitted period"):
        model.predict(TARGET, given=later)
    with pytest.raises(ValueError, match="s00 was not in the fit"):
        model.predict(TARGET, given=NETWORK)
    with pytest.raises(ValueError, match="at least 13 stations"):
        kind(degrees="paper").fit(simulated.network(8))
    with pytest.raises(ValueError, match="degrees must"):
        kind(degrees=3)


def test_a_station_without_runs_of_days_is_left_out():
    observations = NETWORK.observations.copy()
    observations.iloc[::2, 5] = np.nan
    with pytest.warns(vc.VinecoreWarning, match="s05 .under 30 days"):
        model = vc.SpatialGaussian().fit(vc.Network(NETWORK.stations, observations))
    assert list(model.left_out) == ["s05"]


def test_extrapolation_is_warned_of(vine_model):
    with pytest.warns(vc.VinecoreWarning, match="here: outside the stations' range of elevation"):
        vine_model.predict(TARGET.assign(elevation=2500))


@pytest.mark.parametrize("kind", [vc.SpatialVine, vc.SpatialGaussian])
def test_no_bundled_station_goes_astray(kind):
    study = vc.load_study("eastern-us")
    prediction = kind().fit(study.train).predict(study.held_out.stations, seed=0)
    assert prediction.crps(study.held_out.observations).mean().max() < 3


@pytest.mark.parametrize(("truncation", "trees"), [(1, 1), (99, 7), (None, 7)])
def test_truncation_at_one_or_beyond_the_last_tree(truncation, trees):
    network = simulated.network(8, 120)
    model = vc.SpatialVine(truncation=truncation, paths=50).fit(network)
    assert model.vine.truncation == trees
    assert np.isfinite(model.predict(network.stations).mean()).all(axis=None)


def test_with_normal_margins_in_its_place_a_gaussian_vine_predicts_normal_values():
    """The chapter on the vine's worth takes the model apart in this way."""
    model = vc.SpatialVine(truncation=2, families="gaussian").fit(NETWORK)
    widths = []
    for omega in 1, 2:
        normal = vc.SkewT(xi=0, omega=omega, alpha=0, nu=1000)
        model.errors = SimpleNamespace(distributions=lambda places, n=normal: [n] * len(places))
        prediction = model.predict(TARGET, seed=0)
        low, middle, high = (
            prediction.quantile(q).iloc[30:].mean().item() for q in (0.1, 0.5, 0.9)
        )
        assert high - middle == pytest.approx(middle - low, rel=0.02)
        widths.append(high - low)
    assert widths[1] == pytest.approx(2 * widths[0], rel=0.01)

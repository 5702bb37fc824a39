import json
import warnings
from functools import cache

import numpy as np
import pandas as pd
import pytest
import xarray as xr

import vinecore as vc
from tests import simulated
from tests.models.local import reference
from tests.models.local.fits import LEVELS, OPTIONS, TARGETS, fitted, quantiles
from tests.models.test_kriging import covariance


@cache
def ragged():
    """Gaps, a station of ten days, and a day on which most stations are silent."""
    network = simulated.with_gaps(vc.load_study("eastern-us").train, 0.1)
    values = network.observations.iloc[:120].copy()
    values.iloc[10:, 5] = values.iloc[3, 7:] = np.nan
    return vc.Network(network.stations.assign(wave=np.sin(network.stations["lon"])), values)


@pytest.mark.parametrize(("family", "covariates"), [("student", []), ("gaussian", ["wave"])])
def test_the_reference_reproduces_the_predictions(family, covariates, tmp_path):
    model = vc.LocalVine(families=family, covariates=covariates, **OPTIONS).fit(ragged())
    model.save(tmp_path / "model.json")
    state = json.loads((tmp_path / "model.json").read_text())["state"]
    targets = vc.load_study("eastern-us").held_out.stations[:3].assign(wave=0.3)
    targets.iloc[0, targets.columns.get_loc("elevation")] = 900  # Above all stations.
    found = quantiles(model.predict(targets))
    stations, values = model.network.stations, model.network.observations
    for day in 0, 3, 50:
        for number in range(len(targets)):
            expected = reference.quantiles(
                state,
                stations,
                values.to_numpy()[day],
                targets[number : number + 1],
                LEVELS,
                ["elevation", *covariates],
            )
            np.testing.assert_allclose(found[:, day, number], expected, atol=1e-8)


def test_with_few_stations_the_median_is_the_climate_plus_the_kriged_anomalies():
    model = vc.LocalVine().fit(simulated.with_gaps(simulated.daily_fields(covariance, 14, 15), 0.2))
    fitted_covariance, stations = model._fitted.weather.covariance, model.network.stations
    known, points = model._frame(stations), model._frame(TARGETS)
    # A very wide prior stands in for the constant's flat one.
    drift = np.diag(1 / np.maximum(fitted_covariance.drift_precisions, 1e-8))
    matrix = fitted_covariance.matrix(known, model._fitted.nugget_factors)
    matrix += known.terms @ drift @ known.terms.T
    cross = fitted_covariance.parts(points, known).total + points.terms @ drift @ known.terms.T
    climate = model._margins(model.network, model.network.observations.index)[0].climate
    median = model.predict(TARGETS).quantile(0.5).to_numpy() - climate(points)[0]
    anomalies = model.network.observations.to_numpy() - model._fitted.climate.means
    for row, values in zip(median, anomalies, strict=True):
        seen = ~np.isnan(values)
        expected = cross[:, seen] @ np.linalg.solve(matrix[np.ix_(seen, seen)], values[seen])
        np.testing.assert_allclose(row, expected, atol=1e-4)


def test_dates_that_are_not_plain_days():
    model = fitted()
    assert model.predict(TARGETS, dates="2020-01-05 12:00").mean().index == "2020-01-05"
    with pytest.warns(vc.VinecoreWarning, match="2020-02 as its first day alone"):
        assert model.predict(TARGETS, dates="2020-02").mean().index == "2020-02-01"
    with pytest.raises(ValueError, match=r"such as 2025-01-31, not 1\.2\.2020"):
        model.predict(TARGETS, dates=["2020-01-05", "1.2.2020"])


@pytest.mark.filterwarnings("ignore::vinecore.VinecoreWarning")
def test_given_stations_keep_their_elevations_beside_a_terrain():
    network = fitted().network
    axes = {"lat": np.linspace(47, 55, 9), "lon": np.linspace(6, 15, 10)}
    model = vc.LocalVine(sites=False, terrain=xr.DataArray(np.full((9, 10), 50.0), axes))
    expected = model.fit(network).predict(TARGETS).mean()
    given = vc.Network(network.stations[["lon", "lat"]], network.observations)
    pd.testing.assert_frame_equal(model.predict(TARGETS, given=given).mean(), expected)


@pytest.mark.parametrize("kind", [vc.LocalVine, vc.Kriging])
def test_slips_in_the_tables_of_places_are_named(kind):
    network = simulated.network(20, 60)
    model = kind().fit(network)
    swapped = pd.DataFrame({"lon": [48.1], "lat": [11.6], "elevation": [520]}, ["Munich"])
    with pytest.warns(vc.VinecoreWarning, match="Munich.*swapped"):
        model.predict(swapped)
    with pytest.warns(vc.VinecoreWarning, match="Madrid.*extrapolation"):
        model.predict(pd.DataFrame({"lon": [-3.7], "lat": [40.4], "elevation": [650]}, ["Madrid"]))
    with warnings.catch_warnings(action="error"):
        model.predict(swapped.assign(lon=11.6, lat=48.1))

    renamed = vc.Network(network.stations.rename(columns={"elevation": "H"}), network.observations)
    with pytest.warns(vc.VinecoreWarning, match="elevations are not used.*'H'"):
        kind().fit(renamed).predict(TARGETS)

import pickle
from contextlib import nullcontext
from functools import cache

import numpy as np
import pandas as pd
import pytest
import xarray as xr
from scipy import stats

import vinecore as vc
from tests import simulated
from vinecore.draws.coherent import Coherent, Deferred
from vinecore.draws.persistence import Persistence
from vinecore.draws.process import ErrorProcess
from vinecore.draws.space import FieldCovariance
from vinecore.prediction import aggregation

pytestmark = pytest.mark.filterwarnings("error::vinecore.VinecoreWarning")
NETWORK = simulated.network(stations=15, days=60)
# The first is on a station, where more of the error lasts than in a gap.
TARGETS = pd.concat(
    [NETWORK.stations.iloc[:1], simulated.places(2, seed=9).add_prefix("t", axis=0)]
)


@cache
def model():
    fitted = vc.Kriging().fit(NETWORK)
    lasts = Persistence(0.1, 0.05, 0.1, 0.75, slow_days=10.0, fast_days=1.0)
    fitted._errors = Deferred(ErrorProcess(lasts, FieldCovariance(100.0, 0.02, 0.1), 0.8))
    return fitted


def warm_days(days, axis):
    return (days > 0).sum(axis)


@pytest.mark.parametrize("silent", [False, True])
def test_the_shared_series_have_the_distribution_of_the_coherent_draws(silent):
    values = NETWORK.observations.iloc[:31].copy()
    values.iloc[5 : 25 if silent else 5] = np.nan
    with pytest.warns(match="no station reported") if silent else nullcontext():
        prediction = model().predict(TARGETS, given=vc.Network(NETWORK.stations, values))
    draws = prediction.sample(800, seed=0)
    for name in "sum", "max":
        periods, drawn = prediction.aggregate(name, by="month"), getattr(draws, name)(axis=1)
        low, high = (periods.quantile(level).to_numpy() for level in (0.05, 0.95))
        np.testing.assert_allclose(((low < drawn) & (drawn < high)).mean(axis=0), 0.9, atol=0.05)


def test_a_single_day_keeps_its_distribution():
    prediction = model().predict(TARGETS, dates="2020-01-09")
    day = prediction.aggregate("min")
    levels = prediction.pit(day.quantile(0.9))
    np.testing.assert_allclose(levels, 0.9, atol=3 * stats.binom.std(399, 0.9) / 399)


def test_draws_are_the_statistics_of_the_daily_draws_and_are_made_in_batches(monkeypatch):
    prediction, asked, sample = model().predict(TARGETS), [], Coherent.sample
    draws = prediction.sample(7, seed=2)
    monkeypatch.setattr(aggregation, "_BATCH_VALUES", 3 * draws[0].size)
    monkeypatch.setattr(Coherent, "sample", lambda *args: asked.append(args[1]) or sample(*args))
    found = prediction.aggregate("max", by="month").sample(7, seed=2)
    np.testing.assert_allclose(found[:, 1], draws[:, 31:].max(axis=1))
    assert asked == [3, 3, 1]


def test_a_result_depends_on_neither_the_other_targets_nor_the_other_periods():
    whole = model().predict(TARGETS).aggregate("sum", by="month")
    part = model().predict(TARGETS.iloc[:0:-1], dates=NETWORK.observations.index[31:])
    found = pickle.loads(pickle.dumps(part.aggregate("sum", by="month"))).quantile(0.2)
    pd.testing.assert_frame_equal(found, whole.quantile(0.2).iloc[1:, :0:-1], check_freq=False)
    np.testing.assert_allclose(whole.mean(), model().predict(TARGETS).mean().resample("MS").sum())


def test_an_incomplete_period_is_marked_and_named():
    with pytest.warns(vc.VinecoreWarning, match=r"season from 2019-12-01 \(60 of its days"):
        winter = model().predict(TARGETS).aggregate("mean", by="season")
    assert winter.complete.to_dict() == {pd.Timestamp("2019-12-01"): False}


def test_ties_of_a_count_leave_the_coverage_at_its_level():
    counts = model().predict(TARGETS, dates=NETWORK.observations.index[:4]).aggregate(warm_days)
    values = next(counts._blocks())[0]._ensemble.values[::7]
    tables = [pd.DataFrame(each, counts.days, TARGETS.index) for each in values]
    covered = [vc.scores.coverage(counts, table, level=0.5) for table in tables]
    assert np.mean(covered) == pytest.approx(0.5, abs=0.03)


@pytest.mark.parametrize("by", ["month", "season", "year", "all"])
def test_the_advice_on_daily_observations_works(by):
    observations = NETWORK.observations.iloc[:, :2].copy()
    observations.iloc[3, 0] = np.nan
    with pytest.warns(vc.VinecoreWarning) if by in ("season", "year") else nullcontext():
        periods = model().predict(NETWORK.stations.iloc[:2]).aggregate("sum", by=by)
    with pytest.raises(ValueError, match="as from ") as refusal:
        periods.crps(observations)
    advice = str(refusal.value).partition("as from ")[2]
    aligned = periods._aligned(eval(advice, {"observations": observations, "pd": pd}))
    assert np.isnan(aligned[0, 0])
    assert aligned[:, 1].sum() == pytest.approx(observations.iloc[:, 1].sum())


def test_what_would_mislead_is_refused_or_named():
    prediction = model().predict(NETWORK.stations.iloc[:2])
    months = prediction.aggregate("sum", by="month")
    with pytest.raises(ValueError, match="observed statistic of each"):
        vc.scores.summary({"months": months}, NETWORK.observations)
    assert months.crps(NETWORK.observations.resample("MS").sum()).notna().all(axis=None)
    with pytest.raises(ValueError, match="of periods already"):
        months.aggregate("max")
    with pytest.raises(ValueError, match="or 'all', not 'week'"):
        prediction.aggregate("max", by="week")
    with pytest.warns(vc.VinecoreWarning, match="too few for quantiles"):
        months.quantile(0.999)


def test_a_filled_record_keeps_its_observed_totals():
    values = NETWORK.observations.copy()
    values.iloc[40:45, 0] = np.nan
    months = vc.fill_gaps(vc.Network(NETWORK.stations, values)).aggregate("sum", by="month")
    widths = (months.quantile(0.95) - months.quantile(0.05)).to_numpy()
    assert np.flatnonzero(widths).tolist() == [15]
    np.testing.assert_allclose(months.quantile(0.5).iloc[0], values.iloc[:31].sum())


def grid():
    heights = np.array([[100.0, 200, np.nan], [400, 500, 600]])
    return xr.DataArray(heights, {"lat": [51.0, 50.0], "lon": [9.0, 10, 11]}, name="elevation")


@pytest.mark.parametrize("lazy", [False, True])
def test_a_map_has_the_values_of_its_cells_and_marks_incomplete_periods(lazy, tmp_path):
    dates, cells = NETWORK.observations.index[:40], grid().to_dataframe().dropna().reset_index()
    options = {"quantiles": 0.9, "thresholds": 3, "members": 2, "seed": 1, "unit": "degC"}
    with pytest.warns(vc.VinecoreWarning, match="only a part"):
        periods = model().predict(cells, dates=dates).aggregate("max", by="month")
        maps = model().predict_grid(
            grid().chunk() if lazy else grid(), aggregate="max", by="month", dates=dates, **options
        )
    vc.write_grid(maps, tmp_path / "maps.nc")
    maps, land = xr.load_dataset(tmp_path / "maps.nc"), grid().notnull().values
    expected = [
        periods.mean(),
        [periods.quantile(0.9)],
        [periods.cdf(3)],
        periods.sample(2, seed=1),
    ]
    for name, values in zip(["mean", "quantile", "probability", "member"], expected, strict=True):
        np.testing.assert_allclose(maps[name].values[..., land], values, atol=1e-5)
    assert maps["complete"].values.tolist() == [True, False] and "days_below" not in maps
    assert maps["mean"].attrs["cell_methods"] == "area: point time: maximum (interval: 1 day)"


def test_the_papers_models_aggregate_their_paths_at_points_but_not_on_maps():
    paper = vc.SpatialGaussian().fit(simulated.network())
    prediction = paper.predict(TARGETS.iloc[1:], dates=NETWORK.observations.index[:31])
    high = prediction.aggregate("mean").quantile(0.9).to_numpy()
    below = (prediction.sample(500, seed=1).mean(axis=1) <= high).mean(axis=0)
    np.testing.assert_allclose(below, 0.9, atol=0.06)
    with pytest.raises(ValueError, match="needs LocalVine, LocalRain or Kriging"):
        paper.predict_grid(grid(), aggregate="sum")
    with pytest.raises(ValueError, match="by= needs a statistic"):
        model().predict_grid(grid(), by="year")

from functools import cache

import numpy as np
import pandas as pd
import pytest

import vinecore as vc
from tests import simulated
from tests.models.local.fits import TARGETS, eastern, fitted, with_sites
from tests.paths import MODEL_FILES

pytestmark = pytest.mark.filterwarnings("ignore::vinecore.VinecoreWarning")
TARGET = TARGETS[:1]


def explained(model, target, day, **given):
    """The table, once it is seen to add up."""
    table = model.explain(target, day, **given)
    median = model.predict(target, dates=day, **given).quantile(0.5).iloc[0, 0]
    assert table["contribution"].sum(skipna=False) == pytest.approx(median, abs=1e-8)
    stations = table.dropna(subset="weight")
    np.testing.assert_allclose(stations["weight"] * stations["departure"], stations["contribution"])
    return table


@cache
def positive():
    network = simulated.with_gaps(simulated.network(12, 20), 0.1)
    return network._with(observations=np.exp(network.observations / 5))


def test_the_parts_add_up_with_sites_and_gaps():
    model, target = with_sites(), vc.load_study("eastern-us").held_out.stations[:1]
    table = explained(model, target, model.network.observations.index[3])
    assert list(table.index[:3]) == ["climate", "site", "drift"]
    assert list(table.index[3:]) == list(model.neighbours(target)["station"])
    assert table.at["site", "contribution"] != 0
    observed = eastern().observations.iloc[3][table.index[3:]]
    assert observed.isna().any()
    np.testing.assert_array_equal(table["observed"].iloc[3:], observed)


def test_a_target_whose_neighbours_are_mostly_silent_has_others():
    model = fitted(0)
    silent = model.neighbours(TARGET)["station"][:10]
    values = model.network.observations.copy()
    values.loc["2020-01-05", silent] = np.nan
    table = explained(model, TARGET, "2020-01-05", given=model.network._with(observations=values))
    assert len(table) == 3 + 16 and not table.index.isin(silent).any()


def test_a_silent_day_has_no_stations():
    model = fitted(0)
    values = model.network.observations.copy()
    values.loc["2020-01-05"] = np.nan
    given = model.network._with(observations=values)
    assert len(explained(model, TARGET, "2020-01-05", given=given)) == 3
    with pytest.warns(vc.VinecoreWarning, match="no station reported on 2020-01-05"):
        model.explain(TARGET, "2020-01-05", given=given)


def test_given_stations_may_be_new():
    given = simulated.network(7, 30, seed=5)
    table = explained(fitted(), TARGET, "2020-01-20", given=given)
    assert set(table.index[3:]) == set(given.stations.index)


@pytest.mark.parametrize(
    "options", [{"families": "clayton"}, {"transform": "log"}, {"transform": "sqrt"}]
)
def test_other_families_and_transforms_add_up(options):
    model = vc.LocalVine(sites=False, **{"families": "student"} | options).fit(positive())
    table = explained(model, TARGET, "2020-01-05")
    assert ("copulas" in table.index) == ("families" in options)


@pytest.mark.parametrize("version", [1, 2, 3])
def test_a_model_from_an_old_file_adds_up(version):
    model = vc.load(MODEL_FILES / f"{version}-LocalVine-gaps.json")
    target = model.network.stations[:1].assign(lat=lambda table: table["lat"] + 0.1)
    for day in model.network.observations.index[:4]:
        explained(model, target, day)


def test_it_takes_one_target_and_one_date():
    with pytest.raises(ValueError, match="one target, not 6"):
        fitted().explain(TARGETS, "2020-01-05")
    for dates in pd.date_range("2020-01-05", periods=2), None:
        with pytest.raises(ValueError, match="one date"):
            fitted().explain(TARGET, dates)
    with pytest.raises(ValueError, match="no observations for 1999-01-01"):
        fitted().explain(TARGET, "1999-01-01")

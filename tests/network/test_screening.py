import warnings

import pytest

import vinecore as vc
from tests import simulated


@pytest.mark.parametrize("kind", [vc.Kriging, vc.LocalVine])
def test_a_target_far_above_the_stations_is_named(kind):
    with warnings.catch_warnings(action="ignore"):
        model = kind().fit(simulated.network(10, 30))
    targets = model.network.stations.iloc[:2].set_axis(["hill", "summit"])
    highest = model.network.stations["elevation"].max()
    with pytest.warns(vc.VinecoreWarning, match="^target summit: more than 300 m beyond"):
        model.predict(targets.assign(elevation=[highest + 100, highest + 1500]))

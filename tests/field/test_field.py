from dataclasses import replace

import numpy as np

from tests import simulated
from tests.models.local.fits import archive, quantiles
from vinecore.field.limits import Limits
from vinecore.stats import tiles


def test_tiles_lose_little_against_the_dense_computation(monkeypatch):
    model, targets = archive(), simulated.places(40, seed=2)
    tiled = quantiles(model.predict(targets))
    monkeypatch.setattr(model, "_fitted", replace(model._fitted, limits=Limits(tile_stations=1000)))
    dense = quantiles(model.predict(targets))
    assert 0 < np.abs(tiled - dense).mean() < 0.02 * (dense[2] - dense[0]).mean()


def test_eras_hold_every_report_once_and_few_closed_stations():
    reported = archive().network.observations.notna().to_numpy()
    covered, cells = np.zeros(reported.shape, int), 0
    for days, stations in tiles.eras(reported, *map(np.arange, reported.shape)):
        covered[np.ix_(days, stations)] += 1
        cells += len(days) * len(stations)
    assert (covered[reported] == 1).all() and cells < 0.7 * reported.size

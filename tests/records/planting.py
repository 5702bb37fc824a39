"""A simulated network, and faults to plant in it."""

import numpy as np

import vinecore as vc
from tests import simulated
from vinecore.stats import geometry


def weather(stations=40, days=730):
    """Wide weather that changes from day to day, and a little noise at each station."""
    table, rng = simulated.places(stations), np.random.default_rng(0)
    covariance = 6 * np.exp(-((geometry.distances(table, table) / 500) ** 2))
    values = rng.multivariate_normal(np.zeros(stations), covariance + 0.1 * np.eye(stations), days)
    values += 10 - 8 * np.cos(2 * np.pi * np.arange(days) / 365.25)[:, None]
    values += simulated.LAPSE_RATE * table["elevation"].to_numpy()
    return simulated.with_gaps(simulated.with_values(table, values.round(1)), 0.02)


def plant(network, ids):
    """The network with one fault at each of nine stations, and each one's kind, start and end."""
    values, stations = network.observations.copy(), network.stations.copy()
    days, planted = values.index, {}

    def spoil(kind, change, rows=slice(None)):
        station = ids[len(planted)]
        values.loc[days[rows], station] = change(values[station]).iloc[rows]
        planted[station] = kind, days[rows][0], days[rows][-1]
        return station

    spoil("outlier", lambda x: 10 * x.ffill(), slice(200, 201))
    spoil("unit", lambda x: 1.8 * x + 32)
    spoil("unit", lambda x: 10 * x, slice(120, 300))
    spoil("stuck", lambda x: 0 * x + x.ffill().iloc[400], slice(400, 421))
    spoil("shift", lambda x: x.shift(1))
    spoil("shift", lambda x: x.shift(-1), slice(500, 600))
    spoil("step", lambda x: x + 1.5, slice(450, None))
    stations.loc[spoil("height", lambda x: x), "elevation"] += 600
    moved = spoil("position", lambda x: x)
    far = network.distances()[moved].sort_values().index[-5]
    stations.loc[moved, ["lon", "lat"]] = stations.loc[far, ["lon", "lat"]].astype(float) + 0.1
    return vc.Network(stations, values), planted


def assert_named(report, planted):
    for station, (kind, start, end) in planted.items():
        own = report.findings.query("station == @station and kind == @kind")
        right = ((own["start"] - start).abs().dt.days < 8) & ((own["end"] - end).abs().dt.days < 8)
        assert right.sum() == 1, (station, kind, report.findings.query("station == @station"))


CLEAN = weather()
SPOILT, PLANTED = plant(CLEAN, CLEAN.stations.index)

"""What the effects of sites cost in a large network: simulated weather on the atlas's heights."""

import vinecore as vc
from tests import simulated
from tests.benchmarks.measure import measure
from tests.benchmarks.tables import print_table
from vinecore.sites import atlas

STATIONS, THREADS = 6000, 2
MOST_SECONDS, MOST_MEGABYTES = 60, 1500


def fit_and_predict(sites):
    network = simulated.with_gaps(simulated.large_network(STATIONS, 365), 0.1)
    stations = network.stations
    heights = atlas.look_up(stations["lon"].to_numpy(), stations["lat"].to_numpy())["height"]
    values = network.observations + simulated.LAPSE_RATE * (heights - stations["elevation"])
    network = vc.Network(stations.assign(elevation=heights), values)

    def job():
        model = vc.LocalVine(sites=sites).fit(network)
        model.predict(simulated.places(100, seed=1)).mean()
        return len(model.site_effects()) if sites else None

    return job


def further():
    plain, default = (measure(fit_and_predict, sites, threads=THREADS) for sites in (False, True))
    assert default.result
    rows = [
        [name, f"{run.seconds:.3g}", f"{run.megabytes:.0f}"]
        for name, run in (("LocalVine(sites=False)", plain), ("LocalVine()", default))
    ]
    title = f"Fit and prediction, {STATIONS:,} simulated stations on real ground, a year, 10% gaps"
    print_table(title, ["Model", "Seconds", "MB"], rows)
    missed = default.seconds > MOST_SECONDS or default.megabytes > MOST_MEGABYTES
    return ["cost of sites in a large network"] * missed

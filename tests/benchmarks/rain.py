"""A year's map of rain, beside one of temperature from the same stations and gaps."""

import vinecore as vc
from tests.benchmarks import networks, rain_networks
from tests.benchmarks.maps import THREADS, first_year, terrain
from tests.benchmarks.measure import measure
from tests.benchmarks.tables import figure, markdown
from vinecore.datasets.simulation import simulated_rain

CELLS, MOST = (100, 100), 3


def both_variables():
    """Temperature and rain, each with the gaps of both. Without Germany's, rain is simulated."""
    try:
        heat, rain = networks.german(), rain_networks.network(rain_networks.GERMANY)
    except networks.Unavailable:
        heat = vc.load_study("eastern-us").network
        rain = simulated_rain(heat.stations, heat.observations.index, seed=0)
    ids = heat.stations.index.intersection(rain.stations.index)
    heat, rain = (first_year(each.select(ids)) for each in (heat, rain))
    gaps = heat.observations.isna() | rain.observations.isna()
    return [vc.Network(heat.stations, each.observations.mask(gaps)) for each in (heat, rain)]


def a_year(model, variable):
    model.fit(both_variables()[variable])
    grid = terrain(model.network.stations, *CELLS)
    return lambda: model.predict_grid(grid)["mean"].size


def main(show):
    models = vc.LocalVine(), vc.LocalRain()
    runs = [measure(a_year, model, k, threads=THREADS) for k, model in enumerate(models)]
    ratios = [run.seconds / runs[0].seconds for run in runs]
    stations = len(both_variables()[0].stations)
    rows = [
        [f"`{model!r}`", stations, figure(run.result / run.seconds / 1e6), figure(ratio)]
        for model, run, ratio in zip(models, runs, ratios, strict=True)
    ]
    show("rain", markdown(["Model", "Stations", "Million values a second", "Relative time"], rows))
    return ["speed of rain maps"] * (ratios[1] > MOST)

"""The study of the chapter on rain: the stations of the other chapters, with their rain."""

from dataclasses import replace

import pandas as pd

from vinecore.datasets import dwd
from vinecore.datasets.simulation import simulated_rain
from vinecore.datasets.studies import Study, load_study
from vinecore.network import Network


def rain_study() -> Study:
    """Germany's measured rain, or a user's. The stations of any other study get simulated rain."""
    study = replace(load_study(), variable="Daily precipitation")
    stations, days = study.network.stations, pd.DatetimeIndex(study.network.observations.index)
    if study.network.kind == "rain":
        return study
    if study.name == "germany":
        request = dwd.Request(
            f"{days[0]:%Y-%m-%d}", f"{days[-1]:%Y-%m-%d}", "RSK", cache_first=True
        )
        values = request.network(stations.index.tolist()).observations
        title, credit = "daily precipitation in Germany, 2010 to 2012", study.credit
    else:
        values = simulated_rain(stations, days, seed=0).observations
        title, credit = "simulated rain", "The places are real, but no value was measured"
    network = Network(stations, values, kind="rain", unit="mm")
    return replace(
        study,
        title=title,
        credit=credit,
        unit="mm",
        network=network,
        train=network.select(study.train.stations.index),
        held_out=network.select(study.held_out.stations.index),
    )

import numpy as np
import pytest

import vinecore as vc
from tests import simulated
from vinecore.datasets.simulation import simulated_rain


@pytest.fixture(scope="session")
def models():
    """A winter whose days have so small a range that the predicted extremes often cross."""
    mean = simulated.network(20, 40)
    stations, values = mean.stations, mean.observations
    ranges = np.random.default_rng(0).exponential(0.5, (2, *values.shape))
    ranges *= np.where(stations["elevation"] > 400, 0.01, 1)
    temperatures = {"tasmin": values - ranges[0], "tas": values, "tasmax": values + ranges[1]}
    fitted = {
        name: vc.Kriging().fit(vc.Network(stations, table, unit="degC"))
        for name, table in temperatures.items()
    }
    return fitted | {"pr": vc.LocalRain().fit(simulated_rain(stations, values.index, seed=0))}

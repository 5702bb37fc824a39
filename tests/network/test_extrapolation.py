import numpy as np
import pandas as pd
import xarray as xr

import vinecore as vc


def test_extrapolation_across_180_degrees():
    stations = pd.DataFrame(
        {"lon": [179, -179, 179, -179], "lat": [-1, -1, 1, 1], "elevation": [0, 100, 300, 200]}
    )
    values = np.random.default_rng(0).normal(size=(30, 4))
    network = vc.Network(stations, pd.DataFrame(values, pd.date_range("2023", periods=30)))
    cells = {"lon": [180, -179.5, 178, 0, 180, 180, 179], "lat": [0, 0.9, 0, 0, 0, 2, 1]}
    coords = {name: ("cell", values) for name, values in cells.items()}
    grid = xr.DataArray([50, 50, 50, 50, 301, -5, 300], coords, "cell")
    flags = vc.Kriging().fit(network).predict_grid(grid)["extrapolated"]
    assert flags.values.tolist() == [0, 0, 1, 1, 2, 3, 0]
    pair = vc.Kriging().fit(network.select(["0", "1"]))
    assert (pair.predict_grid(grid)["extrapolated"] & 1).all()

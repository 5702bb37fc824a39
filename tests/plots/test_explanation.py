import numpy as np
import pandas as pd
import pytest
from matplotlib import pyplot

from vinecore import plots


def test_the_bars_lead_from_the_drift_to_the_median():
    ids = [f"s{k}" for k in range(8)]
    stations = pd.DataFrame({"observed": [np.nan] + [1.0] * 7, "weight": 0.1}, ids)
    parts = pd.DataFrame({"contribution": [-2.0, 0.5, 10.0]}, ["climate", "site", "drift"])
    table = pd.concat([parts, stations.assign(contribution=0.25)])
    figure = plots.contributions(table, pd.DataFrame({"name": "Hill"}, ids[:1]), unit="°C")
    pyplot.close(figure)
    (axes,) = figure.axes
    bars = [(bar.get_x(), bar.get_width()) for bar in axes.patches]
    assert bars[:3] == [(10, -2), (8, 0.5), (8.5, 0.25)] and bars[-1] == (10, 0.5)
    labels = [label.get_text() for label in axes.get_yticklabels()]
    assert labels[3:5] == ["Hill (weight 0.10, imputed)", "s1 (weight 0.10)"]
    assert labels[-2:] == ["2 more stations", "Median"] and axes.texts[-1].get_text() == "10.50"
    with pytest.raises(ValueError, match="explain"):
        plots.contributions(stations, stations)

"""Figures of rain."""

from typing import Any

import numpy as np
import pandas as pd
from matplotlib import colormaps
from matplotlib.colors import ListedColormap
from matplotlib.figure import Figure

from vinecore.plots.labels import field_words, with_unit
from vinecore.plots.maps import field_maps

_DRY = "#F5E6C8"


def rain_maps(day: Any, stations: pd.DataFrame | None = None, *, unit: str | None = None) -> Figure:
    """The chance of rain, the mean and the first member of one day of ``predict_grid``.

    That needs ``thresholds=0`` and ``members``. Cells without rain have the colour of sand.
    """
    day = day.compute()  # A lazy map would be predicted anew for every look at it.
    unit = field_words(day["mean"])[1] if unit is None else unit
    member = day["member"].isel(realization=0)
    most = max(float(np.nanquantile([member, day["mean"]], 0.99)), 1e-3)
    # Drizzle is green, since pale blue is the colour of the sea.
    green_to_blue = colormaps["YlGnBu"](np.linspace(0.3, 1, 256))
    palette = ListedColormap(green_to_blue).with_extremes(under=_DRY)
    amounts = {"cmap": palette, "vmin": 1e-9 * most, "vmax": most}
    fields = {
        "Chance of rain": 1 - day["probability"].sel(threshold=0),
        with_unit("Mean", unit): day["mean"],
        with_unit("One member", unit): member,
    }
    chances = {"cmap": "Purples", "vmin": 0, "vmax": 1}
    return field_maps(fields, stations, colours=[chances, amounts, amounts])

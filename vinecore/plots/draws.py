"""Figures of draws."""

import numpy as np
import pandas as pd
from matplotlib import pyplot
from matplotlib.figure import Figure

from vinecore.plots.labels import plain
from vinecore.plots.style import GREY, MODEL_COLOURS

_COLOURS = MODEL_COLOURS["LocalVine"], GREY


def paths(draws: dict[str, pd.DataFrame], observed: pd.Series, *, y: str) -> Figure:
    """For two named tables of days x draws, a panel each of the paths under the observed one."""
    figure, panels = pyplot.subplots(1, len(draws), figsize=(7.5, 3.0), sharey=True, squeeze=False)
    for axes, (name, table), colour in zip(panels[0], draws.items(), _COLOURS, strict=True):
        axes.plot(np.arange(len(table)), table, color=colour, linewidth=0.6, alpha=0.5)
        axes.plot(np.arange(len(observed)), observed, color="black", label="observed")
        axes.set(title=plain(name), xlabel=f"Days from {table.index[0]:%Y-%m-%d}", xmargin=0)
    panels[0, 0].set_ylabel(plain(y))
    figure.legend(handles=axes.lines[-1:], loc="outside upper right")
    return figure


def intervals(
    draws: dict[str, pd.DataFrame], observed: pd.Series, *, levels: tuple[float, float], x: str
) -> Figure:
    """For two named tables of draws x places, intervals about the first table's medians.

    They run between the quantiles at ``levels``. The labels of ``observed`` name the places.
    """
    figure, axes = pyplot.subplots(figsize=(7.5, 1.2 + 0.19 * len(observed)))
    medians, rows = next(iter(draws.values())).median().to_numpy(), np.arange(len(observed))
    for (name, table), colour, shift in zip(draws.items(), _COLOURS, (-0.15, 0.15), strict=True):
        low, high = table.quantile(list(levels)).to_numpy() - medians
        axes.hlines(rows + shift, low, high, color=colour, linewidth=2.2, label=plain(name))
    axes.scatter(observed - medians, rows, s=18, color="black", zorder=3, label="observed")
    axes.set_yticks(rows, [plain(name) for name in observed.index], fontsize="x-small")
    axes.set(xlabel=plain(x), ylim=(len(rows) - 0.4, -0.6))
    figure.legend(loc="outside upper center", ncols=len(draws) + 1)
    return figure

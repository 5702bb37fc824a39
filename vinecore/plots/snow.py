"""The snow of a catchment's elevation bands."""

from typing import Any

from matplotlib import pyplot
from matplotlib.figure import Figure

from vinecore.plots.labels import plain
from vinecore.plots.style import BLUE, VERMILION

_LEVELS = [0.05, 0.5, 0.95]


def snow_bands(snow: Any, melt: Any) -> Figure:
    """A panel for each target, the last on top, with medians and 90% intervals.

    ``snow`` holds millimetres of water along ``realization``, ``target`` and ``time``. ``melt``
    holds the position along ``time`` of each member's melt date.
    """
    days, targets = snow.indexes["time"], snow.indexes["target"][::-1]
    size = (7.5, 0.9 + 1.25 * len(targets))
    figure, panels = pyplot.subplots(
        len(targets), figsize=size, sharex=True, sharey=True, squeeze=False
    )
    for target, axes in zip(targets, panels[:, 0], strict=True):
        low, median, high = snow.sel(target=target).quantile(_LEVELS, "realization")
        axes.plot(days, median, color=BLUE, label="median")
        axes.fill_between(days, low, high, color=BLUE, alpha=0.25, lw=0, label="90% interval")
        dates = melt.sel(target=target).quantile(_LEVELS, "realization", method="nearest")
        first, _, last = days[dates.to_numpy().astype(int)]
        axes.axvspan(first, last, color=VERMILION, alpha=0.3, label="90% interval of the melt date")
        axes.set_title(plain(target), loc="left")
        axes.set_xmargin(0)
    figure.supylabel("Water in the snow (mm)", size="medium")
    figure.legend(*panels[0, 0].get_legend_handles_labels(), loc="outside upper right", ncols=3)
    return figure

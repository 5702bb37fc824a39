"""Curves and time series."""

from collections.abc import Iterable

import numpy as np
import pandas as pd
from matplotlib import pyplot
from matplotlib.figure import Figure

from vinecore.plots.labels import plain, station_names, with_unit
from vinecore.plots.style import BLUE, LIGHT_GREY, MODEL_COLOURS
from vinecore.prediction import Prediction

__all__ = ["curves", "log_score_differences", "prediction_bands", "prediction_errors"]


def curves(
    lines: pd.DataFrame | pd.Series, *, x: str, y: str, points: pd.Series | None = None
) -> Figure:
    """A line for each column against the index, over optional points.

    ``x`` and ``y`` label the axes. A column with a model's name gets that model's colour.
    """
    figure, axes = pyplot.subplots()
    if points is not None:
        size = np.clip(8000 / len(points), 5, 32)
        name = plain(points.name)
        axes.scatter(points.index, points, s=size, color=LIGHT_GREY, linewidth=0, label=name)
    lines = pd.DataFrame(lines)
    width = 1.0 if len(lines) > 250 and points is None else 1.8
    for name, line in lines.items():
        axes.plot(line, color=MODEL_COLOURS.get(name), linewidth=width, label=plain(name))
    axes.set(xlabel=x, ylabel=y)
    if lines.index.dtype.kind == "i":
        axes.locator_params("x", integer=True)
    if lines.shape[1] > 1 or points is not None:
        figure.legend(loc="outside upper center", ncols=4)
    return figure


def prediction_bands(
    prediction: Prediction,
    observations: pd.DataFrame,
    targets: Iterable[str],
    *,
    unit: str,
    model: str = "",
    variable: str = "Daily value",
) -> Figure:
    """Observations over the predictive mean and 95% interval, one panel a target.

    ``model`` is the name of a model, and picks its colour. ``variable`` names the axis.
    """
    label = with_unit(variable, unit)
    return _bands(prediction, observations, targets, model, label, baseline=0)


def prediction_errors(
    prediction: Prediction,
    observations: pd.DataFrame,
    targets: Iterable[str],
    *,
    unit: str,
    model: str = "",
    variable: str = "Daily value",
) -> Figure:
    """The same as ``prediction_bands``, with the predictive mean subtracted from everything."""
    label = with_unit(f"{variable},\nminus the predicted mean", unit)
    return _bands(prediction, observations, targets, model, label, baseline=prediction.mean())


def _bands(
    prediction: Prediction,
    observations: pd.DataFrame,
    targets: Iterable[str],
    model: str,
    label: str,
    *,
    baseline: pd.DataFrame | float,
) -> Figure:
    targets, days = list(targets), prediction.days
    tables = prediction.mean(), prediction.quantile(0.025), prediction.quantile(0.975)
    mean, low, high, observed = (t - baseline for t in (*tables, observations.reindex(days)))
    names, colour = station_names(prediction.targets), MODEL_COLOURS.get(model, BLUE)
    size = (7.5, 1.1 + 1.7 * len(targets))
    figure, panels = pyplot.subplots(
        len(targets), figsize=size, sharex=True, sharey=True, squeeze=False
    )
    dot = np.clip(900 / len(days), 1.2, 10)
    for target, axes in zip(targets, panels[:, 0], strict=True):
        band: dict = {"color": colour, "alpha": 0.3, "linewidth": 0, "label": "95% interval"}
        axes.fill_between(days, low[target], high[target], **band)
        axes.plot(mean[target], color=colour, linewidth=0.9, label="predicted mean")
        axes.scatter(days, observed[target], dot, "black", zorder=3, label="observed")
        axes.set_title(plain(names[target]), loc="left")
        axes.set_xmargin(0.005)
    figure.supylabel(plain(label), size="medium", multialignment="center")
    figure.legend(*panels[0, 0].get_legend_handles_labels(), loc="outside upper right", ncols=3)
    return figure


def log_score_differences(differences: pd.Series, first: str, second: str) -> Figure:
    """Each day's ``scores.log_score_difference`` of two named models, marked by the winner."""
    figure, axes = pyplot.subplots()
    for name, won, marker in (first, differences < 0, "x"), (second, differences >= 0, "+"):
        style: dict = {"color": MODEL_COLOURS.get(name), "marker": marker, "linewidth": 0.7}
        axes.scatter(differences.index[won], differences[won], 14, **style, label=f"{name} better")
    axes.plot(differences.rolling(31, 10, center=True).mean(), color="black", label="31-day mean")
    axes.axhline(0, color="black", linewidth=0.5)
    axes.set(ylabel=f"log CRPS of {first}\nminus that of {second}", xmargin=0.01)
    figure.legend(loc="outside upper center", ncols=3)
    return figure

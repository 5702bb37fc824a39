"""Pictures of skill and calibration."""

from collections.abc import Mapping

import numpy as np
import pandas as pd
from matplotlib import pyplot
from matplotlib.figure import Figure

from vinecore import scores
from vinecore.plots.labels import place_labels, plain, station_names, with_unit
from vinecore.plots.style import GREY, MODEL_COLOURS
from vinecore.prediction import Prediction

_MARKERS = "osD^v"
# The easier stations lie too close together to be named.
_NAMED_STATIONS = 6
_PIT_AXIS = "PIT: predicted probability of less than the observation"


def calibration(
    predictions: Mapping[str, Prediction],
    observations: pd.DataFrame,
    *,
    threshold: float = 0.0,
    unit: str = "",
) -> Figure:
    """The PIT histogram of each named prediction, and its reliability at a threshold."""
    figure, (left, right) = pyplot.subplots(1, 2, width_ratios=[1.4, 1])
    left.axhline(1, color="black", linewidth=0.6, linestyle=":")
    right.axline((0, 0), slope=1, color="black", linewidth=0.6, linestyle=":")
    for k, (name, prediction) in enumerate(predictions.items()):
        style: dict = {"color": MODEL_COLOURS.get(name, f"C{k}"), "linewidth": 1.6}
        density = scores.pit_histogram(prediction, observations)
        left.stairs(density, np.linspace(0, 1, len(density) + 1), baseline=None, **style)
        bins = scores.reliability(prediction, observations, threshold=threshold)
        style |= {"marker": _MARKERS[k % len(_MARKERS)], "markersize": 4, "label": plain(name)}
        right.plot(bins["predicted"], bins["observed"], **style)
    left.set(xlabel=_PIT_AXIS, ylabel="Density")
    left.set(xlim=(0, 1), ylim=(0, None))
    right.set(xlabel=plain(f"Predicted probability of ≤ {threshold:g} {unit}"))
    right.set(ylabel="Observed frequency")
    right.set_aspect(1)
    figure.legend(loc="outside upper center", ncols=4)
    return figure


def pit_histograms(pits: Mapping[str, pd.DataFrame], *, bins: int = 20) -> Figure:
    """One histogram for each named table of ``Prediction.pit``, side by side."""
    figure, panels = pyplot.subplots(1, len(pits), figsize=(7.5, 2.6), sharey=True, squeeze=False)
    for axes, (name, pit) in zip(panels[0], pits.items(), strict=True):
        values = pit.to_numpy().ravel()
        axes.hist(values[~np.isnan(values)], bins, (0, 1), density=True, color=GREY, rwidth=0.92)
        axes.axhline(1, color="black", linewidth=0.8, linestyle=":")
        axes.set(title=plain(name), xlim=(0, 1))
    panels[0, 0].set_ylabel("Density")
    figure.supxlabel(_PIT_AXIS, fontsize="medium")
    return figure


def station_scores(crps: pd.DataFrame, stations: pd.DataFrame, *, unit: str) -> Figure:
    """The mean CRPS at each station of two named models, the first against the second."""
    figure, axes = pyplot.subplots(figsize=(5.2, 5))
    first, second = crps.columns
    points = crps[[second, first]].to_numpy()
    margin = 0.12 * (np.ptp(points) or 1)
    limits = points.min() - margin, points.max() + margin
    axes.plot(limits, limits, color="black", linewidth=0.6, linestyle=":")
    axes.scatter(points[:, 0], points[:, 1], s=22, color=GREY, zorder=3)
    axes.set(xlim=limits, xlabel=plain(with_unit(f"Mean CRPS of {second}", unit)), aspect=1)
    axes.set(ylim=limits, ylabel=plain(with_unit(f"Mean CRPS of {first}", unit)))
    for name, corner, side in (first, (0.98, 0.03), "right"), (second, (0.03, 0.95), "left"):
        colour = MODEL_COLOURS.get(name, "black")
        axes.text(*corner, plain(f"{name} better"), color=colour, ha=side, transform=axes.transAxes)
    hardest = np.argsort(-points.sum(axis=1))[:_NAMED_STATIONS]
    place_labels(axes, points[hardest], station_names(stations)[crps.index[hardest]], avoid=points)
    return figure


def station_scatter(
    across: pd.Series, up: pd.Series, stations: pd.DataFrame, *, x: str, y: str
) -> Figure:
    """Two numbers of each station, with a least-squares line and the outermost stations named."""
    figure, axes = pyplot.subplots()
    table = pd.concat([across, up], axis=1).dropna()
    points = table.to_numpy(float)
    xs, ys = points.T
    axes.axhline(0, color="black", linewidth=0.6, linestyle=":")
    line = np.column_stack(np.polynomial.Polynomial.fit(xs, ys, 1).linspace(60))
    axes.plot(*line.T)
    axes.scatter(xs, ys, s=22, color=GREY, zorder=3)
    axes.set(xlabel=plain(x), ylabel=plain(y), xmargin=0.08, ymargin=0.12)
    outermost = (((table - table.mean()) / table.std()) ** 2).sum(axis=1).nlargest(_NAMED_STATIONS)
    named, taken = outermost.index, np.vstack([points, line])
    place_labels(axes, table.loc[named].to_numpy(), station_names(stations)[named], avoid=taken)
    return figure


def ratios(table: pd.DataFrame, *, label: str) -> Figure:
    """Score ratios with their intervals, as ``scores.compare`` gives them.

    The index of ``table`` has two levels, a group and a model. ``label`` names the axis.
    """
    groups, models = (table.index.unique(level) for level in (0, 1))
    figure, axes = pyplot.subplots(figsize=(7.5, 1.1 + 0.19 * len(groups) * (len(models) + 0.5)))
    for k, model in enumerate(models):
        rows = table.xs(model, level=1)
        places = groups.get_indexer(rows.index) + (k - (len(models) - 1) / 2) / (len(models) + 1)
        colour, marker = MODEL_COLOURS.get(model, f"C{k}"), _MARKERS[k % len(_MARKERS)]
        axes.hlines(places, rows["low"], rows["high"], color=colour)
        axes.scatter(rows["estimate"], places, color=colour, marker=marker, label=plain(model))
    for k in range(0, len(groups), 2):
        axes.axhspan(k - 0.5, k + 0.5, color="#F2F2F2", zorder=0)
    axes.axvline(1, color="black", linewidth=0.8)
    axes.set_yticks(range(len(groups)), map(plain, groups))
    axes.set(xlabel=label, ylim=(len(groups) - 0.5, -0.5))
    axes.tick_params(left=False)
    axes.spines["left"].set_visible(False)
    if len(models) > 1:
        figure.legend(loc="outside upper center", ncols=4)
    return figure

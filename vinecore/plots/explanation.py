"""A picture of why one prediction is what it is."""

import numpy as np
import pandas as pd
from matplotlib import pyplot
from matplotlib.figure import Figure

from vinecore.plots.labels import plain, station_names, with_unit
from vinecore.plots.style import BLUE, GREY, VERMILION

# Later neighbours have weights too small to see, so they share one bar.
_NAMED_STATIONS = 6


def contributions(
    table: pd.DataFrame, stations: pd.DataFrame, *, unit: str | None = None
) -> Figure:
    """The table of ``LocalVine.explain`` as steps that lead from the day's drift to the median.

    ``stations`` gives the neighbours their names.
    """
    if not {"weight", "contribution"} <= set(table.columns) or "drift" not in table.index:
        raise ValueError("expected the table that LocalVine.explain returns")
    is_station = table["weight"].notna()
    parts = table.loc[~is_station, "contribution"]
    steps = [(name.capitalize(), parts[name]) for name in ("climate", "site")]
    steps += _station_steps(table[is_station], stations)
    if "copulas" in parts:
        steps.append(("Copulas", parts["copulas"]))
    labels, sizes = zip(*steps, strict=True)
    levels = parts["drift"] + np.cumsum([0, *sizes])

    figure, axes = pyplot.subplots(figsize=(7.5, 1.3 + 0.27 * len(steps)))
    rows = np.arange(1, len(steps) + 1)
    colours = [VERMILION if size > 0 else BLUE for size in sizes]
    axes.barh(rows, sizes, 0.65, levels[:-1], color=colours)
    axes.vlines(levels, np.r_[0, rows], np.r_[rows, len(steps) + 1], color=GREY, linewidth=0.6)
    axes.scatter(levels[[0, -1]], [0, len(steps) + 1], color="black", zorder=3)
    numbers = [f"{levels[0]:z.2f}", *(f"{size:+z.2f}" for size in sizes), f"{levels[-1]:z.2f}"]
    rights = [levels[0], *np.maximum(levels[:-1], levels[1:]), levels[-1]]
    for row, (number, right) in enumerate(zip(numbers, rights, strict=True)):
        text = number.replace("-", "−")
        axes.annotate(text, (right, row), (6, 0), textcoords="offset points", va="center")

    axes.set_yticks(range(len(numbers)), map(plain, ["The day's drift", *labels, "Median"]))
    axes.use_sticky_edges = False
    axes.set(xlabel=plain(with_unit("Running total", unit)), xmargin=0.12)
    axes.invert_yaxis()
    axes.tick_params(left=False)
    axes.spines["left"].set_visible(False)
    return figure


def _station_steps(rows: pd.DataFrame, stations: pd.DataFrame) -> list[tuple[str, float]]:
    names, steps = station_names(stations), []
    for station, row in rows.iloc[:_NAMED_STATIONS].iterrows():
        imputed = ", imputed" if np.isnan(row["observed"]) else ""
        label = f"{names.get(station, station)} (weight {row['weight']:z.2f}{imputed})"
        steps.append((label.replace("weight -", "weight −"), row["contribution"]))
    if len(rest := rows.iloc[_NAMED_STATIONS:]):
        label = "1 more station" if len(rest) == 1 else f"{len(rest)} more stations"
        steps.append((label, rest["contribution"].sum()))
    return steps

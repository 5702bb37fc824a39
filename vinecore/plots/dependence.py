"""Pictures of copulas and vines."""

from collections.abc import Mapping

import numpy as np
import pandas as pd
from matplotlib import pyplot
from matplotlib.figure import Figure
from matplotlib.ticker import FuncFormatter, LogLocator, NullFormatter
from numpy.typing import ArrayLike
from scipy.special import ndtri

from vinecore.copula.rvine import RVine
from vinecore.copula.structure import Edge, members
from vinecore.plots.labels import plain
from vinecore.plots.style import BLUE, GREEN, GREY, LIGHT_GREY, VERMILION

__all__ = ["copula_samples", "tau_against", "vine_trees"]


def copula_samples(samples: Mapping[str, ArrayLike], *, band: float | None = None) -> Figure:
    """Scatter plots of copula data (days x 2) as normal scores, where the tails show.

    With ``band``, the days whose two scores differ by more than that are marked.
    """
    columns = min(3, len(samples))
    rows = -(-len(samples) // columns)
    size = (2.4 * columns + 0.3, 2.45 * rows + 0.6)
    figure, panels = pyplot.subplots(
        rows, columns, figsize=size, sharex=True, sharey=True, squeeze=False
    )
    for axes, (title, u) in zip(panels.flat, samples.items(), strict=False):
        z = ndtri(np.asarray(u))
        axes.scatter(*z.T, s=4, color=GREEN, alpha=0.5, linewidth=0)
        if band is not None:
            axes.scatter(*z[abs(z[:, 0] - z[:, 1]) > band].T, s=16, c=VERMILION, marker="x", lw=1)
            for offset in -band, band:
                axes.axline((0, offset), slope=1, color=GREY, linewidth=0.7, linestyle="--")
        axes.set(title=plain(title), xlim=(-4.2, 4.2), ylim=(-4.2, 4.2), aspect=1)
    for axes in panels.flat[len(samples) :]:
        axes.remove()
    figure.supxlabel("Normal score of the first variable", size="medium")
    figure.supylabel("Normal score\nof the second variable", size="medium", ma="center")
    return figure


def tau_against(predictors: pd.DataFrame, taus: pd.Series) -> Figure:
    """Fisher's z of Kendall's tau against each positive column, with its least-squares line."""
    figure, panels = pyplot.subplots(1, predictors.shape[1], sharey=True, squeeze=False)
    fisher = np.arctanh(taus)
    for axes, (label, x) in zip(panels.flat, predictors.items(), strict=True):
        line = np.polynomial.Polynomial.fit(np.log(x), fisher, 1)
        ends = np.array([x.min(), x.max()])
        axes.scatter(x, fisher, s=5, color=LIGHT_GREY, linewidth=0)
        axes.plot(ends, line(np.log(ends)), color=GREEN, linewidth=2)
        axes.set(xscale="log", xlabel=label)
        axes.xaxis.set_major_locator(LogLocator(subs=(1, 2, 5) if ends[1] < 60 * ends[0] else (1,)))
        axes.xaxis.set_major_formatter(FuncFormatter(lambda value, _: f"{value:g}"))
        axes.xaxis.set_minor_formatter(NullFormatter())
    panels[0, 0].set_ylabel("Fisher's z of Kendall's τ")
    scales = np.tanh, lambda tau: np.arctanh(np.clip(tau, -0.9999, 0.9999))
    panels[0, -1].secondary_yaxis("right", functions=scales).set_ylabel("Kendall's τ")
    return figure


def vine_trees(vine: RVine, *, target: int | None = None) -> Figure:
    """The trees of a small vine, one a row, with the variables numbered from 1.

    The variable ``target`` is called o, and its nodes and edges stand out from the others.
    """
    figure, axes = pyplot.subplots(figsize=(7.5, 1.15 * vine.truncation))
    names = ["o" if v == target else str(v + 1) for v in range(vine.dimension)]
    nodes = {frozenset([v]): name for v, name in enumerate(names)}

    def colour(variables: frozenset[int]) -> str:
        return VERMILION if target in variables else BLUE

    for tree in range(1, vine.truncation + 1):
        edges = [edge for edge in vine.edges if edge.tree == tree]
        places = {node: k + (tree - 1) / 2 for k, node in enumerate(nodes)}
        axes.text(-0.8, -tree, f"Tree {tree}", va="center", weight="bold")
        for node, name in nodes.items():
            box: dict = {
                "boxstyle": "round,pad=0.35",
                "facecolor": "white",
                "edgecolor": colour(node),
            }
            box["linewidth"] = 2 if target in node else 1
            axes.text(places[node], -tree, name, ha="center", va="center", bbox=box)
        nodes = {members(edge): _name(edge, names) for edge in edges}
        for edge, (variables, name) in zip(edges, nodes.items(), strict=True):
            left, right = sorted(places[variables - {end}] for end in (edge.first, edge.second))
            # An edge that passes other nodes arches over them.
            arch, along = 0.38 * (right - left > 1), np.linspace(0, 1, 30)
            heights = 4 * arch * along * (1 - along) - tree
            style: dict = {
                "color": colour(variables),
                "linewidth": 2.5 if target in variables else 1.2,
            }
            axes.plot(left + (right - left) * along, heights, **style)
            axes.text(
                (left + right) / 2, arch - tree + 0.05, name, ha="center", va="bottom", size=9
            )
    axes.set(xlim=(-0.8, vine.dimension - 0.8), ylim=(-vine.truncation - 0.3, -0.35))
    axes.set_axis_off()
    return figure


def _name(edge: Edge, names: list[str]) -> str:
    given = ",".join(names[v] for v in edge.given)
    return f"{names[edge.first]},{names[edge.second]}" + (f" | {given}" if given else "")

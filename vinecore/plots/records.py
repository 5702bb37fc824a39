"""A finding of ``check``: the station against what was expected of it."""

import textwrap
from collections.abc import Iterable
from pathlib import Path

import numpy as np
import pandas as pd
from matplotlib import pyplot
from matplotlib.figure import Figure

from vinecore.plots.labels import network_words, plain, station_names, with_unit
from vinecore.plots.style import BLUE, ORANGE, VERMILION, use_style
from vinecore.records.report import Report

__all__ = ["finding"]

# Single days must be told apart, except in a step, which shows best from afar.
_LEAST_MARGIN, _MOST_DAYS = 20, 45


def finding(
    report: Report, row: int = 0, *, unit: str | None = None, variable: str | None = None
) -> Figure:
    """The row of ``report.findings`` with this label: observed and expected, and their difference.

    The period of the finding is shaded. Of a long one, only a step is shown whole.
    ``variable`` names the upper axis. It and ``unit`` are the network's by default.
    """
    if row not in report.findings.index:
        raise ValueError(f"the findings have no row {row!r}: there are {len(report.findings):,}")
    own_variable, own_unit = network_words(report.cleaned)
    variable = own_variable if variable is None else variable
    unit = own_unit if unit is None else unit
    station, start, end, kind, message = report.findings.loc[row]
    days, column = report._observed.index, report._observed.columns.get_loc(station)
    first, last = days.get_loc(start), days.get_loc(end)
    if kind == "step":
        margin = last - first
    else:
        margin, last = _LEAST_MARGIN, min(last, first + _MOST_DAYS)
    shown = slice(max(first - margin, 0), last + margin + 1)
    days, observed = days[shown], report._observed[station].to_numpy()[shown]
    low, middle, high = report._band[:, shown, column]
    flagged = report.flags[station].reindex(days, fill_value=False).to_numpy()
    size = np.clip(900 / len(days), 1.5, 12)

    figure, panels = pyplot.subplots(2, figsize=(7.5, 4.6), sharex=True, height_ratios=[3, 2])
    half_a_day = pd.Timedelta(hours=12)
    labels = textwrap.fill(variable, 25), "Observed minus\nexpected"
    for axes, base, label in zip(panels, (0, middle), labels, strict=True):
        values = observed - base
        drawn = {
            "observed": axes.scatter(days[~flagged], values[~flagged], size, "black", zorder=3),
            "flagged": axes.scatter(
                days[flagged], values[flagged], 2 * size, VERMILION, marker="x", lw=1, zorder=3
            ),
            "expected": axes.plot(days, middle - base, color=BLUE, linewidth=1)[0],
            "95% interval": axes.fill_between(
                days, low - base, high - base, color=BLUE, alpha=0.25, lw=0
            ),
            "the finding": axes.axvspan(
                start - half_a_day, end + half_a_day, color=ORANGE, alpha=0.12, lw=0, zorder=0
            ),
        }
        axes.set_ylabel(plain(with_unit(label, unit)))
        axes.set_xlim(days[0] - half_a_day, days[-1] + half_a_day)
    name = station_names(report.cleaned.stations)[station]
    panels[0].set_title(plain(textwrap.fill(f"{name}, {kind}: {message}", 90)), loc="left")
    figure.legend(drawn.values(), drawn.keys(), loc="outside lower center", ncols=5)
    return figure


def write_pdf(report: Report, rows: Iterable[int], path: Path) -> None:
    """One finding on each page."""
    from matplotlib.backends.backend_pdf import PdfPages  # Slow to import, and few runs need it.

    with pyplot.rc_context(), PdfPages(path) as pages:
        use_style()
        for row in rows:
            figure = finding(report, row)
            pages.savefig(figure)
            pyplot.close(figure)

"""Figures of stored results."""

from matplotlib import pyplot

from vinecore.plots.style import GREY, MODEL_COLOURS


def coverage_dots(shares, nominal, label):
    """A row for each distinct label of the index, and a colour for each column of ``shares``."""
    rows = shares.index.unique()
    figure, axes = pyplot.subplots(figsize=(7.5, 1.1 + 0.13 * len(rows) * (shares.shape[1] + 1)))
    for k, (name, column) in enumerate(shares.items()):
        offset = (k - (shares.shape[1] - 1) / 2) / (shares.shape[1] + 1)
        colour = MODEL_COLOURS.get(name.split(",")[0], GREY)
        places = rows.get_indexer(shares.index) + offset
        axes.scatter(100 * column, places, 22, colour, marker="osD"[k], alpha=0.8, label=name)
    for k in range(0, len(rows), 2):
        axes.axhspan(k - 0.5, k + 0.5, color="#F2F2F2", zorder=0)
    axes.axvline(nominal, color="black", linewidth=0.8)
    axes.set_yticks(range(len(rows)), rows)
    axes.set(xlabel=label, ylim=(len(rows) - 0.5, -0.5))
    axes.tick_params(left=False)
    axes.spines["left"].set_visible(False)
    figure.legend(loc="outside upper center", ncols=shares.shape[1])
    return figure

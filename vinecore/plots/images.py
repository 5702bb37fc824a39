"""Figures as files."""

import io

from matplotlib import pyplot
from matplotlib.axes import Axes
from matplotlib.figure import Figure


def png(drawn: Figure | Axes) -> bytes:
    """The whole figure as a PNG. It is closed, so that a notebook does not show it again."""
    figure, buffer = drawn.get_figure(root=True), io.BytesIO()
    if figure is None:
        raise ValueError("these axes belong to no figure")
    figure.savefig(buffer, format="png", bbox_inches="tight")
    pyplot.close(figure)
    return buffer.getvalue()

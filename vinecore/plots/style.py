"""One look for every figure."""

import matplotlib as mpl
from matplotlib.rcsetup import cycler

# Okabe and Ito's palette, which colour-blind readers can tell apart.
BLUE, ORANGE, GREEN, VERMILION, PURPLE, SKY = (
    "#0072B2",
    "#E69F00",
    "#009E73",
    "#D55E00",
    "#CC79A7",
    "#56B4E9",
)
GREY = "#666666"
MODEL_COLOURS = {
    "SpatialVine": BLUE,
    "SpatialGaussian": ORANGE,
    "Kriging": GREY,
    "LocalVine": VERMILION,
}


def use_style() -> None:
    """Give all later figures the look of the book."""
    mpl.rcParams.update(
        {
            "figure.figsize": (7.5, 3.6),
            "figure.dpi": 120,
            "figure.facecolor": "white",
            "figure.constrained_layout.use": True,
            "font.size": 10,
            "axes.titlesize": 10.5,
            "axes.spines.top": False,
            "axes.spines.right": False,
            "axes.prop_cycle": cycler(color=[GREEN, PURPLE, SKY, "black"]),
            "legend.frameon": False,
            "date.converter": "concise",
        }
    )

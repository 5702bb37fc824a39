"""One look for every figure."""

import matplotlib as mpl
from matplotlib.font_manager import get_font_names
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
GREY, LIGHT_GREY = "#666666", "#A0A0A0"
MODEL_COLOURS = {
    "SpatialVine": BLUE,
    "SpatialGaussian": ORANGE,
    "Kriging": LIGHT_GREY,
    "Kriging, calibrated": "#000000",
    "LocalVine": VERMILION,
    "LocalRain": GREEN,
}
# Matplotlib's own font has no Chinese, Japanese or Korean. These do, on Linux, macOS and Windows.
_FALLBACK_FONTS = (
    "Noto Sans CJK JP",
    "WenQuanYi Zen Hei",
    "Arial Unicode MS",
    "Microsoft YaHei",
    "Malgun Gothic",
)


def use_style() -> None:
    """Give all later figures the look of the book."""
    mpl.rcParams.update(
        {
            "figure.figsize": (7.5, 3.6),
            "figure.dpi": 120,
            "figure.facecolor": "white",
            "figure.constrained_layout.use": True,
            "font.family": ["sans-serif", *sorted(set(get_font_names()) & set(_FALLBACK_FONTS))],
            "font.size": 10,
            "axes.titlesize": 10.5,
            "axes.spines.top": False,
            "axes.spines.right": False,
            "axes.prop_cycle": cycler(color=[GREEN, PURPLE, SKY, "black"]),
            "legend.frameon": False,
            "date.converter": "concise",
        }
    )

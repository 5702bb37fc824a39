"""What a figure plots, as a few lines of text that the chapter tests store and compare.

Each panel gives its labels and the ranges of its axes, also of secondary ones. Each series in it is
a cloud of points (x, y, and the value behind the colour if there is one), all as fractions of their
scales. A cloud is reduced to numbers that do not depend on the order of its points and that move
smoothly with them, so rounding cannot change one by more than the 0.01 that the comparison allows:

- its centre;
- its shape: the means of four fixed plane waves over its points;
- if x counts days or other whole steps, its timing: three sums of y with weights that jump from one
  step to the next. A shift by a single day changes these, though it hardly moves the cloud.
"""

from collections import defaultdict

import numpy as np
from cartopy.mpl.geoaxes import GeoAxes
from matplotlib import dates
from matplotlib.axes._secondary_axes import SecondaryAxis
from matplotlib.collections import Collection, PathCollection, QuadMesh
from matplotlib.colors import to_hex, to_rgba_array
from matplotlib.image import AxesImage
from matplotlib.lines import Line2D
from matplotlib.patches import Polygon, Rectangle, StepPatch
from matplotlib.text import Annotation
from matplotlib.ticker import FixedLocator

from vinecore.book import output

# Radians across a panel in x, y and colour. They are arbitrary, but point in different directions.
WAVES = np.array([[3, 5, 2], [-6, 2, 4], [1, -9, -3], [8, 7, -6]])
# The cosine of such a number times the square of a whole number looks random.
CHIRPS = np.sqrt([2, 3, 5])


def watch():
    """From here on, print the summary of each figure that a chapter shows."""
    png = output.png

    def summarised(drawn):
        image = png(drawn)
        print(summary(drawn.get_figure(root=True)))
        return image

    output.png = summarised


def summary(figure):
    legends = [*figure.legends, *filter(None, (axes.get_legend() for axes in figure.axes))]
    words = [text.get_text() for part in (figure, *legends) for text in part.texts]
    lines = [_joined("Figure", *words)]
    for axes in figure.axes:
        if axes.get_label() != "<colorbar>":
            lines += [_panel(axes), *_secondary_axes(axes), *_series(axes)]
    return "\n".join(lines)


def _joined(*parts):
    return " | ".join(" ".join(part.split()) for part in parts if part)


def _panel(axes):
    titles = [axes.get_title(side) for side in ("left", "center")]
    # The names on a map are annotations, and which of them fit depends on the font.
    words = [text.get_text() for text in axes.texts if not isinstance(text, Annotation)]
    return "- " + _joined(*titles, _axis(axes.xaxis), _axis(axes.yaxis), "; ".join(words))


def _axis(axis):
    low, high = axis.get_view_interval()
    locator, ticks = axis.get_major_locator(), axis.get_ticklabels()
    if isinstance(locator, dates.DateLocator):
        extent = f"{dates.num2date(low):%Y-%m-%d} to {dates.num2date(high):%Y-%m-%d}"
    elif isinstance(axis.axes, GeoAxes):
        # The limits of a map count from its centre, so only its ticks say where on Earth it is.
        places = axis.get_majorticklocs()
        named = zip(places, axis.get_major_formatter().format_ticks(places), strict=True)
        shown = [name for place, name in named if low <= place <= high]
        extent = f"{' to '.join(shown[:1] + shown[-1:])}, {_range(low, high)}"
    elif isinstance(locator, FixedLocator) and ticks:
        extent = f"{ticks[0].get_text()} to {ticks[-1].get_text()}, {_range(low, high)}"
    else:
        extent = _range(low, high)
    return f"{axis.get_label_text()} {extent}"


def _secondary_axes(axes):
    """A line for each second scale: its limits, and where on the panel their middle is drawn."""
    for child in axes.child_axes:
        if isinstance(child, SecondaryAxis):
            child.apply_aspect()  # It takes its limits from the panel only when it is drawn.
            axis = child.xaxis if len(child.get_xticks()) else child.yaxis
            limits = axis.get_view_interval()
            low, high, middle = axis.get_transform().transform(np.array([*limits, limits.mean()]))
            yield f"  - second scale {_axis(axis)}, middle at {(middle - low) / (high - low):z.2f}"


def _range(low, high):
    """Two limits in a unit near their distance, so that 0.01 is about a hundredth of it."""
    unit = 10.0 ** np.round(np.log10(abs(high - low) or 1))
    return f"{low / unit:z.2f} to {high / unit:z.2f}" + f" ×{unit:g}" * bool(unit != 1)


def _series(axes):
    """A line for each series. Artists that a reader cannot tell apart, such as bars, make one."""
    clouds = defaultdict(list)
    for artist in [*axes.lines, *axes.collections, *axes.images, *axes.patches]:
        if artist.get_visible() and (points := _points(artist)) is not None:
            clouds[_appearance(artist)].append(points[np.isfinite(points).all(axis=1)])
    for name, parts in clouds.items():
        if len(points := np.vstack(parts)):
            yield f"  - {name}: {_numbers(axes, points)}"


def _coloured(artist):
    return isinstance(artist, Collection | AxesImage) and artist.get_array() is not None


def _appearance(artist):
    label = "" if artist.get_label().startswith("_") else artist.get_label()
    if _coloured(artist):
        bar = artist.colorbar
        label = bar.ax.get_xlabel() + bar.ax.get_ylabel() if bar else label
        colour = f"{artist.get_cmap().name} {_range(artist.norm.vmin or 0, artist.norm.vmax or 0)}"
    elif isinstance(artist, Line2D):
        colour = to_hex(artist.get_color())
    else:
        colours = [*to_rgba_array(artist.get_facecolor()), *to_rgba_array(artist.get_edgecolor())]
        colour = next((to_hex(rgba) for rgba in colours if rgba[3]), "")
    kinds = {Line2D: "line", PathCollection: "dots", QuadMesh: "cells", Rectangle: "bars"}
    kind = next((word for kind, word in kinds.items() if isinstance(artist, kind)), "shapes")
    return " ".join(filter(None, [kind, label, colour]))


def _points(artist):
    """An artist's points in pixels, and their places on its colour scale if it has one."""
    transform, repeats = artist.get_transform(), 1
    if isinstance(artist, Line2D):
        xy = artist.get_xydata()
    elif isinstance(artist, Rectangle | StepPatch | Polygon):
        xy = artist.get_path().vertices
    elif isinstance(artist, PathCollection):
        xy, transform = np.ma.filled(artist.get_offsets(), np.nan), artist.get_offset_transform()
    elif isinstance(artist, QuadMesh):
        corners = np.asarray(artist.get_coordinates())
        xy = (corners[:-1, :-1] + corners[1:, 1:]).reshape(-1, 2) / 2
    elif isinstance(artist, AxesImage):
        left, right, *ends = artist.get_extent()
        first, last = ends[::-1] if artist.origin == "upper" else ends
        rows, columns = artist.get_size()
        grid = np.meshgrid(np.linspace(left, right, columns), np.linspace(first, last, rows))
        xy = np.stack(grid, axis=-1).reshape(-1, 2)
    elif isinstance(artist, Collection) and artist.get_paths():
        paths = [path.vertices for path in artist.get_paths()]
        xy, repeats = np.vstack(paths), [len(path) for path in paths]
    else:  # Land, lakes and arrows.
        return None
    pixels = transform.transform(xy)
    if not _coloured(artist):
        return pixels
    shades = np.ma.filled(artist.norm(artist.get_array().ravel()).astype(float), np.nan)
    return np.column_stack([pixels, np.repeat(shades.clip(0, 1), repeats)])


def _numbers(axes, points):
    x = axes.transData.inverted().transform(points[:, :2])[:, 0]
    cloud = np.column_stack([axes.transAxes.inverted().transform(points[:, :2]), points[:, 2:]])
    groups = [cloud.mean(axis=0), np.sin(cloud @ WAVES.T[: cloud.shape[1]]).mean(axis=0)]
    steps = x.round()
    if len(np.unique(steps)) > 10 and np.allclose(x, steps, rtol=0, atol=1e-6):
        values = cloud[:, -1] - cloud[:, -1].mean()
        groups.append(values @ np.cos(np.outer(steps**2, CHIRPS)) / np.sqrt(len(x) / 2))
    return "; ".join(" ".join(f"{number:z.2f}" for number in group) for group in groups)

"""The words in a figure: names of stations and axes, and where a name fits on a map."""

import re
import textwrap
from collections.abc import Iterable
from itertools import product
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.patheffects import withStroke
from matplotlib.transforms import Bbox

from vinecore._utils.quantity import canonical_unit, unit_symbol
from vinecore._utils.types import Floats
from vinecore.network import Network
from vinecore.plots.style import GREY

# A word of letters alone, with any apostrophe. One with a digit is a code, and stays as it is.
_WORD = re.compile(r"\b[^\W\d_]+(?:'S)?\b")
# Points of the compass, and words without a vowel, such as JFK.
_ABBREVIATION = re.compile(r"[NS]?[NSEW][EW]|E[NS]E|AP|[B-DF-HJ-NP-TV-XZ]{3,}")
# The letters in a line of a label. Shorter lines are tried before a spot further away.
_LINE_LENGTHS = 22, 11
VARIABLES = {"temperature": "Temperature", "rain": "Precipitation", "other": "Daily value"}
# Where a label may stand: its distance from the marker's edge in points, and its direction.
_GAPS = 2, 8, 14, 21, 29, 38, 48, 60, 75
_SIDES = [(1, 0), (-1, 0), (0, 1), (0, -1), *product((0.7, -0.7), (0.7, -0.7))]
_SIDES += [*product((0.92, -0.92), (0.38, -0.38)), *product((0.38, -0.38), (0.92, -0.92))]


def plain(text: object) -> str:
    """Text from the data, written so that matplotlib does not take it for mathematics."""
    return str(text).replace("$", r"\$")


def with_unit(quantity: str, unit: str | None) -> str:
    """The label of an axis, such as "Temperature (°C)"."""
    return f"{quantity} ({unit})" if unit else quantity


def network_words(network: Network) -> tuple[str, str | None]:
    """What a network holds and its unit, as a figure says them. A doubtful kind is not named."""
    kind = "other" if network._quantity.unsure else network.kind
    return VARIABLES[kind], unit_symbol(network.unit)


def field_words(field: Any) -> tuple[str, str | None]:
    """The same for a DataArray, from its CF attributes. An unknown variable has an empty name."""
    standard_name, unit = field.attrs.get("standard_name", ""), field.attrs.get("units")
    variable = ""
    if "temperature" in standard_name:
        variable = VARIABLES["temperature"]
    elif "precipitation" in standard_name:
        variable = VARIABLES["rain"]
    if unit in (None, "1"):  # CF writes "1" for a number without a unit.
        return variable, None
    return variable, unit_symbol(canonical_unit(str(unit)))


def station_names(stations: pd.DataFrame) -> pd.Series:
    """Each station's ``name``, or its id where it has none. Names in capitals get ordinary case."""
    ids = stations.index.to_series()
    names = stations["name"].astype(object).fillna(ids) if "name" in stations.columns else ids
    ids, names = ids.astype(str), names.astype(str)
    return names.where(names == ids, names.map(_ordinary_case))


def _ordinary_case(name: str) -> str:
    def word(match: re.Match) -> str:
        return match[0] if _ABBREVIATION.fullmatch(match[0]) else match[0].capitalize()

    return _WORD.sub(word, name) if name.isupper() else name


def place_labels(
    axes: Axes, places: Floats, names: Iterable[str], *, avoid: Floats, radius: float = 2.5
) -> None:
    """Put each name at the nearest spot where it covers no other name and no marker.

    The markers are at ``avoid``, and have a ``radius`` in points. A name without room is left off.
    """
    if not len(places):
        return
    figure: Any = axes.figure
    figure.draw_without_rendering()
    point = figure.dpi / 72
    taken = [Bbox([dot, dot]).padded(radius * point) for dot in axes.transData.transform(avoid)]
    halo = [withStroke(linewidth=2, foreground="white")]
    leader = {"arrowstyle": "-", "color": GREY, "linewidth": 0.5, "shrinkA": 0}
    for place, name in zip(places, names, strict=True):
        text = axes.annotate("", place, (0, 0), textcoords="offset points", size=7.5)
        text.set(path_effects=halo, zorder=4, in_layout=False)
        for gap, length, (x, y) in product(_GAPS, _LINE_LENGTHS, _SIDES):
            text.set_text(plain(textwrap.fill(name, length, break_long_words=False)))
            offset = (radius + gap) * x, (radius + gap) * y
            text.set_position(offset)
            text.set_horizontalalignment(("center", "left", "right")[int(np.sign(x))])
            text.set_verticalalignment(("center", "bottom", "top")[int(np.sign(y))])
            box = text.get_window_extent()
            # A line that crosses another marker would seem to belong to that one.
            way = np.linspace(np.array([x, y]) * (2 * radius), offset, gap) * point
            way += axes.transData.transform(place)
            if (
                axes.bbox.count_contains(box.corners()) == 4
                and not box.count_overlaps(taken)
                and not any(other.count_contains(way) for other in taken if gap > _GAPS[1])
            ):
                taken.append(box.padded(point))
                if gap > _GAPS[0]:
                    line = axes.annotate(
                        "", place, offset, textcoords="offset points", arrowprops=leader
                    )
                    line.set(zorder=2.8, in_layout=False)
                break
        else:
            text.remove()

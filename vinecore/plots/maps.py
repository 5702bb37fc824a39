"""Maps of stations and fields, for any region and without a network connection."""

import math
from collections.abc import Iterable, Mapping
from typing import Any

import cartopy.crs as ccrs
import numpy as np
import pandas as pd
from cartopy.mpl.geoaxes import GeoAxes
from matplotlib import pyplot
from matplotlib.collections import LineCollection
from matplotlib.colors import CenteredNorm
from matplotlib.figure import Figure
from matplotlib.patches import Patch, PathPatch
from matplotlib.path import Path
from matplotlib.ticker import MaxNLocator
from scipy import ndimage

from vinecore._utils.messages import listing
from vinecore._utils.types import Floats
from vinecore.plots import borders
from vinecore.plots.labels import (
    VARIABLES,
    field_words,
    place_labels,
    plain,
    station_names,
    with_unit,
)
from vinecore.plots.style import BLUE, GREY, VERMILION
from vinecore.plots.towns import all_towns, spread_out
from vinecore.stats import geometry

__all__ = [
    "day_maps",
    "edge_map",
    "field_maps",
    "map_axes",
    "partner_map",
    "plain",
    "station_map",
    "station_names",
    "value_map",
]

_LAND, _SEA, _BORDER = "#F7F5F0", "#DFEAF2", "#707070"
_MOST_LABELS = 40
# On a map of fewer degrees, the coarse outline of a lake would hide cells that are land.
_LEAST_DEGREES_FOR_LAKES_ON_TOP = 3


def map_axes(
    places: pd.DataFrame,
    *,
    figure: Figure | None = None,
    position: Any = 111,
    margin: float = 0.08,
) -> GeoAxes:
    """Cartopy axes with land, large lakes and borders, around a table of ``lon`` and ``lat``.

    Draw on them with ``transform=cartopy.crs.PlateCarree()``. ``position`` is a subplot of
    ``figure``, and ``margin`` is the room around the places, as a share of their extent.
    """
    centre, (west, east, south, north), stretch = _frame(places, margin)
    figure = figure or _figure(places)
    axes: Any = figure.add_subplot(position, projection=ccrs.PlateCarree(centre), facecolor=_SEA)
    _draw_land(axes, centre, west, east, south, north)
    lon = MaxNLocator(6, steps=[1, 2, 5, 10]).tick_values(centre + west, centre + east)
    lat = MaxNLocator(7, steps=[1, 2, 5, 10]).tick_values(south, north)
    axes.set_xticks(np.subtract(lon, centre))
    axes.set_yticks(lat)
    axes.set_xticklabels([_degrees(180 - (180 - tick) % 360, "WE") for tick in lon])
    axes.set_yticklabels([_degrees(tick, "SN") for tick in lat])
    axes.tick_params(labelsize=8, length=2, colors=GREY)
    axes.spines["geo"].set(linewidth=0.5, edgecolor=GREY)
    axes.set(xlim=(west, east), ylim=(south, north), aspect=stretch)
    return axes


def station_map(
    training: pd.DataFrame,
    held_out: pd.DataFrame | None = None,
    *,
    labels: Iterable[str] | None = None,
) -> Figure:
    """Training and held-out stations.

    ``labels`` are the ids of the stations to name: by default the held-out ones, if they are few.
    A name for which there is no room is left off.
    """
    held_out = training.iloc[:0] if held_out is None else held_out
    stations = pd.concat([training, held_out])
    figure = _figure(stations)
    axes = map_axes(stations, figure=figure, margin=0.12)
    axes.scatter(*_xy(axes, training).T, s=16, color=BLUE, zorder=3, label="training")
    if len(held_out):
        points = _xy(axes, held_out).T
        axes.scatter(*points, s=30, color=VERMILION, marker="^", zorder=3, label="held out")
        figure.legend(loc="outside lower center", ncols=2)
    if labels is None:
        labels = held_out.index if len(held_out) <= _MOST_LABELS else []
    _label(axes, stations, labels)
    return figure


def edge_map(
    stations: pd.DataFrame,
    edges: pd.DataFrame,
    *,
    label: str = "Kendall's τ",
    labels: Iterable[str] = (),
) -> Figure:
    """Lines between stations, coloured by ``tau`` and the thicker the further it is from 0.

    ``edges`` has the columns ``first`` and ``second`` (station ids) and ``tau``. ``label`` names
    the colour scale, and ``labels`` are the ids of the stations to name.
    """
    figure = _figure(stations)
    axes = map_axes(stations, figure=figure)
    edges = edges.sort_values("tau", key=abs)
    tau = edges["tau"].to_numpy(float)
    widths = 0.5 + 2.5 * (np.abs(tau) / np.abs(tau).max(initial=1e-9)) ** 2
    lines = LineCollection(_segments(axes, stations, edges), linewidths=widths, array=tau)
    lines.set(zorder=2.5, capstyle="round", **_colours(tau, "viridis_r"))
    axes.add_collection(lines, autolim=False)
    axes.scatter(*_xy(axes, stations).T, s=9, color="black", zorder=3)
    _colour_bar(axes, lines, label)
    _label(axes, stations, labels)
    return figure


def partner_map(
    stations: pd.DataFrame, first_tree: pd.DataFrame, target: pd.DataFrame, partners: Iterable[str]
) -> Figure:
    """A target, and the stations that a vine joins it to, numbered by the tree.

    ``first_tree`` has the columns ``first`` and ``second`` (station ids), and ``target`` one row.
    """
    chosen = _rows(stations, partners)
    region = pd.concat([target, chosen])
    axes = map_axes(region, margin=0.25)
    links = _segments(axes, stations, first_tree)
    tree = LineCollection(links, colors=BLUE, linewidths=1.2, zorder=2.5, label="first tree")
    axes.add_collection(tree, autolim=False)
    axes.scatter(*_xy(axes, stations).T, s=14, color=BLUE, zorder=3, label="station")
    ring: dict[str, Any] = {"fc": "none", "ec": VERMILION, "lw": 1.5, "zorder": 3}
    axes.scatter(*_xy(axes, chosen).T, s=70, label="partner", **ring)
    star: dict[str, Any] = {"color": VERMILION, "marker": "*", "zorder": 3}
    axes.scatter(*_xy(axes, target).T, s=130, label="target", **star)
    numbered = [f"{k}. {name}" for k, name in enumerate(station_names(chosen), 1)]
    # No name may lie across a line, so each line counts as a row of markers.
    along = [np.linspace(start, end, 12) for start, end in links]
    everything = np.vstack([_xy(axes, target), *along])
    axes.figure.legend(loc="outside lower center", ncols=4)
    names = [*station_names(target), *numbered]
    place_labels(axes, _xy(axes, region), names, avoid=everything, radius=4.5)
    return axes.figure


def value_map(
    stations: pd.DataFrame, values: pd.Series, *, label: str, axes: GeoAxes | None = None
) -> Figure:
    """A number at each station, as a colour. ``label`` names it, with its unit."""
    axes = axes or map_axes(stations)
    points = _xy(axes, _rows(stations, values.index)).T
    colours = _colours(values.to_numpy(float), "viridis")
    dots = axes.scatter(*points, c=values, s=45, ec="black", lw=0.4, zorder=3, **colours)
    _colour_bar(axes, dots, label)
    return axes.figure


def field_maps(
    fields: Mapping[str, Any],
    stations: pd.DataFrame | None = None,
    *,
    colours: Iterable[str | Mapping[str, Any]] | None = None,
    outside: Any = None,
    towns: int = 0,
    columns: int | None = None,
) -> Figure:
    """Maps of gridded fields, side by side.

    Parameters
    ----------
    fields
        For each label, with its unit, a two-dimensional DataArray with ``lon`` and ``lat``.
    stations
        Stations to mark with dots.
    colours
        For each field, a colour map's name or options for ``pcolormesh``.
    outside
        Cells to hatch, such as the ``extrapolated`` of a prediction.
    towns
        How many large towns to name on each map, at most.
    columns
        How many maps stand in a row. By default all do, and with fewer each map is larger.
    """
    if columns is not None and columns < 1:
        raise ValueError(f"columns must be at least 1, not {columns}")
    cells = _cells(next(iter(fields.values())))[0]
    columns = min(columns or len(fields), len(fields))
    rows = math.ceil(len(fields) / columns)
    figure = _figure(cells, columns, rows)
    slots = figure.add_gridspec(rows, columns)
    colours = colours or ["viridis"] * len(fields)
    for i, ((label, field), colour) in enumerate(zip(fields.items(), colours, strict=True)):
        axes = map_axes(cells, figure=figure, position=slots[i], margin=0)
        axes.tick_params(labelleft=i % columns == 0, labelsize=7)
        options = {"cmap": colour} if isinstance(colour, str) else colour
        mesh = axes.pcolormesh(*_mesh(axes, field), shading="nearest", zorder=1, **options)
        if outside is not None:
            hatch = axes.contourf(
                *_mesh(axes, outside > 0), [0.5, 2], colors="none", hatches=["////"]
            )
            hatch.set(edgecolor=GREY, linewidth=0, hatch_linewidth=0.4, zorder=1.5)
        if stations is not None:
            axes.scatter(*_xy(axes, stations).T, s=7, c="black", ec="white", lw=0.4, zorder=3)
        bar = axes.inset_axes((0.05, 1.03, 0.9, 0.04))
        ends = (mesh.norm.vmin > float(field.min())) + 2 * (mesh.norm.vmax < float(field.max()))
        extend = ("neither", "min", "max", "both")[int(ends)]
        ticks = MaxNLocator(6, steps=[1, 2, 5, 10])  # More would run into each other.
        figure.colorbar(mesh, bar, location="top", label=plain(label), extend=extend, ticks=ticks)
        bar.tick_params(labelsize=8)
    if outside is not None:
        key = Patch(fc="white", ec=GREY, hatch="////", label="outside the stations' range")
        figure.legend(handles=[key], loc="outside lower center", borderpad=0.8, frameon=False)
    if towns:  # Last, since the room for a name is known only when the layout is complete.
        for axes in figure.axes:
            _name_towns(axes, towns, stations)
    return figure


def day_maps(
    day: Any,
    stations: pd.DataFrame,
    *,
    unit: str | None = None,
    variable: str = "",
    towns: int = 0,
    columns: int | None = None,
) -> Figure:
    """The mean, interval width and probability of one day and one threshold of ``predict_grid``.

    Without two quantiles or a threshold, that panel is left out. ``variable`` names what was
    measured. It and ``unit`` are by default those of the grid. ``towns`` and ``columns`` are as in
    ``field_maps``.
    """
    if day["mean"].isnull().all():
        raise ValueError("every cell of the grid is masked: there is nothing to draw")
    stated_variable, stated_unit = field_words(day["mean"])
    variable, unit = variable or stated_variable, unit or stated_unit
    fields = {with_unit(f"{variable}:\npredicted mean" if variable else "Mean", unit): day["mean"]}
    is_rain = stated_variable == VARIABLES["rain"]
    colours: list[dict[str, Any]] = [
        {"cmap": "YlGnBu", "vmin": 0} if is_rain else {"cmap": "RdYlBu_r"}
    ]
    if day.sizes.get("level", 0) > 1:
        levels = day["level"].values
        width = day["quantile"].sel(level=levels[-1]) - day["quantile"].sel(level=levels[0])
        fields[with_unit(f"Width of {levels[-1] - levels[0]:.0%} interval", unit)] = width
        colours.append({"cmap": "BuPu", "vmax": np.nanquantile(width, 0.98)})
    if "probability" in day:
        threshold = day["threshold"].item()
        if not is_rain:
            reach = np.nanquantile(abs(day["mean"] - threshold), 0.99)
            colours[0]["norm"] = CenteredNorm(threshold, reach)
        fields[f"Probability of ≤ {threshold:g} {unit or ''}".strip()] = day["probability"]
        colours.append({"cmap": "Blues", "vmin": 0, "vmax": 1})
    return field_maps(
        fields, stations, colours=colours, outside=day["extrapolated"], towns=towns, columns=columns
    )


def _draw_land(axes: GeoAxes, centre: float, *box: float) -> None:
    """Land lies below a field (zorder 1), and borders and lakes above it."""
    *_, south, north = box
    lakes_at = 2.1 if north - south >= _LEAST_DEGREES_FOR_LAKES_ON_TOP else 0.5
    layers: list[tuple[str, dict[str, Any]]] = [
        ("countries", {"facecolor": _LAND, "linewidth": 0, "zorder": 0}),
        ("countries", {"fill": False, "linewidth": 0.5, "zorder": 2}),
        ("lakes", {"facecolor": _SEA, "linewidth": 0.3, "zorder": lakes_at}),
    ]
    for layer, style in layers:
        if rings := borders.outlines(centre, *box, layer=layer):
            shape = Path.make_compound_path(*(Path(ring, closed=True) for ring in rings))
            axes.add_artist(PathPatch(shape, edgecolor=_BORDER, in_layout=False, **style))


def _frame(places: pd.DataFrame, margin: float) -> tuple[float, tuple[float, ...], float]:
    """The central longitude, the box around it, and a degree north over a degree east."""
    centre = geometry.central_longitude(places)
    east, north = geometry.degrees_east(places, centre), places["lat"].to_numpy(float)
    stretch = 1 / max(np.cos(np.radians((north.min() + north.max()) / 2)), 0.1)
    width, height = np.ptp(east) / stretch, np.ptp(north)
    size = max(width, height) or 1.0
    # A row of stations still gets a map, not a strip.
    wider, taller = (margin * size + max(size / 2 - side, 0) / 2 for side in (width, height))
    box = (
        max(east.min() - wider * stretch, -180),
        min(east.max() + wider * stretch, 180),
        max(north.min() - taller, -90),
        min(north.max() + taller, 90),
    )
    return centre, box, stretch


def _figure(places: pd.DataFrame, columns: int = 1, rows: int = 1) -> Figure:
    _, (west, east, south, north), stretch = _frame(places, 0.08 if columns == 1 else 0)
    shape = (north - south) * stretch / (east - west)
    width = min(7.0 / columns, 4.8 / shape)
    # The layout leaves no room between rows for a colour bar's title, so they get some more.
    size = width * columns + 0.8, (width * shape + 1.0) * rows + 0.8 * (rows - 1)
    return pyplot.figure(figsize=size, layout="constrained")


def _degrees(value: float, sides: str) -> str:
    side = "" if round(value, 6) % 180 == 0 else sides[int(value > 0)]
    return f"{abs(round(value, 6)):g}°{side}"


def _xy(axes: GeoAxes, places: pd.DataFrame) -> Floats:
    centre = -axes.projection.transform_point(0, 0, ccrs.PlateCarree())[0]
    return np.column_stack([geometry.degrees_east(places, centre), places["lat"]])


def _rows(stations: pd.DataFrame, ids: Iterable[str]) -> pd.DataFrame:
    wanted = pd.Index(ids)
    if len(unknown := wanted.difference(stations.index)):
        raise ValueError(f"no station {listing(unknown)} in the table of stations")
    return stations.loc[wanted]


def _segments(axes: GeoAxes, stations: pd.DataFrame, edges: pd.DataFrame) -> list[Floats]:
    ends = [_xy(axes, _rows(stations, edges[end])) for end in ("first", "second")]
    return list(np.stack(ends, axis=1))


def _cells(field: Any) -> tuple[pd.DataFrame, Floats]:
    if field.ndim != 2:
        raise ValueError(f"a field needs two dimensions, not {listing(field.dims)}: select one day")
    if min(field.shape) < 2:
        raise ValueError("a map needs at least two rows and two columns of cells")
    named = {each.attrs.get("standard_name"): each for each in field.coords.values()}
    places = [field.coords.get(name[:3], named.get(name)) for name in ("longitude", "latitude")]
    if any(each is None for each in places):
        raise ValueError("a field needs the coordinates lon and lat")
    lon, lat = (each.broadcast_like(field).values.ravel() for each in places)
    if not np.isfinite([lon, lat]).all():
        raise ValueError("some cells of the grid lie off the Earth: crop it to draw it")
    return pd.DataFrame({"lon": lon, "lat": lat}), field.values.astype(float)


def _mesh(axes: GeoAxes, field: Any) -> tuple[Floats, Floats, Floats]:
    cells, values = _cells(field)
    x, y = _xy(axes, cells).T.reshape(2, *values.shape)
    # A cell reaches halfway to its neighbours, so one at the map's seam would span the whole map.
    at_seam = ndimage.maximum_filter(x, 3) - ndimage.minimum_filter(x, 3) > 180
    return x, y, np.where(at_seam, np.nan, values)


def _colours(values: Floats, otherwise: str) -> dict[str, Any]:
    """A scale that diverges from 0 if the values have both signs."""
    signed = (values < 0).any() and (values > 0).any()
    return {"cmap": "coolwarm", "norm": CenteredNorm()} if signed else {"cmap": otherwise}


def _colour_bar(axes: GeoAxes, shown: Any, label: str) -> None:
    axes.figure.colorbar(shown, axes.inset_axes((1.03, 0.15, 0.035, 0.7)), label=plain(label))


def _name_towns(axes: GeoAxes, most: int, stations: pd.DataFrame | None) -> None:
    places = _xy(axes, all_towns())
    chosen = spread_out(axes.transLimits.transform(places), most)
    places = places[chosen]
    axes.scatter(*places.T, s=12, c="white", ec="black", lw=0.6, marker="s", zorder=3.1)
    markers = places if stations is None else np.vstack([places, _xy(axes, stations)])
    place_labels(axes, places, all_towns()["name"].iloc[chosen], avoid=markers, radius=2)


def _label(axes: GeoAxes, stations: pd.DataFrame, ids: Iterable[str]) -> None:
    named = _rows(stations, ids)
    place_labels(axes, _xy(axes, named), station_names(named), avoid=_xy(axes, stations))

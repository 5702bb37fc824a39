import cartopy.crs as ccrs
import numpy as np
import pandas as pd
import pytest
import xarray as xr
from matplotlib import pyplot
from matplotlib.path import Path

import vinecore as vc
from vinecore.plots import borders, maps
from vinecore.plots.relief import relief

pyplot.switch_backend("agg")
FIJI = pd.DataFrame({"lon": [177.4, 178.5, -179.9], "lat": [-17.8, -18.1, -16.8]}, list("abc"))


@pytest.fixture(autouse=True)
def close_figures():
    yield
    pyplot.close("all")


@pytest.mark.parametrize(
    ("lon", "lat", "land"),
    [
        (13.4, 52.5, True),  # Berlin
        (4.0, 55.0, False),  # the North Sea
        (-90.2, 38.6, True),  # St. Louis
        (-177.0, 67.0, True),  # Chukotka, beyond 180 degrees
        (180.0, 0.0, False),
        (100.0, -85.0, True),  # Antarctica
    ],
)
def test_land_and_sea(lon, lat, land):
    rings = borders.outlines(lon, -1, 1, lat - 1, lat + 1)
    assert any(Path(ring).contains_point((0, lat)) for ring in rings) == land


@pytest.mark.parametrize(
    ("lon", "lat", "lake"),
    [(-87.0, 43.5, True), (33.0, -1.0, True), (9.35, 47.62, True), (-85.0, 43.5, False)],
    ids=["Michigan", "Victoria", "Constance", "the land beside Lake Michigan"],
)
def test_large_lakes(lon, lat, lake):
    rings = borders.outlines(lon, -1, 1, lat - 1, lat + 1, layer="lakes")
    assert any(Path(ring).contains_point((0, lat)) for ring in rings) == lake


def test_map_across_180_degrees():
    axes = maps.station_map(FIJI).axes[0]
    assert np.ptp(axes.get_xlim()) < 4
    assert "180°" in [label.get_text() for label in axes.get_xticklabels()]
    by_cartopy = axes.projection.transform_points(ccrs.PlateCarree(), *FIJI.to_numpy().T)
    np.testing.assert_allclose(axes.collections[-1].get_offsets(), by_cartopy[:, :2], atol=1e-6)


def test_labels_do_not_collide():
    study = vc.load_study("eastern-us")
    figure = maps.station_map(study.train.stations, study.held_out.stations)
    figure.draw_without_rendering()
    boxes = [text.get_window_extent() for text in figure.axes[0].texts if text.get_text()]
    assert len(boxes) == len(study.held_out.stations)
    assert all(box.count_overlaps(boxes) == 1 for box in boxes)


def test_names_stay_text():
    stations = FIJI.assign(name=[r"$\nonsense$", None, "$5 and $6"])
    figure = maps.station_map(stations, labels=stations.index)
    figure.draw_without_rendering()
    labels = [text.get_text() for text in figure.axes[0].texts]
    assert labels == [r"\$\nonsense\$", "b", r"\$5 and \$6"]


def test_edges_join_their_stations():
    edges = pd.DataFrame({"first": ["a", "b"], "second": ["c", "a"], "tau": [0.8, -0.2]})
    *_, lines, dots = maps.edge_map(FIJI, edges).axes[0].collections
    np.testing.assert_allclose(lines.get_segments()[-1], dots.get_offsets()[[0, 2]])
    assert lines.get_array()[-1] == 0.8
    with pytest.raises(ValueError, match="no station z"):
        maps.edge_map(FIJI, edges.assign(second="z"))


def test_one_station_gets_a_map():
    axes = maps.value_map(FIJI, pd.Series({"b": 2.0}), label="m", axes=maps.map_axes(FIJI[1:2]))
    assert 0.3 < np.ptp(axes.axes[0].get_ylim()) < 2


def test_field_across_180_degrees():
    terrain = relief(FIJI)
    mesh = maps.field_maps({"m": terrain}).axes[0].collections[-1]
    np.testing.assert_allclose(np.diff(mesh.get_coordinates()[0, :, 0]), 1 / 12)
    with pytest.raises(ValueError, match="select one day"):
        maps.field_maps({"m": terrain.expand_dims(time=2)})


def around_the_pole():
    x, y = np.meshgrid(*[np.linspace(-10, 10, 20)] * 2)
    lon, lat = np.degrees(np.arctan2(y, x)), 90 - np.hypot(x, y)
    return xr.DataArray(x, {"lon": (("y", "x"), lon), "lat": (("y", "x"), lat)}, ("y", "x"))


def test_no_cell_is_smeared_across_the_seam():
    field = around_the_pole()
    drawn = maps.field_maps({"m": field}, outside=field.notnull()).axes[0].collections
    mesh, hatching = drawn[0], drawn[-1]
    assert 0.8 < mesh.get_array().count() / field.size < 1
    outlines = hatching.get_paths()[0].to_polygons()
    assert max(abs(np.diff(outline[:, 0])).max() for outline in outlines) < 180


def test_grids_that_cannot_be_drawn():
    field = around_the_pole()
    with pytest.raises(ValueError, match="two rows and two columns"):
        maps.field_maps({"m": field[:1]}, outside=field[:1])
    with pytest.raises(ValueError, match="off the Earth"):
        maps.field_maps({"m": field.assign_coords(lat=field["lat"].where(field < 9))})


def test_relief_is_near_the_heights_of_stations():
    stations = vc.load_study("eastern-us").network.stations
    at = {name: xr.DataArray(stations[name]) for name in ("lon", "lat")}
    errors = relief(stations, cells=10**6).sel(at, method="nearest") - stations["elevation"].values
    assert errors.count() > 75
    assert abs(errors).median() < 20


def flat_field(west, east, south, north):
    places = {"lat": np.linspace(north, south, 5), "lon": np.linspace(west, east, 5)}
    return xr.DataArray(np.arange(25.0).reshape(5, 5), places)


def test_the_largest_towns_are_named_without_their_suburbs():
    axes = maps.field_maps({"m": flat_field(-76, -72, 39.5, 42)}, towns=3).axes[0]
    names = [text.get_text() for text in axes.texts if text.get_text()]
    assert names[:2] == ["New York City", "Philadelphia"] and len(names) == 3
    assert "Brooklyn" not in names
    np.testing.assert_allclose(axes.texts[0].xy, (0, 40.7), atol=0.05)  # 74°W is the centre.


def test_a_map_of_the_ocean_names_no_town():
    assert not maps.field_maps({"m": flat_field(-40, -35, 30, 35)}, towns=5).axes[0].texts


def test_maps_in_two_columns_are_larger():
    fields = dict.fromkeys("abc", flat_field(-90, -75, 35, 42))
    widths = []
    for columns in None, 2:
        figure = maps.field_maps(fields, columns=columns)
        figure.draw_without_rendering()
        widths.append(figure.axes[2].bbox.width)
    assert widths[1] > 1.4 * widths[0]
    upper, _, lower = figure.axes
    assert not upper.xaxis.get_tightbbox().overlaps(lower.child_axes[0].get_tightbbox())


def test_a_day_is_named_by_its_grid():
    mean = flat_field(5, 10, 50, 53).assign_attrs(standard_name="air_temperature", units="degF")
    day = xr.Dataset({"mean": mean, "extrapolated": mean > 20})

    def label(**options):
        return maps.day_maps(day, FIJI, **options).axes[0].child_axes[0].get_xlabel()

    assert label() == "Temperature:\npredicted mean (°F)"
    assert label(variable="Minimum", unit="F") == "Minimum:\npredicted mean (F)"


def test_rain_is_shaded_from_zero_whatever_the_threshold():
    mean = 5 + flat_field(5, 10, 50, 53)
    mean.attrs = {"standard_name": "lwe_thickness_of_precipitation_amount", "units": "mm"}
    fields = {"mean": mean, "probability": 1 / mean, "extrapolated": mean > 20}
    mesh = maps.day_maps(xr.Dataset(fields, {"threshold": 1.0}), FIJI).axes[0].collections[0]
    assert (mesh.cmap.name, mesh.norm.vmin, mesh.norm.vmax) == ("YlGnBu", 0, 29)

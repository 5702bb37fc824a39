import shutil

import numpy as np
import pandas as pd
import pytest
import shapely
from shapely import box

import vinecore as vc
from tests.areas.shapes import frame, hills, table

WEST, EAST = box(9.2, 50.2, 9.8, 51), box(10, 50.5, 10.6, 51.5)
NUMBERS = ["km2", "elevation", "lon", "lat"]


def same_numbers(one, other):
    np.testing.assert_allclose(one[NUMBERS], other[NUMBERS], rtol=2e-3)


@pytest.mark.parametrize("name", ["a.gpkg", "a.shp", "a.geojson", "a.zip"])
def test_files_in_a_projection_give_the_same_areas(tmp_path, name):
    polygons = frame(WEST, EAST, NAME=["Süd", "Ost"])
    projected = polygons.assign(geometry=polygons.segmentize(0.05)).to_crs(3035)
    if name == "a.zip":
        (tmp_path / "outer" / "inner").mkdir(parents=True)
        projected.to_file(tmp_path / "outer" / "inner" / "a.shp")
        shutil.make_archive(tmp_path / "a", "zip", tmp_path / "outer")
    else:
        projected.to_file(tmp_path / name)
    read = vc.Areas(tmp_path / name, terrain=hills()).table
    assert read.index.tolist() == ["Süd", "Ost"]
    same_numbers(read, table(WEST, EAST))


def test_holes_are_left_out_and_parts_are_joined():
    hole = box(9.3, 50.4, 9.6, 50.8)
    found = table(WEST, EAST, hole, WEST - hole, WEST | EAST)
    for extensive in found["km2"], found["km2"] * found["elevation"]:
        west, east, inner, ring, both = extensive
        np.testing.assert_allclose([ring, both], [west - inner, west + east], rtol=2e-3)


def test_a_crossed_outline_keeps_both_loops_and_overlapping_parts_count_once():
    bow = shapely.Polygon([(9.2, 50.2), (9.8, 51), (9.8, 50.2), (9.2, 51)])
    with pytest.warns(vc.VinecoreWarning, match="outline of area 1 is not valid"):
        assert table(bow)["km2"].item() == pytest.approx(table(WEST)["km2"].item() / 2, rel=1e-3)
    parts = [WEST, box(9.5, 50.2, 10, 51)]
    same_numbers(table(shapely.MultiPolygon(parts)), table(shapely.union_all(parts)))


def test_the_date_line_is_crossed_however_the_polygon_is_written():
    cut = shapely.MultiPolygon([box(179.5, 50.5, 180, 51), box(-180, 50.5, -179.7, 51)])
    jumping = shapely.Polygon([(-179.7, 50.5), (-179.7, 51), (179.5, 51), (179.5, 50.5)])
    expected = table(box(9.5, 50.5, 10.3, 51)).assign(lon=179.9)
    for west in 179, -181:
        found = table(box(179.5, 50.5, 180.3, 51), cut, jumping, terrain=hills(west=west))
        same_numbers(found, pd.concat([expected] * 3))


def test_polygons_without_a_system():
    in_metres = frame(WEST).segmentize(0.05).to_crs(25832).set_crs(None, allow_override=True)
    with pytest.raises(ValueError, match='not longitude and latitude.*crs="EPSG'):
        vc.Areas(in_metres)
    same_numbers(vc.Areas(in_metres, terrain=hills(), crs=25832).table, table(WEST))
    with pytest.warns(vc.VinecoreWarning, match="took it to be in degrees"):
        same_numbers(vc.Areas(WEST, terrain=hills()).table, table(WEST))


def test_names():
    def labels(polygons, **options):
        return vc.Areas(polygons, terrain=hills(), **options).table.index.tolist()

    polygons = frame(WEST, EAST, kind=["river"] * 2, gauge=["a", "b"], code=[7, np.nan])
    assert labels(polygons) == ["a", "b"]
    assert labels(polygons, names="code") == ["7", "2"]
    assert labels(polygons.assign(ID=[4, 5])) == ["4", "5"]
    assert labels(polygons.assign(number=[8, 9]).set_index("number")) == ["8", "9"]
    assert labels(polygons.set_index("gauge"), names="gauge") == ["a", "b"]
    with pytest.warns(vc.VinecoreWarning, match="several polygons are called river"):
        assert labels(polygons, names="kind") == ["river (1)", "river (2)"]
    with pytest.raises(ValueError, match="no column 'basin'.* only kind, gauge, code"):
        labels(polygons, names="basin")


@pytest.mark.parametrize(
    ("source", "message"),
    [
        (frame(WEST, None), "area 2 has no geometry"),
        (frame(shapely.Point(10, 51)), "is a Point"),
        (frame(shapely.Polygon([(9, 50), (10, 50), (11, 50)])), "encloses nothing"),
        (frame(), "holds no polygons"),
        (frame(shapely.Point(0, 0).buffer(1e5), crs=3413), "holds a pole"),
        (pd.DataFrame({"lon": [10], "lat": [51]}), "not from a DataFrame"),
        ("absent.gpkg", "there is no file"),
        (__file__, "is not a GeoPackage"),
    ],
)
def test_what_is_no_polygon_is_refused(source, message):
    with pytest.raises(ValueError, match=message):
        vc.Areas(source)


def test_one_of_several_layers_is_not_chosen_silently(tmp_path):
    for layer in "basins", "lakes":
        frame(WEST).to_file(tmp_path / "a.gpkg", layer=layer)
    with pytest.raises(ValueError, match="has the layers basins, lakes"):
        vc.Areas(tmp_path / "a.gpkg")

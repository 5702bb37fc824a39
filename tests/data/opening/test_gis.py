"""Parquet and files of points, written by the libraries that people use."""

import json
import sys
import zipfile

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.parquet as pq
import pyogrio
import pytest
import shapely

from tests.data.files import STATIONS, save, values
from vinecore import VinecoreWarning, read_network, read_targets
from vinecore.data import table

pytestmark = pytest.mark.filterwarnings("error::vinecore.VinecoreWarning")

BOTH = {"12": [3.1, None], "7": [1.1, 2.1]}
GRID = np.float32([[1.1, 2.1], [3.1, np.nan]])


def test_parquet(tmp_path, monkeypatch):
    days = pd.date_range("2020-01-01", periods=2)
    long = pd.DataFrame({"id": [7, 7, 12, 12], "day": [*days.date] * 2, "t": GRID.ravel()})
    long.assign(lon=[8, 8, 9, 9], lat=50).to_parquet(path := tmp_path / "long.parquet")
    assert values(read_network(path)) == BOTH
    pd.DataFrame(GRID.T, days, ["7", "12"]).to_parquet(tmp_path / "wide")
    save(tmp_path, {"s.csv": STATIONS, "cut": path.read_bytes()[:-20]})
    assert values(read_network(tmp_path / "s.csv", tmp_path / "wide")) == BOTH
    with pytest.raises(ValueError, match="damaged Parquet"):
        read_network(tmp_path / "cut")
    monkeypatch.setattr(table, "MAX_VALUES", 19)
    with pytest.raises(ValueError, match="limit of 19 cells"):
        read_network(path)


# In UTM zone 32, these lie at 9 E and 45 N, and on the equator.
POINTS = shapely.points([[500000, 4982950.4], [500000, 0]])
FIELDS = {"id": np.array(["007", "12"], object), "cota": np.array([43.5, 2])}


def vector(path, shapes=POINTS, crs="EPSG:32632", fields=FIELDS, **options):
    pyogrio.raw.write(
        str(path),
        shapely.to_wkb(shapes),
        list(fields.values()),
        list(fields),
        geometry_type=shapes[0].geom_type + " Z" * shapes[0].has_z,
        crs=crs,
        **options,
    )
    return path


def zipped_shapefile(folder, inside=""):
    vector(folder / "farms.shp")
    with zipfile.ZipFile(folder / "all.zip", "w") as archive:
        for part in folder.glob("farms.*"):
            archive.write(part, inside + part.name)
    return folder / "all.zip"


def geoparquet(folder):
    geo = {"primary_column": "g", "columns": {"g": {"encoding": "WKB", "crs": "EPSG:32632"}}}
    columns = pa.table(FIELDS | {"g": shapely.to_wkb(POINTS)}, metadata={"geo": json.dumps(geo)})
    pq.write_table(columns, folder / "farms")
    return folder / "farms"


VECTORS = {
    "GeoJSON": lambda folder: vector(folder / "farms.geojson"),
    "GeoPackage": lambda folder: vector(folder / "farms.gpkg"),
    "shapefile": lambda folder: vector(folder / "farms.shp"),
    "zipped": zipped_shapefile,
    "zipped with its folder": lambda folder: zipped_shapefile(folder, "our farms/"),
    "multipoints": lambda folder: vector(folder / "x.gpkg", shapely.multipoints(POINTS[:, None])),
    "GeoParquet": geoparquet,
}


@pytest.mark.parametrize("make", VECTORS.values(), ids=VECTORS)
def test_points(tmp_path, make):
    targets = read_targets(path := make(tmp_path))
    assert targets.index.tolist() == ["007", "12"] and list(targets) == ["lon", "lat", "cota"]
    np.testing.assert_allclose(targets, [[9, 45, 43.5], [9, 0, 2]], atol=1e-6)
    network = read_network(path, pd.DataFrame({"date": ["2020-01-01"], "7": [1.5]}))
    assert network.stations.loc["007", "lat"] == pytest.approx(45)


def test_the_geometry_overrules_attributes_and_may_give_the_height(tmp_path):
    feature = {"type": "Feature", "properties": {"name": "Höhe", "Lon": 0, "Latitude": 0}}
    features = [feature | {"geometry": {"type": "Point", "coordinates": [8.125, 50.5, 71]}}]
    features += [{"type": "Feature", "properties": {"name": "Lost"}, "geometry": None}]
    path = save(tmp_path, {"x": json.dumps({"features": features, "type": "FeatureCollection"})})
    with pytest.raises(ValueError, match="no coordinates for target Lost.*skip_unlocated"):
        read_targets(path / "x")
    with pytest.warns(VinecoreWarning, match="left out target Lost"):
        found = read_targets(path / "x", skip_unlocated=True)
    assert found.loc["Höhe", ["lon", "lat", "elevation"]].tolist() == [8.125, 50.5, 71]


def test_a_shapefile_without_its_projection(tmp_path):
    vector(path := tmp_path / "farms.shp").with_suffix(".prj").unlink()
    with pytest.raises(ValueError, match="crs="):
        read_targets(path)
    assert read_targets(path, crs=32632)["lat"].iloc[0] == pytest.approx(45)


def test_vector_files_that_are_refused(tmp_path, monkeypatch):
    with pytest.raises(ValueError, match="holds no points, but Polygon"):
        read_targets(vector(tmp_path / "fields.gpkg", shapely.buffer(POINTS, 9)))
    assert len(read_targets(vector(tmp_path / "fields.gpkg", layer="farms"))) == 2
    cut = vector(tmp_path / "x.geojson").read_bytes()[:-30]
    with pytest.raises(ValueError, match="damaged or incomplete"):
        read_targets(save(tmp_path, {"cut.geojson": cut}) / "cut.geojson")
    monkeypatch.setattr(table, "MAX_VALUES", 7)
    with pytest.raises(ValueError, match="limit of 7 cells"):
        read_targets(tmp_path / "x.geojson")


def test_a_missing_extra_is_named(tmp_path, monkeypatch):
    path = vector(tmp_path / "farms.gpkg")
    monkeypatch.setitem(sys.modules, "pyogrio", None)
    with pytest.raises(ImportError, match=r"need pyogrio.*\[gis\]"):
        read_targets(path)


def test_a_frame_of_geopandas():
    frame = pytest.importorskip("geopandas").GeoDataFrame(FIELDS, geometry=POINTS, crs=32632)
    np.testing.assert_allclose(read_targets(frame), [[9, 45, 43.5], [9, 0, 2]], atol=1e-6)


def test_real_stations_as_points(shared_data, tmp_path):
    folder = shared_data / "provider-files" / "rofental"
    listed = pd.read_csv(folder / "stations.csv")
    fields = {"id": listed["id"].to_numpy(object), "alt": listed["alt"].to_numpy()}
    path = vector(tmp_path / "x.gpkg", shapely.points(listed[["x", "y"]]), fields=fields)
    place = read_network(path, folder / "*t[ao].csv").stations.loc["bellavista"]
    assert place.tolist() == pytest.approx([10.7925, 46.7826, 2805], abs=1e-4)


def test_a_height_in_the_unit_of_its_system(tmp_path):
    path = vector(tmp_path / "x.gpkg", shapely.points([[-105, 40, 1000]] * 2), "EPSG:4269+6360")
    assert read_targets(path)["elevation"].iloc[0] == pytest.approx(304.8, abs=0.01)

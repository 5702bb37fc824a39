import pandas as pd
import pytest

from tests.data.files import draft, save
from vinecore import VinecoreWarning, read_network, read_targets
from vinecore.data.inferring import places


def layout(text, **options):
    found = draft(text, stations=None, **options)
    for step in places.guess_place_columns, places.guess_place_forms, places.guess_periods:
        step(found)
    return found.layout


@pytest.mark.parametrize("names", ["lat,lon", "VL_LATITUDE,VL_LONGITUDE", "Northing,Easting"])
def test_coordinate_columns(names):
    assert places.coordinate_columns(draft(f"{names}\n1,2").header) == {"lon": 1, "lat": 0}


def test_starts_with_ids():
    assert layout(",name,lon,lat\nx,A,8,50").roles["station"] == 0
    assert layout(",name,lon,lat\n1,A,8,50").roles["station"] == 1


def test_guess_steady_columns():
    found = layout("id,date,lon,lat,coast,t\n7,20200101,8,50,1,2\n7,20200102,8,50,1,3")
    assert found.repeats_places and found.further == {"coast": 4}


def test_could_be_elevation():
    assert places.could_be_elevation("VL_ALTITUDE") and not places.could_be_elevation("salt")


def test_guess_parts_of_degrees():
    assert layout("lon,lat,lat_min,NS\n8,50,30,S").roles.keys() >= {"lat minutes", "lat side"}
    assert "lat minutes" not in layout("lon,lat,lat_min\n8,50.5,30").roles


def test_guess_system():
    assert layout("x,y\n500000,5500000", crs=32632).crs == 32632
    assert layout("lon,lat\n9,50", crs=32632).crs is None


def test_guess_periods():
    text = "id,from,to,lon,lat\n7,2001-01-01,2005-01-01,8,50\n{},2005-01-01,,9,50"
    assert [layout(text.format(7)).roles[role] for role in ("start", "end")] == [1, 2]
    assert "start" not in layout(text.format(8)).roles


def test_units_of_length_in_a_header():
    table = pd.DataFrame({"x (km)": [500], "y (km)": 4982.9504, "h (km)": 0.1})
    found = read_targets(table, crs=32632, columns={"elevation": "h (km)"})
    assert found.iloc[0].tolist() == pytest.approx([9, 45, 100])


@pytest.mark.parametrize(
    "text",
    [
        "ALTITUDE:;700,5\ndate;t\n2020-01-01;1\n",
        "date,lon,lat,elevation,t\n2020-01-01,8,50,700.5,1",
    ],
)
def test_a_file_s_own_elevation_serves_if_the_list_has_none(tmp_path, text):
    save(tmp_path, {"s.csv": "id,lon,lat\n7,8,50\n", "7.csv": text})
    with pytest.warns(VinecoreWarning, match="those in the files"):
        network = read_network(tmp_path / "s.csv", tmp_path / "7.csv")
    assert network.stations["elevation"].tolist() == [700.5]


@pytest.mark.parametrize("height", ["1,275", "12000"])
def test_a_faulty_elevation_in_a_file_is_left_alone(tmp_path, height):
    text = f"Height:;{height}\ndate;t\n2020-01-01;1\n"
    save(tmp_path, {"s.csv": "id,lon,lat\n7,8,50\n", "7.csv": text})
    assert read_network(tmp_path / "s.csv", tmp_path / "7.csv").stations["elevation"].isna().all()

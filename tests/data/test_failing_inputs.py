"""Files in the layouts of many providers. Each option is added only when a message names it."""

import numpy as np
import pandas as pd
import pytest

from tests.data.files import quietly
from vinecore import VinecoreWarning, inspect_files, read_network, read_targets

KOREAN = {"lon": "경도", "lat": "위도", "station": "지점", "elevation": "노장해발고도(m)"}
KMA = {"encoding": "cp949", "columns": KOREAN, "variable": "최고기온"}
HEADER = ["year", "month", "day", "prcp", "tmax", "tmin"]
FOLDERS = {
    "labelled-rows": ({"variable": "Valor", "where": {"Etiqueta": "TMX_CON"}}, "15000010", 32.3, 3),
    "two-digit-year": ({"date_format": "%y.%m.%d", "daily": "min"}, "101", 12.3, 1),
    "hourly-rain": ({"daily": "sum"}, "101", 12.0, 3),
    "headerless": ({"header": HEADER, "variable": "tmax", "missing": [-99.9]}, "101", 12.3, 3),
    "two-names": ({"variable": ["maxt", "maxtp"]}, "PLACE C", 13.7, 3),
    "one-sheet-a-station": ({"variable": "TMP_MAX"}, "ID1", 12.3, 3),
    "trace": ({"replace": {"Ip": 0}}, "101", 0.0, 3),
    "station-history": (KMA, "101", 12.3, 3),
}


@pytest.fixture
def inputs(shared_data):
    return shared_data / "failing-inputs"


@pytest.mark.parametrize("folder", FOLDERS)
def test_from_the_first_message_to_the_network(inputs, folder):
    options, station, value, count = FOLDERS[folder]
    said = {}
    for name, option in options.items():
        assert f"{name}=" in inspect_files(inputs / folder, **said).rpartition("\n\n")[2]
        said[name] = option
    network = read_network(inputs / folder, **said)
    assert network.observations.loc["2021-04-08", station] == value
    assert network.observations.shape == (30, count) and network.observations.count().min() >= 29
    if folder == "station-history":
        place = network.stations.loc[station, ["lat", "lon", "elevation"]]
        assert place.tolist() == [37.4453, 126.964, 122]


def test_elevations(inputs):
    found = quietly(inputs / "elevation-in-preamble").stations["elevation"]
    assert found.tolist() == [700.5, 790.5, 880.5, 970.5]
    assert read_targets(inputs / "height-in-feet.gpkg")["elevation"].iloc[0] == pytest.approx(1609)


@pytest.mark.parametrize("name", ["m.csv", "m_full.csv"])
def test_monthly(inputs, name):
    with pytest.raises(ValueError, match="look monthly"):
        read_network(inputs / "monthly/stations.csv", inputs / "monthly" / name, variable="T.Med.")


ORDINARY = ["bounds_2d_end", "bounds_end", "ns_time", "station_dates", "reserved_station"]
RAGGED = ["contiguous_reserved", "indexed_reserved", "contiguous_count_missing"]


@pytest.mark.parametrize(
    ("name", "column", "expected"),
    [
        ("H2_height_above_surface", "elevation", np.nan),
        ("xy_km", "lat", 49.65),
        ("xy_small_m", "lon", 9.31),
        ("elev_km", "elevation", 100),
        ("elev_foot", "elevation", 91.44),
        *((name, "lon", 8) for name in ORDINARY + RAGGED),
    ],
)
def test_netcdf(inputs, name, column, expected):
    # In the last file, station B has two values for one day.
    network = read_network(inputs / "netcdf" / f"{name}.nc", duplicates="first")
    assert network.stations.loc["A", column] == pytest.approx(expected, abs=0.01, nan_ok=True)
    assert network.observations["A"].first_valid_index() == pd.Timestamp("2020-01-01")


def test_noaa(inputs):
    listed = inputs / "ghcn/ghcnd-stations.txt"
    assert quietly(listed, inputs / "ghcn/dly", variable="ASLP").observations.iloc[0, 0] == 1013.2
    assert quietly(inputs / "gsod.csv", variable="PRCP").observations.max(axis=None) == 0.2
    with pytest.warns(
        VinecoreWarning, match="differently: .*GME00000073.csv not at all.*scale=0.1"
    ):
        read_network(inputs / "ghcn/resaved")
    first = read_network(inputs / "ghcn/resaved", scale=0.1).observations.iloc[0]
    assert first.tolist()[:2] == [2.2, -2.2]

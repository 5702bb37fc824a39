import pandas as pd
import pytest

from tests.data.files import quietly
from vinecore import VinecoreWarning, read_network
from vinecore.data.inferring.quantities import stated_meaning


@pytest.mark.parametrize(
    ("name", "kind", "unit"),
    [
        ("Air temperature (degC)", "temperature", "degC"),
        ("Temp, °F (LGR S/N: 7)", "temperature", "degF"),
        ("temp_k", "temperature", "K"),
        ("Temp In", "temperature", None),
        ("Temp (1)", "temperature", None),
        ("Temperature range (°C)", "other", "degC"),
        ("Heating degree days (°F)", "other", "degF"),
        ("Rainfall amount (millimetres)", "rain", "mm"),
        ("precip_in", "rain", "in"),
        ("rain 2 m", "rain", None),
        ("Rain and melted snow [l/m²]", "rain", "mm"),
        ("Precipitation duration (h)", "other", "h"),
        ("Snow depth (cm)", "other", "cm"),
        ("Total Snow (cm)", "other", "cm"),
        ("EVAP (mm)", "other", "mm"),
        ("x (hPa)", "other", "hPa"),
        ("value (mm)", None, "mm"),
        ("RH", None, None),
        ("tempo", None, None),
        ("terrain", None, None),
    ],
)
def test_what_a_name_states(name, kind, unit):
    assert stated_meaning(name, [], [])[:2] == (kind, unit)


def read(stations, one, name, **options):
    path = one(f"date;{name}\n2020-01-01;3\n2020-01-02;12\n", "7.csv")
    return quietly(stations, path, **options)


@pytest.mark.parametrize(
    ("name", "scale", "unit"),
    [
        ("rain (in)", 25.4, "mm"),
        ("rain (0.1 mm)", 0.1, "mm"),
        ("rain (0.1 mm)", None, "0.1 mm"),
        ("rain (kg m-2 s-1)", 86400, "mm"),
        ("rain (in)", 3, None),
        ("tmax (1/10 °C)", 0.1, "degC"),
    ],
)
def test_a_scale_keeps_the_unit_true(stations, one, name, scale, unit):
    quantity = read(stations, one, name, scale=scale)._quantity
    assert (quantity.unit if quantity.unit_stated else None) == unit


def test_the_users_word_goes_first(stations, one):
    network = read(stations, one, "tmax (°C)", kind="rain")
    assert network.kind == "rain" and network.unit != "degC"
    with pytest.warns(VinecoreWarning, match="states the unit in; .* converts nothing"):
        network = read_network(stations, one("date,rain (in)\n2020-01-01,2\n", "7.csv"), unit="mm")
    assert network.unit == "mm" and network.observations.iloc[0, 0] == 2


def test_a_row_and_a_column_of_units(stations, one):
    below = one("date,precip,x\n,(in),(h)\n2020-01-01,1,2\n2020-01-02,0,2\n", "7.csv")
    assert read_network(stations, below, variable="precip").unit == "in"
    rows = pd.DataFrame({"station": 7, "date": ["2020-01-01"], "value": 50, "unit": "°F"})
    network = read_network(stations, rows)
    assert (network.kind, network.unit) == ("temperature", "degF")


def test_files_in_two_units_state_none(stations, one):
    files = [one(f"date,rain_{u}\n2020-01-01,2\n", f"{n}.csv") for n, u in [(7, "mm"), (12, "in")]]
    with pytest.warns(VinecoreWarning, match=r"different units \(mm, in\)"):
        network = read_network(stations, files, variable=["rain_mm", "rain_in"])
    assert not network._quantity.unit_stated


@pytest.mark.parametrize(
    ("text", "variable", "kind", "unit"),
    [
        ("STATIONS_ID;MESS_DATUM;RSK;SHK_TAG\n7;20200101;0.0;0\n", "SHK_TAG", "other", "cm"),
        ("STATIONS_ID;MESS_DATUM;RSK;SHK_TAG\n7;20200101;0.0;0\n", "RSK", "rain", "mm"),
        ("# STN,YYYYMMDD,RH,SQ\n7,20200101,12,0\n", "RH", "rain", "mm"),
        ("# STN,YYYYMMDD,RH,SQ\n7,20200101,12,0\n", "SQ", "other", None),
        ("STAID,SOUID,DATE,TX,Q_TX\n7,1,20200101,12,0\n", "TX", "temperature", "degC"),
    ],
)
def test_providers(stations, one, text, variable, kind, unit):
    network = read_network(stations, one(text), variable=variable)
    assert network._quantity[:3] == (kind, unit, True)

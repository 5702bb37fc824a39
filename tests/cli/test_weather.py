from pathlib import Path

import numpy as np
import pytest
import xarray as xr

import vinecore as vc
from tests.cli.test_targets import POLYGONS, TERRAIN
from vinecore.cli import writing
from vinecore.datasets.simulation import simulated_rain


def write(table, name):
    writing.write_csv(table.set_axis(table.index.strftime("%Y-%m-%d")), Path(name))


@pytest.fixture
def model(run, network):
    write(network.observations + 9, "max.csv")
    run("fit TABLES --model kriging --unit degC -o min.json")
    run("fit stations.csv max.csv --model kriging --unit degC -o max.json")
    return vc.load("min.json")


def test_members_of_bands_from_models_and_from_stations(run, model, network):
    POLYGONS.to_file("basins.gpkg")
    TERRAIN.to_netcdf("dem.nc")
    write(
        simulated_rain(network.stations, network.observations.index, seed=0).observations, "r.csv"
    )
    run(
        "weather basins.gpkg -o out.nc --tasmin min.json --tasmax max.json --pr stations.csv r.csv "
        "--terrain dem.nc --bands 100 --members 2"
    )
    written, areas = xr.load_dataset("out.nc"), vc.Areas(POLYGONS, terrain=TERRAIN, bands=100)
    expected = vc.predict_weather(areas, tasmin=model, members=2, seed=0)
    np.testing.assert_allclose(written["tasmin"], expected["tasmin"], atol=1e-3)
    assert written["pr"].attrs["source"] == "LocalRain()" and written["pr"].min() == 0


def test_new_observations_on_a_grid(run, model, network):
    TERRAIN[::40, ::40].to_netcdf("dem.nc")
    write(network.observations[:1].shift(400, "D"), "today.csv")
    run("weather dem.nc -o out.nc --tas min.json today.csv")
    assert xr.load_dataset("out.nc")["tas"].shape == (1, 3, 3)


def test_refusals(run, model):
    for arguments, message in {
        "-o out.nc": "at least one of --tasmin",
        "-o out.csv --tas min.json": "name it .nc",
        "-o out.nc --tasmin max.json --tasmax min.json": "swapped",
        "-o out.nc --pr absent.csv": "--pr: ",
        "-o out.nc --tas min.json --terrain max.csv": "--terrain goes with polygons",
    }.items():
        assert message in run("weather targets.csv " + arguments, 1).err

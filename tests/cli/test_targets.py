"""Polygons as the targets of predict, and periods."""

import numpy as np
import pandas as pd
import pytest
import shapely
import xarray as xr

import vinecore as vc
from tests.areas.shapes import frame, hills

POLYGONS = frame(
    shapely.box(-89.8, 38.2, -89.5, 38.5),
    shapely.box(-89, 39, -88.9, 39.1) | shapely.box(-88.5, 39, -88.4, 39.1),
    name=["Upper", "=Lower"],
    gauge=[7, 8],
)
TERRAIN = (hills(west=-90, south=38) / 3).rename("elevation")
KRIGING = "predict TABLES --model kriging "


@pytest.fixture
def files(run):
    POLYGONS.to_file("basins.geojson")
    TERRAIN.to_netcdf("dem.nc")


def test_bands_of_polygons(run, files, network):
    run(KRIGING + "basins.geojson -o out.csv --terrain dem.nc --bands 100 --dates 2023-01-05")
    written, areas = pd.read_csv("out.csv"), vc.Areas(POLYGONS, terrain=TERRAIN, bands=100)
    expected = vc.Kriging().fit(network).predict(areas, dates="2023-01-05")
    assert written["target"].str.lstrip("'").tolist() == areas.table.index.tolist()
    assert set(written["name"]) == {"Upper", "'=Lower"}
    np.testing.assert_allclose(written["q0.975"], expected.quantile(0.975).iloc[0], atol=1e-4)
    for column in "band", "km2", "elevation":
        np.testing.assert_allclose(written[column], areas.table[column], rtol=1e-5)


def test_a_model_file_takes_the_terrain_of_polygons(run, files):
    run("fit TABLES --model kriging -o model.json")
    run("predict model.json basins.geojson -o out.csv --terrain dem.nc --names gauge --quantiles")
    assert pd.read_csv("out.csv")["target"].unique().tolist() == [7, 8]


def test_periods_in_a_table_and_a_map(run):
    hills(3, west=-90, south=38).rename("elevation").to_netcdf("dem.nc")
    days = "--dates 2023-01-01..2023-02-01 2023-02-02"
    run(KRIGING + f"targets.csv -o daily.csv {days}")
    run(KRIGING + f"targets.csv -o monthly.csv --aggregate sum --by month {days}")
    daily, monthly = pd.read_csv("daily.csv"), pd.read_csv("monthly.csv")
    sums = daily.groupby(["target", daily["date"].str[:7]], sort=False)["mean"].sum()
    np.testing.assert_allclose(monthly["mean"], sums, atol=1e-3)
    assert monthly["complete"].tolist() == [1, 0, 1, 0]
    run(KRIGING + f"dem.nc -o map.nc --aggregate max --by month {days}")
    assert xr.load_dataset("map.nc")["complete"].values.tolist() == [True, False]


def test_a_far_quantile_of_periods_gets_its_warning(run):
    options = "--aggregate sum --dates 2023-01-05 --quantiles 0.001"
    assert "too few for quantiles" in run(KRIGING + f"targets.csv -o a.csv {options}").err


def test_an_area_is_flagged_for_its_summits(run, files, network):
    terrain = 0 * TERRAIN + network.stations["elevation"].min() + 1
    terrain.loc[38.46:38.5] = network.stations["elevation"].max() + 1
    terrain.to_netcdf("dem.nc")
    options = "--terrain dem.nc --dates 2023-01-05 --quantiles --extrapolated"
    run(KRIGING + f"basins.geojson -o out.csv {options}")
    assert (pd.read_csv("out.csv")["extrapolated"] & 2).tolist() == [2, 0]


def test_a_span_of_dates_must_run_forwards(run):
    assert (
        "is no span" in run(KRIGING + "targets.csv -o a.csv --dates 2023-02-01..2023-01-01", 2).err
    )


def test_given_stations_without_elevations_still_flag_a_summit(run, network):
    run("fit TABLES --model kriging -o model.json")
    network.stations[["lon", "lat"]].to_csv("flat.csv")
    middle = network.stations[["lon", "lat"]].mean()
    pd.DataFrame([middle]).assign(elevation=3000).to_csv("summit.csv", index=False)
    run("predict model.json flat.csv observations.csv summit.csv -o out.csv --extrapolated")
    assert set(pd.read_csv("out.csv")["extrapolated"]) == {2}


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ("targets.csv -o out.csv --bands 300", "--bands goes with polygons"),
        ("targets.csv -o out.csv --by year", "--by needs a statistic"),
        ("basins.geojson -o out.nc", "vinecore weather"),
        ("basins.geojson -o dem.nc --terrain dem.nc", "would overwrite"),
        ("dem.nc -o out.png --aggregate mean --by month", "a PNG shows one month"),
    ],
)
def test_refusals(run, files, arguments, message):
    assert message in run(KRIGING + arguments, 1).err

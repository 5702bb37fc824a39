"""Areas beside all their cells and beside PyKrige, for book/areas.md."""

import os
import tempfile
import time
from pathlib import Path

import geopandas
import numpy as np
import pandas as pd
import pyproj
import rasterio.features
import rioxarray
import shapely
import xarray as xr

import vinecore as vc
from tests.benchmarks import maps, networks
from tests.benchmarks.measure import measure
from tests.benchmarks.tables import figure, markdown
from tests.paths import SHARED_DATA

PAGE, RAIN = "book/areas.md", "rain/" + networks.GERMANY
TERRAIN, UTM = SHARED_DATA / "terrain" / "germany.tif", 25832
DECADE, CATCHMENTS, CATCHMENT_KM2 = ("2010-01-01", "2019-12-31"), 50, 2000
# PyKrige starts afresh each day, so a few days give its rate.
PEER_DAYS = 5
# Boxes by the x and y of their south-western corner in km, their width and their height. They lie
# in the northern lowland, in the Bavarian Alps, and in their foreland up to the Alps.
BOXES = [(600, 5830, 5, 4), (575, 5810, 50, 40), (520, 5770, 160, 125)]
BOXES += [(700, 5278, 5, 4), (640, 5275, 100, 20), (610, 5275, 100, 50), (550, 5280, 200, 100)]
# The spreads are compared on few days with many draws, and the times on a year with few.
DAYS, DRAWS, TIMED_DRAWS, TIMED_BOX = 5, 240, 20, BOXES[-2]


def terrain():
    """Germany in cells of 1 km."""
    heights = rioxarray.open_rasterio(TERRAIN, masked=True).squeeze(drop=True)
    return heights.rio.reproject(UTM, resolution=1000, resampling=rasterio.enums.Resampling.average)


def decade(variable):
    os.environ.setdefault("VINECORE_DWD", str(SHARED_DATA / "dwd" / "historical"))
    ids = [*networks.GERMAN_IDS["training"], *networks.GERMAN_IDS["validation"]]
    return vc.read_dwd(ids, *DECADE, variable=variable)


def write_inputs(folder):
    """The terrain, and made-up catchments of 500 vertices each, in longitude and latitude."""
    heights, rng = terrain(), np.random.default_rng(0)
    heights.rio.to_raster(folder / "terrain.tif")
    inland = heights.notnull().coarsen(x=60, y=60, boundary="trim").all().to_series()
    angles, shapes = np.linspace(0, 2 * np.pi, 500, endpoint=False), []
    for y, x in rng.permutation(inland.index[inland].tolist())[:CATCHMENTS]:
        lobes = sum(np.sin(k * angles + rng.uniform(0, 7)) / k for k in range(2, 30))
        radii = 1000 * np.sqrt(CATCHMENT_KM2 / np.pi) * (1 + 0.1 * lobes)
        shapes.append(
            shapely.Polygon(np.c_[x + radii * np.cos(angles), y + radii * np.sin(angles)])
        )
    assert len(shapes) == CATCHMENTS
    geopandas.GeoSeries(shapes, crs=UTM).to_crs(4326).to_file(folder / "catchments.gpkg")


def read_areas(folder):
    return vc.Areas(folder / "catchments.gpkg", terrain=folder / "terrain.tif")


def ours(folder, network):
    model = vc.LocalVine().fit(network)
    return lambda: model.predict(read_areas(folder)).mean().to_numpy()


def peer(folder, network):
    """Only the kriging and the zonal means are timed, and not the reading or the masks."""
    heights = rioxarray.open_rasterio(folder / "terrain.tif").squeeze(drop=True)
    shapes = geopandas.read_file(folder / "catchments.gpkg").to_crs(UTM).geometry
    numbered, transform = zip(shapes, range(CATCHMENTS), strict=True), heights.rio.transform()
    zones = rasterio.features.rasterize(numbered, heights.shape, fill=-1, transform=transform)
    inside, utm = zones >= 0, pyproj.Proj(UTM)
    x, y = (axis[inside] for axis in np.meshgrid(heights["x"], heights["y"]))
    model = vc.Kriging().fit(network)
    stations, zones = model.network.stations, zones[inside]
    krige = maps.with_pykrige(
        np.array(utm(stations["lon"], stations["lat"])) / 1000,
        np.array([x, y]) / 1000,
        stations[["lon", "lat", "elevation"]].to_numpy().T,
        np.array([*utm(x, y, inverse=True), heights.values[inside]]),
        model,
    )
    days = model.network.observations.to_numpy()[:PEER_DAYS]
    return lambda: (
        np.array([np.bincount(zones, krige(day)[0]) for day in days]) / np.bincount(zones)
    )


def speed(folder):
    """Seconds for all days: ours, and PyKrige's."""
    network = decade("TMK")
    own, theirs = (measure(job, folder, network, threads=maps.THREADS) for job in (ours, peer))
    assert np.abs(own.result[:PEER_DAYS] - theirs.result).mean() < 0.3, "another problem is solved"
    return own.seconds, theirs.seconds * len(network.observations) / PEER_DAYS


def cells_in(heights, box):
    west, south, width, height = 1000 * np.array(box)
    return heights.sel(x=slice(west, west + width), y=slice(south + height, south))


def area_of(cells):
    return vc.Areas(shapely.box(*cells.rio.bounds()), terrain=cells, crs=UTM)


def as_area(model, cells, dates, draws):
    """The daily means, and draws x days."""
    prediction = model.predict(area_of(cells), dates=dates)
    return prediction.mean().to_numpy()[:, 0], prediction.sample(draws, seed=0)[:, :, 0]


def from_all_cells(model, cells, dates, draws):
    grid = model.predict_grid(cells, dates=dates, quantiles=(), members=draws, seed=0)
    return [grid[name].mean(["x", "y"]).values for name in ("mean", "member")]


def errors(model, heights):
    """For each box. The spread's is the larger of that of single days and that of their sum."""
    dates, rows = model.network.observations.index[::73][:DAYS], []
    for box in BOXES:
        cells = cells_in(heights, box)
        mean, draws = as_area(model, cells, dates, DRAWS)
        all_mean, all_draws = from_all_cells(model, cells, dates, DRAWS)
        daily = draws.std(axis=0).mean() / all_draws.std(axis=0).mean()
        summed = draws.sum(axis=1).std() / all_draws.sum(axis=1).std()
        rows.append(
            {
                "cells": int(cells.count()),
                "highest": float(cells.max()),
                "day": np.abs(mean - all_mean).max(),
                "total": 100 * abs(mean.sum() / all_mean.sum() - 1),
                "spread": 100 * max(abs(daily - 1), abs(summed - 1)),
            }
        )
    print(model, pd.DataFrame(rows).round(3), "", sep="\n")
    return pd.DataFrame(rows).max()


def speed_ups(model, heights):
    """For a year, in CPU time: of the draws alone, and with the areas and the stations set up."""
    cells = cells_in(heights, TIMED_BOX)
    table = cells.to_dataframe("elevation").reset_index()
    table["lon"], table["lat"] = pyproj.Proj(UTM)(table["x"], table["y"], inverse=True)

    def seconds(targets):
        start = time.process_time()
        prediction = model.predict(targets())
        ready = time.process_time()
        prediction.sample(TIMED_DRAWS, seed=0)
        return time.process_time() - np.array([ready, start])

    own = np.min([seconds(lambda: area_of(cells)) for _ in range(3)], axis=0)
    return seconds(lambda: table) / own


def of_2010(model, folder):
    network = networks.read(folder)
    return model.fit(network._with(observations=network.observations[:365]))


def main(show):
    if not TERRAIN.is_file():
        return []
    models = of_2010(vc.LocalVine(), networks.GERMANY), of_2010(vc.LocalRain(), RAIN)
    heights = terrain()
    temperature, rain = (errors(model, heights) for model in models)
    quicker, with_set_up = np.min([speed_ups(model, heights) for model in models], axis=0)
    with tempfile.TemporaryDirectory() as folder:
        write_inputs(Path(folder))
        own, theirs = speed(Path(folder))
    print(f"Ten years take {own:.2f} s, and {theirs:.0f} s with PyKrige.\n")
    at_most = {
        "Error of a day's temperature (°C)": (temperature["day"], 0.05),
        "Error of the total rain (%)": (rain["total"], 2),
        "Error of the draws' spread (%)": (max(temperature["spread"], rain["spread"]), 10),
    }
    at_least = {
        "Speed-up at 5,000 cells, with the set-up": (with_set_up, 20),
        "Speed-up over PyKrige": (theirs / own, 200),
    }
    rows = [
        [name, figure(found), f"{limit:g}"] for name, (found, limit) in (at_most | at_least).items()
    ]
    rows.insert(-1, ["The same, for the draws alone", figure(quicker), ""])
    show("areas", markdown(["Worst case", "Measured", "Limit"], rows), PAGE)
    missed = [name for name, (found, limit) in at_most.items() if not found <= limit]
    return missed + [name for name, (found, limit) in at_least.items() if not found >= limit]


def ensemble(folder):
    models = {
        "tasmin": vc.LocalVine().fit(decade("TNK")),
        "tasmax": vc.LocalVine().fit(decade("TXK")),
        "pr": vc.LocalRain().fit(decade("RSK")),
    }

    def write():
        weather = vc.predict_weather(read_areas(folder), **models, members=50, seed=0)
        vc.write_grid(weather, folder / "weather.nc")
        with xr.open_dataset(folder / "weather.nc") as written:
            return bool((written["tasmin"] <= written["tasmax"]).all())

    return write


def further():
    """The memory for 50 members of three variables, in the same catchments and years."""
    if not TERRAIN.is_file():
        return []
    with tempfile.TemporaryDirectory() as folder:
        write_inputs(Path(folder))
        run = measure(ensemble, Path(folder), threads=maps.THREADS)
    print(f"50 members of three variables: {run.seconds:.0f} s, {run.megabytes:,.0f} MB at most\n")
    return [] if run.result and run.megabytes < 2000 else ["50 members of three variables"]

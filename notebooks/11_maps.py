# ---
# jupyter:
#   kernelspec:
#     display_name: Python 3
#     language: python
#     name: python3
# ---

# %% [markdown]
# # Maps
#
# So far we have predicted at held-out stations, because there we can check the answer. But most
# people want a map. How cold was it in each part of the country, how sure are we of that, and where
# did it freeze? The paper predicts only at single places. In this chapter we go further, with the
# `LocalVine` of [chapter 10](10_beyond_the_paper.py).
#
# A map needs no new model. We cover the region with a grid, and treat the centre of each cell as a
# target. Every cell then gets a predictive distribution for every day, and we can map any summary
# of it.

# %%
import tempfile
from pathlib import Path

import numpy as np
import pandas as pd
import pyproj
import rasterio
import rioxarray
from scipy.spatial import KDTree

import vinecore as vc
from vinecore import book, examples, plots

study = book.start()
stations, observed = study.train.stations, study.train.observations
model = vc.LocalVine().fit(study.train)

# %% [markdown]
# ## The terrain
#
# A target needs an elevation as well as a position. So a map of temperature starts from a map of
# heights, which is called an *elevation model*. We cut ours from a coarse one of the whole Earth
# ([credits](../book/credits.md)).
#
# The result is an xarray `DataArray`, which is an array with labelled axes. Here the axes are `lat`
# and `lon`. The cells at sea hold NaN, and the model will skip them.

# %%
terrain = book.relief(stations, cells=20_000)
cell_km = 111.2 * abs(float(terrain["lat"].diff("lat")[0]))  # A degree of latitude is 111.2 km.

# %% tags=["hide-input"]
browns = {"cmap": "YlOrBr", "vmin": 0, "vmax": max(float(terrain.quantile(0.99)), 1)}
plots.field_maps({"Elevation (m)": terrain}, stations, colours=[browns])

# %% [markdown]
# Figure: The terrain, with a dot at each training station. A cell measures {eval}`f"{cell_km:.0f}"`
# km from south to north.
#
# Alt: A map shaded from pale lowlands to dark mountains, with a dot at each training station.

# %% [markdown]
# ## The map of one day
#
# We want to know where the temperature was at or below a threshold. We take the freezing point, or
# another low value if the data never reach it. The question is most interesting on a day when some
# stations were below the threshold and others above it, so we choose such a day. The list
# `divided_days` holds ten of them for you to try.

# %%
threshold = book.cold_threshold(study)
share_cold = (observed <= threshold).sum(axis=1) / observed.count(axis=1)
divided_days = (share_cold - 0.5).abs().nsmallest(10).index

day = examples.frost_day(study, threshold)  # Try another, such as divided_days[-1].

# %% [markdown]
# Our day is {eval}`day`, and our threshold is {eval}`f"{threshold:g} {study.unit}"`. By hand, a map
# takes three steps. We list the cells in a table, predict at each row of the table, and put the
# results back into the shape of the grid.
#
# If some cells lie far beyond the stations, the package says so in a note. We will come back to
# those cells.

# %%
cells = terrain.to_dataframe().dropna().reset_index()
means = model.predict(cells, dates=day).mean().loc[day]
by_hand = cells.assign(mean=means).set_index(["lat", "lon"])["mean"].to_xarray()

# %% [markdown]
# The method `predict_grid` takes the same three steps. Besides the mean, it can give us quantiles,
# and the probability of a value at or below a threshold. We ask for the two quantiles that bound a
# 95% interval.

# %%
levels = [0.025, 0.975]
maps = model.predict_grid(terrain, dates=day, quantiles=levels, thresholds=threshold)

today = maps.sel(time=day, threshold=threshold)
width = today["quantile"].sel(level=levels[1]) - today["quantile"].sel(level=levels[0])
difference = float(abs(today["mean"] - by_hand).max())

# %% [markdown]
# The means of `predict_grid` differ from ours by at most {eval}`f"{difference:.3f} {study.unit}"`.
# We draw them together with the width of the interval and the probability.

# %% tags=["test"]
np.testing.assert_allclose(by_hand.reindex_like(terrain), today["mean"], atol=1e-4)


# %% tags=["hide-input"]
def day_map(day=day, threshold=threshold):
    chosen = model.predict_grid(terrain, dates=day, quantiles=levels, thresholds=threshold)
    chosen = chosen.sel(time=day, threshold=threshold)
    return plots.day_maps(chosen, stations, unit=study.unit, variable=study.variable, columns=2)


thresholds = np.unique(observed.stack().quantile(np.linspace(0.02, 0.98, 25)).round())
book.explore(day_map, day=observed.index, threshold=thresholds)

# %% [markdown]
# Figure: The predicted mean, the width of the 95% interval, and the probability of a value at or
# below the threshold. The dots are the training stations. In JupyterLab, you can change the day and
# the threshold with sliders.
#
# Alt: Three maps of one day: the mean, the width of the interval, and the chance of cold.

# %%
undecided = (today["probability"] > 0.05) & (today["probability"] < 0.95)
share_undecided = float(undecided.sum() / terrain.count())

hatched = today["extrapolated"] > 0
width_outside = float(width.where(hatched).median())
width_inside = float(width.where(~hatched).median())

# %% [markdown]
# If we had only the map of the mean, we would draw a sharp line between the cold cells and the
# others. The map of the probability shows that this line is really a broad band. In
# {eval}`f"{share_undecided:.0%}"` of the cells, the probability lies between 0.05 and 0.95, so we
# cannot say with confidence on which side of the threshold they were.
#
# The hatching marks the cells where the model has to *extrapolate*. Such a cell lies outside the
# area that the stations enclose, or it is higher or lower than every station. A typical interval is
# {eval}`f"{width_outside:.1f} {study.unit}"` wide in the hatched cells, and
# {eval}`f"{width_inside:.1f} {study.unit}"` wide in the others. Treat the hatched cells with care
# all the same, because no station can show whether the model is right there.
#
# ## Counting the cold days of a year
#
# How many cold days did each cell have in a year? We could count the days on which the predicted
# mean is below the threshold, but that would ignore the uncertainty. Ten days that each have a 30%
# chance of being cold should count as three cold days, and not as none.
#
# So we add up the probabilities. Let $F_t^s$ be the predictive distribution function of cell $s$ on
# day $t$. The expected number of days at or below the threshold $y^*$ is
#
# $$
# K^s = \sum_t F_t^s(y^*).
# $$ (eq-days-below)
#
# This holds even though the days depend on each other, because the expectation of a sum is always
# the sum of the expectations. `predict_grid` returns the sum as `days_below`.
#
# A year of maps on a fine grid may not fit into memory. If we call `chunk()` on the terrain, the
# prediction becomes *lazy*. Nothing is computed until we call `compute()`, and then the grid is
# worked through one piece at a time.

# %%
year = observed.index[-365:]
lazy = model.predict_grid(terrain.chunk(), dates=year, quantiles=[], thresholds=threshold)
cold_days = lazy["days_below"].sel(threshold=threshold).compute()

# %% tags=["hide-input"]
label = f"Expected number of days at or below {threshold:g} {study.unit}"
blues = {"cmap": "PuBu", "vmax": float(cold_days.quantile(0.97))}
plots.field_maps({label: cold_days}, stations, colours=[blues], outside=hatched)

# %% [markdown]
# Figure: The expected number of cold days from {eval}`year[0]` to {eval}`year[-1]`.
#
# Alt: A map of the expected number of cold days, darker where there are more.

# %% [markdown]
# Note that these need not be the *frost days* of climate tables, which are the days whose minimum
# is below freezing. To map those, fit the model to daily minima.
#
# ### Can we trust the count?
#
# At the held-out stations we know the true count. We compute {eq}`eq-days-below` by hand for each
# of them, in two ways. First we predict at the station's exact position and elevation. Then we
# predict at the centre of the nearest cell, which is what somebody would read off our map.

# %%
held_out, truth = study.held_out.stations, study.held_out.observations.loc[year]
true_count = (truth <= threshold).sum()

_, rows = KDTree(cells[["lon", "lat"]]).query(held_out[["lon", "lat"]])
nearest = cells.iloc[rows].set_axis(held_out.index)

errors = pd.DataFrame()
for where, places in {"at the station": held_out, "in the nearest cell": nearest}.items():
    probability = model.predict(places, dates=year).cdf(threshold)
    errors[where] = probability.where(truth.notna()).sum() - true_count

# %% tags=["test"]
on_map = cold_days.sel(lon=nearest["lon"].to_xarray(), lat=nearest["lat"].to_xarray())
np.testing.assert_allclose(on_map, probability.sum(), atol=1e-3)

# %% tags=["hide-input"]
typical, largest = errors.abs().mean(), errors.abs().max()
columns = {"mean error": errors.mean(), "mean absolute error": typical, "largest error": largest}
pd.DataFrame(columns).round(1)

# %% [markdown]
# Table: The errors of the expected count at the held-out stations, in days. A positive mean error
# says that the model expected too many cold days.

# %% [markdown]
# The held-out stations had {eval}`f"{true_count.mean():.0f}"` cold days on average, and the model's
# count at a station is typically off by {eval}`f"{typical.iloc[0]:.1f}"` days. The largest error is
# at {eval}`plots.station_names(held_out)[errors.iloc[:, 0].abs().idxmax()]`. Large errors arise
# where a place is warmer or colder than the model thinks throughout the cold season, because the
# same mistake is then made on every day near the threshold.
#
# A count that is read off the map has a further source of error. The map knows only one elevation
# for each cell, and its intervals do not include the differences within a cell. If you care about a
# narrow valley, you need a finer elevation model.
#
# ## Using your own elevation model
#
# Elevation models usually come as *rasters*, most often in the file format GeoTIFF. The cells of a
# raster are commonly squares on a flat map, measured in metres. The rule that flattens the Earth
# onto this map is called the *projection*.
#
# The book comes with no such file, so the next cell makes one. It converts our terrain to a
# projection that preserves areas, and saves it under the name `terrain_file`.

# %% tags=["hide-input"]
centre = held_out.loc[study.examples[0]]
projection = f"+proj=laea +lon_0={centre['lon']} +lat_0={centre['lat']} +datum=WGS84"

folder = tempfile.TemporaryDirectory()
terrain_file, map_file = Path(folder.name, "terrain.tif"), Path(folder.name, "map.tif")

unbroken = terrain.assign_coords(lon=np.unwrap(terrain["lon"], period=360))  # Across 180 degrees
source = unbroken.rename(lon="x", lat="y").rio.write_crs("EPSG:4326")
source.rio.reproject(projection, resolution=1000 * round(cell_km)).rio.to_raster(terrain_file)

# %% [markdown]
# The model needs the longitude and latitude of each cell, but a raster does not list them. It
# stores only its projection $P$, the corner $(x_0, y_0)$ of its first cell, and the steps
# $\Delta x$ and $\Delta y$ from one cell to the next. The centre of the cell in row $i$ and column
# $j$ lies at
#
# $$
# (\text{lon}, \text{lat}) = P^{-1}\bigl(x_0 + (j + \tfrac12)\,\Delta x,\;
#   y_0 + (i + \tfrac12)\,\Delta y\bigr).
# $$ (eq-cell-centre)
#
# Rows and columns are counted from 0. The rows run from north to south, so $\Delta y$ is negative.
# We locate one cell by hand, and predict there.

# %%
with rasterio.open(terrain_file) as file:
    heights = file.read(1)
    dx, _, x0, _, dy, y0 = file.transform[:6]
    to_degrees = pyproj.Transformer.from_crs(file.crs, "EPSG:4326", always_xy=True)

i, j = examples.raster_cell(study, heights)
lon, lat = to_degrees.transform(x0 + (j + 0.5) * dx, y0 + (i + 0.5) * dy)
place = pd.DataFrame({"lon": [lon], "lat": [lat], "elevation": [heights[i, j]]})
at_place = model.predict(place, dates=day).mean().iat[0, 0]

# %% [markdown]
# The predicted mean in this cell is {eval}`at_place` {eval}`study.unit`. If we give `predict_grid`
# the name of the file, it does the same for every cell. Then `write_grid` saves the result as a new
# GeoTIFF, which you can open in a mapping program such as QGIS.
#
# A GeoTIFF keeps each map in a layer that is called a *band*. We open the new file, and read all
# its bands in our cell.

# %%
projected = model.predict_grid(terrain_file, dates=day, thresholds=threshold)
vc.write_grid(projected, map_file)

with rioxarray.open_rasterio(map_file) as written:
    bands = pd.Series(written[:, i, j], written.attrs["long_name"], name="value in our cell")
bands.astype(float).round(2)

# %% [markdown]
# Table: The bands of the new GeoTIFF. They hold the mean, the two quantiles, the probability of a
# cold day, and the expected number of cold days. The last band is 0 where the model does not
# extrapolate.

# %% tags=["test"]
assert np.isclose(bands.iloc[0], at_place, atol=1e-4)
with rasterio.open(terrain_file) as before, rasterio.open(map_file) as after:
    assert before.transform.almost_equals(after.transform, 1e-3) and before.crs == after.crs

# %% [markdown]
# The first band holds the mean that we found by hand. To get a NetCDF file instead, give the file a
# name that ends in `.nc`. You can also make such a map without writing any Python, on the [command
# line](../book/command-line.md):
#
# ```sh
# vinecore predict stations.csv observations.csv terrain.tif -o map.tif
# ```
#
# ## What we found
#
# A map is a prediction at many targets. Because each cell has a whole distribution, we can map the
# uncertainty and the chance of a cold day as easily as the mean. Adding up those chances gives the
# expected number of cold days.
#
# Each of these maps describes one cell on one day. None of them says whether two cells or two days
# tend to be wrong in the same direction, so they cannot give an interval for the mean of a region
# or for the total of a season. [Chapter 15](15_draws.py) does both.
#
# The page on [grids](../book/grids.md) says more about file formats and very large maps. The [next
# chapter](12_your_own_data.py) shows how to start from your own stations.
#
# ## Exercises
#
# ### A flat country
#
# Predict the same day again, but give every cell the median elevation of the stations. How much of
# the pattern in the mean was due to elevation?

# %%
# Your code here

# %% [markdown]
# #### Solution

# %%
flat_terrain = terrain * 0 + stations["elevation"].fillna(0).median()
flat = model.predict_grid(flat_terrain, dates=day)["mean"].sel(time=day)
by_height = today["mean"] - flat

# %% tags=["hide-input"]
panels = {
    f"{study.variable}\nin a flat country ({study.unit})": flat,
    f"Change due to elevation ({study.unit})": by_height,
}
reach = float(abs(by_height).quantile(0.99)) or 1.0
plots.field_maps(panels, colours=["RdYlBu_r", {"cmap": "RdBu_r", "vmin": -reach, "vmax": reach}])

# %% [markdown]
# Figure: On the left, the predicted mean if all cells had the same elevation. On the right, what
# the true elevations add to it.
#
# Alt: A fairly smooth map, beside one in which the mountains stand out.

# %% [markdown]
# The standard deviation over the cells is {eval}`f"{float(flat.std()):.1f} {study.unit}"` in the
# left map, and {eval}`f"{float(by_height.std()):.1f} {study.unit}"` in the right one. The stations
# supply the broad pattern on the left. Any detail that is finer than their spacing must come from
# what we know about the land. Some detail remains on the left, because the model still looks up the
# real [valleys, coasts and towns](13_sites.py).
#
# ### An easy day and a hard day
#
# Use `model.daily_margins()` to find the days with the smallest and the largest spread. Map both
# days with `LocalVine` and with `vc.Kriging()`, and compare the median width of the 95% intervals.

# %%
# Your code here

# %% [markdown]
# #### Solution

# %%
spread = model.daily_margins()["spread"]
extremes = {"smallest spread": spread.idxmin(), "largest spread": spread.idxmax()}

widths = pd.DataFrame()
for name, fitted in {"LocalVine": model, "Kriging": vc.Kriging().fit(study.train)}.items():
    for which, date in extremes.items():
        low, high = fitted.predict_grid(terrain, dates=date)["quantile"]
        widths.loc[name, which] = float((high - low).median())
growth = widths["largest spread"] / widths["smallest spread"]
widths.round(1)

# %% [markdown]
# Table: The median width of the 95% interval over the cells, in {eval}`study.unit`.

# %% [markdown]
# The intervals of `LocalVine` are {eval}`f"{growth['LocalVine']:.1f}"` times as wide on the hard
# day as on the easy one. For plain kriging the factor is {eval}`f"{growth['Kriging']:.1f}"`. Its
# variance depends only on which stations reported, and not on what they measured.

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
# So far we have predicted at stations that we held back, because there the answer is known. What
# people ask for is a map: how cold was it everywhere, how sure are we, and where did it freeze?
# The paper stops at single places, so this chapter goes on alone, with the `LocalVine` of
# [Beyond the paper](09_beyond_the_paper.py).
#
# A map needs no new model. Each cell $s$ of a grid is a target like any other, with a predictive
# distribution $F_t^s$ on day $t$. From it come the mean, an interval, and the probability
# $F_t^s(y^*)$ of a value at or below a threshold $y^*$. Expectations add up however the days depend
# on each other, so the expected number of such days in a period is a sum over its days:
#
# $$
# K^s(y^*) = \sum_t F_t^s(y^*).
# $$ (eq-days-below)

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

# %% [markdown]
# ## The ground
#
# Air is usually colder higher up, so a map of temperature starts from a map of heights. Ours is a
# coarse global elevation model, cut to the region ([credits](../book/credits.md)). It is an xarray
# object with `lon`, `lat` and elevations. Cells that hold NaN, here the sea, are skipped.

# %%
terrain = book.relief(stations, cells=20_000)
cell_km = 111.2 * abs(float(terrain["lat"].diff("lat")[0]))

# %% tags=["hide-input"]
plots.field_maps({"Elevation (m)": terrain}, stations, colours=[{"cmap": "YlOrBr", "vmin": 0}])

# %% [markdown]
# Figure: The terrain, in {eval}`f"{int(terrain.count()):,}"` cells of {eval}`f"{cell_km:.0f}"` km
# from south to north. Dots are the training stations.
#
# Alt: A map shaded from pale lowlands to dark mountains, with a dot at each training station.

# %% [markdown]
# ## One day
#
# A probability map says most on a day when the threshold runs through the region. We take the
# freezing point if the data are temperatures that reach it, and look for the day on which it
# splits the stations most evenly.

# %%
threshold = book.cold_threshold(study)
day = examples.frost_day(study, threshold)  # Or any other, such as observed.index[100]

# %% [markdown]
# The day is {eval}`day`, with a threshold of {eval}`f"{threshold:g} {study.unit}"`. By hand, a map
# takes three steps: list the cells as targets, predict, and fold the list back into rows and
# columns. Any model will do, but `SpatialVine` simulates paths for every cell, and needs minutes.

# %%
model = vc.LocalVine().fit(study.train)

cells = terrain.to_dataframe().dropna().reset_index()
means = model.predict(cells, dates=day).mean().loc[day]
by_hand = cells.assign(mean=means).set_index(["lat", "lon"])["mean"].to_xarray()

# %% [markdown]
# `predict_grid` does the same for the mean, quantiles and probabilities at once.

# %%
levels = [0.025, 0.975]
maps = model.predict_grid(terrain, dates=day, quantiles=levels, thresholds=threshold)
today = maps.sel(time=day, threshold=threshold)
width = today["quantile"].max("level") - today["quantile"].min("level")

# %% [markdown]
# Its means and ours differ by at most {eval}`f"{float(abs(today['mean'] - by_hand).max()):.3f}"`
# {eval}`study.unit`.

# %% tags=["test"]
np.testing.assert_allclose(by_hand.reindex_like(terrain), today["mean"], atol=1e-4)


# %% tags=["hide-input"]
def day_map(day=day, threshold=threshold):
    chosen = model.predict_grid(terrain, dates=day, quantiles=levels, thresholds=threshold)
    return plots.day_maps(chosen.sel(time=day, threshold=threshold), stations, unit=study.unit)


thresholds = np.unique(observed.stack().quantile(np.linspace(0.02, 0.98, 25)).round())
book.explore(day_map, day=observed.index, threshold=thresholds)

# %% [markdown]
# Figure: The prediction for one day: its mean, the width of its interval, and the probability
# of a value at or below the threshold. Dots are the training stations. In JupyterLab, sliders move
# the day and the threshold.
#
# Alt: Three maps of one day: the mean, the width of the interval, and the chance of cold.

# %% [markdown]
# The hatching marks cells where the model extrapolates: they lie outside the polygon around the
# stations, or higher or lower than all of them. The model still answers there, but no station
# could have told it that it is wrong.

# %%
hatched = today["extrapolated"] > 0
share_hatched = float(hatched.sum() / terrain.count())
width_outside, width_inside = (float(width.where(part).median()) for part in (hatched, ~hatched))
undecided = float((abs(today["probability"] - 0.5) < 0.45).sum() / terrain.count())

# %% [markdown]
# Hatching covers {eval}`f"{share_hatched:.0%}"` of the cells. On our day, the interval's median
# width is {eval}`f"{width_outside:.1f} {study.unit}"` there and
# {eval}`f"{width_inside:.1f} {study.unit}"` elsewhere. A map of the mean alone would draw a sharp
# line at the threshold. The third map shows how broad that line really is: in
# {eval}`f"{undecided:.0%}"` of the cells the probability lies between 0.05 and 0.95.
#
# These maps hold for each cell alone, and say nothing of how the errors of two cells go together.
# The mean of the cell means is the mean of a region, but the mean of the cell quantiles is not its
# quantile. For that you need [draws of the whole field](14_draws.py).
#
# ## A year of cold days
#
# With many days and a fine grid, the result outgrows memory. Calling `chunk()` on the terrain
# makes the prediction lazy: nothing is computed until it is asked for, and then one tile at a
# time. Here we keep only the count {eq}`eq-days-below`.

# %%
year = observed.index[-365:]
lazy = model.predict_grid(terrain.chunk(), dates=year, quantiles=[], thresholds=threshold)
cold_days = lazy["days_below"].sel(threshold=threshold).compute()

# %% tags=["hide-input"]
blues = {"cmap": "PuBu", "vmax": float(cold_days.quantile(0.97))}
plots.field_maps({"Expected cold days": cold_days}, stations, colours=[blues], outside=hatched)

# %% [markdown]
# Figure: The expected number of days with a value of at most {eval}`f"{threshold:g} {study.unit}"`,
# from {eval}`year[0]` to {eval}`year[-1]`. The frost days of climate tables are counted from the
# daily minimum: to map those, fit to minima.
#
# Alt: A map of the expected number of cold days, darker where there are more.

# %% [markdown]
# Can the count be trusted? At each held-out station we add up {eq}`eq-days-below` by hand, and
# compare it with the days that were really that cold. We do so twice: at the station's own position
# and height, and in the middle of its cell, which is what a reader of the map gets.

# %%
held_out, truth = study.held_out.stations, study.held_out.observations.loc[year]
_, rows = KDTree(cells[["lon", "lat"]]).query(held_out[["lon", "lat"]])
nearest = cells.iloc[rows].set_axis(held_out.index)

errors = pd.DataFrame()
for label, places in {"at the station": held_out, "in its cell": nearest}.items():
    probability = model.predict(places, dates=year).cdf(threshold)
    errors[label] = probability.where(truth.notna()).sum() - (truth <= threshold).sum()
typical = errors.abs().mean()

# %% tags=["test"]
on_map = cold_days.sel(lon=nearest["lon"].to_xarray(), lat=nearest["lat"].to_xarray())
np.testing.assert_allclose(on_map, probability.sum(), atol=1e-3)

# %% tags=["hide-input"]
largest = errors.abs().max()
pd.DataFrame({"mean": errors.mean(), "mean absolute": typical, "largest": largest}).T.round(1)

# %% [markdown]
# Table: Expected minus observed cold days at the {eval}`len(held_out)` held-out stations, in days.

# %% [markdown]
# ## From a raster to a GeoTIFF
#
# Your own terrain is most likely a *raster*: a file, usually a GeoTIFF, whose cells are squares of
# so many metres in a map projection. We make one to stand in for it, by warping our terrain to an
# equal-area projection that is centred on a station in the middle of the network.

# %%
middle = stations.loc[study.train.distances().max().idxmin()]
projection = f"+proj=laea +lon_0={middle['lon']} +lat_0={middle['lat']} +datum=WGS84"

folder = tempfile.TemporaryDirectory()
terrain_file, map_file = Path(folder.name, "terrain.tif"), Path(folder.name, "map.tif")

unbroken = terrain.assign_coords(lon=np.unwrap(terrain["lon"], period=360))  # across 180 degrees
source = unbroken.rename(lon="x", lat="y").rio.write_crs("EPSG:4326")
source.rio.reproject(projection, resolution=1000 * round(cell_km)).rio.to_raster(terrain_file)

# %% [markdown]
# A raster stores no positions. It has the corner $(x_0, y_0)$ of its first cell, the steps
# $\Delta x$ and $\Delta y$ from one cell to the next, and the name of its projection $P$. The
# middle of the cell in row $i$ and column $j$, counted from 0, lies at
#
# $$
# (\text{lon}, \text{lat}) = P^{-1}\bigl(x_0 + (j + \tfrac12)\,\Delta x,\;
#   y_0 + (i + \tfrac12)\,\Delta y\bigr).
# $$ (eq-cell-centre)
#
# Rows run from north to south, so $\Delta y$ is negative. We place one cell by hand, and predict
# there.

# %%
with rasterio.open(terrain_file) as file:
    heights = file.read(1)
    dx, _, x0, _, dy, y0 = file.transform[:6]
    to_degrees = pyproj.Transformer.from_crs(file.crs, "EPSG:4326", always_xy=True)

i, j = np.unravel_index(np.nanargmax(heights), heights.shape)
lon, lat = to_degrees.transform(x0 + (j + 0.5) * dx, y0 + (i + 0.5) * dy)
summit = pd.DataFrame({"lon": [lon], "lat": [lat], "elevation": [heights[i, j]]})
at_summit = model.predict(summit, dates=day).mean().iat[0, 0]

# %% [markdown]
# Given the file's name, `predict_grid` does this for every cell. It reads the raster piece by
# piece, so the file may be larger than your memory. `write_grid` puts the result on the same cells,
# and QGIS or any other GIS lays it over the terrain.

# %%
projected = model.predict_grid(terrain_file, dates=day, thresholds=threshold, unit=study.unit)
vc.write_grid(projected, map_file)

with rioxarray.open_rasterio(map_file) as written:
    bands = pd.Series(written[:, i, j], written.attrs["long_name"], name="highest cell")
bands.astype(float).round(2)

# %% [markdown]
# Table: The bands of the GeoTIFF in the highest cell. The mean comes first, then the quantiles, the
# probability, its sum over the days, and the flag behind the hatching (0 for none).

# %% tags=["test"]
assert np.isclose(bands.iloc[0], at_summit, atol=1e-4)
with rasterio.open(terrain_file) as before, rasterio.open(map_file) as after:
    assert before.transform.almost_equals(after.transform, 1e-3) and before.crs == after.crs

# %% [markdown]
# By hand we had {eval}`f"{at_summit:.2f} {study.unit}"` for the mean. A name that ends in `.nc`
# gives NetCDF instead, and the [command line](../book/command-line.md) does it all at once:
#
# ```sh
# vinecore predict stations.csv observations.csv terrain.tif -o map.tif
# ```
#
# ## What we found
#
# The held-out stations had {eval}`f"{(truth <= threshold).sum().mean():.0f}"` cold days on average.
# The model's count is off by {eval}`f"{typical.iloc[0]:.1f}"` days on average at the stations
# themselves, and by {eval}`f"{typical.iloc[1]:.1f}"` when read from the map. The map knows one
# height for each cell of {eval}`f"{cell_km:.0f}"` km, and its intervals do not include what varies
# inside a cell. For a valley, bring a finer raster.
#
# The manual's page on [grids](../book/grids.md) covers formats, projections and Dask clusters. The
# [next chapter](11_your_own_data.py) starts from your own stations.
#
# ## Exercises
#
# ### A flat country
#
# Predict the same day with every cell at the stations' median height. How much of the pattern in
# the mean was the work of elevation?

# %%
# Your code here

# %% [markdown]
# #### Solution

# %%
flat_terrain = terrain * 0 + stations["elevation"].fillna(0).median()
flat = model.predict_grid(flat_terrain, dates=day)["mean"].sel(time=day)
by_height = today["mean"] - flat

# %% tags=["hide-input"]
panels = {f"Flat country ({study.unit})": flat, f"Added by elevation ({study.unit})": by_height}
reach = float(abs(by_height).quantile(0.99)) or 1.0
plots.field_maps(panels, colours=["RdYlBu_r", {"cmap": "RdBu_r", "vmin": -reach, "vmax": reach}])

# %% [markdown]
# Figure: The mean without the terrain, and what the terrain adds to it.
#
# Alt: A smooth map, beside one in which the mountains stand out.

# %% [markdown]
# Across the cells, the flat map has a standard deviation of {eval}`float(flat.std())`
# {eval}`study.unit`, and the part that elevation adds has {eval}`float(by_height.std())`. The flat
# map has the broad pattern, which the stations give. Detail that is finer than their spacing has
# to come from what is known of the ground. Some may remain on the left, since the model also
# knows the real land [around each site](12_sites.py).
#
# ### Who changes its mind?
#
# Map the coldest and the warmest day of the year with `vc.Kriging()` too, and compare the median
# width of the intervals. Which of the two models changes its mind more about how sure it is?

# %%
# Your code here

# %% [markdown]
# #### Solution

# %%
daily_mean = observed.loc[year].mean(axis=1)
extremes = {"coldest day": daily_mean.idxmin(), "warmest day": daily_mean.idxmax()}

widths = pd.DataFrame()
for name, rival in {"LocalVine": vc.LocalVine(), "Kriging": vc.Kriging()}.items():
    fitted = rival.fit(study.train)
    for which, date in extremes.items():
        low, high = fitted.predict_grid(terrain, dates=date)["quantile"]
        widths.loc[name, which] = float((high - low).median())
change = widths.max(axis=1) / widths.min(axis=1)
widths.round(1)

# %% [markdown]
# Table: The median width of the 95% interval over the cells, in {eval}`study.unit`.

# %% [markdown]
# {eval}`change.idxmax()` changes more, by a factor of {eval}`change.max()` against
# {eval}`change.min()`. The variance of plain kriging depends only on which stations reported.
# `LocalVine` also looks at how well they agreed on that day.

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
import xarray as xr
from scipy.spatial import KDTree

import vinecore as vc
from vinecore import book, plots

study = book.start()

# %% [markdown]
# ## The ground
#
# Air is usually colder higher up, so a map of temperature starts from a map of heights. Ours is a
# coarse global elevation model, cut to the region ([credits](../book/credits.md)). Yours can be
# any xarray object with `lon`, `lat` and elevations. Cells that hold NaN, here the sea, are
# skipped.

# %%
stations = study.train.stations
terrain = book.relief(stations, cells=30_000)
cell_km = 111.2 * abs(float(terrain["lat"].diff("lat")[0]))
book.figure(
    plots.field_maps({"Elevation (m)": terrain}, stations, colours=[{"cmap": "YlOrBr", "vmin": 0}]),
    f"""The terrain, in {int(terrain.count()):,} cells of {cell_km:.0f} km from south to north.
    Dots are the training stations.""",
    alt="A map shaded from pale lowlands to dark mountains, with a dot at each training station.",
)

# %% [markdown]
# ## One day
#
# A probability map says most on a day when the threshold runs through the region. We take the
# freezing point if the data are temperatures that reach it, and look for the day on which it
# splits the stations most evenly.

# %%
observed = study.train.observations
threshold = book.cold_threshold(study)
share_below = (observed <= threshold).sum(axis=1) / observed.count(axis=1)
day = (share_below - 0.5).abs().idxmin()

# %% [markdown]
# We fit the model once, and ask for that day on every cell.

# %%
model = vc.LocalVine().fit(study.train)
maps = model.predict_grid(terrain, dates=day, quantiles=[0.025, 0.975], thresholds=threshold)
today = maps.sel(time=day, threshold=threshold)
width = today["quantile"].sel(level=0.975) - today["quantile"].sel(level=0.025)
below = f"at most {threshold:g} {study.unit}"
book.figure(
    plots.day_maps(today, stations, unit=study.unit),
    f"""The prediction for {day:%Y-%m-%d}: its mean, the width of its 95% interval, and the
    probability of a daily value of {below}. Dots are the training stations.""",
    alt="Three maps of one day: the mean, the width of the interval, and the chance of cold.",
)

# %% [markdown]
# The hatching marks cells where the model extrapolates: they lie outside the polygon around the
# stations, or higher or lower than all of them. The model still answers there, but no station
# could have told it that it is wrong.

# %%
inside = (today["extrapolated"] == 0) & terrain.notnull()
width_inside, width_outside = width.where(inside).median(), width.where(~inside).median()
undecided = (abs(today["probability"] - 0.5) < 0.45).sum() / terrain.count()

book.record(width=width.median(), mean=today["mean"].mean(), spread=today["mean"].std())
book.say(f"""
    Hatching covers {1 - inside.sum() / terrain.count():.0%} of the cells. The interval's median
    width is {width_outside:.1f} {study.unit} there and {width_inside:.1f} {study.unit} elsewhere.
    A map of the mean alone would draw a sharp line at {threshold:g} {study.unit}. The third map
    shows how broad that line really is: in {undecided:.0%} of the cells the probability lies
    between 0.05 and 0.95.
""")

# %% [markdown]
# A cell is only a target, so `predict` at the same place gives the same number.

# %%
cells = terrain.to_dataframe().dropna().reset_index()
cell = cells.sample(1, random_state=0)
as_point = model.predict(cell, dates=day).mean().iat[0, 0]
as_cell = float(today["mean"].sel(lon=cell["lon"].item(), lat=cell["lat"].item()))

assert np.isclose(as_point, as_cell, atol=1e-4)
book.say(f"They give {as_point:.3f} and {as_cell:.3f} {study.unit}.")

# %% [markdown]
# Each cell has its own distribution, and the maps say nothing of how the errors of two cells go
# together. Draws at several cells are therefore not a joint field. The mean of the cell means is
# the mean of a region, but the mean of the cell quantiles is not its quantile.
#
# ## A year of cold days
#
# With many days and a fine grid, the result outgrows memory. Calling `chunk()` on the terrain
# makes the prediction lazy: nothing is computed until it is asked for, and then one tile at a
# time. Here we write just the count {eq}`eq-days-below` to a NetCDF file, and read it back.

# %%
year = observed.index[-365:]
lazy = model.predict_grid(terrain.chunk(), dates=year, quantiles=[], thresholds=threshold)

with tempfile.TemporaryDirectory() as folder:
    vc.write_grid(lazy[["days_below"]], Path(folder) / "cold-days.nc")
    cold_days = xr.load_dataset(Path(folder) / "cold-days.nc")["days_below"].squeeze("threshold")

# %%
blues = {"cmap": "PuBu", "vmax": float(cold_days.quantile(0.97))}
book.figure(
    plots.field_maps(
        {"Expected cold days": cold_days}, stations, colours=[blues], outside=maps["extrapolated"]
    ),
    f"""The expected number of days with a value of {below}, from {year[0]:%Y-%m-%d} to
    {year[-1]:%Y-%m-%d}. The frost days of climate tables are counted from the daily minimum: to map
    those, fit to minima.""",
    alt="A map of the expected number of cold days, darker where there are more.",
)

# %% [markdown]
# Can the count be trusted? At each held-out station we compare it with the days that were really
# that cold. We do so twice: at the station's own position and height, and in the middle of its
# cell, which is what a reader of the map gets.

# %%
held_out, truth = study.held_out.stations, study.held_out.observations.loc[year]
_, rows = KDTree(cells[["lon", "lat"]]).query(held_out[["lon", "lat"]])
nearest = cells.iloc[rows].set_axis(held_out.index)

errors = pd.DataFrame()
for label, places in {"at the station": held_out, "in its cell": nearest}.items():
    expected = model.predict(places, dates=year).cdf(threshold).where(truth.notna()).sum()
    errors[label] = expected - (truth <= threshold).sum()
typical = errors.abs().mean()
book.record(cold_days=cold_days.mean(), error_at_station=typical["at the station"])
book.table(
    pd.DataFrame(
        {"mean": errors.mean(), "mean absolute": typical, "largest absolute": errors.abs().max()}
    ),
    f"Expected minus observed cold days at the {len(held_out)} held-out stations, in days.",
    digits=1,
)

# %% [markdown]
# ## What we found

# %%
book.say(f"""
    The held-out stations had {(truth <= threshold).sum().mean():.0f} cold days on average. The
    model's count is off by {typical["at the station"]:.1f} days on average at the stations
    themselves, and by {typical["in its cell"]:.1f} when read from the map. The map knows one height
    for each cell of {cell_km:.0f} km, and its intervals do not include what varies inside a cell.
    For a valley, bring a finer terrain.
""")

# %% [markdown]
# The manual's page on [grids](../book/grids.md) covers your own terrain, NetCDF files and Dask
# clusters. The [next chapter](11_your_own_data.py) starts from your own stations.
#
# ## Things to try
#
# - Replace `vc.LocalVine()` by `vc.Kriging()`, and draw the width for a summer day and for a
#   winter day. Which of the two models changes its mind about how sure it is?
# - Predict on `terrain * 0 + 200`, a flat country. What is left of the pattern in the mean?

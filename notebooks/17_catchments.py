# ---
# jupyter:
#   kernelspec:
#     display_name: Python 3
#     language: python
#     name: python3
# ---

# %% [markdown]
# # The snow of a catchment
#
# When will the snow in a valley be gone? A hydrologist answers this with a model of the snow, which
# needs the temperature and the precipitation of each day, at each height of the valley. Often no
# station stands there. In this chapter we predict that weather, and carry its uncertainty through
# to the date of the melt. The paper stops at one variable at one point, so we go beyond it here.

# %%
import numpy as np
import pandas as pd
import shapely
import xarray as xr

import vinecore as vc
from vinecore import book, examples, plots

studies = examples.weather_studies()
study = book.start(studies["pr"])

# %% [markdown]
# We need three variables: the day's minimum temperature, its maximum and its precipitation. Climate
# scientists call them `tasmin`, `tasmax` and `pr`. In the German files they are `TNK`, `TXK` and
# `RSK`, and `vc.read_dwd(ids, start, end, variable="TNK")` reads the first. When the archive cannot
# be reached, this chapter runs on simulated weather instead. The line above tells you which of the
# two you see.
#
# Each variable gets a model of its own.

# %%
models = {
    "tasmin": vc.LocalVine().fit(studies["tasmin"].train),
    "tasmax": vc.LocalVine().fit(studies["tasmax"].train),
    "pr": vc.LocalRain().fit(studies["pr"].train),
}

# %% [markdown]
# ## A catchment and its bands
#
# A catchment is the land that drains to one point of a river. Your own would come from a GIS file.
# Ours is a made-up polygon in real hills. Snow lasts longer higher up, so hydrologists cut a
# catchment into *elevation bands*, and treat each band as one place.

# %%
corners = examples.catchment(study)
outline = shapely.Polygon(corners[["lon", "lat"]])
terrain = book.relief(corners, smooth=True, cells=6400)

band_height = 300
areas = vc.Areas(outline, terrain=terrain, bands=band_height, crs="EPSG:4326")
areas.table[["km2", "elevation"]].round()

# %% [markdown]
# Table: The bands of the catchment, with their size in km² and their mean elevation in metres.

# %% [markdown]
# The weather of a band $B$ is the mean over its cells $c$, each weighted by its size $a_c$:
#
# $$
# \bar Y_B = \frac{\sum_{c \in B} a_c Y_c}{\sum_{c \in B} a_c}.
# $$ (eq-band-mean)
#
# We first compute this by hand, for the maximum on one day. We predict every cell inside the
# outline, and average within each band. A cell's size goes with the cosine of its latitude.

# %%
cells = terrain.to_dataframe().reset_index()
cells = cells[shapely.contains_xy(outline, cells["lon"], cells["lat"])]
size = np.cos(np.radians(cells["lat"]))
band = cells["elevation"] // band_height

day = "2012-01-15"
at_cells = models["tasmax"].predict(cells, dates=day).mean().iloc[0]
by_hand = (size * at_cells).groupby(band).sum() / size.groupby(band).sum()

# %% [markdown]
# The package does the same when we give it the areas as its targets.

# %%
by_package = models["tasmax"].predict(areas, dates=day).mean().iloc[0]
pd.DataFrame({"by hand": by_hand.to_numpy(), "predict(areas)": by_package}).round(2)

# %% [markdown]
# Table: The predicted maximum of each band on {eval}`day`, in °C.

# %% tags=["test"]
np.testing.assert_allclose(by_hand, by_package, atol=0.05)

# %% [markdown]
# The two agree, although the package did not predict at all {eval}`len(cells)` cells. It sorts the
# cells of a band into 64 groups of similar position and height, and predicts at one cell of each. A
# finer terrain would therefore cost no more.
#
# ## The weather as a whole
#
# The mean weather is not enough for a model of snow. Snow falls only below a certain temperature,
# so the snow of the mean weather is not the mean snow, and it has no interval either. We follow the
# recipe of [chapter 15](15_draws.py) instead, and draw many possible winters. `vc.predict_weather`
# draws all three variables, and returns them as one xarray Dataset. Each possible winter is called
# a *member*, and the members lie along the dimension `realization`.

# %%
weather = vc.predict_weather(areas, **models, members=99, seed=0)

# %% [markdown]
# The Dataset holds {eval}`weather.sizes["realization"]` members, each with
# {eval}`weather.sizes["time"]` days for each of the {eval}`weather.sizes["target"]` bands.
#
# The three models draw independently of each other. That may seem wrong, since a rainy day has a
# low maximum. But the stations have seen that rain and that low maximum, so both are in the
# predictions already. Only the *errors* are drawn, and the held-out stations show how much these
# depend on each other. Simulated errors are independent by design, so only real weather is a test.

# %%
held_out = study.held_out.stations
measured = {name: each.held_out.observations for name, each in studies.items()}
errors = pd.DataFrame(
    {name: (measured[name] - models[name].predict(held_out).mean()).stack() for name in models}
)
correlations = errors.corr()
correlations.round(2)

# %% [markdown]
# Table: The correlations between the daily errors of the three variables, at the held-out stations.

# %% tags=["remove-input"]
# The largest correlation, for the text.
largest = correlations.where(~np.eye(3, dtype=bool)).abs().max(axis=None)

# %% tags=["test"]
assert largest < 0.3

# %% [markdown]
# None is larger than {eval}`largest`, so we lose little without a copula between the variables. One
# thing can go wrong, though. On a day with a small range, an independent draw can put the minimum
# above the maximum. `predict_weather` exchanges the two where that happens.
#
# ## A degree-day model of snow
#
# The simplest model of snow is a store of water, $S$, measured in millimetres. Let $T$ be the
# middle between the day's minimum and maximum. The day's precipitation $P$ is added to the store if
# $T$ is below 1 °C. Each degree above freezing melts $f$ millimetres a day:
#
# $$
# S_t = \max\big(0,\; S_{t-1} + P_t \, 1\{T_t < 1\} - f \max(T_t, 0)\big).
# $$ (eq-degree-day)
#
# The *degree-day factor* $f$ is commonly between 2 and 5. The function below steps through the
# days, for all members and bands at once.


# %%
def snow_store(weather, factor=3.0):
    temperature = (weather["tasmin"] + weather["tasmax"]) / 2
    change = weather["pr"] * (temperature < 1) - factor * temperature.clip(min=0)
    store = change.values.copy()  # The days are the last axis.
    store[..., 0] = 0
    for t in range(1, store.shape[-1]):
        store[..., t] = np.maximum(0, store[..., t - 1] + store[..., t])
    return change.copy(data=store)


# %% [markdown]
# In a mild climate the snow comes and goes several times, and a late flurry should not count as the
# end of the winter. So as the *melt date* we take the day by which nine tenths of the winter's snow
# have melted. We count it in days from the start of the record.


# %%
def melt_day(snow):
    melted = (-snow.diff("time")).clip(min=0).cumsum("time")
    total = melted.isel(time=-1) + snow.isel(time=-1)
    return (melted < 0.9 * total).sum("time").clip(max=melted.sizes["time"] - 1) + 1


snow = snow_store(weather)
melt = melt_day(snow)

# %% tags=["hide-input"]
plots.snow_bands(snow, melt)

# %% [markdown]
# Figure: The water that is stored as snow in each band, from the highest band down. The red stripe
# is the 90% interval of the melt date.
#
# Alt: One panel for each band. The snow builds up in winter and vanishes in spring, and both its
# amount and its duration grow with the height.

# %% tags=["hide-input"]
days = weather.indexes["time"]
levels = {"early (5%)": 0.05, "median": 0.5, "late (95%)": 0.95}
numbers = melt.quantile(list(levels.values()), "realization", method="nearest").astype(int)
dates = pd.DataFrame(
    {label: days[row.values] for label, row in zip(levels, numbers, strict=True)}, areas.table.index
)
widths = (dates["late (95%)"] - dates["early (5%)"]).dt.days
delay = (dates["median"].iloc[-1] - dates["median"].iloc[0]).days
dates

# %% [markdown]
# Table: The melt date of each band, with its 90% interval.

# %% tags=["test"]
assert dates["median"].is_monotonic_increasing and delay > 0
assert (np.diff(snow.median("realization").max("time")) > 0).all()

# %% [markdown]
# The highest band stores the most snow, and keeps it {eval}`delay` days longer than the lowest. The
# intervals are between {eval}`widths.min()` and {eval}`widths.max()` days wide. The store's own
# interval widens through the winter, because the store adds up the errors of all earlier days. A
# member that is too cold in December tends to be so in February too, so they cancel only in part.

# %% tags=["remove-input"]
# Simulated weather is followed by the real result.
if study.name != "germany":
    book.say("All this was simulated weather. The next figure shows the same code on real weather.")
else:
    book.say("The next figure is a stored copy, for readers who cannot reach the German archive.")

# %% [markdown]
# ```{figure} ../book/figures/snow.png
# :alt: The highest band has snow from December into March, and the lowest only briefly.
#
# The snow of a catchment in the Black Forest, from the measured weather of the winter of 2011 to
# 2012. Datenbasis: Deutscher Wetterdienst.
# ```

# %% [markdown]
# In the Black Forest, only the highest band kept its snow through the winter. The lower ones lost
# theirs in the second half of February, at dates that are known to about a week.
#
# ## Can we trust the interval?
#
# Nobody measures the weather of a whole band, but we can test the method at the held-out stations.
# We run the model of snow on what each of them measured, and ask whether that melt date lies within
# the interval from the predicted weather. We keep the stations that had snow, and no gaps.

# %%
observed = xr.Dataset(
    {name: xr.DataArray(table.T, dims=["target", "time"]) for name, table in measured.items()}
).dropna("target")
observed = observed.sel(target=snow_store(observed).max("time") > 0)
places = held_out.loc[observed["target"].values]

drawn = melt_day(snow_store(vc.predict_weather(places, **models, members=99, seed=0)))
early, late = drawn.quantile([0.05, 0.95], "realization", method="nearest").values
true = melt_day(snow_store(observed)).values
inside = (early <= true) & (true <= late)

# %% tags=["test"]
assert inside.mean() >= 0.75

# %% [markdown]
# The 90% interval holds the date at {eval}`int(inside.sum())` of the {eval}`len(inside)` stations.
# So few stations in one winter can reveal only a gross failure, and they show none.
#
# ## What we found
#
# `vc.Areas` turns polygons into targets, and `vc.predict_weather` gives their weather as an
# ensemble. Any model that runs on daily weather can then run on each member, and the spread of its
# results is the uncertainty that comes from having no station there. `vc.write_grid(weather,
# "weather.nc")` saves the ensemble for other programs, as [the page on areas](../book/areas.md)
# describes.
#
# That interval leaves out the errors of the snow model itself, and those of the gauges, which catch
# too little snow in wind. The first exercise adds one of these.
#
# ## Exercises
#
# ### The factor is uncertain too
#
# Give each member its own degree-day factor, drawn evenly between 2 and 5. How wide is the interval
# of the highest band's melt date now?

# %%
# Your code here

# %% [markdown]
# #### Solution

# %%
rng = np.random.default_rng(0)
factors = xr.DataArray(rng.uniform(2, 5, weather.sizes["realization"]), dims="realization")
highest = melt_day(snow_store(weather, factors)).isel(target=-1)
first, last = highest.quantile([0.05, 0.95], method="nearest").values

# %% [markdown]
# It is {eval}`int(last - first)` days wide, where the weather alone gave {eval}`widths.iloc[-1]`.
#
# ### Are the bands needed?
#
# Treat the whole catchment as one place. Compare the median of its melt date with the day on which
# the last of the bands is free of snow.

# %%
# Your code here

# %% [markdown]
# #### Solution

# %%
whole = vc.Areas(outline, terrain=terrain, crs="EPSG:4326")
lumped = melt_day(snow_store(vc.predict_weather(whole, **models, members=99, seed=0)))
too_early = int(melt.max("target").median() - lumped.median())

# %% tags=["test"]
assert too_early > 0

# %% [markdown]
# Without bands, the snow is gone {eval}`too_early` days too early. The catchment's mean temperature
# is above freezing while its highest parts still hold snow, and these feed the river in spring.

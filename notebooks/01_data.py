# ---
# jupyter:
#   kernelspec:
#     display_name: Python 3
#     language: python
#     name: python3
# ---

# %% [markdown]
# # The data
#
# A thermometer tells the temperature where it stands. What was it twenty kilometres away, and how
# sure can we be? Chapters 1 to 8 answer as {cite:t}`erhardt2015` did, and we call their article
# *the paper*. This chapter looks at the measurements (the paper's section 3), and finds the three
# patterns that any model has to deal with.

# %%
import numpy as np
import pandas as pd

from vinecore import book, plots

study = book.start()
train, held_out = study.train, study.held_out

# %% [markdown]
# ## Stations to learn from, and stations to be judged at
#
# We cannot check a prediction at a place that has no station. So we pretend: some stations are
# *held out*. A model learns from the *training* stations alone, is told only where the held-out
# ones stand, and is then scored against what they measured. You can
# [choose other data](../book/running.md#choosing-the-data), your own among them.

# %% tags=["hide-input"]
plots.station_map(train.stations, held_out.stations)

# %% [markdown]
# Figure: Training and held-out stations. This is the counterpart of the paper's Figure 1.
#
# Alt: A map with training stations as dots and held-out stations as triangles among them.

# %% tags=["remove-input"]
# A remark on this study
if study.name == "germany":
    book.say("""
        The period and the held-out stations are the paper's, with Rahden-Kleinendorf for its
        Rahden-Varl. **The training stations are not**, because the paper does not list its own.
        Ours lie nearest to 54 k-means centres of the stations that are complete, did not move,
        stand at most 1,000 m high and lie south of Arkona.
    """)

# %% [markdown]
# A `Network` is two tables. One says where the stations are:

# %% tags=["nbval-ignore-output"]
train.stations[["lon", "lat", "elevation"]].head()

# %% [markdown]
# Table: The first training stations, with longitude and latitude in degrees and elevation in m.

# %% [markdown]
# The other has a row for every calendar day and a column for every station. We write $y_t^s$ for
# the value on day $t = 1, \dots, N$ at station $s = 1, \dots, d$.

# %%
y = train.observations
km = train.distances()

# %% [markdown]
# Here there are $d$ = {eval}`y.shape[1]` stations and $N$ = {eval}`len(y)` days, from
# {eval}`y.index[0]` to {eval}`y.index[-1]`. Of the values,
# {eval}`f"{y.isna().mean(axis=None):.2%}"` are missing. A typical station is
# {eval}`f"{km.where(km > 0).min().median():.0f}"` km from its nearest neighbour.
#
# ## Three patterns
#
# The first pattern is the **season**. The lowest and highest values in the network rise and fall
# together through the year.

# %%
extremes = pd.DataFrame({"highest": y.max(axis=1), "lowest": y.min(axis=1)})

# %% tags=["hide-input"]
plots.curves(extremes, x="", y=f"Daily value ({study.unit})")

# %% [markdown]
# Figure: The highest and the lowest value among the training stations on each day. The gap between
# the lines is what place alone can change.
#
# Alt: Two jagged lines that follow the seasons, one above the other.

# %% [markdown]
# The second is **persistence**: a warm day tends to follow a warm day. To see it apart from the
# season, subtract each station's monthly means, and correlate what is left with its own past.

# %%
monthly_means = y.groupby(y.index.month).transform("mean")
anomalies = y - monthly_means

memory = pd.DataFrame(index=pd.Index([1, 2, 3, 7], name="days apart"))
memory["correlation"] = [anomalies.corrwith(anomalies.shift(lag)).mean() for lag in memory.index]
memory.round(2)

# %% [markdown]
# Table: The correlation of the anomalies with their own past, averaged over the stations.

# %% [markdown]
# The third is **dependence in space**, and it is the one that makes prediction possible. Take every
# pair of stations, and set the correlation of their anomalies against their distance.

# %%
pairs = np.triu_indices(len(km), 1)
correlation = pd.Series(anomalies.corr().to_numpy()[pairs], km.to_numpy()[pairs], name="a pair")
correlation = correlation.sort_index().dropna()
bands = correlation.reset_index().groupby(pd.cut(correlation.index, 12), observed=True).mean()
by_distance = bands.set_index("index")["a pair"]

# %% tags=["hide-input"]
line = by_distance.rename("mean in a band of distances")
plots.curves(line, points=correlation, x="Distance (km)", y="Correlation")

# %% [markdown]
# Figure: Correlation between the anomalies of two training stations, against their distance.
#
# Alt: A cloud of points that falls from near one at short distances.

# %% [markdown]
# ## What we found
#
# The correlation is {eval}`by_distance.iloc[0]` among the closest pairs and
# {eval}`by_distance.iloc[-1]` among the most distant. A correlation says how strongly two stations
# move together, but not whether they do so more in a cold snap than on an ordinary day. Copulas can
# say that, and they are the subject of the [next chapter](02_vine_copulas.py). Chapter 3 then
# removes season and persistence, so that only the dependence in space is left to model.
#
# ## Exercises
#
# ### Leave the season in
#
# Correlate `y` instead of `anomalies`. How closely do the two most distant stations now seem tied,
# and why?

# %%
# Your code here

# %% [markdown]
# #### Solution

# %%
overlap = y.corr().notna() & anomalies.corr().notna()
one, other = km.where(overlap).stack().idxmax()
raw = y[one].corr(y[other])

# %% [markdown]
# They are {eval}`f"{km.loc[one, other]:,.0f}"` km apart. Their values have a correlation of
# {eval}`raw`, and their anomalies of {eval}`anomalies[one].corr(anomalies[other])`. The difference
# is the work of the calendar:
# stations that have summer at the same time move together, even if they share no weather.
#
# ### What sets a station's mean?
#
# Map the stations' means with `plots.value_map`. Does latitude or elevation matter more?

# %%
# Your code here

# %% [markdown]
# #### Solution

# %%
means = y.mean().dropna()
places = train.stations[["lat", "elevation"]].dropna(axis=1, how="all")
explained = places.corrwith(means) ** 2
plots.value_map(train.stations, means, label=f"Mean ({study.unit})")

# %% [markdown]
# Figure: The mean of each training station.
#
# Alt: A map of the training stations, coloured by their mean.

# %% [markdown]
# The better single predictor is {eval}`explained.idxmax().replace("lat", "latitude")`, which
# explains {eval}`f"{explained.max():.0%}"` of the variance between the means.

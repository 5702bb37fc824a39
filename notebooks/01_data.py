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
# A thermometer tells us the temperature at the place where it stands. What was the temperature
# twenty kilometres away, and how sure can we be? Chapters 1 to 8 answer this question with the
# method of {cite:t}`erhardt2015`, whose article we call *the paper*.
#
# Before we build a model, we look at the measurements, as the paper does in its section 3. We will
# find three patterns that every model of daily temperature has to deal with.

# %%
import numpy as np
import pandas as pd

from vinecore import book, plots

study = book.start()
train, held_out = study.train, study.held_out

# %% [markdown]
# ## Training stations and held-out stations
#
# A prediction for a place without a station cannot be checked, because nobody knows the right
# answer. We therefore split the stations into two groups. A model learns from the *training*
# stations alone. Of the *held-out* stations, it is told only the position and the elevation. It
# then predicts their temperatures, and we compare the predictions with what was really measured.
#
# A network of stations with such a split is called a *study*. The line in italics above says which
# study this page shows. You can run the whole book on [another
# study](../book/running.md#choosing-the-data), or on your own stations.

# %% tags=["hide-input"]
plots.station_map(train.stations, held_out.stations)

# %% [markdown]
# Figure: The training stations (dots) and the held-out stations (triangles). Compare the paper's
# Figure 1.
#
# Alt: A map with training stations as dots and held-out stations as triangles among them.

# %% tags=["remove-input"]
# A remark on this study
if study.name == "germany":
    book.say("""
        We use the same years and the same held-out stations as the paper. **Our training stations
        are not the paper's**, because the paper does not list them. We chose stations with complete
        records that cover the country evenly ([details](../book/reproducing.md)).
    """)
elif study.name == "eastern-us":
    book.say("""
        The *midrange* of a day is the average of its highest and its lowest temperature. The paper
        studied Germany instead, where the stations stand closer together. Expect larger errors
        here than there.
    """)

# %% [markdown]
# In the package, a set of stations with their measurements is a `Network`. It consists of two
# tables. The first table says where each station stands.

# %% tags=["nbval-ignore-output"]
train.stations[["lon", "lat", "elevation"]].head()

# %% [markdown]
# Table: The first five training stations. Longitude and latitude are in degrees, and elevation is
# in metres.

# %% [markdown]
# The second table holds the measurements. It has a row for every day and a column for every
# station. We write $y_t^s$ for the value on day $t$ at station $s$. The days are numbered from 1 to
# $N$, and the stations from 1 to $d$.

# %%
y = train.observations
km = train.distances()

# %% [markdown]
# Here we have $d$ = {eval}`y.shape[1]` stations and $N$ = {eval}`len(y)` days, from
# {eval}`y.index[0]` to {eval}`y.index[-1]`. A typical station is
# {eval}`f"{km.where(km > 0).min().median():.0f}"` km away from its nearest neighbour.
#
# ## The first pattern: the season
#
# To get an overview, we take the highest and the lowest value in the network on each day.

# %%
extremes = pd.DataFrame({"highest": y.max(axis=1), "lowest": y.min(axis=1)})

# %% tags=["hide-input"]
plots.curves(extremes, x="", y=book.axis_label(study))

# %% [markdown]
# Figure: The highest and the lowest value among the training stations on each day.
#
# Alt: Two jagged lines that follow the seasons, one above the other.

# %% [markdown]
# Both lines rise and fall with the season. The gap between them shows how much the place matters:
# on an average day, the highest and the lowest station differ by
# {eval}`f"{(extremes['highest'] - extremes['lowest']).mean():.1f}"` {eval}`study.unit`.

# %% tags=["remove-input"]
# The gap in this study
gap = extremes["highest"] - extremes["lowest"]
winter, summer = (gap[gap.index.month.isin(months)].mean() for months in ([12, 1, 2], [6, 7, 8]))
if study.name == "eastern-us":
    book.say(f"""
        The lower line has much the stronger season. The Gulf coast stays mild while the north
        freezes, so the gap is {winter:.0f} °C in winter and only {summer:.0f} °C in summer.
    """)
elif study.name == "germany":
    book.say("""
        The two lines also rise and fall together from week to week. Germany is small enough that a
        cold spell covers all of it, as the one in February 2012 did.
    """)

# %% tags=["test"]
assert study.name != "eastern-us" or winter > 1.5 * summer
if study.name == "germany":
    assert extremes.diff(7).corr().iat[0, 1] > 0.7 and extremes["highest"]["2012-02"].min() < -5

# %% [markdown]
# ## The second pattern: persistence
#
# A warm day tends to be followed by another warm day. This is called *persistence*. Part of it is
# simply the season, since one July day is followed by another. To see the rest, we subtract from
# each value the mean of its station in that calendar month. What remains is the *anomaly*, which
# says how unusual the day was for the place and the time of year.
#
# We then correlate each station's anomalies with its own anomalies some days earlier. The number of
# days is the *lag*, and the result is the *autocorrelation* at that lag.

# %%
monthly_means = y.groupby(y.index.month).transform("mean")
anomalies = y - monthly_means

memory = pd.Series(index=pd.Index([1, 2, 3, 7], name="lag (days)"), name="autocorrelation")
for lag in memory.index:
    memory[lag] = anomalies.corrwith(anomalies.shift(lag)).mean()
memory.round(2)

# %% [markdown]
# Table: The autocorrelation of the anomalies, averaged over the stations.

# %% [markdown]
# The autocorrelation is {eval}`memory[1]` after one day, and {eval}`memory[7]` after a week.
# Yesterday's weather says a lot about today's, but the information fades within days.
#
# ## The third pattern: dependence in space
#
# When it is unusually warm at one station, it is usually warm at its neighbours too. This pattern
# is the one that makes prediction possible. To measure it, we take every pair of stations and
# compute the correlation between their anomalies. We also sort the pairs into twelve bands of
# distance, and average within each band.

# %%
i, j = np.triu_indices(len(km), 1)  # Each pair of stations, once.
pairs = pd.DataFrame({"km": km.to_numpy()[i, j], "correlation": anomalies.corr().to_numpy()[i, j]})
pairs = pairs.dropna()
bands = pairs.groupby(pd.cut(pairs["km"], 12), observed=True).mean()

# %% tags=["hide-input"]
plots.curves(
    bands.set_index("km")["correlation"].rename("mean of a band"),
    points=pairs.set_index("km")["correlation"].rename("a pair of stations"),
    x="Distance between the stations (km)",
    y="Correlation of their anomalies",
)

# %% [markdown]
# Figure: The correlation between the anomalies of two training stations, against their distance.
#
# Alt: A cloud of points that starts near one at short distances, and falls as the distance grows.

# %% [markdown]
# The correlation falls from {eval}`bands["correlation"].iloc[0]` in the closest band to
# {eval}`bands["correlation"].iloc[-1]` in the most distant one. Near stations therefore tell us the
# most about a place, and a good model will rely on them most.

# %% tags=["remove-input"]
# The reach of the weather in this study
if study.name == "eastern-us":
    book.say("""
        The line levels off near 2,000 km. Stations that are further apart than that share almost
        none of their weather.
    """)
elif study.name == "germany":
    book.say("""
        Note that the vertical axis does not start at zero. Even the two ends of the country share
        much of their weather.
    """)

# %% tags=["test"]
assert study.name != "eastern-us" or bands.query("km > 2000")["correlation"].between(0, 0.2).all()
assert study.name != "germany" or pairs["correlation"].min() > 0.6

# %% [markdown]
# ## What we found
#
# Daily temperature has a season, it persists for a few days, and it is similar at nearby places.
# The paper's model treats these patterns one after another. Chapter 3 removes the season and the
# persistence from each station's record. Chapters 4 and 5 then model the dependence in space that
# is left.
#
# A correlation is only a rough description of that dependence. It says how strongly two stations
# move together on average. It cannot say whether they move together more closely in a cold snap
# than on an ordinary day. For that we need copulas, which are the subject of the [next
# chapter](02_vine_copulas.py).
#
# ## Exercises
#
# ### Leave the season in
#
# Find the two stations that are furthest apart. Compute the correlation of their values `y`, and
# compare it with the correlation of their anomalies. Why do the two differ?

# %%
# Your code here

# %% [markdown]
# #### Solution

# %%
have_days_in_common = y.corr().notna() & anomalies.corr().notna()
one, other = km.where(have_days_in_common).stack().idxmax()
of_values = y[one].corr(y[other])
of_anomalies = anomalies[one].corr(anomalies[other])

# %% [markdown]
# The two stations are {eval}`f"{km.loc[one, other]:,.0f}"` km apart. Their values have a
# correlation of {eval}`of_values`, and their anomalies have one of {eval}`of_anomalies`. The
# difference comes from the season. Two stations that have summer at the same time are correlated,
# even if they never share any weather.
#
# ### What sets a station's mean?
#
# Compute the mean of each station, and draw the means with `plots.value_map`. Does latitude or
# elevation explain more of the differences between them?

# %%
# Your code here

# %% [markdown]
# #### Solution

# %%
means = y.mean().dropna()
places = train.stations[["lat", "elevation"]].dropna(axis=1, how="all")
explained = places.corrwith(means) ** 2
plots.value_map(train.stations, means, label=f"Mean of all days ({study.unit})")

# %% [markdown]
# Figure: The mean of each training station.
#
# Alt: A map of the training stations, coloured by their mean.

# %% [markdown]
# In this study the better predictor is {eval}`explained.idxmax().replace("lat", "latitude")`. A
# straight line in it explains {eval}`f"{explained.max():.0%}"` of the variance between the means.
# The answer depends on the region: latitude dominates in a large and flat one, and elevation in a
# small and hilly one.

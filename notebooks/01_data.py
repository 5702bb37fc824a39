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
# ones stand, and is then scored against what they measured.

# %%
book.figure(
    plots.station_map(train.stations, held_out.stations),
    "Training and held-out stations. This is the counterpart of the paper's Figure 1.",
    alt="A map with training stations as dots and held-out stations as triangles among them.",
)
if study.name == "germany":
    book.say("""
        The period and the held-out stations are the paper's. **The training stations are not**,
        because the paper does not list its own. Ours lie nearest to 54 k-means centres of the
        stations that are complete, did not move, stand at most 1,000 m high and lie south of
        Arkona.
    """)

# %% [markdown]
# A `Network` is two tables. One says where the stations are:

# %%
book.table(
    train.stations[["lon", "lat", "elevation"]].head(),
    "The first training stations, with longitude and latitude in degrees and elevation in m.",
    digits={"elevation": 0},
)

# %% [markdown]
# The other has a row for every calendar day and a column for every station. We write $y_t^s$ for
# the value on day $t = 1, \dots, N$ at station $s = 1, \dots, d$.

# %%
y = train.observations
km = train.distances()
spacing = km.where(km > 0).min().median()
book.record(days=len(y), stations=y.shape[1], mean=y.stack().mean(), spacing=spacing)
missing = y.isna().to_numpy().mean()
book.say(f"""
    Here there are $d$ = {y.shape[1]} stations and $N$ = {len(y):,} days, from {y.index[0]:%Y-%m-%d}
    to {y.index[-1]:%Y-%m-%d}.
    {f"Of the values, {missing:.2%} are" if missing else "No value is"} missing. A
    typical station is {spacing:.0f} km from its nearest neighbour.
""")

# %% [markdown]
# ## Three patterns
#
# The first pattern is the **season**. The lowest and highest values in the network rise and fall
# together through the year.

# %%
extremes = pd.DataFrame({"highest": y.max(axis=1), "lowest": y.min(axis=1)})
book.figure(
    plots.curves(extremes, x="", y=f"Daily value ({study.unit})"),
    "The highest and the lowest value among the training stations on each day. The gap between "
    "the lines is what place alone can change.",
    alt="Two jagged lines that follow the seasons, one above the other.",
)

# %% [markdown]
# The second is **persistence**: a warm day tends to follow a warm day. To see it apart from the
# season, subtract each station's monthly means, and correlate what is left with its own past.

# %%
anomalies = y - y.groupby(y.index.month).transform("mean")
memory = pd.Series({lag: anomalies.corrwith(anomalies.shift(lag)).mean() for lag in (1, 2, 3, 7)})
book.record(memory=memory[1])
book.say(f"""
    Averaged over the stations, the correlation is {memory[1]:.2f} after one day, {memory[3]:.2f}
    after three and {memory[7]:.2f} after a week.
""")

# %% [markdown]
# The third is **dependence in space**, and it is the one that makes prediction possible. Take every
# pair of stations, and set the correlation of their anomalies against their distance.

# %%
pairs = np.triu_indices(len(km), 1)
correlation = pd.Series(anomalies.corr().to_numpy()[pairs], km.to_numpy()[pairs], name="a pair")
correlation = correlation.sort_index().dropna()
by_distance = correlation.rolling(max(len(correlation) // 10, 1), 1, center=True).mean()
near, far = by_distance.iloc[0], by_distance.iloc[-1]
book.record(near=near, far=far)
book.figure(
    plots.curves(
        by_distance.rename("running mean"), points=correlation, x="Distance (km)", y="Correlation"
    ),
    "Correlation between the anomalies of two training stations, against their distance.",
    alt="A cloud of points that falls from near one at short distances.",
)

# %% [markdown]
# ## What we found

# %%
book.say(f"""
    The correlation is {near:.2f} among the closest twentieth of the pairs and {far:.2f} among the
    most distant. A correlation says how strongly two stations move together, but not whether
    they do so more in a cold snap than on an ordinary day. Copulas can say that, and they are the
    subject of the next chapter. Chapter 3 then removes season and persistence, so that only the
    dependence in space is left to model.
""")

# %% [markdown]
# ## Things to try
#
# - Correlate `y` instead of `anomalies`. Why do even distant stations now seem closely tied?
# - Map the stations' means with `plots.value_map(train.stations, y.mean(), label="Mean")`. Does
#   latitude or elevation matter more?

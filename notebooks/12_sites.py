# ---
# jupyter:
#   kernelspec:
#     display_name: Python 3
#     language: python
#     name: python3
# ---

# %% [markdown]
# # Valleys, coasts and towns
#
# Two thermometers a few kilometres apart, at one height, can disagree by a degree all year round.
# One stands in a hollow where cold air collects, and the other among warm houses. No copula can
# know that, and {cite:t}`erhardt2015` close by asking for just this knowledge: town or country, and
# nearness to water. This chapter shows how `LocalVine` gets it, and what it is worth.

# %%
import numpy as np
import pandas as pd
import xarray as xr

import vinecore as vc
from vinecore import book, plots

study = book.start()
plain = vc.LocalVine(sites=False).fit(study.train)
model = vc.LocalVine().fit(study.train)

# %% tags=["remove-input"]
# The chapter needs a model with effects of sites
if not getattr(model, "sites", False):
    book.say("""
        This page compares `model`, which knows the sites, with `plain`, which does not. Your
        `model` knows none either, so the default `LocalVine` takes its place.
    """)
    model = vc.LocalVine().fit(study.train)
if "effects of sites" in model.summary().index:
    reason = model.summary().loc["effects of sites"].item().removeprefix("none: ")
    book.say(f"Your data show no effects of sites: {reason}. This page uses the bundled study.")
    study = vc.load_study("eastern-us")
    plain, model = (vc.LocalVine(sites=sites).fit(study.train) for sites in (False, True))

# %% [markdown]
# ## The error that never goes away
#
# With `sites=False`, the model `plain` knows a place by its position and elevation alone. Let it
# predict each training station from the others, and average its errors over all days. Weather
# averages out, and the station's *offset* remains.

# %%
stations, observed = model.network.stations, model.network.observations
left_out = vc.cross_validate(plain, model.network, folds=5)

errors = observed - left_out.mean()
offsets = errors.mean().dropna()
lasting_share = 1 - ((errors - offsets) ** 2).sum().sum() / (errors**2).sum().sum()

# %% [markdown]
# The offsets run from {eval}`offsets.min()` to {eval}`offsets.max()` {eval}`study.unit`, and make
# up {eval}`f"{lasting_share:.0%}"` of the squared error. More days will not shrink them. Only
# knowing more about the place can.
#
# ## What is known of a place
#
# The package carries a small atlas of the whole Earth: heights in cells of 9 km, the sea, and the
# population of towns ([credits](../book/credits.md)). From it, and from a place's own elevation,
# come a few *features*.
#
# | Feature | It is large | Why it could matter |
# |---|---|---|
# | `above_floor` | High above the nearest valley floor | Cold air drains downhill at night |
# | `basin` | Below the land within 30 km | Shelter from the wind |
# | `rugged` | Among hills | Slopes stir the air |
# | `coast`, `maritime` | With sea within 3 and 25 km | Water warms and cools slowly |
# | `above_sea` | High above a coast | Cold air does not pool on the sea |
# | `town` | With many people within a few km | Stone stores the day's heat |
#
# Where the stations have no elevations, the atlas's `height` is a feature too. The others are on
# scales that flatten out, since the first 50 m above a valley floor matter more than the next 50.

# %%
features = model.site_features(stations)
correlations = features.loc[:, features.std() > 0.01].corrwith(offsets)
strongest = correlations.abs().idxmax()

# %% tags=["hide-input"]
cloud = pd.Series(offsets.to_numpy(), features.loc[offsets.index, strongest], name="a station")
line = np.polynomial.Polynomial.fit(cloud.index, cloud, 1)
ends = np.array([cloud.index.min(), cloud.index.max()])
plots.curves(
    pd.Series(line(ends), ends, name="least squares"),
    points=cloud,
    x=f"The feature “{strongest}”, from the stations' mean",
    y=f"Offset ({study.unit})",
)

# %% [markdown]
# Figure: The offsets against the feature that follows them best, with a correlation of
# {eval}`correlations[strongest]`. Above 0, a station is warmer than the model expected.
#
# Alt: A loose cloud of points, one for each station, with a sloping line through it.

# %% [markdown]
# ## Learning from one map
#
# However long the record, there is only one map of offsets: {eval}`len(offsets)` numbers, for
# {eval}`features.shape[1]` coefficients. Least squares would find effects even in noise, and pass
# them on to every target. So we let the data say how far to trust them. With offsets $y$ and
# features $F$,
#
# $$
# y = F b + \varepsilon, \qquad \varepsilon \sim N(0, \sigma^2 I), \qquad
# b \sim N(0, g^2 \sigma^2 I).
# $$ (eq-site-model)
#
# For a given size $g$ of the prior, the best estimate is ridge regression's. How well that size
# explains the $n$ offsets is its *marginal likelihood* $L$:
#
# $$
# \begin{aligned}
# \hat b &= (F^\top F + I / g^2)^{-1} F^\top y, \\
# -2 \log L &= n \log (y^\top y - \hat b^\top F^\top y) + \log \lvert I + g^2 F^\top F \rvert .
# \end{aligned}
# $$ (eq-site-ridge)
#
# The first term rewards a good fit, and the second charges for the freedom that it took. We try
# some sizes, on the real offsets and on offsets that are shuffled among the stations.

# %%
F = features.loc[offsets.index].to_numpy()
identity = np.eye(F.shape[1])
sizes = pd.Index([0.001, 0.1, 0.25, 0.5, 1, 2], name="g")


def ridge(y, g):
    return np.linalg.solve(F.T @ F + identity / g**2, F.T @ y)


def deviance(y, g):
    squares = y @ y - ridge(y, g) @ F.T @ y
    return len(y) * np.log(squares) + np.linalg.slogdet(identity + g**2 * F.T @ F)[1]


def weights(y):
    deviances = pd.Series([deviance(y, g) for g in sizes], sizes)
    likelihoods = np.exp((deviances.min() - deviances) / 2)
    return likelihoods / likelihoods.sum()


# %%
real = (offsets - offsets.mean()).to_numpy()
shuffles = np.random.default_rng(0).permuted(np.tile(real, (50, 1)), axis=1)

trust = pd.DataFrame({"real": weights(real), "shuffled": sum(map(weights, shuffles))})
trust /= trust.sum()
trust.round(2)

# %% [markdown]
# Table: The weight of each size of the prior, for the real offsets and on average over
# {eval}`len(shuffles)` shuffles.

# %% tags=["test"]
from vinecore.sites.regression import Evidence  # noqa: E402

evidence = Evidence(
    (F.T @ F)[None], (F.T @ real)[None], np.array([real @ real]), np.array([len(F)])
)
np.testing.assert_allclose(evidence.posterior(identity / 4)[0][0], ridge(real, 0.5), atol=1e-9)
gain = evidence.log_likelihood(identity / 4) - evidence.log_likelihood(identity)
np.testing.assert_allclose(-2 * gain, deviance(real, 0.5) - deviance(real, 1), atol=1e-8)

# %% [markdown]
# Sizes up to 0.1, which shrink every effect to almost nothing, get
# {eval}`f"{trust['real'][sizes <= 0.1].sum():.0%}"` of the weight for the real offsets, and
# {eval}`f"{trust['shuffled'][sizes <= 0.1].sum():.0%}"` for shuffled ones. Averaging $\hat b$ with
# these weights is why useless features cost next to nothing.
#
# `LocalVine` does this with the stations' means in place of offsets, and allows for the likeness
# of neighbours ([the method](../book/method-sites.md)). It reports the result as differences
# between kinds of site.

# %%
effects = model.site_effects()
effects.round(2)

# %% [markdown]
# Table: How much warmer one kind of site is than another at the same elevation, in
# {eval}`study.unit`, with a 95% interval. A kind that the stations do not span is left out.

# %% [markdown]
# The interval excludes 0 for {eval}`(effects["low"] * effects["high"] > 0).sum()` of the
# {eval}`len(effects)`. These are associations in one network, not experiments: airports lie near
# cities, and towns lie in valleys.
#
# ## Not every day alike
#
# A hollow is cold after a calm, clear night, and like anywhere else in a gale. The model has no
# wind or cloud, but the stations show what kind of day it was. Each day's anomalies get a ridge
# regression of their own, which moves that day's coefficients away from the lasting ones.

# %%
daily = model.site_effects(daily=True)
liveliest = daily.std().idxmax()

# %% tags=["hide-input"]
shown = daily[liveliest].iloc[-365:]
lines = {"each day": shown, "mean of a month": shown.rolling(31, 1, center=True).mean()}
plots.curves(pd.DataFrame(lines), x="", y=f"Effect ({study.unit})")

# %% [markdown]
# Figure: The effect that varies most, day by day at the end of the record: {eval}`liveliest`.
#
# Alt: A jagged daily line, with a smoother monthly line through it.

# %% [markdown]
# On nine days in ten it lies between {eval}`daily[liveliest].quantile(0.05)` and
# {eval}`daily[liveliest].quantile(0.95)` {eval}`study.unit`. No season is built in: any that you
# see comes from the days themselves.
#
# ## On the map
#
# We look closely at the land around the station that has most of both town and hills. Both models
# map a dozen days, spread over the record, and we take the difference of their means.

# %%
centre = stations.loc[(features["town"].rank() + features["rugged"].rank()).idxmax()]
corners = pd.DataFrame({"lon": [-1.6, 1.6], "lat": [-1.2, 1.2]}) + centre[["lon", "lat"]]
ground = book.relief(corners.astype(float), cells=25_000, smooth=True)

# %%
days = observed.dropna(how="all").index
days = days[:: max(len(days) // 12, 1)]

with_sites = model.predict_grid(ground, dates=days)["mean"].mean("time")
change = with_sites - plain.predict_grid(ground, dates=days)["mean"].mean("time")

# %% tags=["hide-input"]
reach = float(abs(change).quantile(0.995)) or 1.0
plots.field_maps(
    {"Elevation (m)": ground, f"What the sites add ({study.unit})": change},
    colours=["YlOrBr", {"cmap": "RdBu_r", "vmin": -reach, "vmax": reach}],
)

# %% [markdown]
# Figure: The terrain around {eval}`book.name(study, centre.name)`, and how the mean changes when
# the model knows the sites. Towns are the round spots, and the streaks follow valleys and ridges.
#
# Alt: Two maps of one area: its heights, and a pattern of red and blue spots and streaks.

# %% [markdown]
# The change runs from {eval}`float(change.min())` to {eval}`float(change.max())`
# {eval}`study.unit`. Most of these towns and valleys have no station: the model carries over what
# it saw at similar sites. It holds each feature near the range that its stations cover, so a city
# far larger than any of theirs is not made ever warmer.
#
# ## Does it pay?
#
# The fit has not seen the held-out stations, so they can judge it.

# %%
held = study.held_out
crps = model.predict(held.stations).crps(held.observations)
plain_crps = plain.predict(held.stations).crps(held.observations)

ratio = vc.scores.compare(crps, plain_crps, seed=0).loc["ratio"]
by_station = crps.mean() / plain_crps.mean()

# %% [markdown]
# With the sites, the CRPS is {eval}`f"{ratio['estimate']:.3f}"` of that without, with a 95%
# interval of {eval}`f"{ratio['low']:.3f}"` to {eval}`f"{ratio['high']:.3f}"`. That is
# {eval}`"a clear gain" if ratio["high"] < 1 else "a clear loss" if ratio["low"] > 1 else
# "no clear difference"`. On average the score is {eval}`"better" if ratio["estimate"] < 0.995 else
# "worse" if ratio["estimate"] > 1.005 else "about the same"`. At single stations the ratio runs
# from {eval}`by_station.min()` to {eval}`by_station.max()`, so {eval}`by_station.count()` of them
# settle little.
# [The skill page](../book/skill.md#what-knowing-the-site-adds) scores many networks, and gives
# kriging the same features. The features were chosen on those networks, so expect a little less on
# yours.
#
# ## Your own terrain
#
# Cells of 9 km miss small valleys. `terrain=` takes a finer elevation model: a file such as a
# GeoTIFF, in any projection, or a DataArray. The book ships none, so this section is **simulated**.
# We make up valleys 120 m deep and 4 km apart, whose floors are 2 degrees colder than their height
# explains.

# %%
north, east = np.meshgrid(np.arange(0, 40, 0.2), np.arange(0, 40, 0.2), indexing="ij")  # km
above = 60 + 60 * np.sin(np.pi / 2 * (east + 2 * np.sin(north / 4)))
heights = 200 + 10 * north + above
chill, pool_depth = 2.0, 30  # Degrees on the floor, and the metres over which they fade
climate = -0.0065 * heights - chill * np.exp(-above / pool_depth)

axes = {"lat": 50 + north[:, 0] / 111.2, "lon": 10 + east[0] / 71.3}
land = xr.Dataset(
    {"elevation": (("lat", "lon"), heights), "truth": (("lat", "lon"), climate)}, axes
)

# %% [markdown]
# Sixty stations report for a month, and 200 more places test the result. We give no elevations:
# the model reads them from the terrain.

# %%
rng = np.random.default_rng(0)
places = land.to_dataframe().sample(260, random_state=0).reset_index()
month = pd.date_range("2020-01-01", periods=30)
weather = rng.normal(10, 3, (len(month), 1)) + rng.normal(0, 0.2, (len(month), len(places)))
values = pd.DataFrame(weather + places["truth"].to_numpy(), month)

made_up = vc.Network(places[["lon", "lat"]], values)
known = made_up.select(made_up.stations.index[:60])
unknown = made_up.drop(known.stations.index)

# %%
fine = vc.LocalVine(terrain=land["elevation"]).fit(known)
heights_only = vc.LocalVine(terrain=land["elevation"], sites=False).fit(known)

fine_crps = fine.predict(unknown.stations).crps(unknown.observations).mean(axis=None)
heights_crps = heights_only.predict(unknown.stations).crps(unknown.observations).mean(axis=None)
valley = fine.site_effects().iloc[0]

# %% [markdown]
# The model finds {eval}`valley["effect"]` degrees ({eval}`valley["low"]` to {eval}`valley["high"]`)
# for a valley floor against a place 100 m above one. We put in
# {eval}`chill * (np.exp(-100 / pool_depth) - 1)`, along a curve that its features can only
# approximate. The CRPS is {eval}`heights_crps` with the heights alone, and {eval}`fine_crps` with
# the sites. A saved model holds a copy of its terrain, and no longer needs the file.
#
# ## What we found
#
# Part of a model's error belongs to the place, and no record is long enough to average it out. What
# surrounds the place can explain some of it, but one map of offsets is little to learn from, so the
# effects have to be shrunk. The [next chapter](13_checking_and_filling.py) turns to places whose
# offset is known, because they have a station.
#
# ## Exercises
#
# ### Elevations in feet
#
# A model that knows the terrain can check the table of stations. Give the bundled stations their
# elevations in feet, and fit. What does the model say, and what does it do?

# %%
# Your code here

# %% [markdown]
# #### Solution

# %%
bundled = vc.load_study("eastern-us").held_out
in_feet = bundled.stations.assign(elevation=bundled.stations["elevation"] / 0.3048)
misled = vc.LocalVine().fit(vc.Network(in_feet, bundled.observations))

# %% [markdown]
# It names the likely slip, and leaves your numbers alone. Until they are corrected it learns no
# effects of sites, as every station would seem to stand on a summit. Swapped or coarsely rounded
# coordinates, and stations at sea, are named too.
#
# ### The information or the model?
#
# Give `Kriging` the same features as covariates. What do they do to its held-out score?

# %%
# Your code here

# %% [markdown]
# #### Solution

# %%
columns = features.add_prefix("site_")
network = vc.Network(stations.join(columns), observed)
targets = held.stations.join(model.site_features(held.stations).add_prefix("site_"))

informed = vc.Kriging(covariates=columns.columns).fit(network).predict(targets)
uninformed = vc.Kriging().fit(network).predict(targets)
scores = [each.crps(held.observations).mean(axis=None) for each in (informed, uninformed)]

# %% [markdown]
# Its CRPS becomes {eval}`f"{scores[0] / scores[1]:.3f}"` of what it was, against
# {eval}`f"{ratio['estimate']:.3f}"` for `LocalVine`. Kriging estimates every coefficient afresh on
# each day and shrinks none, so it pays for each feature whether that matters or not.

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
# Two thermometers can stand a few kilometres apart, at the same height, and still differ by a
# degree all year round. One may stand in a hollow where cold air collects, and the other among warm
# houses. We call these local surroundings the *site* of a station.
#
# No copula can tell us about the site of a target, because the other stations do not measure it. At
# the end of their paper, {cite:t}`erhardt2015` suggest adding such knowledge to the model. In this
# chapter we see how `LocalVine` does so, and test whether it helps. We compare the default model
# with a *plain model*, which knows only position and elevation.

# %%
import numpy as np
import pandas as pd
import xarray as xr

import vinecore as vc
from vinecore import book, examples, plots

study = book.start()
model = vc.LocalVine().fit(study.train)
plain = vc.LocalVine(sites=False).fit(study.train)

# %% tags=["remove-input"]
# The chapter needs a model with effects of sites
if not getattr(model, "sites", False):
    book.say("""
        This page compares `model`, which knows the sites, with `plain`, which does not. Your
        `model` does not know them either, so the default `LocalVine` takes its place.
    """)
    model = vc.LocalVine().fit(study.train)
try:
    model.site_effects()
except ValueError as reason:
    book.say(f"On your data, {book.escape(reason)}. This page shows the eastern US study instead.")
    study = vc.load_study("eastern-us")
    plain, model = (vc.LocalVine(sites=sites).fit(study.train) for sites in (False, True))

# %% [markdown]
# ## The error that never goes away
#
# First we look at what the plain model misses. We divide the training stations into four groups,
# and predict each group from the other three. This is called *cross-validation*. Then we average
# each station's errors over all days. The errors that come from the weather cancel out, and what
# remains is the station's *offset*. As in chapter 10, it is the observed less the predicted value.

# %%
stations, observed = model.network.stations, model.network.observations
left_out = vc.cross_validate(plain, model.network, folds=4)

errors = observed - left_out.mean()
offsets = errors.mean().dropna()
share_of_offsets = 1 - ((errors - offsets) ** 2).sum().sum() / (errors**2).sum().sum()

# %% [markdown]
# At {eval}`plots.station_names(stations)[offsets.idxmax()]`, for example, the observations are on
# average {eval}`f"{offsets.max():.1f} {study.unit}"` higher than predicted. Together, the offsets
# account for {eval}`f"{share_of_offsets:.0%}"` of the squared error. A longer record would not
# reduce this part, because the model makes the same mistake every day. To reduce it, we need to
# know more about the place.
#
# ## Describing a site by numbers
#
# The package includes a small atlas of the whole Earth, which holds the height of the land, the
# coastlines and the populations of towns ([credits](../book/credits.md)). From this atlas it
# computes a few numbers for any place. We call them the *features* of the site.
#
# | Feature | Where it is large | Why it could matter |
# |---|---|---|
# | `above_floor` | High above the nearest valley floor | Cold air flows downhill at night |
# | `basin` | Lower than the land within 30 km | A basin is sheltered from the wind |
# | `rugged` | Among hills | Slopes keep the air moving |
# | `coast` | Within about 3 km of the sea | Water warms and cools slowly |
# | `maritime` | Within about 25 km of the sea | The wind carries that effect inland |
# | `above_sea` | High above a coast | The sea is low, but it collects no cold air |
# | `town` | Where many people live within a few km | Buildings store the heat of the day |
#
# If your stations have no elevations, the height in the atlas becomes a feature too.
#
# A feature is useful if the offsets rise or fall with it. Let us look at one.

# %%
features = model.site_features(stations).loc[offsets.index]
feature = examples.site_feature(study, features, offsets)
correlation = features[feature].corr(offsets)

# %% tags=["hide-input"]
plots.station_scatter(
    features[feature],
    offsets,
    stations,
    x=f"The feature “{feature}”, minus its mean over the stations",
    y=f"Offset: observed minus predicted ({study.unit})",
)

# %% [markdown]
# Figure: The offset of each training station against the feature “{eval}`feature`”, with a
# least-squares line. A station above zero is warmer than the plain model expects.
#
# Alt: A loose cloud of points, one for each station, with a sloping line through it.

# %% [markdown]
# The correlation is {eval}`correlation`. Stations with a large value of this feature tend to be
# {eval}`"warmer" if correlation > 0 else "colder"` than predicted, but they scatter widely around
# the line.

# %% tags=["remove-input"]
# What the figure shows in each study
if study.name == "eastern-us" and feature == "town":
    book.say("""
        The two points on the far right both lie in New York City. The line leans heavily on them,
        so much of what the model learns about towns comes from one city.
    """)

# %% tags=["test"]
if study.name == "eastern-us":
    most_urban = plots.station_names(stations)[features["town"].nlargest(2).index]
    assert set(most_urban) == {"Central Park", "Kennedy Airport"}

# %% [markdown]
# ## Learning from few numbers
#
# We could now regress the offsets on all the features. But however long the record is, each station
# gives us only one offset. With just {eval}`len(offsets)` numbers, least squares would find effects
# even in pure noise, and we would pass these false effects on to every target.
#
# The remedy is to *shrink* the coefficients towards zero. Let the vector $y$ hold the offsets, and
# the matrix $F$ the features. We give the coefficients $b$ a prior, which says that they are
# probably small:
#
# $$
# y = F b + \varepsilon, \qquad \varepsilon \sim \mathcal N(0, \sigma^2 I), \qquad
# b \sim \mathcal N(0, g^2 \sigma^2 I).
# $$ (eq-site-model)
#
# The *prior scale* $g$ says how large we expect the effects to be, compared with the noise. For a
# given $g$, the best estimate of the coefficients is that of *ridge regression*:
#
# $$
# \hat b = (F^\top F + I / g^2)^{-1} F^\top y.
# $$ (eq-site-ridge)
#
# With a large $g$, this is least squares. With a $g$ near zero, all coefficients vanish.

# %%
F = features.to_numpy()
y = (offsets - offsets.mean()).to_numpy()
identity = np.eye(F.shape[1])


def ridge(y, g):
    return np.linalg.solve(F.T @ F + identity / g**2, F.T @ y)


scales = pd.Index([0.001, 0.1, 0.25, 0.5, 1, 2], name="prior scale g")
coefficients = pd.DataFrame([ridge(y, g) for g in scales], scales, features.columns)
coefficients.round(2)

# %% [markdown]
# Table: The coefficients of the features, in {eval}`study.unit`. They grow from zero as the prior
# scale grows.

# %% [markdown]
# Which row should we believe? We let the data decide. The *marginal likelihood* $L$ says how
# probable the $n$ offsets are under a prior scale, when we average over all the coefficients that
# this prior allows. Apart from a constant,
#
# $$
# -2 \log L = n \log (y^\top y - \hat b^\top F^\top y) + \log \det (I + g^2 F^\top F).
# $$ (eq-site-likelihood)
#
# The first term is small if the features explain the offsets well. The second term is a penalty
# that grows with $g$. We give each prior scale a weight in proportion to its $L$.


# %%
def deviance(y, g):
    unexplained = y @ y - ridge(y, g) @ F.T @ y
    return len(y) * np.log(unexplained) + np.linalg.slogdet(identity + g**2 * F.T @ F)[1]


def weights(y):
    deviances = pd.Series([deviance(y, g) for g in scales], scales)
    likelihoods = np.exp((deviances.min() - deviances) / 2)
    return likelihoods / likelihoods.sum()


# %% [markdown]
# Does this protect us from false effects? To find out, we shuffle the offsets among the stations,
# which destroys any real link with the features. We do that many times, and compare the average
# weights with those of the real offsets.

# %%
rng = np.random.default_rng(0)
shuffled = pd.DataFrame([weights(rng.permutation(y)) for _ in range(50)])

compared = pd.DataFrame({"real offsets": weights(y), "shuffled offsets": shuffled.mean()})
on_smallest = compared.iloc[:2].sum()
compared.round(2)

# %% [markdown]
# Table: The weight of each prior scale.

# %% tags=["test"]
# The same two formulas, from the normal distribution of y with the coefficients integrated out.
of_y = np.eye(len(y)) + F @ F.T / 4
np.testing.assert_allclose(F.T @ np.linalg.solve(of_y, y) / 4, ridge(y, 0.5), atol=1e-9)
integrated = len(y) * np.log(y @ np.linalg.solve(of_y, y)) + np.linalg.slogdet(of_y)[1]
np.testing.assert_allclose(integrated, deviance(y, 0.5), atol=1e-8)

# %% [markdown]
# The two smallest scales shrink every effect to almost nothing. For the shuffled offsets, they get
# {eval}`f"{on_smallest['shuffled offsets']:.0%}"` of the weight. For the real offsets, they get
# {eval}`f"{on_smallest['real offsets']:.0%}"`. Our final estimate is the weighted average of the
# coefficients over all scales. So the features are used when the data support them, and are mostly
# ignored when they do not.
#
# `LocalVine` works in the same way, except that it starts from the stations' means and allows for
# the correlation between neighbours. [LocalVine in full](../book/method.md#the-effects-of-sites)
# has the details. Coefficients are hard to read, so the model reports what they imply for pairs of
# typical sites.

# %%
effects = model.site_effects()
is_clear = (effects["low"] > 0) | (effects["high"] < 0)
effects.round(2)

# %% [markdown]
# Table: How much warmer the first kind of site is than the second, at the same elevation, in
# {eval}`study.unit`. The columns “low” and “high” bound a 95% interval.

# %% [markdown]
# The interval excludes zero for {eval}`is_clear.sum()` of these {eval}`len(effects)` comparisons.
# Be careful not to read the effects as causes. Towns often lie in valleys or on coasts, for
# example, and a small network cannot fully separate the one from the other.
#
# ## The effects change from day to day
#
# A hollow is cold after a calm and clear night, but in a gale it is like any other place. The sea
# cools its coast most in spring, when the water is still cold from the winter. The model has no
# data on wind or clouds, but the stations themselves show what kind of day it was. So the model
# runs a further ridge regression on each day, which lets that day's coefficients depart from their
# lasting values.

# %%
daily = model.site_effects(daily=True)
comparison = examples.changing_site_effect(study, daily)
by_month = daily[comparison].groupby(daily.index.month_name()).mean()

# %% tags=["hide-input"]
each_day = daily[comparison].rename("one day")
smooth = each_day.rolling(31, 1, center=True).mean().rename("31-day mean")
label = f"{study.variable}:\n{comparison} ({study.unit})"
plots.curves(smooth, points=each_day, x="", y=label)

# %% [markdown]
# Figure: The effect “{eval}`comparison`” on each day. Above zero, the first kind of site is the
# warmer one.
#
# Alt: Daily points scattered about a line that rises and falls over the year.

# %% [markdown]
# On average, this effect is lowest in {eval}`by_month.idxmin()`, at
# {eval}`f"{by_month.min():+z.1f} {study.unit}"`. It is highest in {eval}`by_month.idxmax()`, at
# {eval}`f"{by_month.max():+z.1f} {study.unit}"`. We have not told the model about seasons, so any
# annual cycle in the figure comes from the measurements.

# %% tags=["remove-input"]
# What the figure shows in each study
if study.name == "germany" and comparison == "shore, against inland":
    book.say("""
        The effect changes its sign every year. The sea warms the shore in autumn and early winter,
        and cools it in spring. Over a whole year, the two nearly cancel.
    """)
elif study.name == "eastern-us" and comparison == "shore, against inland":
    book.say("""
        Here the shore is the colder site in every month, and the season changes only by how much.
    """)

# %% tags=["test"]
if study.name == "germany":
    assert by_month[["October", "November", "December"]].min() > 0 > by_month["April"]
    assert abs(each_day.mean()) < 0.15
elif study.name == "eastern-us":
    assert by_month.max() < 0

# %% [markdown]
# ## What the sites add to a map
#
# To see the effects on a map, we zoom in on the land around one station. Both models map a dozen
# days that are spread over the record. We average each model's maps, and subtract the plain model's
# average from the other.

# %%
centre = examples.close_up_station(study, features)
lon, lat = stations.loc[centre, ["lon", "lat"]]
corners = pd.DataFrame({"lon": [lon - 1.6, lon + 1.6], "lat": [lat - 1.2, lat + 1.2]})
terrain = book.relief(corners, cells=25_000, smooth=True)

days = observed.dropna(how="all").index
days = days[:: max(len(days) // 12, 1)]

with_sites = model.predict_grid(terrain, dates=days, quantiles=[])["mean"].mean("time")
without_sites = plain.predict_grid(terrain, dates=days, quantiles=[])["mean"].mean("time")
change = with_sites - without_sites

# %% tags=["hide-input"]
reach = float(abs(change).quantile(0.995)) or 1.0
plots.field_maps(
    {"Elevation (m)": terrain, f"Change in the predicted mean ({study.unit})": change},
    stations,
    colours=[{"cmap": "YlOrBr", "vmin": 0}, {"cmap": "RdBu_r", "vmin": -reach, "vmax": reach}],
    towns=6,
)

# %% [markdown]
# Figure: On the left, the terrain around {eval}`plots.station_names(stations)[centre]`. On the
# right, how the prediction changes when the model knows the sites. Towns appear there as round
# spots. The black dots are training stations, and the white squares are the largest towns.
#
# Alt: Two maps of one area: its heights, and a pattern of red spots on a paler ground.

# %% [markdown]
# The sites change the prediction by up to {eval}`f"{float(abs(change).max()):.1f} {study.unit}"`.
# Most of these towns and valleys have no station. The model gives them the effects that it has seen
# at similar sites elsewhere. It goes only a little beyond what it has seen, so a huge city gets
# about the same effect as the largest town that has a station.

# %% tags=["remove-input"]
# What the figure shows in each study
if study.name == "germany":
    book.say("""
        The red band follows the cities of the Rhine valley, from Karlsruhe through Mannheim to
        Frankfurt. The thinly settled hills to the east of them turn blue.
    """)
elif study.name == "eastern-us":
    book.say("""
        New York, Philadelphia and Hartford stand out in red. The blue patch to the east of
        Philadelphia is the thinly settled plain of southern New Jersey.
    """)

# %% tags=["test"]
warmer, colder = {
    "germany": ([(8.40, 49.01), (8.47, 49.49), (8.68, 50.11)], [(9.2, 49.55)]),
    "eastern-us": ([(-73.97, 40.75), (-75.16, 39.95), (-72.68, 41.76)], [(-74.5, 39.8)]),
}.get(study.name, ([], []))
assert all(change.sel(lon=x, lat=y, method="nearest") > 0.25 for x, y in warmer)
assert all(change.sel(lon=x, lat=y, method="nearest") < -0.1 for x, y in colder)

# %% [markdown]
# ## Do the predictions get better?
#
# A map with more detail looks convincing, but the detail could be wrong. We test it at the held-out
# stations, which neither model has seen.

# %%
held_out = study.held_out
crps = model.predict(held_out.stations).crps(held_out.observations)
plain_crps = plain.predict(held_out.stations).crps(held_out.observations)

ratio, low, high = vc.scores.compare(crps, plain_crps, seed=0).loc["ratio"]
by_station = pd.DataFrame({"LocalVine": crps.mean(), "plain model": plain_crps.mean()}).dropna()
is_better = by_station["LocalVine"] < by_station["plain model"]

# %% tags=["hide-input"]
plots.station_scores(by_station, held_out.stations, unit=study.unit)

# %% [markdown]
# Figure: The mean CRPS at each held-out station, with and without the site features. At a station
# below the diagonal, the features help.
#
# Alt: A scatter plot with a point for each station, on both sides of the diagonal.

# %% tags=["remove-input"]
# The verdict on the site features
if abs(ratio - 1) < 0.005:
    verdict = "make almost no difference to the CRPS"
elif ratio < 1:
    verdict = f"win: they lower the CRPS by {1 - ratio:.0%}"
else:
    verdict = f"lose: they raise the CRPS by {ratio - 1:.0%}"
clearance, noise = max(low - 1, 1 - high), 0.05 * (high - low)  # As in chapter 8
if clearance > noise:
    reading = caution = "That is more than chance."
else:
    reading = (
        "The result varies a lot between stations, and this study has too few of them to tell "
        "whether the features help in general."
    )
    caution = "With so few stations, that could be chance."

# %% [markdown]
# The features help at {eval}`is_better.sum()` of the {eval}`len(by_station)` stations. Over all
# stations, they change the CRPS by {eval}`f"{ratio - 1:+z.1%}"`, with a 95% confidence interval
# from {eval}`f"{low - 1:+z.1%}"` to {eval}`f"{high - 1:+z.1%}"`. {eval}`reading`
#
# Neither of the book's two studies can show the value of the features clearly. We expect sites to
# matter more for the night's minimum than for the mean of the day, and most of all in a mountainous
# country. The next figure is therefore a stored one, which makes the same comparison for daily
# minima in Spain.

# %% [markdown]
# ```{figure} ../book/figures/sites.png
# :alt: A scatter plot in which most points lie below the diagonal, the highest ones far below it.
#
# The mean CRPS of daily minimum temperatures in Spain, with and without the site features.
# Each station was predicted by a model that had not seen it. Source of the data: AEMET.
# ```

# %% [markdown]
# Here most stations lie below the diagonal, and the features help most at the stations where the
# plain model did worst. [How well it predicts](../book/skill.md#what-knowing-the-site-adds) gives
# the results for all our networks.
#
# ## Using a finer terrain
#
# The atlas has heights in cells of about 9 km, so it misses small valleys. With the option
# `terrain`, you can give the model a finer elevation model, as a GeoTIFF file or a `DataArray`.
#
# The book comes with no fine terrain, so **the data in this section are simulated**. The folded
# cell makes up a landscape `land`, with valleys that are 120 m deep and 4 km apart. Their floors
# are 2 °C colder than their elevation would explain. It also makes up a month of temperatures, for
# 60 stations in the network `known` and for 200 in `unknown`.

# %% tags=["hide-input"]
north, east = np.meshgrid(np.arange(0, 40, 0.2), np.arange(0, 40, 0.2), indexing="ij")  # km
above_floor = 60 + 60 * np.sin(np.pi / 2 * (east + 2 * np.sin(north / 4)))
heights = 200 + 10 * north + above_floor
chill, pool_depth = 2.0, 30  # Degrees on the floor, and the metres over which they fade
climate = -0.0065 * heights - chill * np.exp(-above_floor / pool_depth)
true_effect = chill * (np.exp(-100 / pool_depth) - 1)

axes = {"lat": 50 + north[:, 0] / 111.2, "lon": 10 + east[0] / 71.3}
land = xr.Dataset({"elevation": (list(axes), heights), "climate": (list(axes), climate)}, axes)

places = land.to_dataframe().sample(260, random_state=0).reset_index()
month, random = pd.date_range("2020-01-01", periods=30), np.random.default_rng(0)
weather = random.normal(10, 3, (len(month), 1)) + random.normal(0, 0.2, (len(month), len(places)))
values = pd.DataFrame(weather + places["climate"].to_numpy(), month)

made_up = vc.Network(places[["lon", "lat"]], values)
known = made_up.select(made_up.stations.index[:60])
unknown = made_up.drop(known.stations.index)

# %% [markdown]
# We fit two models to the known stations, and score them at the unknown ones. Both models read
# their elevations from the terrain, but only the first also looks for valleys in it.

# %%
fine = vc.LocalVine(terrain=land["elevation"]).fit(known)
heights_only = vc.LocalVine(terrain=land["elevation"], sites=False).fit(known)

fine_crps = fine.predict(unknown.stations).crps(unknown.observations).mean(axis=None)
heights_crps = heights_only.predict(unknown.stations).crps(unknown.observations).mean(axis=None)
found_effect = fine.site_effects().at["valley floor, against 100 m above one", "effect"]

# %% [markdown]
# In the simulation, a valley floor is {eval}`-true_effect` °C colder than a site that is 100 m
# above a floor and has the same elevation. The model estimates this difference as
# {eval}`-found_effect` °C. Knowing the valleys changes the CRPS from {eval}`heights_crps` °C to
# {eval}`fine_crps` °C.
#
# ## What we found
#
# Part of a model's error belongs to the place, and no record is long enough to average it out.
# Features of the site can explain some of that part. Each station gives only one offset to learn
# from, so the effects must be shrunk towards zero.
#
# Shrinking limits the harm that useless features can do, but it does not guarantee a gain. **At the
# held-out stations of this study, the site features {eval}`verdict`.** {eval}`caution` For the
# Spanish minima, the features help clearly. On your own network, you can use `cross_validate` to
# compare the default with `sites=False`.
#
# The [next chapter](14_checking_and_filling.py) turns to places whose offset we know, because they
# have a station.
#
# ## Exercises
#
# ### Elevations in feet
#
# A model that has an atlas can check your table of stations. Take the held-out stations of the
# study `"eastern-us"`, convert their elevations to feet, and fit `LocalVine` to them. What does it
# say?

# %%
# Your code here

# %% [markdown]
# #### Solution

# %%
american = vc.load_study("eastern-us").held_out
in_feet = american.stations.assign(elevation=american.stations["elevation"] / 0.3048)
misled = vc.LocalVine().fit(vc.Network(in_feet, american.observations))

# %% [markdown]
# The model sees that the stations do not fit the terrain, and names the likely mistake. It does not
# change your numbers. Until you correct them, it learns no effects of sites, because every station
# would seem to stand on a summit. It also warns if longitude and latitude seem to be swapped, or if
# a station lies in the sea.
#
# ### Features without shrinking
#
# `Kriging` can use the same features. Add them to the tables of stations, and name them in the
# option `covariates`. What do they do to its score at the held-out stations?

# %%
# Your code here

# %% [markdown]
# #### Solution

# %%
columns = model.site_features(stations).add_prefix("site_")
network = vc.Network(stations.join(columns), observed)
targets = held_out.stations.join(model.site_features(held_out.stations).add_prefix("site_"))

informed = vc.Kriging(covariates=columns.columns).fit(network).predict(targets)
uninformed = vc.Kriging().fit(network).predict(targets)
scores = [each.crps(held_out.observations).mean(axis=None) for each in (informed, uninformed)]

# %% [markdown]
# The features change the CRPS of kriging by {eval}`f"{scores[0] / scores[1] - 1:+z.1%}"`, whereas
# they changed that of `LocalVine` by {eval}`f"{ratio - 1:+z.1%}"`. Kriging estimates every
# coefficient anew on each day, and does not shrink it. So each feature adds noise to its
# predictions, whether that feature matters or not.

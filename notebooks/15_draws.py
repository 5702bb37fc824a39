# ---
# jupyter:
#   kernelspec:
#     display_name: Python 3
#     language: python
#     name: python3
# ---

# %% [markdown]
# # Seasons, spells and regions
#
# Many questions are about more than one day or one place. How much heating did a house need last
# winter? How long was the longest cold spell? What was the mean temperature of a whole region?
#
# The intervals of single days cannot answer these questions. If the model is too warm on some days
# and too cold on others, its errors cancel in a sum. If it is too warm on all days, they add up. So
# we need to know how the errors depend on each other. In this chapter we measure that dependence,
# and use it to make random draws that we can add up.

# %%
import numpy as np
import pandas as pd
import shapely
import xarray as xr
from matplotlib.path import Path
from scipy.optimize import nnls
from scipy.stats import norm

import vinecore as vc
from vinecore import book, examples, plots

study = book.start()
model = vc.LocalVine().fit(study.train)
names = plots.station_names(study.held_out.stations)

# %% [markdown]
# ## One recipe for every question
#
# All such questions can be answered in the same three steps:
#
# 1. Draw many possible histories from the model.
# 2. Compute the answer in each history, as if it had been measured.
# 3. Take quantiles of these answers, to get an interval.
#
# We try the recipe on a cold season, at the held-out stations that reported on nearly all of its
# days.

# %%
season = examples.cold_season(study)
measured = study.held_out.observations.reindex(season)
measured = measured.loc[:, measured.count() >= 0.9 * measured.count().max()]
targets = study.held_out.stations.loc[measured.columns]

prediction = model.predict(targets, dates=season)
sample = prediction.sample(400, seed=0)

# %% [markdown]
# The season runs from {eval}`season[0]` to {eval}`season[-1]`. The method `sample` returns an array
# with three axes, for the draws, the days and the places. We give these axes names with xarray. We
# also blank out the days that a station missed, so that draws and observations are summed over the
# same days.

# %%
labels = {"time": season.to_numpy(), "place": targets.index.to_numpy()}
observed = xr.DataArray(measured.to_numpy(), labels)
draws = xr.DataArray(sample, labels, ("draw", "time", "place")).where(observed.notnull())

# %% [markdown]
# These draws are *coherent*: within one draw, the errors of nearby days and places are correlated.
# To see why that matters, we make a second set of draws that lacks this property. We shuffle the
# draws separately for each day and place. Each day then keeps exactly the same distribution, but
# the days and places become *independent*.
#
# For one station, we subtract the predicted mean from each draw, and add up these errors from the
# start of the season.

# %%
rng = np.random.default_rng(0)
shuffled = draws.copy(data=rng.permuted(draws.to_numpy(), axis=0))
kinds = {"coherent draws": draws, "independent draws": shuffled}

place = examples.season_station(study, measured)
expected = prediction.mean()[place].to_numpy()


def running_sum(values):
    return (values.sel(place=place) - expected).cumsum("time").T.to_pandas()


# %% tags=["hide-input"]
plots.paths(
    {name.capitalize(): running_sum(values[:40]) for name, values in kinds.items()},
    running_sum(observed),
    y=f"Running sum of the errors\n({study.unit} × days)",
)

# %% [markdown]
# Figure: The running sum of the errors at {eval}`names[place]`. Each thin line is one draw. The
# black line shows the real errors, and is the same in both panels.
#
# Alt: Two fans of lines that start from zero. The left fan opens much wider than the right one.


# %% tags=["remove-input"]
# Where the real sum ends
def side_of_the_fan(values):
    ends = running_sum(values[:40]).iloc[-1]
    return "inside" if ends.min() <= running_sum(observed).iloc[-1] <= ends.max() else "outside"


# %% [markdown]
# Independent errors mostly cancel, so their sums stay near zero. Coherent errors tend to keep their
# sign, so their sums drift away. The real sum ends {eval}`side_of_the_fan(draws)` the fan of the
# coherent draws, and {eval}`side_of_the_fan(shuffled)` that of the independent ones. We will check
# all the stations below.
#
# ## How long does an error last?
#
# To make coherent draws, the model must learn how long its errors last. It may not look at the
# held-out stations for this, so we use cross-validation: we predict each training station from a
# model that was fitted without it.
#
# Errors are larger on some days than on others, so we first put them on a common scale. We take the
# PIT of each observation, as in chapter 10, and convert it to a *normal score*:
#
# $$
# z_t = \Phi^{-1}\bigl(F_t(y_t)\bigr).
# $$ (eq-error-score)
#
# Here $F_t$ is the predicted distribution function, and $\Phi$ is the standard normal one. If the
# predictions are honest, the scores are standard normal. We compute their autocorrelation for each
# *lag*, which is the number of days between two scores.

# %%
pit = vc.cross_validate(model, study.train, folds=4).pit(study.train.observations)
z = pit.clip(0.001, 0.999).apply(norm.ppf)

lags = np.arange(max(len(season) * 2 // 3, 2))
products = pd.Series([(z * z.shift(lag)).mean(axis=None) for lag in lags], lags).dropna()
autocorrelation = products / products[0]

# %% [markdown]
# We describe the autocorrelation at lag $l$ by a sum of three parts. One part of the error fades
# within a day or so, and a second fades over some weeks. Both come from the weather. The third part
# never fades, and is the offset that we met in chapter 13:
#
# $$
# \rho(l) = b_1 e^{-l / \tau_1} + b_2 e^{-l / \tau_2} + c.
# $$ (eq-persistence)
#
# We set the two time scales to $\tau_1 = 0.8$ and $\tau_2 = 30$ days, which suit temperatures. We
# fit the shares $b_1$, $b_2$ and $c$ by least squares, without letting any of them be negative.
# Then we scale them to add up to one.


# %%
def parts(lag):
    return np.stack([np.exp(-lag / 0.8), np.exp(-lag / 30), np.ones(lag.shape)], axis=-1)


shares, _ = nnls(parts(autocorrelation.index.to_numpy()), autocorrelation)
shares /= shares.sum()


def rho(lag):
    return parts(lag) @ shares


# %% tags=["hide-input"]
figure = plots.curves(
    pd.Series(rho(lags), lags, name="fitted curve"),
    points=autocorrelation.rename("left-out training stations"),
    x="Lag (days)",
    y="Autocorrelation of\nthe errors' normal scores",
)
figure.axes[0].axhline(shares[2], color="black", linestyle=":", linewidth=1)
figure.axes[0].set_ylim(bottom=min(0, autocorrelation.min()))
figure

# %% [markdown]
# Figure: The autocorrelation of the errors (dots), and the fitted curve. The dots fall from 1 to
# {eval}`autocorrelation.iloc[1]` at the first lag, and then more slowly to
# {eval}`autocorrelation.iloc[-1]` at the last. The dotted line marks the share $c$ that never
# fades.
#
# Alt: Points that fall steeply over the first few days and slowly after that, with a curve through
# them.

# %% [markdown]
# The share that never fades is {eval}`f"{shares[2]:.0%}"` of the variance. Even a small share of
# this kind matters for a long sum. When we average over more and more days, the two fading parts
# cancel out, whereas the offset stays as large as it was.
#
# ## Coherent draws by hand
#
# We can now make our own draws, by running {eq}`eq-error-score` backwards. First we draw normal
# scores whose correlations follow our curve. Then $\Phi$ turns each score into a level between 0
# and 1. Finally, we look up the quantile at that level in the day's predictive distribution.
#
# In the terms of [chapter 2](02_vine_copulas.py), the predictive distributions are the margins, and
# we join them by a Gaussian copula. For the margins we can use the shuffled draws, since they have
# the right distribution on each day.

# %%
day = (season - season[0]).days.to_numpy()
correlation = rho(np.abs(day[:, None] - day))
scores = np.linalg.cholesky(correlation) @ rng.standard_normal((len(season), len(draws)))
levels = norm.cdf(scores)

margins = shuffled.sel(place=place).to_numpy().T  # Days × draws
by_hand = np.array([np.quantile(margins[t], levels[t]) for t in range(len(season))])

# %% [markdown]
# To compare our draws with those of the package, we compute the mean of the season in each draw,
# and see how much these means vary.

# %%
season_means = {
    "independent draws": np.nanmean(margins, axis=0),
    "coherent draws, by hand": np.nanmean(by_hand, axis=0),
    "coherent draws, package": draws.sel(place=place).mean("time").to_numpy(),
}
spread = pd.DataFrame(season_means).std()
spread.to_frame("standard deviation").round(2)

# %% [markdown]
# Table: The uncertainty of the season's mean at {eval}`names[place]`, in {eval}`study.unit`.

# %% tags=["test"]
assert 0.5 < spread.iloc[1] / spread.iloc[2] < 2
assert spread.iloc[2] > 1.5 * spread.iloc[0]

# %% [markdown]
# The package's standard deviation is {eval}`f"{spread.iloc[2] / spread.iloc[0]:.1f}"` times that of
# the independent draws, and ours is {eval}`f"{spread.iloc[1] / spread.iloc[0]:.1f}"` times. We
# should expect only a rough agreement. The package also estimates how fast the two parts fade, and
# it lets the offset change with the season. [Coherent draws](../book/draws.md#the-method) describes
# its method.
#
# ## The heating needs of a season
#
# *Heating degree days* are a common measure of how much heating a building needs. For each day, we
# take the number of degrees by which the temperature fell short of a base value, usually 18 °C.
# Then we add up the days.
#
# We apply the recipe to get a 90% interval at each held-out station. We also write a function that
# checks whether such an interval holds the observed answer.

# %%
base = {"°C": 18.0, "°F": 65.0}.get(study.unit, float(observed.max()))
bounds = [0.05, 0.95]


def degree_days(values):
    return (base - values).clip(min=0).sum("time")


def covered(question, values):
    truth = question(observed)
    low, high = question(values).quantile(bounds, "draw", skipna=False)
    return ((low <= truth) & (truth <= high)).where(truth.notnull())


hits = {name: int(covered(degree_days, values).sum()) for name, values in kinds.items()}

# %% tags=["hide-input"]
shown = names[targets.index[:25]].sort_values().index
plots.intervals(
    {name: degree_days(values).to_pandas()[shown] for name, values in kinds.items()},
    degree_days(observed).to_pandas()[shown].rename(names),
    levels=tuple(bounds),
    x=f"Heating degree days, minus their predicted median ({study.unit} × days)",
)

# %% [markdown]
# Figure: The 90% intervals for the season's degree days below {eval}`f"{base:g} {study.unit}"`, and
# the observed values. Each station's predicted median has been subtracted, so that all stations fit
# on one axis.
#
# Alt: For each station a long bar, a short bar and a dot. Most dots lie within the long bar.

# %% [markdown]
# Honest 90% intervals should hold the observed value at about {eval}`round(0.9 * len(targets))` of
# our {eval}`len(targets)` stations. The intervals from coherent draws hold it at
# {eval}`hits["coherent draws"]` of them. Those from independent draws hold it at
# {eval}`hits["independent draws"]`.
#
# ### The recipe in one call
#
# The method `aggregate` follows the recipe for us. It takes a statistic and a kind of period, and
# returns a new prediction that has one row for each period. The statistic is `"sum"`, `"mean"`,
# `"min"`, `"max"`, or a function of our own. The period is `"month"`, `"season"`, `"year"`, or
# `"all"` for all the predicted days together.
#
# Our function gets the values of many histories at once, and `axis` tells it where the days are.


# %%
def heating(values, axis):
    return np.maximum(base - values, 0).sum(axis)


needs = prediction.aggregate(heating, by="all")
of_our_draws = heating(sample, axis=1)[:, targets.index.get_loc(place)]

interval = pd.DataFrame(index=pd.Index(bounds, name="level"))
interval["by hand"] = np.quantile(of_our_draws, bounds)
interval["aggregate"] = [needs.quantile(level)[place].iloc[0] for level in bounds]
interval.T.round().rename(columns="{:.0%} quantile".format).rename_axis(columns=None)

# %% [markdown]
# Table: The 90% interval for the season's degree days at {eval}`names[place]`.

# %% tags=["test"]
np.testing.assert_allclose(needs.sample(3, seed=0)[:, 0], heating(sample[:3], axis=1))
np.testing.assert_allclose(*interval.T.to_numpy(), atol=0.5 * of_our_draws.std() + 1e-9)

# %% [markdown]
# The two intervals differ a little, because each rests on its own 400 or so random histories. The
# package never holds all of its histories at once, so the call also works for decades of days.
#
# A period of which we have predicted only some days gets the statistic of those days. The package
# then adds a note, and marks the period as false in the result's attribute `complete`.
#
# ## The longest cold spell
#
# The recipe also works for questions that are not sums. A *cold spell* is a run of days at or below
# a threshold. To find the longest one, we go through the season and count the cold days in a row.
# Each day that is not cold sets the count back to zero.

# %%
threshold = book.cold_threshold(study)


def longest_spell(values):
    cold = values <= threshold
    count = cold.cumsum("time")  # All cold days so far
    before = count.where(~cold, 0).cumulative("time").max()  # Those before the present spell
    return (count - before).max("time")


spells = longest_spell(draws).quantile([0.05, 0.5, 0.95], "draw", method="inverted_cdf")
spells = pd.DataFrame(spells.T, targets.index, ["5% quantile", "median", "95% quantile"], int)
spells["observed"] = longest_spell(observed)

# %% tags=["hide-input"]
spells.nlargest(6, "median").rename(names).rename_axis("station")

# %% [markdown]
# Table: The length in days of the longest spell at or below {eval}`f"{threshold:g} {study.unit}"`,
# at the stations where the model expects the longest spells.

# %% [markdown]
# The median need not lie in the middle of such an interval. A single mild day cuts a long spell in
# two, so the answer depends on the few days that were close to the threshold.
#
# Now we can compare the two kinds of draws on three questions. For each of them, we count how often
# the 90% interval holds the observed answer.

# %%
questions = {
    "the value of one day": lambda values: values,
    "the degree days": degree_days,
    "the longest spell": longest_spell,
}
coverage = pd.DataFrame()
for label, question in questions.items():
    for name, values in kinds.items():
        coverage.loc[label, name] = 100 * float(covered(question, values).mean())
coverage.round()

# %% [markdown]
# Table: The coverage of the 90% intervals at the held-out stations, in per cent.

# %% tags=["test"]
assert coverage.iloc[0].nunique() == 1
assert longest_spell(xr.DataArray(threshold + np.array([0, 1, 0, -1, 0, 1]), dims="time")) == 3


# %% tags=["remove-input"]
# The verdicts on this table
def contrast(label):
    coherent, independent = coverage.loc[label]
    # One or two stations are no difference.
    if abs(coherent - independent) * len(targets) / 100 < 2.5:
        return "about as often as"
    return "less often than" if independent < coherent else "more often than"


# %% [markdown]
# For single days the two columns are equal, because shuffling does not change a day's distribution.
# For the degree days, the independent draws cover the truth {eval}`contrast("the degree days")` the
# coherent ones. For the longest spell, they cover it {eval}`contrast("the longest spell")` the
# coherent ones.
#
# The degree days add up the errors of the whole season, so the correlation between the days is
# decisive for them. A spell depends on only a few doubtful days, so the correlation has less room
# to act.
#
# ## The mean of a region
#
# Errors are correlated in space as well as in time. If the stations miss a patch of cold air, all
# the targets in that patch are predicted too warm. With the option `members`, the method
# `predict_grid` draws whole maps that have such patches. Each of these maps is called a *member*.
#
# We describe a region by the corners of a polygon, and blank out the cells of the terrain that lie
# outside it. Then we draw 50 members for the last day of the season.

# %%
corners = examples.region(study)
terrain = book.relief(corners, cells=3_600, smooth=True)

lon, lat = np.meshgrid(terrain["lon"], terrain["lat"])
inside = Path(corners.to_numpy()).contains_points(np.column_stack([lon.ravel(), lat.ravel()]))
region = terrain.where(inside.reshape(terrain.shape))

maps = model.predict_grid(region, dates=season[-1], members=50, seed=0).sel(time=season[-1])
members = maps["member"]

# %% tags=["hide-input"]
departures = (members - maps["mean"])[:2]
limit = float(abs(departures).quantile(0.99))
plots.field_maps(
    {f"Member {k + 1} minus the mean ({study.unit})": each for k, each in enumerate(departures)},
    study.train.stations,
    colours=[{"cmap": "RdBu_r", "vmin": -limit, "vmax": limit}] * len(departures),
    towns=5,
)

# %% [markdown]
# Figure: Two members for {eval}`season[-1]`, after the predicted mean has been subtracted. Each
# shows one way in which the prediction could be wrong: broad warm and cold patches, and on top of
# them a fine grain that differs from cell to cell. The dots are training stations, and the
# squares are large towns.
#
# Alt: Two maps of a pentagon, each with its own pattern of red and blue patches.

# %% [markdown]
# Next we average each member over the region. Cells get smaller towards the poles, so we weight
# them by the cosine of their latitude. For comparison, we again shuffle the members separately in
# each cell.

# %%
area = np.cos(np.radians(members["lat"]))
independent_cells = members.copy(data=rng.permuted(members.to_numpy(), axis=0))

uncertainty = {
    "one typical cell": members.std("realization").median(),
    "the region, coherent draws": members.weighted(area).mean(["lat", "lon"]).std(),
    "the region, independent draws": independent_cells.weighted(area).mean(["lat", "lon"]).std(),
}
pd.Series(uncertainty, name="standard deviation").astype(float).round(2)

# %% [markdown]
# Table: The uncertainty of the day's value in one cell, and of its mean over the region, in
# {eval}`study.unit`.

# %% tags=["test"]
at_cells = region.to_dataframe("elevation").dropna().reset_index().head(3)
same = model.predict(at_cells, dates=season[-1]).sample(2, seed=0)[:, 0]
np.testing.assert_allclose(members[:2].sel(at_cells[["lat", "lon"]].to_xarray()), same, atol=1e-4)

# %% [markdown]
# We know the mean of the region better than the value in one cell, because warm and cold patches
# partly cancel. But there are only a few patches. Independent draws treat each of the
# {eval}`int(region.count())` cells as a separate piece of evidence, and so they claim to know the
# mean almost exactly.
#
# The class `vc.Areas` does these steps for any number of polygons, which may also come from a GIS
# file. The model predicts an area as it does a point, and the result describes the area's mean.

# %%
areas = vc.Areas(shapely.Polygon(corners[["lon", "lat"]]), terrain=terrain, crs="EPSG:4326")
regional = model.predict(areas, dates=season[-1])

mean_by_hand = float(maps["mean"].weighted(area).mean())
mean_of_area, spread_of_area = regional.mean().iat[0, 0], regional.sample(50, seed=0).std()

# %% tags=["test"]
assert abs(mean_of_area - mean_by_hand) < 0.3 * uncertainty["one typical cell"]
assert 0.6 < spread_of_area / uncertainty["the region, coherent draws"] < 1.6

# %% [markdown]
# It gives a mean of {eval}`mean_of_area` {eval}`study.unit`, where our cells give
# {eval}`mean_by_hand`, and a standard deviation of {eval}`spread_of_area`. The two do not agree
# exactly, because the package saves time by letting a few dozen points stand for all the cells.
# [Chapter 17](17_catchments.py) uses areas for a catchment and its elevation bands.
#
# Nobody has measured the true mean of a region, but we can check the mean over a group of
# neighbouring held-out stations. In the book's two studies, these stations lie too far apart to
# share a patch. The next figure is therefore a stored one, which uses 342 other German stations.

# %% [markdown]
# ```{figure} ../book/figures/regions.png
# :alt: One line stays near 90 per cent, and the other falls as the groups grow.
#
# The coverage of 90% intervals for the daily mean over a group of neighbouring held-out stations
# in Germany. Datenbasis: Deutscher Wetterdienst.
# ```

# %% [markdown]
# The coherent draws stay close to 90% for groups of every size. The independent draws miss more and
# more often as the group grows.
#
# ## The map of a season
#
# Finally, we want a map of how uncertain the season's degree days are. By hand, we draw members for
# all days of the season, compute the degree days in each, and measure the width of the 90% interval
# in each cell. Members of many days are costly, so we take only 20.

# %%
seasons = model.predict_grid(region, dates=season, quantiles=[], members=20, seed=0)["member"]
low, high = np.quantile(heating(seasons.to_numpy(), axis=1), bounds, axis=0)
from_members = region.copy(data=high - low)

# %% [markdown]
# There is a better way. The degree days of one cell depend on how long its errors last, but not on
# the errors of any other cell. So all cells can use the same series of normal scores, as long as we
# ask only about one cell at a time. With the option `aggregate`, `predict_grid` does this. It saves
# so much work that it can afford 399 series.

# %%
totals = model.predict_grid(region, dates=season, aggregate=heating, by="all", quantiles=bounds)
quantiles = totals["quantile"].isel(time=0)
from_series = quantiles.sel(level=bounds[1]) - quantiles.sel(level=bounds[0])

# %% tags=["hide-input"]
limits = {"vmin": float(from_members.quantile(0.01)), "vmax": float(from_series.quantile(0.99))}
plots.field_maps(
    {
        f"From 20 members ({study.unit} × days)": from_members,
        f"From 399 shared series ({study.unit} × days)": from_series,
    },
    study.train.stations,
    colours=[{"cmap": "BuPu", **limits}] * 2,
)

# %% [markdown]
# Figure: The width of the 90% interval for the season's degree days. The dots are training
# stations.
#
# Alt: Two maps of a pentagon. The left one is speckled, and the right one is smooth.

# %% tags=["test"]
assert from_members.diff("lon").std() > 2 * from_series.diff("lon").std()

# %% [markdown]
# The left map is speckled, because each cell has its own luck with the 20 members. So few members
# also tend to miss the tails, and here their intervals have on average
# {eval}`f"{float(from_members.mean() / from_series.mean()):.0%}"` of the width of the others. In
# the right map all cells have the same luck, so the differences between them come from the model.

# %% tags=["remove-input"]
# What the smooth map shows at the stations
at = study.train.stations[["lon", "lat"]].to_xarray()
around = from_series.interp(lon=at["lon"], lat=at["lat"], method="nearest").dropna(
    at["lon"].dims[0]
)
if around.size and (excess := float(around.median() / from_series.median()) - 1) > 0.03:
    book.say(
        "The smooth map also reveals a weakness that the speckle had hidden. Each station lies in "
        f"a dark spot, where the interval is about {excess:.0%} wider than in a typical cell. It "
        "ought to be narrowest there. The model assumes that close to a station little is left of "
        "the error but the lasting offset, yet its daily intervals hardly shrink. So it is too "
        "cautious beside a station."
    )

# %% [markdown]
# ## What we found
#
# To answer a question about many days or places, compute the answer in each of many draws. The
# draws must be coherent, because real errors last for many days and extend over whole patches of a
# map. The method `aggregate` does this for periods, and `vc.Areas` does it for regions.
#
# This matters most for long sums. For the degree days of a season, the 90% intervals from coherent
# draws covered {eval}`f"{coverage.iloc[1, 0]:.0f}%"` of the stations, and those from independent
# draws covered {eval}`f"{coverage.iloc[1, 1]:.0f}%"`. The page on [coherent
# draws](../book/draws.md) tests more questions on more networks, and shows how to draw daily minima
# and maxima together. The [next chapter](16_rain.py) turns to rain.
#
# ## Exercises
#
# ### The change from one day to the next
#
# Independent draws gave too narrow an interval for a sum. What will they do for the difference
# between one day and the next? Make a guess, and then check it with `covered`.

# %%
# Your code here

# %% [markdown]
# #### Solution


# %%
def daily_change(values):
    return values.diff("time")


changes = {name: float(covered(daily_change, values).mean()) for name, values in kinds.items()}

# %% [markdown]
# The intervals from coherent draws cover {eval}`f"{changes['coherent draws']:.0%}"` of the changes,
# and those from independent draws cover {eval}`f"{changes['independent draws']:.0%}"`. An error
# that two days share drops out of their difference. Independent draws share no error, so this time
# their intervals are the wider ones.
#
# ### The last cold day
#
# A gardener wants to know when the last day at or below `threshold` was. Give a 90% interval for
# that date at `place`, within the half year from the start of our season. Take care of the draws
# that have no cold day at all.

# %%
# Your code here

# %% [markdown]
# #### Solution

# %%
half_year = study.train.observations.loc[season[0] :].index[:182]
histories = model.predict(targets.loc[[place]], dates=half_year).sample(400, seed=0)[:, :, 0]

cold = pd.DataFrame(histories <= threshold, columns=half_year)
cold = cold[cold.any(axis=1)]
last = cold.iloc[:, ::-1].idxmax(axis=1)  # The first cold day when we go backwards
earliest, latest = last.quantile(bounds, interpolation="nearest")

# %% [markdown]
# There is a cold day in {eval}`len(cold)` of the {eval}`len(histories)` draws. Among those, the
# interval for the last one runs from {eval}`earliest` to {eval}`latest`. Such an interval can be
# weeks long, because one late day near the threshold is cold in some draws and not in others.

# ---
# jupyter:
#   kernelspec:
#     display_name: Python 3
#     language: python
#     name: python3
# ---

# %% [markdown]
# # Rain
#
# Did it rain yesterday at a place without a gauge, and if so, how much? These are two questions.
# The models of the earlier chapters cannot answer the first, because they give no single value, not
# even zero, a probability of its own. In this chapter we build a model that answers both. The paper
# is about temperature, so we go beyond it here.

# %%
import numpy as np
import pandas as pd
from scipy.optimize import minimize
from scipy.special import expit

import vinecore as vc
from vinecore import book, examples, plots

study = book.start(book.rain_study())
rain, observed = study.train.observations, study.held_out.observations

# %% [markdown]
# The German files that we download for their temperature also hold the day's precipitation, and
# `vc.read_dwd(ids, start, end, variable="RSK")` reads it. When the archive cannot be reached, this
# chapter runs on simulated rain instead. The line above tells you which of the two you see.
#
# ## Why rain needs a model of its own
#
# At the training stations, {eval}`f"{(rain == 0).sum().sum() / rain.count().sum():.0%}"` of the
# values are exactly zero. A distribution that gives one single value a positive probability is said
# to have an *atom* there. A normal distribution has no atom, and it spills over into negative
# amounts. We can see what that does by kriging rain as if it were a temperature.

# %%
kriging = vc.Kriging().fit(study.train).predict(study.held_out.stations)
negative = (kriging.quantile(0.05) < 0).mean(axis=None)

# %% [markdown]
# The note above is the package's own warning against what we just did. The 90% interval reaches
# below zero in {eval}`f"{negative:.0%}"` of all cases. The remedy is to
# answer our two questions one after the other. A day is wet with some chance $p$. If it is wet, the
# amount has a distribution function $G$ on the positive numbers. Together they give
#
# $$
# F(y) = 1 - p + p \, G(y) \quad \text{for } y \ge 0.
# $$ (eq-hurdle)
#
# This is called a *hurdle* distribution. The chance of a dry day is $F(0) = 1 - p$. We have to find
# $p$ and $G$ for each day and place, from what the neighbours measured on that day.
#
# ## The chance of rain, by hand
#
# We start by interpolating two things. The first is whether each station was wet, written as 1 or
# 0. The second is the square root of its amount, because the root keeps a single storm from
# outweighing all the other stations. Each station is interpolated from the other stations alone,
# with weights that fall with the cube of the distance.

# %%
km = study.train.distances().to_numpy()
weights = np.where(km > 0, np.maximum(km, 1) ** -3.0, 0)
reported = rain.notna().to_numpy()
usable = reported & (reported @ weights > 0)


def from_the_others(values):
    return (np.nan_to_num(values) @ weights)[usable] / (reported @ weights)[usable]


y = rain.to_numpy()[usable]
wet_around = from_the_others(rain.to_numpy() > 0)
root_around = from_the_others(np.sqrt(rain.to_numpy()))

# %% [markdown]
# It is tempting to take `wet_around` itself as the chance of rain. But we know what really happened
# at each station, so we can do better and *learn* the chance. Logistic regression does that. With
# $w$ for `wet_around` and $r$ for `root_around`, it assumes
#
# $$
# p = \frac{1}{1 + e^{-(a_0 + a_1 w + a_2 r)}},
# $$ (eq-chance-of-rain)
#
# and chooses the coefficients under which the observed wet and dry days are most likely.

# %%
terms = np.column_stack([np.ones(len(y)), wet_around, root_around])


def misfit_of_chance(a):
    logit = terms @ a
    return np.mean(np.logaddexp(0, logit) - (y > 0) * logit)


chance = expit(terms @ minimize(misfit_of_chance, np.zeros(3)).x)

# %% tags=["hide-input"]
cases = pd.DataFrame({"logistic regression": chance, "observed": y > 0})
by_share = cases.groupby(wet_around.round(1)).mean()
plots.curves(
    by_share["logistic regression"],
    points=by_share["observed"],
    x="Weighted share of the other stations that were wet",
    y="Share of wet days at the station",
)

# %% [markdown]
# Figure: How often a training station was wet, by how many of its neighbours were. The regression
# follows the observed shares.
#
# Alt: Points that rise from a low share to a high one, and a line that runs through them.

# %% tags=["remove-input"]
if study.name == "germany":
    book.say(
        "The points form an S. Where most neighbours are wet, the station is wet more often than "
        "their share says, and where few are, it is wet less often."
    )
elif study.name == "eastern-us":
    book.say(
        "The points lie close to a straight line, which stops short of 0 and of 1. These stations "
        "are so far apart that one may be wet although all its neighbours are dry."
    )

# %% tags=["test"]
shares = by_share["observed"]
if study.name == "germany":
    assert shares[0.8] > 0.8 and shares[0.2] < 0.2
elif study.name == "eastern-us":
    assert shares.corr(shares.index.to_series()) > 0.99
    assert shares[0.0] > 0.05 and shares[1.0] < 0.95

# %% [markdown]
# ## The amount, by hand
#
# For $G$ we look only at the wet days. The root of the amount is roughly symmetric about a straight
# line in $r$, and it scatters more widely when there is more rain around. So we give the root a
# logistic distribution, which is like a normal one with heavier tails. Its location is
# $\mu = b_0 + b_1 r$, and its scale is $s = e^{c_0 + c_1 r}$. A root cannot be negative, so we cut
# off the part below zero, and scale up the rest:
#
# $$
# 1 - G(y) = \frac{S(\sqrt{y})}{S(0)}, \quad \text{where} \quad
# S(x) = \frac{1}{1 + e^{(x - \mu) / s}}.
# $$ (eq-amount-of-rain)
#
# The density of the logistic distribution is $S (1 - S) / s$. We maximise the likelihood once more.

# %%
wet = y > 0


def location_and_scale(b, r):
    return b[0] + b[1] * r, np.exp(b[2] + b[3] * r)


def misfit_of_amount(b):
    mu, s = location_and_scale(b, root_around[wet])
    z = (np.sqrt(y[wet]) - mu) / s
    log_density = -np.logaddexp(0, z) - np.logaddexp(0, -z) - np.log(s)
    return -np.mean(log_density + np.logaddexp(0, -mu / s))


mu, s = location_and_scale(minimize(misfit_of_amount, [0, 1, -1, 0]).x, root_around)

# %% [markdown]
# Now we can give the chance of any amount. As a test, we call a day heavy if it brings more than
# about twice the mean of the wet days. The predicted chances of such a day, averaged over all
# cases, should equal the share of days that really were heavy.

# %%
heavy = float(f"{2 * y[wet].mean():.1g}")
chance_of_heavy = chance * expit((mu - np.sqrt(heavy)) / s) / expit(mu / s)

# %% tags=["test"]
assert abs(chance.mean() - wet.mean()) < 0.001
assert abs(chance_of_heavy.mean() / np.mean(y > heavy) - 1) < 0.15

# %% [markdown]
# We predict more than {eval}`f"{heavy:g} {study.unit}"` on
# {eval}`f"{chance_of_heavy.mean():.1%}"` of the days, and that much fell on
# {eval}`f"{np.mean(y > heavy):.1%}"`.
#
# ## The model `LocalRain`
#
# `LocalRain` takes the same steps, with three improvements. It first maps the mean rain with the
# help of the terrain, so it knows that mountains are wetter. It uses kriging in place of our fixed
# weights. And its regressions have more terms, such as how much the neighbours disagree, and how
# often it usually rains in that month. Without that last term, a dry season would get a small
# chance of a shower on every day, and those chances add up to far too much rain.
# [The page on rain](../book/rain.md#the-method) gives the details. You use it like any other model.

# %%
model = vc.LocalRain().fit(study.train)
prediction = model.predict(study.held_out.stations)
chance_of_rain = 1 - prediction.cdf(0)

# %% [markdown]
# Let us look at the predicted distribution at one held-out station, on three different days.

# %%
place = study.examples[0]
days = examples.days_from_dry_to_wet(study, chance_of_rain[place])
there = model.predict(study.held_out.stations.loc[[place]], dates=days)
amounts = heavy * np.linspace(0, 1.2, 40) ** 2
distributions = pd.DataFrame({amount: there.cdf(amount)[place] for amount in amounts}).T

# %% tags=["hide-input"]
plots.curves(
    distributions.rename(columns=lambda day: f"{day:%Y-%m-%d}"),
    x=book.axis_label(study),
    y="Probability of at most this amount",
)

# %% [markdown]
# Figure: Three distribution functions at
# {eval}`plots.station_names(study.held_out.stations)[place]`.
# Each starts at that day's chance of staying dry. Where it starts above one half, the median is
# exactly zero.
#
# Alt: Three rising curves. One starts high, one at about a third, and one near zero.

# %% [markdown]
# ## Is it calibrated?
#
# [Chapter 10](10_beyond_the_paper.py) checked calibration with the PIT, the predicted $F$ at the
# observed value. The atom needs some care here. If a dry day had the chance 0.8, its PIT would
# always be 0.8, and never less, although it stands for all the levels from 0 to 0.8. So `pit` draws
# a level at random from that range. The histogram of a calibrated prediction is then flat again.
# `coverage` shares out a dry day in the same way.
#
# Plain kriging is easy to beat, so we add a stronger rival. `Kriging(transform="sqrt")` kriges the
# roots, and turns a negative root into a dry day.

# %%
rooted = vc.Kriging(transform="sqrt").fit(study.train).predict(study.held_out.stations)
predictions = {"Kriging": kriging, "Kriging of roots": rooted, "LocalRain": prediction}
scores = vc.scores.summary(predictions, observed)
scores.round(2)

# %% [markdown]
# Table: Scores at the held-out stations. The first three columns are in {eval}`study.unit`.

# %% tags=["hide-input"]
plots.calibration(predictions, observed, threshold=0, unit=study.unit)

# %% [markdown]
# Figure: On the left is the PIT histogram, which should be flat. On the right is how often a day
# was dry, against the chance that was predicted for it, which should follow the diagonal.
#
# Alt: The histogram of kriging has a tall peak in the middle, and that of LocalRain is nearly flat.
# On the right, only the line of LocalRain follows the diagonal.

# %%
chances = {name: 1 - each.cdf(0).where(observed.notna()) for name, each in predictions.items()}
wet_share = {name: chance.mean(axis=None) for name, chance in chances.items()}

# %% [markdown]
# The square root closes most of the gap in the CRPS, but it does not tell us whether it rained.
# Kriging of roots expects rain on {eval}`f"{wet_share['Kriging of roots']:.0%}"` of the days, and
# `LocalRain` on {eval}`f"{wet_share['LocalRain']:.0%}"`. It rained on
# {eval}`f"{(observed > 0).sum().sum() / observed.count().sum():.0%}"`.

# %% tags=["test"]
plain, of_roots, ours = scores["CRPS"]
assert ours < of_roots < (ours + plain) / 2
assert wet_share["Kriging of roots"] > wet_share["LocalRain"] + 0.1
assert abs(scores.loc["LocalRain", "95% coverage"] - 0.95) < 0.02

# %% [markdown]
# ## Beyond the record
#
# A hydrologist needs the model most on a day unlike any that it was fitted to. There, no data can
# hold a regression in place, and a curve that fits all ordinary days may turn back. So `LocalRain`
# is built such that multiplying the rain at all gauges never lowers a quantile. To see that, we
# make up a month in which all gauges report the same amount, rising to three times the record.

# %%
record = rain.max(axis=None)
everywhere = np.linspace(0, 3 * record, 31)
month = pd.date_range(rain.index[0], periods=31)
storms = pd.DataFrame(dict.fromkeys(rain, everywhere), month)
given = vc.Network(study.train.stations, storms, kind="rain")
in_storms = model.predict(study.held_out.stations.loc[[place]], given=given)
quantiles = {f"{q:.0%} quantile": in_storms.quantile(q)[place] for q in (0.95, 0.5, 0.05)}

# %% tags=["hide-input"]
plots.curves(
    pd.DataFrame(quantiles).set_axis(everywhere),
    x=f"Amount at every gauge ({study.unit})",
    y=f"Prediction ({study.unit})",
)

# %% [markdown]
# Figure: The prediction at our station in made-up storms. The record of the training stations is
# {eval}`f"{record:.0f} {study.unit}"`.
#
# Alt: Three nearly straight lines that fan out from zero.

# %% tags=["test"]
assert all(each.is_monotonic_increasing for each in quantiles.values())
assert (quantiles["50% quantile"].iloc[5:] > 0.9 * everywhere[5:]).all()

# %% [markdown]
# The median keeps up with the gauges, and the interval widens in proportion. No data vouch for that
# width: it is the width of a heavy day, scaled up. The note above the figure says so.
#
# One gauge alone is another matter. Suppose that a decimal point is lost in a morning's report.

# %%
morning = rain.loc[[(rain.median(axis=1) - 0.3 * heavy).abs().idxmin()]].copy()
slipped = (morning.iloc[0] - 0.3 * heavy).abs().idxmin()
morning[slipped] *= 100
given = vc.Network(study.train.stations, morning, kind="rain")
misled = model.predict(study.held_out.stations, given=given).mean()
excess = (misled - prediction.mean().loc[morning.index]).max(axis=None)

# %% [markdown]
# The note names the gauge. The model still uses the value, because it could be a real storm, and
# the mean at one held-out station rises by {eval}`f"{excess:.0f} {study.unit}"`. Only you can
# find out which it was.
#
# ## A map of one day
#
# The mean is above zero wherever rain is at all possible. A map of the mean therefore shows drizzle
# everywhere, which never happens. A *member*, which is one random draw of the whole map, shows
# what the day may really have looked like. We take a day on which it rained in some places and
# stayed dry in others.

# %%
day = examples.showery_day(study)
terrain = book.relief(study.train.stations, cells=15_000)
maps = model.predict_grid(terrain, dates=day, thresholds=0, members=1, seed=0)

# %% tags=["hide-input"]
plots.rain_maps(maps.isel(time=0), study.train.stations, unit=study.unit)

# %% [markdown]
# Figure: The prediction for {eval}`day` from the training stations (dots). In the member, dry land
# has the colour of sand.
#
# Alt: Three maps. The chance and the mean change smoothly. The member has ragged patches of rain
# with dry land between them.

# %% [markdown]
# ```{figure} ../book/figures/rain-germany.png
# :alt: Three maps of Germany on a day of showers. The member has patches of rain.
#
# The same three maps from real measurements at about 500 German stations, on 6 June 2011. This
# figure is stored, so it does not change with the study. Data: Deutscher Wetterdienst.
# ```

# %% [markdown]
# ## Monthly totals and dry spells
#
# As in [chapter 15](15_draws.py), we answer a question about many days by computing the answer in
# each draw. We blank the days that a station missed, so that the draws and the observations cover
# the same days.

# %%
draws = [
    pd.DataFrame(values, observed.index, observed.columns).where(observed.notna())
    for values in prediction.sample(100, seed=0)
]


def monthly_totals(table):
    return table.resample("MS").sum(min_count=1)


low, high = np.quantile([monthly_totals(draw) for draw in draws], [0.05, 0.95], axis=0)
totals = monthly_totals(observed)
covered = ((low <= totals) & (totals <= high)).sum().sum() / totals.count().sum()

# %% [markdown]
# The 90% intervals hold {eval}`f"{covered:.0%}"` of the {eval}`totals.count().sum()` monthly totals
# at the held-out stations. The longest dry spell works in the same way.


# %%
def longest_dry_spell(series):
    dry = series == 0
    return int(dry.groupby((~dry).cumsum()).sum().max())


spells = [longest_dry_spell(draw[place]) for draw in draws]
shortest, longest = np.quantile(spells, [0.05, 0.95], method="nearest")

# %% [markdown]
# At our station, the draws put the longest run of days without any rain between
# {eval}`shortest` and {eval}`longest` days. The gauge recorded
# {eval}`longest_dry_spell(observed[place])`. The predicted mean
# is never zero, so it would have given no dry spell at all.
#
# ## Checking and filling a record
#
# `check` and `fill_gaps` from [chapter 14](14_checking_and_filling.py) have their own rules for
# rain. A large value among dry neighbours may well be a local storm, so `check` asks a narrower
# question: would a tenth of this value fit the neighbours far better? That finds a decimal point
# that has slipped. We spoil the wettest day of one station in this way.

# %%
gauge = rain.count().idxmax()
spoilt = rain.copy()
spoilt.loc[rain[gauge].idxmax(), gauge] *= 10
findings = vc.check(vc.Network(study.train.stations, spoilt)).findings
findings.loc[findings["station"] == gauge, ["start", "kind", "message"]].reset_index(drop=True)

# %% [markdown]
# Table: What `check` finds at the station that we spoilt.

# %% [markdown]
# To try `fill_gaps`, we hide a tenth of all values, and fill them in three ways.

# %%
hidden = reported & (np.random.default_rng(0).random(rain.shape) < 0.1)
filled = vc.fill_gaps(vc.Network(study.train.stations, rain.mask(hidden)))
ways = {
    "the truth": rain,
    "the mean": filled.mean(),
    "the median": filled.quantile(0.5),
    "one draw": filled.sample(1, seed=0)[0],
}
in_gaps = pd.DataFrame({name: np.asarray(table)[hidden] for name, table in ways.items()})
kept = {
    "total (%)": in_gaps.sum() / in_gaps["the truth"].sum(),
    "dry days (%)": (in_gaps == 0).mean(),
}
(100 * pd.DataFrame(kept)).round()

# %% [markdown]
# Table: The total in the gaps, as a percentage of the true one, and the share of dry days in them.

# %% tags=["test"]
assert (findings["start"][findings["station"] == gauge] == rain[gauge].idxmax()).any()
assert kept["dry days (%)"]["the mean"] == 0
assert kept["total (%)"]["the median"] < kept["total (%)"]["the mean"]

# %% [markdown]
# The mean keeps the total, but it has no dry day. The median has dry days, but it loses rain,
# because the distribution has a long tail to the right. A draw keeps both, at the price of a larger
# error on each single day. Which one you should use depends on what you will compute from it.
#
# ## What we found
#
# Rain needs a distribution with an atom at zero. We built one from two regressions, which were
# fitted to stations that had been left out of their own interpolation. At the held-out stations,
# the CRPS of `LocalRain` is
# {eval}`f"{1 - scores.loc['LocalRain', 'CRPS'] / scores.loc['Kriging of roots', 'CRPS']:.0%}"`
# below that of kriging the roots. That is a modest lead. The larger gain is a chance of rain that
# we can trust, on which dry spells and members depend.
#
# You may have missed the vine. Rain is far from Gaussian, so one might expect the paper's
# non-Gaussian copulas to matter more here than for temperature. [The page on
# rain](../book/rain.md#what-non-gaussian-dependence-is-worth) puts that to the test on six real
# networks. Once the zeros and the skewed amounts are handled by the margins, the family of the
# copula makes little difference, and the regressions do slightly better than the vine.
#
# ## Exercises
#
# ### A record of four months
#
# Fit `LocalRain` to the first 120 days alone, and pass the later days as `given`. What does the
# model say, and how much worse is its CRPS on those days?

# %%
# Your code here

# %% [markdown]
# #### Solution

# %%
early, late = (vc.Network(study.train.stations, part) for part in (rain[:120], rain[120:]))
from_early = vc.LocalRain().fit(early).predict(study.held_out.stations, given=late)
short, whole = from_early.crps(observed[120:]), prediction.crps(observed)[120:]
ratio = short.mean(axis=None) / whole.mean(axis=None)

# %% [markdown]
# It warns of the months that it never saw, and of any storms that go well beyond its short record.
# Its CRPS is {eval}`ratio` times that of the whole fit. The months matter more where there is a
# [dry season](../book/rain.md#dry-seasons), which a fit to the wet one cannot foresee.
#
# ### The rain on a catchment
#
# Take the cells of `terrain` that lie above its 90% quantile as a catchment. Give a 90% interval
# for its mean rain on `day`.

# %%
# Your code here

# %% [markdown]
# #### Solution

# %%
catchment = terrain.where(terrain > terrain.quantile(0.9))
members = model.predict_grid(catchment, dates=day, members=100, seed=0)["member"]
area = np.cos(np.radians(members["lat"]))
areal = members.weighted(area).mean(["time", "lat", "lon"]).quantile([0.05, 0.95]).values

# %% [markdown]
# The interval runs from {eval}`areal[0]` to {eval}`areal[1]` {eval}`study.unit`. We average each
# member first, and take the quantiles afterwards. Averaging the cells' own quantiles would give far
# too wide an interval, because it assumes that all cells are extreme together.

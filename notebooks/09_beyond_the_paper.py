# ---
# jupyter:
#   kernelspec:
#     display_name: Python 3
#     language: python
#     name: python3
# ---

# %% [markdown]
# # Beyond the paper
#
# Chapter 8 found two weak spots in the paper's model: margins that do not know the day, and one
# vine for all targets. `LocalVine` replaces both. Little of the paper's model is left in it: **by
# default it is a Student-t vine whose closed form is local kriging with t errors.** This chapter
# gives the ideas, and measures where its skill comes from. [LocalVine in full](../book/method.md)
# has every equation and estimator.

# %%
import numpy as np
import pandas as pd
from scipy import stats

import vinecore as vc
from vinecore import book, plots

study = book.start()
model = vc.LocalVine().fit(study.train)
stations, targets = model.network.stations, study.held_out.stations
km = study.network.distances().loc[targets.index, stations.index]

# %% [markdown]
# ## Margins that know the day
#
# The paper's margins describe an average day of the season. But when we predict, today's
# measurements are in, and they say what kind of day it is. So we drop the autoregression, and write
#
# $$
# Y_t(s) = m(s) + x(s)^\top \beta_t + \sigma_t\, Z_t(s).
# $$ (eq-daily)
#
# The place's mean $m(s)$ is kriged from the means of the stations. The *drift* $x(s)^\top \beta_t$
# is linear in longitude, latitude and elevation, with new coefficients every day. The *spread*
# $\sigma_t$ says how rough the day's map is, and $Z_t(s)$ is the residual that is left for the
# vine. Drift and spread come from the stations that reported on the day, so no error is carried
# into the next. The effects of valleys, coasts and towns are taken out first;
# [chapter 12](12_sites.py) is about those.

# %%
margins = model.daily_margins()
calm, rough = margins["spread"].quantile([0.05, 0.95])

# %% tags=["hide-input"]
term, factor, per = ("elevation", 1000, "km") if "elevation" in margins else ("lat", 1, "degree")
scale_unit = f"{model.transform} {study.unit}" if model.transform else study.unit
slope = factor * margins[term].dropna().rename("one day")
smooth = slope.rolling(31, 1, center=True).mean().rename("31-day mean")
plots.curves(smooth, points=slope, x="", y=f"Drift in {term} ({scale_unit} per {per})")

# %% [markdown]
# Figure: Between sites of one kind, the drift in {eval}`term` runs from
# {eval}`f"{slope.min():.1f}"` to {eval}`f"{slope.max():.1f}"` {eval}`scale_unit` per {eval}`per`.
# An *inversion*, with cold air below warm, pushes the slope in elevation up. It need not pass zero
# then, since the effects of sites take up part of the cold in the valleys.
#
# Alt: Daily points scattered widely about a smooth line.

# %% [markdown]
# The spread varies too: nine days in ten lie between {eval}`calm` and {eval}`rough`
# {eval}`scale_unit`. Plain kriging uses one value for all of them.
#
# ## A small vine for each target
#
# No proximity condition should bar a useful neighbour, so each target gets a vine of its own. That
# idea is Gräler's: his *spatial vine copulas* join a place to its nearest neighbours, with pair
# copulas that change with distance {cite:p}`graeler2011,graeler2014`. His first tree is a star
# around the target. Ours is a star around the station that says most about the target, the second a
# star around the station that adds most to that, and so on for up to 16 trees. A vine of stars is a
# *C-vine*.
#
# As in the paper, each $\tau$ follows from where the places are. But separate lines for each tree
# need not fit together, so we take all of them from one correlation function:
#
# $$
# \tau_{i,j;D} = \frac{2}{\pi} \arcsin \rho_{i,j;D},
# $$ (eq-partial)
#
# where $\rho_{i,j;D}$ is the partial correlation of $i$ and $j$ given $D$.

# %%
station = study.examples[0]
trees = model.neighbours(targets.loc[[station]]).head(6)
trees["km"] = km.loc[station, trees["station"]].to_numpy()

# %% tags=["hide-input"]
named = trees.assign(station=trees["station"].map(plots.station_names(stations)))
named.round({"tau": 2, "km": 0}).rename(columns={"tau": "τ"})

# %% [markdown]
# Table: The first trees of the vine for {eval}`targets.at[station, "name"]`. A station that is
# noisy, or behind one already chosen, adds little, so the order need not be that of distance.

# %% [markdown]
# ## The vine is kriging in disguise
#
# Give such a vine Student-t copulas, with $\nu$ degrees of freedom in the first tree and one more
# in each further tree. Then it is a multivariate t, and needs no h-functions at all. Take a made-up
# target with two neighbours, and find its 90% quantile the long way, as in chapter 6.

# %%
nu, level = 6, 0.9
z = np.array([1.5, -0.5])  # The neighbours' residuals
r12, r1, r2 = 0.6, 0.8, 0.7  # Their correlations with each other, and with the target
partial = (r2 - r1 * r12) / np.sqrt((1 - r1**2) * (1 - r12**2))

between, first = (vc.PairCopula("student", theta=rho, nu=nu) for rho in (r12, r1))
second = vc.PairCopula("student", theta=partial, nu=nu + 1)
u1, u2 = stats.t.cdf(z, nu)
u2_given_1 = between.hfunc1([[u1, u2]]).item()
target_given_1 = second.hinv1([[u2_given_1, level]]).item()
by_vine = stats.t.ppf(first.hinv1([[u1, target_given_1]]).item(), nu)

# %% [markdown]
# Now the short way. The kriging weights {eq}`eq-kriging` give the centre. The error is a Student-t
# with the kriging variance, times a factor that grows when the neighbours are far out or disagree:
# this is equation {eq}`method-closed-form` of the method's page.

# %%
neighbours, to_target = np.array([[1, r12], [r12, 1]]), np.array([r1, r2])
weights = np.linalg.solve(neighbours, to_target)
unrest = (nu + z @ np.linalg.solve(neighbours, z)) / (nu + 2)
scale = np.sqrt((1 - weights @ to_target) * unrest)
by_kriging = weights @ z + scale * stats.t.ppf(level, nu + 2)

# %% tags=["test"]
assert abs(by_vine - by_kriging) < 1e-6

# %% [markdown]
# The vine gives {eval}`f"{by_vine:.4f}"`, and kriging gives {eval}`f"{by_kriging:.4f}"`. Only other
# families need the long way. The fit tries them: it hides training stations in turn, and asks which
# vine gives the hidden residuals the highest density. Another family must win clearly to replace
# the closed form.

# %%
tried = model.family_scores()
density = tried[tried["first"] == tried["later"]].set_index("first")["log_density"]

# %% tags=["hide-input"]
(density - density.max()).rename("log density, less the best").rename_axis("family").round(3)

# %% [markdown]
# Table: One family in all trees. A survival copula is one rotated by 180°.

# %%
model.summary()

# %% [markdown]
# Table: The fitted model.

# %% [markdown]
# The vine takes a target for an ordinary station, with a known mean and a known drift. It is
# neither. So a last step adds the variance of those two estimates, and widens the interval where
# the nearest stations are themselves hard to predict. The same hidden stations set the weights of
# these terms, and the tails and skewness of the result.
#
# ## Where the skill comes from
#
# Nothing so far has seen a held-out station. We now go from plain kriging to our model in four
# steps. The first is a stronger baseline: `calibrate=True` leaves each station out in turn
# {cite:p}`dubrule1983`, takes each day's spread from the errors, and fits Student-t tails to them.

# %%
same = {"covariates": model.covariates, "transform": model.transform}
gaussian = same | {"families": "gaussian", "terrain": model.terrain, "screen": model.screen}
ladder = {
    "Kriging": vc.Kriging(**same),
    "Kriging, calibrated": vc.Kriging(calibrate=True, **same),
    "Gaussian, no sites": vc.LocalVine(sites=False, **gaussian),
    "Gaussian": vc.LocalVine(sites=model.sites, **gaussian),
}
predictions = {name: rung.fit(study.train).predict(targets) for name, rung in ladder.items()}
predictions["LocalVine"] = model.predict(targets)

observed = study.held_out.observations.iloc[3:]  # The days of chapter 8
summary = vc.scores.summary(predictions, observed)
summary.round(3)

# %% [markdown]
# Table: Held-out scores in {eval}`study.unit`. The two Gaussian rows are `LocalVine` with Gaussian
# pair copulas. The bias is the mean of prediction minus observation.

# %%
crps = {name: prediction.crps(observed) for name, prediction in predictions.items()}
steps = {
    "a spread for each day, and t tails": ("Kriging, calibrated", "Kriging"),
    "margins, correlation and calibration": ("Gaussian, no sites", "Kriging, calibrated"),
    "knowing the sites": ("Gaussian", "Gaussian, no sites"),
    "non-Gaussian pair copulas": ("LocalVine", "Gaussian"),
    "all four": ("LocalVine", "Kriging"),
    "the last three": ("LocalVine", "Kriging, calibrated"),
}
ratios = pd.DataFrame(columns=["estimate", "low", "high"], dtype=float)
for step, (new, old) in steps.items():
    ratios.loc[step] = vc.scores.compare(crps[new], crps[old], seed=0).loc["ratio"]
ratios.round(3)

# %% [markdown]
# Table: The factor by which each step changes the CRPS, with its 95% bootstrap interval.

# %% tags=["remove-input"]
# The verdicts on the steps
gains = 1 - ratios["estimate"].iloc[:4]
share = "small" if abs(gains.iloc[3]) < 0.01 else "large here"


def against(step):
    estimate, low, high = ratios.loc[step]
    clearance, doubt = max(low - 1, 1 - high), 0.05 * (high - low)  # As in chapter 8
    chance = "beyond chance" if clearance > 0 else "which could be chance"
    chance = "a close call, so inconclusive" if abs(clearance) < doubt else chance
    if low == high:
        return "no different"
    return f"{abs(1 - estimate):.1%} {'lower' if estimate < 1 else 'higher'} ({chance})"


# %% tags=["test"]
assert np.isclose(
    (1 - gains).prod(), summary.at["LocalVine", "CRPS"] / summary.at["Kriging", "CRPS"]
)
assert ratios.at["all four", "estimate"] <= {"germany": 0.955, "eastern-us": 1}.get(
    study.name, np.inf
)

# %% [markdown]
# The best step is “{eval}`gains.idxmax()`”. Knowing the sites makes the score
# {eval}`against("knowing the sites")`.
#
# **The vine's own share is {eval}`share`:** its families,
# in place of the Gaussian, change the score by {eval}`f"{-gains.iloc[3]:+z.1%}"`. A Student-t
# copula widens the interval when the neighbours disagree, but the day's spread does much the same.
#
# ## Can the intervals be believed?
#
# The predicted probability of less than the observation is its *probability integral transform*
# (PIT). If a prediction is *calibrated*, the PIT is uniform. And of all cases with a 30% chance of
# cold, 30% are cold.

# %%
main = {name: predictions[name] for name in ("LocalVine", "Kriging, calibrated", "Kriging")}
cold = book.cold_threshold(study)

# %% tags=["hide-input"]
plots.calibration(main, observed, threshold=cold, unit=study.unit)

# %% [markdown]
# Figure: Left, the histogram of the PIT. A hump in the middle means intervals that are too wide on
# most days, raised ends mean surprises, and a tilt means bias. Right, the reliability of the
# probability of at most {eval}`f"{cold:g}"` {eval}`study.unit`. The dotted lines are the ideal.
#
# Alt: Three step curves about a level line, and three lines along a diagonal.

# %% [markdown]
# Coverage alone would hide a tilt, so we count the two tails apart. Then we count again without
# each station's *offset*: its mean error, which no real prediction could know.

# %%
errors = predictions["LocalVine"].mean() - observed
offsets = errors.mean()


def outside(values):
    pit = predictions["LocalVine"].pit(values).stack().dropna()
    return {"below (%)": 100 * (pit < 0.025).mean(), "above (%)": 100 * (pit > 0.975).mean()}


tails = {"as predicted": outside(observed), "without the offsets": outside(observed + offsets)}
pd.DataFrame(tails).T.round(1)

# %% [markdown]
# Table: Observations outside the 95% interval of `LocalVine`. The ideal is 2.5% on each side.

# %% [markdown]
# On average the model predicts {eval}`abs(offsets.mean())` {eval}`study.unit` too
# {eval}`"high" if offsets.mean() > 0 else "low"`, which tilts the histogram up at its
# {eval}`"left" if offsets.mean() > 0 else "right"` end. But an offset recurs every day, so this
# bias rests on {eval}`offsets.count()` numbers and not on {eval}`f"{errors.count().sum():,}"`. Its
# standard error is {eval}`offsets.sem()` {eval}`study.unit`, so it
# {eval}`"could be" if abs(offsets.mean()) < 2 * offsets.sem() else "is more than"` the luck of the
# stations. [Skill](../book/skill.md#bias) sets the 19 German stations beside 342 others.
#
# Offsets make up {eval}`f"{(offsets**2).mean() / (errors**2).mean().mean():.0%}"` of the squared
# error: a place is always a little warmer or colder than the model can tell. No copula can mend
# that. Knowing more of the site might: `covariates` takes such knowledge, and so does
# [a finer terrain](12_sites.py).
#
# ## Where and when each model fails
#
# A mean score hides the hard cases. We sort the days by their spread, and the stations by how far
# they lie from a training station.

# %%
by_day = pd.DataFrame({name: crps[name].mean(axis=1) for name in main})
by_station = pd.DataFrame({name: crps[name].mean() for name in main})
roughness, remoteness = margins["spread"].rank(pct=True), km.min(axis=1).rank(pct=True)
kinds = {
    "calmest tenth of the days": by_day[roughness <= 0.1].mean(),
    "roughest tenth of the days": by_day[roughness > 0.9].mean(),
    "nearer half of the stations": by_station[remoteness <= 0.5].mean(),
    "further half of the stations": by_station[remoteness > 0.5].mean(),
    "the model's worst station": by_station.max(),
}
pd.DataFrame(kinds).T.round(2)

# %% [markdown]
# Table: Mean CRPS in {eval}`study.unit`, by kind of case.

# %% tags=["hide-input"]
plots.curves(by_day.rolling(45, 1, center=True).mean(), x="", y=f"CRPS ({study.unit})")

# %% [markdown]
# Figure: The score through time, as a 45-day mean over the held-out stations.
#
# Alt: Three lines, one a model, that rise and fall through the seasons.

# %%
change = 100 * (by_station["LocalVine"] / by_station["Kriging, calibrated"] - 1).dropna()

# %% tags=["hide-input"]
plots.value_map(targets, change, label="Change in CRPS from calibrated kriging (%)")

# %% [markdown]
# Figure: `LocalVine` against calibrated kriging. It loses at {eval}`(change > 0).sum()` of the
# {eval}`len(change)` held-out stations.
#
# Alt: A map of the held-out stations, coloured by the change in score.

# %% [markdown]
# ## What we found
#
# Against plain kriging, the CRPS of `LocalVine` is {eval}`against("all four")`. Against calibrated
# kriging, the fairer rival, it is {eval}`against("the last three")`. Its 95% interval covers
# {eval}`f"{summary.at['LocalVine', '95% coverage']:.1%}"` of the observations.
#
# One small set of held-out stations can flatter a model, and German scores are a little optimistic:
# the outline of this model came from a comparison of designs at the same stations.
# [Skill](../book/skill.md) therefore scores other networks, in folds that cover every station. The
# [next chapter](10_maps.py) puts the model to work on maps.
#
# ## Exercises
#
# ### The wrong family
#
# Fit `vc.LocalVine(families="clayton")`. What does that family cost?

# %%
# Your code here

# %% [markdown]
# #### Solution

# %%
clayton = vc.LocalVine(families="clayton").fit(study.train).predict(targets)
price = vc.scores.compare(clayton.crps(observed), crps["LocalVine"], seed=0).loc["ratio"]

# %% [markdown]
# The CRPS changes by {eval}`f"{price['estimate'] - 1:+.1%}"`, with an interval from
# {eval}`f"{price['low'] - 1:+.1%}"` to {eval}`f"{price['high'] - 1:+.1%}"`. Clayton ties one tail
# much more tightly than the other, which moves each day's median. Calibration cannot undo that.
#
# ### Only the cold
#
# Cold matters more than warmth to a grower or a road service. `vc.scores.threshold_crps` is the
# part of the integral {eq}`eq-crps` below a threshold {cite:p}`gneiting2011`. Rank the models by
# it.

# %%
# Your code here

# %% [markdown]
# #### Solution

# %%
cold_scores = {
    name: vc.scores.threshold_crps(prediction, observed, threshold=cold).mean(axis=None)
    for name, prediction in main.items()
}
pd.Series(cold_scores, name="cold-tail CRPS").round(3)

# %% [markdown]
# Table: The CRPS below {eval}`f"{cold:g}"` {eval}`study.unit`. The lowest is that of
# {eval}`min(cold_scores, key=cold_scores.get)`.

# %% [markdown]
# ### Hide whole regions
#
# Compare `LocalVine` and calibrated `Kriging` with `vc.cross_validate(..., by="block")` on
# `study.train`. How do they fare where no station is near?

# %%
# Your code here

# %% [markdown]
# #### Solution

# %%
blocked = [
    vc.cross_validate(rival, study.train, folds=4, by="block").crps(study.train.observations)
    for rival in (model, ladder["Kriging, calibrated"])
]
far = vc.scores.compare(*blocked, seed=0).loc["ratio"]

# %% [markdown]
# `LocalVine` now scores {eval}`blocked[0].mean(axis=None)` {eval}`study.unit`, against
# {eval}`summary.at["LocalVine", "CRPS"]` {eval}`study.unit` between stations. That is
# {eval}`far["estimate"]` times the score of kriging, with an interval from {eval}`far["low"]` to
# {eval}`far["high"]`.

# ---
# jupyter:
#   kernelspec:
#     display_name: Python 3
#     language: python
#     name: python3
# ---

# %% [markdown]
# # Validation
#
# The paper concludes that the spatial vine predicts better than the Gaussian model (its sections 6
# and 7). In this chapter we test that conclusion. We let both models predict every day at every
# held-out station, and compare the predictions with the observations.

# %%
import warnings

import numpy as np
import pandas as pd
from scipy import stats

import vinecore as vc
from vinecore import book, examples, plots

study = book.start()
vine = vc.SpatialVine(degrees=study.degrees).fit(study.train)
gaussian = vc.SpatialGaussian(degrees=study.degrees).fit(study.train)

targets = study.held_out.stations
by_vine, by_gaussian = vine.predict(targets, seed=0), gaussian.predict(targets)
observed = study.held_out.observations.iloc[3:]  # The first three days only start the paths.

# %% [markdown]
# ## A score for a whole distribution
#
# Each prediction is a distribution, and each observation is a single number. How do we score the
# one against the other? A good prediction should be close to the observation, and it should also be
# honest about its uncertainty.
#
# The *continuous ranked probability score*, or CRPS, rewards both {cite:p}`gneiting2007`. Imagine a
# perfect prediction, which knows the observation $y$ in advance. Its distribution function would be
# a step that jumps from 0 to 1 at $y$. The CRPS measures how far the predicted distribution
# function $F$ is from this step:
#
# $$
# \mathrm{CRPS}(F, y) = \int \bigl(F(x) - \mathbb 1\{y \le x\}\bigr)^2 \, dx.
# $$ (eq-crps)
#
# The score has the same unit as the data, and lower is better. If a prediction is a single number,
# its CRPS is simply the absolute error. So you can read the CRPS as an absolute error that has been
# extended to distributions.
#
# We compute the integral on a fine grid, for the vine's prediction at one station on one day.

# %%
station = study.examples[0]
day = examples.ordinary_day(study, observed[[station]])
y = observed.loc[day, station]
one = vine.predict(targets.loc[[station]], dates=day, seed=0)

ends = [y, one.quantile(0.0001).iat[0, 0], one.quantile(0.9999).iat[0, 0]]
x = np.linspace(min(ends), max(ends), 1001)
cdf = np.array([one.cdf(value).iat[0, 0] for value in x])
step = np.where(y <= x, 1.0, 0.0)
by_integral = np.trapezoid((cdf - step) ** 2, x)

# %% tags=["hide-input"]
lines = pd.DataFrame({"SpatialVine": cdf, "step at the observation": step}, x)
figure = plots.curves(lines, x=book.axis_label(study), y="Distribution function")
figure.axes[0].fill_between(x, (cdf - step) ** 2, color="lightgrey")
figure

# %% [markdown]
# Figure: The predicted distribution function for {eval}`plots.station_names(targets)[station]` on
# {eval}`day`, and the step at the observation. The grey shape is the squared difference between the
# two, and its area is the CRPS.
#
# Alt: An S-shaped curve, a step that crosses it, and a shaded peak at the step.

# %% [markdown]
# The CRPS can also be written in a second way. Let $X$ and $X'$ be two independent draws from $F$.
# Then
#
# $$
# \mathrm{CRPS}(F, y) = \mathrm E\,\lvert X - y\rvert - \tfrac12\, \mathrm E\,\lvert X - X'\rvert.
# $$ (eq-crps-draws)
#
# The first term is the mean error of a draw. The second term gives some of that back to a model
# that admits its uncertainty. The two are balanced in such a way that a model gets its best
# expected score by stating the true distribution. A score with this property is called *proper*,
# and the first exercise tries it out.
#
# This form is handy when a model gives us draws. Here we use evenly spaced quantiles in place of
# random draws.

# %%
draws = np.array([one.quantile(level).iat[0, 0] for level in (np.arange(500) + 0.5) / 500])
by_draws = np.abs(draws - y).mean() - np.abs(draws[:, None] - draws).mean() / 2

by_package = one.crps(observed).iat[0, 0]
pd.Series({"integral": by_integral, "draws": by_draws, "package": by_package}, name="CRPS").round(2)

# %% [markdown]
# Table: The same CRPS computed in three ways, in {eval}`study.unit`.

# %% tags=["test"]
np.testing.assert_allclose([by_integral, by_draws], by_package, rtol=0.02)

# %% [markdown]
# ## Which model scores better?
#
# Now we score every prediction of both models, and average the scores of each station.

# %%
vine_crps, gaussian_crps = by_vine.crps(observed), by_gaussian.crps(observed)
by_station = pd.DataFrame(
    {"SpatialVine": vine_crps.mean(), "SpatialGaussian": gaussian_crps.mean()}
).dropna()
vine_is_better = by_station["SpatialVine"] < by_station["SpatialGaussian"]
wins = vc.scores.outperformance(vine_crps, gaussian_crps)

# %% tags=["hide-input"]
plots.station_scores(by_station, targets, unit=study.unit)

# %% [markdown]
# Figure: The mean CRPS of the two models at each held-out station. At a station below the diagonal,
# the vine is better. Compare the paper's Table 2.
#
# Alt: A scatter plot with a point for each station, on both sides of the diagonal.

# %% tags=["test"]
assert study.name != "germany" or (by_station.mean() <= [0.48, 0.51]).all()
assert study.name != "eastern-us" or by_station.max(axis=None) < 3

# %% [markdown]
# The vine is better at {eval}`vine_is_better.sum()` of the {eval}`len(by_station)` stations. Note
# also how far the points are spread along the diagonal. Some stations are easy for both models, and
# others are hard for both.
#
# The paper also counts, at each station, the share of the days on which the vine has the lower
# score. It calls this the *percentaged outperformance*, and finds 62% on average. Ours is
# {eval}`f"{wins.mean():.0%}"`. This count ignores how large each win or loss is, so a model can win
# on most days and still have the worse mean.
#
# We can also compare the models day by day. We average each model's scores over the stations, take
# the logarithms, and subtract. A difference of $-0.1$ then means that the vine's score is about 10%
# lower on that day.

# %%
daily = vc.scores.log_score_difference(vine_crps, gaussian_crps)

# %% tags=["hide-input"]
plots.log_score_differences(daily, "SpatialVine", "SpatialGaussian")

# %% [markdown]
# Figure: The difference between the two models on each day. Below zero, the vine is better. Compare
# the paper's Figure 4.
#
# Alt: Daily points on both sides of zero, with a running mean.

# %% [markdown]
# The vine is better on {eval}`f"{(daily.dropna() < 0).mean():.0%}"` of the days. The running mean
# shows that a model often keeps its lead for weeks. In the paper, the Gaussian model took the lead
# towards the end of each year.

# %% tags=["remove-input"]
# The seasons in this study
by_month = daily.groupby(daily.index.month).mean()
if study.name == "eastern-us":
    book.say("""
        Our figure has such a season too. The vine leads in June and July, and the Gaussian model
        from October to April. With only one year, we cannot tell whether this comes back regularly.
    """)
elif study.name == "germany":
    book.say("""
        We do not find that. The running mean stays below zero for most of the three years, and the
        vine has its largest lead around the end of 2011.
    """)

# %% tags=["test"]
if study.name == "eastern-us":
    assert (by_month[[6, 7]] < 0).all() and (by_month[[10, 11, 12, 1, 2, 3, 4]] > 0.05).all()
if study.name == "germany":
    running = daily.rolling(31, center=True).mean().dropna()
    assert (running < 0).mean() > 0.8 and abs((running.idxmin() - pd.Timestamp("2012")).days) < 31

# %% [markdown]
# ## Could the difference be chance?
#
# With other held-out stations, or in other years, the mean scores would have come out differently.
# We need a confidence interval for their difference. The usual formula for a standard error does
# not apply, because it assumes that all scores are independent. They are not: a station that suits
# one model does so on most days, and a spell of weather affects many days in a row.
#
# We use a *bootstrap* instead. It makes up many new data sets by drawing from our own, with
# replacement, and computes the difference in each of them. Our bootstrap draws whole stations and
# whole blocks of days, so that scores which belong together stay together.

# %%
confidence = 0.95
comparison = vc.scores.compare(vine_crps, gaussian_crps, level=confidence, seed=0)
difference, low, high = comparison.loc["difference"]

# %% tags=["remove-input"]
# The verdict on this interval
# Another seed moves the ends of the interval by a few per cent of its width.
clearance, noise = max(low, -high), 0.05 * (high - low)
if clearance > noise:
    reading = "The interval excludes zero, so the difference is more than chance."
    verdict = "holds" if high < 0 else "is reversed"
elif clearance > -noise:
    reading = "One end of the interval is so close to zero that we cannot rule out chance."
    verdict = "cannot be confirmed"
else:
    reading = "The interval contains zero, so the difference could be chance."
    verdict = "cannot be confirmed"

# %% [markdown]
# The vine's mean CRPS minus that of the Gaussian model is {eval}`f"{difference:+.3f}"`
# {eval}`study.unit`. The {eval}`f"{confidence:.0%}"` confidence interval runs from
# {eval}`f"{low:+.3f}"` to {eval}`f"{high:+.3f}"` {eval}`study.unit`. {eval}`reading`

# %% tags=["test"]
assert np.isclose(difference, vine_crps.mean(axis=None) - gaussian_crps.mean(axis=None))

# %% [markdown]
# ## A good fit is not a good prediction
#
# The paper also compares how well the models fit the residuals of the training stations. The table
# includes the ordinary vine of chapter 4, which the paper calls the *truncated vine*.

# %%
criteria = pd.concat([vine.information_criteria(), gaussian.information_criteria()])
criteria.round()

# %% [markdown]
# Table: The fit to the training residuals. A higher log-likelihood is better, and so is a lower AIC
# or BIC. If the data have gaps, the table understates the fit of the two vines.

# %% [markdown]
# In the paper, all three criteria put the truncated vine first and the Gaussian model last.

# %% tags=["remove-input"]
# The order in this study
orders = {name: criteria[name].sort_values().index.tolist() for name in ("AIC", "BIC")}
if orders["AIC"] == orders["BIC"] == criteria.index.tolist():
    book.say("Our table has the same order.")
elif orders["BIC"] == ["spatial vine", "truncated vine", "spatial Gaussian"]:
    book.say(f"""
        Our BIC reverses the order of the two vines. It charges heavily for each parameter, and
        {len(observed):,} days are too few to pay for the hundreds that the truncated vine has. Both
        vines still fit better than the Gaussian model.
    """)
else:
    book.say(f"Our order by BIC, from the best, is: {', '.join(orders['BIC'])}.")

# %% tags=["test"]
assert study.name != "germany" or orders["AIC"] == orders["BIC"] == criteria.index.tolist()
assert study.name != "eastern-us" or orders["BIC"][:2] == ["spatial vine", "truncated vine"]

# %% [markdown]
# But a likelihood measures how well a model describes the stations that it knows. A prediction is
# about a place that it does not know. On most of [the networks that we have
# scored](../book/skill.md#against-kriging), the spatial vine predicts *worse* than the Gaussian
# model. The next section shows one reason.
#
# ## The vine cannot choose its partners freely
#
# Chapter 6 showed that a target's partners follow the branches of the fitted vine. That vine was
# built without the target in mind. It can miss a close station, and the partners may all lie on one
# side of the target.
#
# We can measure what this costs with an experiment. We let the *Gaussian* model predict each target
# from only a few stations: once from the vine's partners, and once from the same number of nearest
# stations. The model is the same in both cases, so any difference is due to the choice of stations.
# To keep it quick, we use at most 25 targets.

# %%
km = study.network.distances().loc[targets.index, vine.network.stations.index]
restricted = {"nearest": {}, "partners": {}}
with warnings.catch_warnings(action="ignore"):  # They would repeat the notes above.
    for name in by_station.index[:25]:
        target = targets.loc[[name]]
        partners = vine.extend(target).edges()["station"]
        nearest = km.loc[name].nsmallest(len(partners)).index
        for kind, ids in ("nearest", nearest), ("partners", partners):
            prediction = gaussian.predict(target, given=study.train.select(ids))
            restricted[kind][name] = prediction.crps(observed)[name].mean()

cost = by_station.join(pd.DataFrame(restricted), how="inner").mean()

# %% tags=["hide-input"]
labels = {
    "SpatialGaussian": "Gaussian model, from all stations",
    "nearest": "Gaussian model, from the nearest stations",
    "partners": "Gaussian model, from the vine's partners",
    "SpatialVine": "Spatial vine, from its partners",
}
cost[list(labels)].rename(labels).rename("CRPS").round(3)

# %% [markdown]
# Table: The mean CRPS at the held-out stations, in {eval}`study.unit`.

# %% [markdown]
# Read the table from the top. Going from all stations to the nearest ones changes the score by
# {eval}`f"{cost['nearest'] / cost['SpatialGaussian'] - 1:+z.1%}"`. Going from all stations to the
# vine's partners changes it by {eval}`f"{cost['partners'] / cost['SpatialGaussian'] - 1:+z.1%}"`.
# The gap between these two numbers is the price that the vine pays for its choice of stations.
#
# The last two rows use the same stations, so they compare the two models on equal terms. There the
# vine's score is {eval}`"lower" if cost["SpatialVine"] < cost["partners"] else "higher"` by
# {eval}`f"{abs(cost['SpatialVine'] / cost['partners'] - 1):.1%}"`. The next chapter asks which part
# of the vine makes that difference.
#
# ## A simpler rival
#
# The two models share a weakness, which a comparison between them cannot reveal. Both rely on the
# autoregression of chapter 3, and at a target it has to run on simulated values. Any error in one
# day's residual is carried into the following days.
#
# So we add a third model, which has no autoregression. `vc.Kriging` interpolates each day's
# temperatures directly, by the universal kriging that chapter 7 mentioned.
#
# We also check the intervals. The *coverage* of an interval is the share of the observations that
# fall inside it. An honest 50% interval has a coverage of one half. A higher coverage means that
# the interval is wider than it needs to be.

# %%
by_kriging = vc.Kriging().fit(study.train).predict(targets)
predictions = {"SpatialVine": by_vine, "SpatialGaussian": by_gaussian, "Kriging": by_kriging}
summary = vc.scores.summary(predictions, observed)
summary.round(3)

# %% [markdown]
# Table: The scores over all held-out stations and days. The CRPS, the RMSE and the bias are in
# {eval}`study.unit`. The bias is the mean of prediction minus observation.

# %% tags=["remove-input"]
# How kriging compares
paper_scores = summary.loc[["SpatialVine", "SpatialGaussian"], "CRPS"]
beaten = ("neither", "one", "both")[(paper_scores > summary.at["Kriging", "CRPS"]).sum()]

# %% [markdown]
# By the CRPS, plain kriging beats {eval}`beaten` of the paper's models. Look at the coverage too.
# The vine's 50% intervals hold {eval}`f"{summary.at['SpatialVine', '50% coverage']:.0%}"` of the
# observations, and those of the Gaussian model hold
# {eval}`f"{summary.at['SpatialGaussian', '50% coverage']:.0%}"`.
#
# ## What we found
#
# The paper ranks the spatial vine above the Gaussian model. **On these data, that ranking
# {eval}`verdict`.** The mean CRPS is {eval}`f"{paper_scores['SpatialVine']:.2f}"`
# {eval}`study.unit` for the vine, and {eval}`f"{paper_scores['SpatialGaussian']:.2f}"`
# {eval}`study.unit` for the Gaussian model. The paper reports much larger scores for Germany,
# 2.59 °C and 2.71 °C, which we discuss in [Reproducing the paper](../book/reproducing.md).
#
# We have also met two weaknesses of the spatial vine. It cannot choose the best stations for a
# target, and its autoregression carries each day's uncertainty into the next. The [next
# chapter](09_what_the_vine_is_worth.py) weighs these against what its copulas gain.
#
# ## Exercises
#
# ### Honesty pays
#
# Draw 2,000 observations from a standard normal distribution. Use {eq}`eq-crps-draws` to score four
# normal predictions, all with a mean of 0, whose standard deviations are 0, 0.5, 1 and 2. Which of
# them scores best?

# %%
# Your code here

# %% [markdown]
# #### Solution

# %%
truth, sample = np.random.default_rng(0).standard_normal((2, 2000))
honesty = pd.Series(name="CRPS", dtype=float)
for width in 0, 0.5, 1, 2:
    claimed = width * sample[:, None]
    honesty.loc[width] = np.abs(claimed - truth).mean() - np.abs(claimed - claimed.T).mean() / 2
honesty.rename_axis("standard deviation").round(2)

# %% [markdown]
# Table: The mean scores of four predictions of simulated data.

# %% [markdown]
# The best score goes to the standard deviation {eval}`f"{honesty.idxmin():g}"`. In expectation, the
# true value always wins. A model is punished for claiming too much certainty, and also for claiming
# too little.
#
# ### Where are the hard stations?
#
# Draw `by_station["SpatialVine"]` on a map with `plots.value_map`. Are the hard stations the ones
# that lie far from any training station?

# %%
# Your code here

# %% [markdown]
# #### Solution

# %%
scores = by_station["SpatialVine"]
remoteness = km.min(axis=1)
plots.value_map(targets, scores, label=f"Mean CRPS of the spatial vine ({study.unit})")

# %% [markdown]
# Figure: The vine's mean score at each held-out station.
#
# Alt: A map of the held-out stations, coloured by their score.

# %% [markdown]
# The rank correlation between a station's score and its distance to the nearest training station is
# {eval}`scores.corr(remoteness, method="spearman")`. Distance is not the only thing that makes a
# station hard. A station on a coast or in a valley can differ even from close neighbours.
#
# ### What if the scores were independent?
#
# Pretend that all the differences `vine_crps - gaussian_crps` are independent. The standard error
# of their mean is then their standard deviation divided by the square root of their number. Compute
# the confidence interval that follows, and compare its width with that of the bootstrap.

# %%
# Your code here

# %% [markdown]
# #### Solution

# %%
differences = (vine_crps - gaussian_crps).stack().dropna()
standard_error = differences.std() / np.sqrt(len(differences))
naive_width = 2 * stats.norm.ppf((1 + confidence) / 2) * standard_error

# %% [markdown]
# The bootstrap's interval is {eval}`f"{(high - low) / naive_width:.0f}"` times as wide. We have
# {eval}`len(differences)` differences, but they come from only {eval}`len(by_station)` stations. If
# we ignored that, we would be far too sure which model is better.

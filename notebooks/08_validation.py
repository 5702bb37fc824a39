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
# and 7). We now score both at every held-out station, and ask whether that holds here.

# %%
import warnings

import numpy as np
import pandas as pd

import vinecore as vc
from vinecore import book, plots

study = book.start()
vine = vc.SpatialVine(degrees=study.degrees).fit(study.train)
gaussian = vc.SpatialGaussian(degrees=study.degrees).fit(study.train)

targets = study.held_out.stations
by_vine, by_gaussian = vine.predict(targets, seed=0), gaussian.predict(targets)
observed = study.held_out.observations.iloc[3:]  # The first three days are only start values.

# %% [markdown]
# ## A score for a whole distribution
#
# A prediction should be close, and honest about how close. The *continuous ranked probability
# score* rewards both {cite:p}`gneiting2007`. An observation $y$ is a distribution function too: a
# step from 0 to 1 at $y$. The score adds up the squared gap between that step and the predicted
# $F$,
#
# $$
# \mathrm{CRPS}(F, y) = \int \bigl(F(x) - \mathbb 1\{y \le x\}\bigr)^2 \, dx.
# $$ (eq-crps)
#
# It has the unit of the data, and lower is better. If $F$ is a step as well, it is the absolute
# error. No model can improve its expected score by stating intervals that it does not believe.
#
# We take the vine's prediction for one station and day, and integrate on a fine grid.

# %%
station = study.examples[0]
days = observed[station].dropna().index
day = days[len(days) // 2]
y = observed.loc[day, station]
one = vine.predict(targets.loc[[station]], dates=day, seed=0)

ends = [y, one.quantile(0.0001).iat[0, 0], one.quantile(0.9999).iat[0, 0]]
x = np.linspace(min(ends), max(ends), 2001)
cdf = np.array([one.cdf(value).iat[0, 0] for value in x])
step = y <= x
by_hand = np.trapezoid((cdf - step) ** 2, x)

# %% tags=["hide-input"]
lines = pd.DataFrame({"SpatialVine": cdf, "observation": step, "squared gap": (cdf - step) ** 2}, x)
plots.curves(lines.astype(float), x=f"Value ({study.unit})", y="Probability")

# %% [markdown]
# Figure: The predicted distribution function for {eval}`targets.at[station, "name"]` on
# {eval}`day`, and the step at the observation. The CRPS is the area under their squared gap.
#
# Alt: An S-shaped curve, a step that crosses it, and a low peak at the step.

# %% [markdown]
# The score has a second form, which needs only draws $X$ and $X'$ from $F$. It is the mean error of
# a draw, less a reward for the spread that the model admits:
#
# $$
# \mathrm{CRPS}(F, y) = \mathrm E\,\lvert X - y\rvert - \tfrac12\, \mathrm E\,\lvert X - X'\rvert.
# $$ (eq-crps-draws)
#
# Evenly spaced quantiles serve as the draws.

# %%
draws = np.array([one.quantile(level).iat[0, 0] for level in (np.arange(1000) + 0.5) / 1000])
by_draws = np.abs(draws - y).mean() - np.abs(draws[:, None] - draws).mean() / 2

by_package = one.crps(observed).iat[0, 0]
pd.Series({"integral": by_hand, "draws": by_draws, "package": by_package}, name="CRPS").round(2)

# %% [markdown]
# Table: One CRPS in three ways, in {eval}`study.unit`.

# %% tags=["test"]
np.testing.assert_allclose([by_hand, by_draws], by_package, rtol=0.02)

# %% [markdown]
# ## Every station, every day
#
# Now we score all predictions of both models, and count how often the vine's is the better one.

# %%
vine_crps, gaussian_crps = by_vine.crps(observed), by_gaussian.crps(observed)
by_station = pd.DataFrame(
    {"SpatialVine": vine_crps.mean(), "SpatialGaussian": gaussian_crps.mean()}
)
wins = vc.scores.outperformance(vine_crps, gaussian_crps)

# %% tags=["hide-input"]
table = by_station.assign(**{"days won by the vine (%)": 100 * wins})
table = table.set_axis(plots.station_names(targets)[table.index]).rename_axis("station")
table.loc["Mean"] = table.mean()
table.round({"SpatialVine": 2, "SpatialGaussian": 2, "days won by the vine (%)": 0})

# %% [markdown]
# Table: Mean CRPS in {eval}`study.unit` at each held-out station. This is the counterpart of the
# paper's Table 2.

# %% tags=["test"]
assert study.name != "germany" or (by_station.mean() <= [0.48, 0.51]).all()
assert study.name != "eastern-us" or by_station.max(axis=None) < 3

# %% [markdown]
# ## Could the difference be chance?
#
# There are {eval}`f"{vine_crps.count().sum():,}"` scores, but far fewer independent ones: a station
# that suits one model does so every day, and weather lasts. So we resample whole stations, and
# blocks of days. The ends of such an interval are random themselves, and another seed moves them by
# a few per cent of its width. So an end that is within 5% of the width from zero decides nothing.

# %%
confidence = 0.95
comparison = vc.scores.compare(vine_crps, gaussian_crps, level=confidence, seed=0)
difference, low, high = comparison.loc["difference"]

# %% tags=["remove-input"]
# The verdict on this interval
clearance, doubt = max(low, -high), 0.05 * (high - low)
if clearance > doubt:
    chance, verdict = "is more than chance", "holds" if high < 0 else "is reversed"
elif clearance > -doubt:
    chance, verdict = "ends too near zero to tell", "is inconclusive"
else:
    chance, verdict = "holds zero, so it could be chance", "is inconclusive"

# %% [markdown]
# The vine's CRPS minus the Gaussian model's is {eval}`f"{difference:+.3f}"` {eval}`study.unit`,
# and its {eval}`f"{confidence:.0%}"` interval runs from {eval}`f"{low:+.3f}"` to
# {eval}`f"{high:+.3f}"`. That {eval}`chance`.

# %% tags=["test"]
assert np.isclose(difference, vine_crps.mean(axis=None) - gaussian_crps.mean(axis=None))

# %% [markdown]
# ## When does each model win?
#
# Average the scores over the stations for each day, and subtract their logarithms. Below zero, the
# vine is better.

# %%
daily = vc.scores.log_score_difference(vine_crps, gaussian_crps)
monthly = daily.groupby(daily.index.month_name()).mean()

# %% tags=["hide-input"]
plots.log_score_differences(daily, "SpatialVine", "SpatialGaussian")

# %% [markdown]
# Figure: Daily differences of log CRPS. This is the counterpart of the paper's Figure 4.
#
# Alt: Daily points on both sides of zero, with a running mean.

# %% [markdown]
# Relative to the Gaussian model, the vine does best in {eval}`monthly.idxmin()` and worst in
# {eval}`monthly.idxmax()`. The paper's vine fell behind towards the end of each year.
#
# ## Fit is not skill
#
# The paper also compares likelihoods on the training stations. A copula's log-likelihood plus that
# of the skew-t margins is a log-likelihood of the residuals, which the Gaussian model has too. The
# truncated vine is the ordinary one of chapter 4, and cannot predict.

# %%
criteria = pd.concat([vine.information_criteria(), gaussian.information_criteria()])
criteria.round()

# %% [markdown]
# Table: Fit to the training residuals. On a day with a gap a vine's likelihood skips edges, and so
# is understated; {eval}`vine.residuals().isna().any(axis=1).sum()` days have one here.

# %% [markdown]
# By BIC the order is {eval}`", ".join(criteria["BIC"].sort_values().index)`. The paper's is
# truncated vine, spatial vine, spatial Gaussian. But a likelihood judges the stations together, and
# a prediction is about one new place. On most networks the spatial vine predicts *worse* than the
# Gaussian model ([Skill](../book/skill.md)), with the same mean model. Why?
#
# ## The price of one vine for all
#
# The Gaussian model weighs all stations. The vine ties a target to one station a tree, and after
# the first it has little choice: chapter 6 allowed only a station that the fitted vine already
# joins to those before. These *partners* follow the branches of a vine that was built without the
# target in mind, and may all lie to one side of it.
#
# We can measure that cost apart from any copula. Let the *Gaussian* model predict each target from
# only the vine's partners, and then from as many of the nearest stations.

# %%
km = study.network.distances().loc[targets.index, vine.network.stations.index]
restricted = {"nearest": {}, "partners": {}}
found = []
with warnings.catch_warnings(action="ignore"):  # They would repeat the notes above.
    for name in by_station.dropna().index[:25]:
        target = targets.loc[[name]]
        partners = vine.extend(target).edges()["station"]
        nearest = km.loc[name].nsmallest(len(partners)).index
        found.append(nearest[:4].isin(partners).mean())
        for kind, ids in ("nearest", nearest), ("partners", partners):
            prediction = gaussian.predict(target, given=study.train.select(ids))
            restricted[kind][name] = prediction.crps(observed)[name].mean()

cost = by_station.join(pd.DataFrame(restricted), how="inner").mean()

# %% tags=["hide-input"]
labels = {
    "SpatialGaussian": "Gaussian, from all stations",
    "nearest": "Gaussian, from the nearest",
    "partners": "Gaussian, from the vine's partners",
    "SpatialVine": "Vine, from its partners",
}
cost[list(labels)].rename(labels).rename("CRPS").round(3)

# %% [markdown]
# Table: Mean CRPS in {eval}`study.unit` at {eval}`len(found)` held-out stations.

# %% [markdown]
# The vine leaves out {eval}`f"{1 - np.mean(found):.0%}"` of a target's four nearest stations. Using
# few stations changes the Gaussian model's score by
# {eval}`f"{cost['nearest'] / cost['SpatialGaussian'] - 1:+.1%}"`, and using *these* few by
# {eval}`f"{cost['partners'] / cost['SpatialGaussian'] - 1:+.1%}"`. That handicap is the method's.
# From the same partners, the vine's own margins and pair copulas then change the score by
# {eval}`f"{cost['SpatialVine'] / cost['partners'] - 1:+.1%}"`. They can gain by following the day's
# spread, and lose where a tree's regression of $\tau$ suits a new place badly.
#
# The lags make any lasting error worse. If a target's residual is off by $b$ every day, its series
# settles at an error of $b / (1 - \gamma_1 - \gamma_2 - \gamma_3)$.

# %%
lags = vine.autoregression.coefficients(targets)[["lag 1", "lag 2", "lag 3"]]
gain = (1 / (1 - lags.sum(axis=1))).median()

# %% [markdown]
# Here that is {eval}`f"{gain:.1f}"` times $b$. So a target inherits the quirks of a heavily
# weighted partner as a constant bias, and the margins must not add a $b$ of their own. That is why
# `degrees="auto"` gives the errors of all stations one mean: the paper shifts a target's errors to
# mean zero, and any other mean at its partners would be such a $b$.
#
# ## A plainer rival
#
# Both models must get the target's climate right, and live with their own errors of the days
# before. One more yardstick shows what that costs: kriging each day's temperatures, as in chapter
# 7, with no time series model at all.

# %%
by_kriging = vc.Kriging().fit(study.train).predict(targets)
predictions = {"SpatialVine": by_vine, "SpatialGaussian": by_gaussian, "Kriging": by_kriging}
summary = vc.scores.summary(predictions, observed)
summary.round(3)

# %% [markdown]
# Table: Scores over all held-out stations in {eval}`study.unit`, and the share of observations
# inside the central intervals. The bias is the mean of prediction minus observation.

# %% tags=["remove-input"]
# How kriging compares
paper_scores = summary.loc[["SpatialVine", "SpatialGaussian"], "CRPS"]
beaten = ("neither", "one", "both")[(paper_scores > summary.at["Kriging", "CRPS"]).sum()]

# %% [markdown]
# ## What we found
#
# **On these data the paper's ranking {eval}`verdict`.** The CRPS is
# {eval}`f"{paper_scores['SpatialVine']:.3f}"` {eval}`study.unit` for the spatial vine and
# {eval}`f"{paper_scores['SpatialGaussian']:.3f}"` {eval}`study.unit` for the Gaussian model, and
# the vine wins {eval}`f"{wins.mean():.0%}"` of the predictions. The paper reports 2.59 °C, 2.71 °C
# and 62%; [Reproducing the paper](../book/reproducing.md) discusses the size of its scores.
#
# Their 50% intervals hold {eval}`f"{summary.at['SpatialVine', '50% coverage']:.0%}"` and
# {eval}`f"{summary.at['SpatialGaussian', '50% coverage']:.0%}"` of the observations, and daily
# kriging beats {eval}`beaten` of them. Their margins know nothing of the day's lapse rate, and
# carry each day's uncertainty into the next. The [next chapter](09_beyond_the_paper.py) replaces
# both the margins and the one vine for all.
#
# ## Exercises
#
# ### Honesty pays
#
# Draw 2,000 observations from a standard normal distribution. With {eq}`eq-crps-draws`, score
# normal predictions of mean 0 whose standard deviations are 0, 0.5, 1 and 2. Which is best?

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
# Table: Scores of simulated predictions. The best has the standard deviation
# {eval}`f"{honesty.idxmin():g}"`. The honest one has an expected score of $1/\sqrt\pi$.

# %% [markdown]
# ### Where are the hard stations?
#
# Map `by_station["SpatialVine"]` with `plots.value_map`. Are the hard stations the remote ones?

# %%
# Your code here

# %% [markdown]
# #### Solution

# %%
hardness = by_station["SpatialVine"].dropna()
remoteness = km.min(axis=1)
plots.value_map(targets, hardness, label=f"CRPS of the spatial vine ({study.unit})")

# %% [markdown]
# Figure: The vine's mean score at each held-out station. Its rank correlation with the distance to
# the nearest training station is {eval}`hardness.corr(remoteness, method="spearman")`.
#
# Alt: A map of the held-out stations, coloured by their score.

# %% [markdown]
# ### Another split
#
# Does the ranking survive other stations? Compare the two models with `vc.cross_validate` on
# `study.train`. Three folds and 100 paths keep it quick.

# %%
# Your code here

# %% [markdown]
# #### Solution

# %%
models = vc.SpatialVine(degrees=vine.degrees, truncation=vine.truncation, paths=100), gaussian
with warnings.catch_warnings(action="ignore"):  # Every fold has stations beyond the others' range.
    folded = [vc.cross_validate(model, study.train, folds=3, seed=0) for model in models]
scores = [prediction.crps(study.train.observations.iloc[3:]) for prediction in folded]
ratio, least, most = vc.scores.compare(*scores, seed=0).loc["ratio"]

# %% [markdown]
# The vine's CRPS is {eval}`ratio` times the Gaussian model's, with an interval from {eval}`least`
# to {eval}`most`. At the held-out stations it was {eval}`comparison.at["ratio", "estimate"]` times.

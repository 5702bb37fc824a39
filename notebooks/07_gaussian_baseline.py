# ---
# jupyter:
#   kernelspec:
#     display_name: Python 3
#     language: python
#     name: python3
# ---

# %% [markdown]
# # The Gaussian baseline
#
# Does the vine earn its complexity? To find out, the paper keeps the mean model and swaps the rest
# for the classical choice: normal residuals, whose covariance depends on distance (its section 5).

# %%
import numpy as np
import pandas as pd

import vinecore as vc
from vinecore import book, plots

study = book.start()
model = vc.SpatialGaussian(degrees=study.degrees).fit(study.train)
residuals, stations = model.residuals(), model.network.stations
targets = study.held_out.stations.loc[list(study.examples)]

# %% [markdown]
# ## Three parameters
#
# The *variogram* is half the mean squared difference between the residuals of two places. The paper
# gives it a Gaussian shape in their distance $d_{ij}$:
#
# $$
# g(d_{ij}) = \eta + \varsigma \bigl(1 - e^{-d_{ij}^2 / R^2}\bigr).
# $$ (eq-variogram)
#
# The *nugget* $\eta$ is the variance that a place shares with no neighbour, however close. The
# *partial sill* $\varsigma$ is the variance that it does share, and the *range* $R$ says how far.
# The covariance of two places is $\eta + \varsigma - g(d_{ij})$. We measure distance along the
# chord through the Earth, because along the surface this shape need not give a valid covariance.
# All three parameters are fitted by maximum likelihood.

# %%
nugget, sill, reach = model.nugget, model.partial_sill, model.range_km


def covariance(km):
    return sill * np.exp(-((km / reach) ** 2))


# %% [markdown]
# In weighted units the nugget is {eval}`f"{nugget:.3g}"` and the partial sill
# {eval}`f"{sill:.3g}"`, and the range is {eval}`f"{reach:,.0f}"` km. Each pair of stations gives
# one point of the variogram, to set beside the curve.

# %%
km = model.network.distances().to_numpy()
i, j = np.triu_indices(len(km), 1)
differences = pd.DataFrame(residuals.to_numpy()[:, i] - residuals.to_numpy()[:, j], residuals.index)
empirical = pd.Series((differences**2 / 2).mean().to_numpy(), km[i, j], name="a pair")

d = np.linspace(0, km.max())
fitted = pd.Series(nugget + sill - covariance(d), d, name="SpatialGaussian")

# %% tags=["hide-input"]
plots.curves(fitted, points=empirical, x="Distance (km)", y="Variogram (weighted units²)")

# %% [markdown]
# Figure: The fitted variogram, and its value for each pair of stations. Maximum likelihood cares
# most about short distances, so the curve need not follow the distant pairs.
#
# Alt: A cloud of points that rises with distance, and a curve that rises and levels off.

# %% [markdown]
# ## Kriging
#
# To *krige* is to predict a place by a weighted sum of the stations' values, with the weights
# $\lambda$ that make the expected squared error least. Let $\Sigma$ be the covariance of the
# stations, and $\Sigma_o$ their covariances with the target. The error's variance is
# $\eta + \varsigma - 2 \lambda^\top \Sigma_o + \lambda^\top \Sigma \lambda$, which is least at
#
# $$
# \lambda = \Sigma^{-1} \Sigma_o.
# $$ (eq-kriging)
#
# A near station gets a large weight, and stations that stand together share theirs. We solve for
# the stations that have a residual on one day.

# %%
target = targets.iloc[[0]]
day = residuals.count(axis=1).idxmax()
present = residuals.loc[day].notna()

to_target = study.network.distances().loc[target.index[0], stations.index[present]].to_numpy()
sigma = covariance(km[np.ix_(present, present)]) + nugget * np.eye(present.sum())
weights = np.linalg.solve(sigma, covariance(to_target))

# %% tags=["hide-input"]
table = pd.DataFrame({"km": to_target.round(), "weight": weights}, stations["name"][present])
table.nsmallest(6, "km").round(2)

# %% [markdown]
# Table: The kriging weights of the stations nearest to {eval}`target["name"].item()`. All
# {eval}`len(weights)` add up to {eval}`weights.sum()`.

# %% [markdown]
# So far we have used only covariances. If the residuals are also jointly normal, kriging gives the
# whole conditional distribution of the target's residual:
#
# $$
# \varepsilon_t^o \mid \varepsilon_t \sim \mathcal N\bigl(\lambda^\top \varepsilon_t,\;
#   \eta + \varsigma - \lambda^\top \Sigma_o\bigr).
# $$ (eq-gaussian)

# %%
mean = weights @ residuals.loc[day, present]
deviation = np.sqrt(nugget + sill - weights @ covariance(to_target))

# %% [markdown]
# The package predicts degrees and not residuals. To compare, we draw its paths for that day and the
# three before, and take their residuals by {eq}`eq-mean`.

# %%
four_days = pd.date_range(end=day, periods=4)
paths = model.predict(target, dates=four_days).sample(4000, seed=0)[:, :, 0]
weighted = paths / np.sqrt(model.autoregression.weights[four_days].to_numpy())

intercept, sine, cosine, *lags = model.autoregression.coefficients(target).iloc[0]
angle = 2 * np.pi * (model.network.observations.index.get_loc(day) + 1) / 365.25
season = intercept + sine * np.sin(angle) + cosine * np.cos(angle)
drawn = weighted[:, 3] - season - weighted[:, [2, 1, 0]] @ lags

both = {"by hand": [mean, deviation], "package's draws": [drawn.mean(), drawn.std()]}
pd.DataFrame(both, ["mean", "standard deviation"]).round(3)

# %% [markdown]
# Table: The target's residual on {eval}`day`, in weighted units. The mean of {eval}`len(drawn)`
# draws has a standard error of {eval}`f"{drawn.std() / len(drawn) ** 0.5:.3f}"`. For a target
# outside the stations' range, the package adds a linear trend in place.

# %% tags=["test"]
assert abs(drawn.std() / deviation - 1) < 4 / np.sqrt(2 * len(drawn))
if study.name in ("eastern-us", "germany"):
    assert abs(drawn.mean() - mean) < 4 * deviation / np.sqrt(len(drawn))

# %% [markdown]
# This is *simple* kriging, for values whose mean is known: that of a residual is zero. Later
# chapters also use `vc.Kriging`, which needs no time series model. It kriges each day's
# temperatures themselves, and estimates their trend with position and elevation in the same step.
# That is known as *universal* kriging, or kriging with a drift.
#
# ## Equally sure every day
#
# The variance in {eq}`eq-gaussian` does not involve $\varepsilon_t$: whatever the weather, the
# model is equally sure. We can test that on the training stations, by kriging each from all the
# others. With $P = \Sigma^{-1}$, station $s$ then has the error $(P \varepsilon_t)_s / P_{ss}$ and
# the variance $1 / P_{ss}$.


# %%
def standardise(values):
    known = values.notna()
    precision = np.linalg.inv(covariance(km[np.ix_(known, known)]) + nugget * np.eye(known.sum()))
    return values[known] @ precision / pd.Series(precision.diagonal(), known.index[known]) ** 0.5


standardised = residuals.dropna(how="all").apply(standardise, axis=1)


# %% [markdown]
# Divided by their predicted standard deviation, these errors have a root mean square of
# {eval}`np.sqrt((standardised**2).mean(axis=None))`, where 1 would be right. Of them,
# {eval}`f"{(standardised.stack().dropna().abs() > 3).mean():.2%}"` exceed 3, and a normal
# distribution allows 0.27%.
#
# ## Predictions
#
# The way back to degrees is that of chapter 6. Since it is linear, normal residuals give normal
# temperatures, and we compute their mean and variance exactly where the paper simulates.

# %%
prediction = model.predict(targets)
observed = study.held_out.observations[targets.index]

# %% tags=["hide-input"]
options = {"unit": study.unit, "model": "SpatialGaussian"}
plots.prediction_bands(prediction, observed, targets.index, **options)

# %% [markdown]
# Figure: Predictions of the Gaussian model. This is the counterpart of the paper's Figure A.5.
#
# Alt: Time series in which the observations lie on or near a predicted band.

# %% tags=["hide-input"]
plots.prediction_errors(prediction, observed, targets.index, **options)

# %% [markdown]
# Figure: Errors of the Gaussian model. The band does not respond to the day's weather. This is the
# counterpart of the paper's Figure A.6.
#
# Alt: Time series of errors about zero, with a smooth band for the 95% interval.

# %% [markdown]
# ## What we found

# %%
low, high = prediction.quantile(0.025), prediction.quantile(0.975)
results = targets[["name"]].copy()
results["root mean squared error"] = np.sqrt(((observed - prediction.mean()) ** 2).mean())
results["width of the 95% interval"] = (high - low).mean()
results.set_index("name").round(2)

# %% [markdown]
# Table: How the Gaussian model does, in {eval}`study.unit`. Chapter 6 has the same for the vine.

# %% [markdown]
# That took three parameters for the dependence. But a few stations cannot settle which model is
# better, and neither can a score that ignores the intervals. The [next chapter](08_validation.py)
# uses all held-out stations, and a score for whole distributions.
#
# ## Exercises
#
# ### Hard days
#
# Take the root mean square of `standardised` for each day. Are large errors spread evenly over the
# days, as {eq}`eq-gaussian` assumes? Compare with independent normal numbers.

# %%
# Your code here

# %% [markdown]
# #### Solution

# %%
by_day = np.sqrt((standardised**2).mean(axis=1))
normal = np.random.default_rng(0).standard_normal(standardised.shape)
normal = standardised.where(standardised.isna(), normal)  # With the same gaps.
sizes = pd.DataFrame({"errors": by_day, "normal numbers": np.sqrt((normal**2).mean(axis=1))})
sizes.quantile([0.05, 0.5, 0.95]).rename_axis("quantile").round(2)

# %% [markdown]
# Table: Quantiles of the daily root mean square, over {eval}`len(sizes)` days.

# %% [markdown]
# The hardest day has a root mean square of {eval}`by_day.max()`, against
# {eval}`sizes["normal numbers"].max()` by chance. If errors are large at many stations together,
# the neighbours can tell how hard a day is. A Student-t copula uses that, and a Gaussian cannot.
#
# ### One variogram for all seasons?
#
# Average `differences**2 / 2` over the closest tenth of the pairs, for each calendar month.

# %%
# Your code here

# %% [markdown]
# #### Solution

# %%
close = km[i, j] <= np.quantile(km[i, j], 0.1)
daily = (differences.loc[:, close] ** 2 / 2).mean(axis=1)
by_month = daily.groupby(daily.index.month_name()).mean()

# %% [markdown]
# The variogram of close pairs runs from {eval}`f"{by_month.min():#.3g}"` in
# {eval}`by_month.idxmin()` to {eval}`f"{by_month.max():#.3g}"` in {eval}`by_month.idxmax()`. The
# model has one value for the whole year.

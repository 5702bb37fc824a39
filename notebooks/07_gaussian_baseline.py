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
# The spatial vine is a complicated model. Would a simpler one predict just as well? To find out,
# the paper builds a *baseline* to compare with (its section 5).
#
# The baseline takes the first two steps of chapter 3 unchanged, so it has the same residuals as the
# vine. But it assumes that the residuals of all places follow a multivariate normal distribution,
# whose covariances depend only on distance. This is the classical model of spatial statistics, and
# we call it the *Gaussian model*.

# %%
import numpy as np
import pandas as pd

import vinecore as vc
from vinecore import book, examples, plots

study = book.start()
model = vc.SpatialGaussian(degrees=study.degrees).fit(study.train)
residuals, stations = model.residuals(), model.network.stations
targets = study.held_out.stations.loc[list(study.examples)]
names = plots.station_names(study.network.stations)

# %% [markdown]
# ## The variogram
#
# Spatial statistics describes dependence by asking how much two places differ. Take the difference
# between their residuals, square it, average over the days, and halve the result. As a function of
# the distance between the places, this quantity is called the *variogram*. It is small for close
# places, and grows with the distance. We compute it for each pair of stations.

# %%
km = model.network.distances().to_numpy()
i, j = np.triu_indices(len(km), 1)
differences = pd.DataFrame(residuals.to_numpy()[:, i] - residuals.to_numpy()[:, j], residuals.index)
empirical = pd.Series((differences**2 / 2).mean().to_numpy(), km[i, j])

# %% [markdown]
# The paper describes the variogram by a curve in the distance $d_{ij}$:
#
# $$
# g(d_{ij}) = \eta + \varsigma \bigl(1 - e^{-d_{ij}^2 / R^2}\bigr).
# $$ (eq-variogram)
#
# The curve has three parameters:
#
# - The *nugget* $\eta$ is the height at which the curve starts. It is the part of the variance that
#   a place shares with no neighbour, however close. Errors of measurement and very local weather
#   belong to it.
# - The *partial sill* $\varsigma$ is the amount by which the curve rises. It is the part of the
#   variance that a place does share with its neighbours.
# - The *range* $R$ sets the distance over which the curve rises, and so says how far the shared
#   weather reaches.
#
# The variance at one place is the sum $\eta + \varsigma$. The covariance of two different places is
# this sum minus the variogram, which leaves $\varsigma e^{-d_{ij}^2 / R^2}$. The package has
# estimated the three parameters by maximum likelihood.

# %%
nugget, partial_sill, range_km = model.nugget, model.partial_sill, model.range_km


def covariance(km):
    return partial_sill * np.exp(-((km / range_km) ** 2))


d = np.linspace(0, km.max())
fitted = pd.Series(nugget + partial_sill - covariance(d), d)

# %% tags=["hide-input"]
plots.curves(
    fitted.rename("SpatialGaussian"),
    points=empirical.rename("a pair of stations"),
    x="Distance between the stations (km)",
    y="Variogram of the residuals",
)

# %% [markdown]
# Figure: The variogram of each pair of stations, and the fitted curve. The nugget is
# {eval}`f"{nugget:.2g}"`, the partial sill is {eval}`f"{partial_sill:.3g}"`, and the range is
# {eval}`f"{range_km:,.0f}"` km.
#
# Alt: A cloud of points that rises with distance, and a curve that rises and levels off.

# %% [markdown]
# The curve is not fitted to these points. It is fitted to the residuals themselves. Let $\Sigma$ be
# the covariance matrix of the stations, and let the vector $\varepsilon_t$ hold their $d$ residuals
# on day $t$. The three parameters maximise the normal log-likelihood
#
# $$
# \ell = -\frac12 \sum_t \bigl(d \log 2\pi + \log \det \Sigma
#   + \varepsilon_t^\top \Sigma^{-1} \varepsilon_t\bigr).
# $$ (eq-gaussian-loglik)
#
# On a day with gaps, we keep only the stations that have a residual.

# %%
loglik = 0
for values in residuals.to_numpy():
    known = ~np.isnan(values)
    among = covariance(km[np.ix_(known, known)]) + nugget * np.eye(known.sum())
    quadratic = values[known] @ np.linalg.solve(among, values[known])
    loglik -= (known.sum() * np.log(2 * np.pi) + np.linalg.slogdet(among)[1] + quadratic) / 2

# %% [markdown]
# This gives {eval}`f"{loglik:,.0f}"`, and the package reports
# {eval}`f"{model.information_criteria()['loglik'].iloc[0]:,.0f}"`. Chapter 8 compares this number
# with that of the vine.

# %% tags=["remove-input"]
# The curve in this study
under = empirical < nugget + partial_sill - covariance(empirical.index.to_numpy())
if study.name == "eastern-us":
    book.say("""
        In the figure, the curve runs through the middle of the distant pairs, but above most of the
        closest ones. It starts flat, whereas the points start steeply. It is also pulled up by the
        few high points on the left, which belong to three stations that file their readings a day
        late. So the model overstates how much sound neighbours differ, and those are the stations
        that matter most for a prediction.
    """)
elif study.name == "germany":
    book.say("""
        In the figure, the curve lies above nearly all the points. Its shape does not suit them: it
        starts flat, whereas the points rise almost in a straight line. The likelihood makes up for
        that with a large nugget. So the model overstates how much close neighbours differ, and
        those are the stations that matter most for a prediction.
    """)

# %% tags=["test"]
np.testing.assert_allclose(loglik, model.information_criteria()["loglik"].iloc[0], rtol=1e-6)
if study.name == "eastern-us":
    assert under[under.index < 100].mean() > 0.75 and 0.4 < under[under.index > 1500].mean() < 0.6
    high = (empirical.index < 300) & (empirical > 0.13).to_numpy()
    late = set(i[high])
    assert len(late) == 3
    for a, b in zip(i[high], j[high], strict=True):
        one, other = residuals.iloc[:, a], residuals.iloc[:, b]
        assert one.corr(other.shift(1)) > one.corr(other)
if study.name == "germany":
    assert under.mean() > 0.9 and under[under.index < 100].mean() > 2 / 3

# %% [markdown]
# ## Kriging
#
# We predict the residual at a target by a weighted sum of the stations' residuals. *Kriging* is the
# method that chooses the weights $\lambda$ so that the expected squared error is as small as
# possible.
#
# Let the vector $\Sigma_o$ hold the stations' covariances with the target. The expected squared
# error is then $\eta + \varsigma - 2 \lambda^\top \Sigma_o + \lambda^\top \Sigma \lambda$. Setting
# its derivative to zero gives the best weights:
#
# $$
# \lambda = \Sigma^{-1} \Sigma_o.
# $$ (eq-kriging)
#
# The vector $\Sigma_o$ favours the stations that are near the target. The matrix $\Sigma^{-1}$
# corrects for stations that are near each other. They carry much the same information, so they have
# to share their weight.
#
# We compute these kriging weights for the first target of chapter 6, on one day.

# %%
target = targets.iloc[[0]]
day = examples.ordinary_day(study, residuals)
present = residuals.loc[day].notna()

to_target = study.network.distances().loc[target.index[0], stations.index[present]].to_numpy()
sigma = covariance(km[np.ix_(present, present)]) + nugget * np.eye(present.sum())
weights = np.linalg.solve(sigma, covariance(to_target))

# %% tags=["hide-input"]
table = pd.DataFrame({"distance (km)": to_target.round(), "weight": weights})
table.set_axis(names[stations.index[present]].to_list()).nsmallest(6, "distance (km)").round(2)

# %% [markdown]
# Table: The kriging weights of the six stations that are nearest to {eval}`names[target.index[0]]`.

# %% [markdown]
# Kriging uses every station, and is free to put its weight on the nearest ones. The vine, in
# contrast, could use only its partners.
#
# So far we have needed only covariances. If the residuals are also normally distributed, we get
# more than a best guess. The target's residual, given the vector $\varepsilon_t$ of the stations'
# residuals, is then normal too:
#
# $$
# \varepsilon_t^o \mid \varepsilon_t \sim \mathcal N\bigl(\lambda^\top \varepsilon_t,\;
#   \eta + \varsigma - \lambda^\top \Sigma_o\bigr).
# $$ (eq-gaussian)
#
# Its mean is the weighted sum. Its variance is the variance of any place, minus the part that the
# stations explain.

# %%
mean = weights @ residuals.loc[day, present]
deviation = np.sqrt(nugget + partial_sill - weights @ covariance(to_target))

# %% [markdown]
# We would like to compare these two numbers with the package, but the package predicts temperatures
# and not residuals. So we draw many paths from it, for our day and the three days before. Then we
# solve {eq}`eq-mean` for the residual of each path.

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
# Table: The distribution of the target's residual on {eval}`day`. The right column comes from
# random draws, so chance can move it by about {eval}`f"{2 * drawn.std() / len(drawn) ** 0.5:.3f}"`.

# %% tags=["test"]
assert abs(drawn.std() / deviation - 1) < 4 / np.sqrt(2 * len(drawn))
if study.name in ("eastern-us", "germany"):
    assert abs(drawn.mean() - mean) < 4 * deviation / np.sqrt(len(drawn))

# %% [markdown]
# What we have done is called *simple kriging*. It needs values whose mean is known, and the mean of
# a residual is zero. The package also has a model `vc.Kriging`, which we will meet in the next
# chapter. That model works on each day's temperatures directly, and estimates their trend with
# position and elevation as it goes. This variant is called *universal kriging*.
#
# ## The model is equally sure on every day
#
# Look again at the variance in {eq}`eq-gaussian`. It depends on where the stations stand, but not
# on what they measured. So the Gaussian model is just as sure of itself on a stormy day as on a
# calm one. Is that realistic?
#
# We can check on the training stations, by predicting each of them from all the others. This is
# called *leave-one-out cross-validation*. For kriging there is a shortcut that gives all these
# predictions at once {cite:p}`dubrule1983`. With $P = \Sigma^{-1}$, the error at station $s$ is
# $(P \varepsilon_t)_s / P_{ss}$, and its predicted variance is $1 / P_{ss}$.
#
# We divide each error by its predicted standard deviation. If the model is right, these
# *standardised errors* follow a standard normal distribution.


# %%
def standardise(values):
    known = values.notna()
    precision = np.linalg.inv(covariance(km[np.ix_(known, known)]) + nugget * np.eye(known.sum()))
    return values[known] @ precision / pd.Series(precision.diagonal(), known.index[known]) ** 0.5


standardised = residuals.dropna(how="all").apply(standardise, axis=1)
typical = np.sqrt((standardised**2).mean(axis=None))
beyond_three = (standardised.stack().dropna().abs() > 3).mean()

# %% [markdown]
# The root mean square of the standardised errors is {eval}`typical`, and 1 would be right. That
# checks the size of the errors on average. The tails are another matter. Under a normal
# distribution, 0.27% of the standardised errors would lie beyond ±3. In fact,
# {eval}`f"{beyond_three:.2%}"` of them do. The first exercise asks on which days the large errors
# occur.
#
# ## The predictions
#
# The way from residuals back to temperatures is the same as in chapter 6. It only adds values and
# multiplies them by constants, so normal residuals give normal temperatures. The package can
# therefore compute the mean and the variance exactly, and needs no simulation.

# %%
prediction = model.predict(targets)
observed = study.held_out.observations[targets.index]

# %% tags=["hide-input"]
options = {"unit": study.unit, "variable": study.variable, "model": "SpatialGaussian"}
close_up = model.predict(targets, dates=prediction.days[3:63])
plots.prediction_bands(close_up, observed, targets.index, **options)

# %% [markdown]
# Figure: The Gaussian model's predictions for the same two months as in chapter 6. Compare the
# paper's Figure A.5.
#
# Alt: Two time series in which the observations mostly lie inside a band of even width.

# %% [markdown]
# At this scale, the two models are hard to tell apart. The difference shows in the errors.

# %% tags=["hide-input"]
plots.prediction_errors(prediction, observed, targets.index, **options)

# %% [markdown]
# Figure: The errors of the Gaussian model. Its band is smooth, whereas the band of the vine in
# chapter 6 changed from day to day. Compare the paper's Figure A.6.
#
# Alt: Two time series of errors about zero, inside a smooth band.

# %% [markdown]
# We sum up the two stations in the same way as in chapter 6.

# %%
errors = observed - prediction.mean()
width = prediction.quantile(0.975) - prediction.quantile(0.025)
results = pd.DataFrame({"RMSE": np.sqrt((errors**2).mean()), "width of the interval": width.mean()})
results.set_axis(names[results.index].to_list()).round(2)

# %% [markdown]
# Table: The errors and the intervals of the Gaussian model, in {eval}`study.unit`.

# %% [markdown]
# At {eval}`names[results.index[0]]`, the interval is
# {eval}`f"{results.iat[0, 1] / results.iat[0, 0]:.0f}"` times as wide as the RMSE, where about four
# would be honest. The standardised errors above concerned only the residuals. The interval also
# passes through the autoregression, as that of the vine does, and [chapter
# 9](09_what_the_vine_is_worth.py) shows that this makes both too wide.

# %% tags=["test"]
if study.name in ("eastern-us", "germany"):
    assert results.iat[0, 1] > 7 * results.iat[0, 0] and abs(typical - 1) < 0.05

# %% [markdown]
# ## What we found
#
# The Gaussian model describes the dependence in space with only three parameters. Its strength is
# that it uses every station, with the best weights. Its weakness is that it cannot tell a hard day
# from an easy one.
#
# Is it better or worse than the vine? Two stations are too few to decide. The RMSE is not enough
# either, because it judges only the mean of a prediction and ignores the interval. The [next
# chapter](08_validation.py) uses all held-out stations, and a score for the whole distribution.
#
# ## Exercises
#
# ### Hard days
#
# Compute the root mean square of `standardised` for each day. Do the same for a table of
# independent standard normal numbers. Are the large errors spread over the days as evenly as chance
# would spread them?

# %%
# Your code here

# %% [markdown]
# #### Solution

# %%
normal = np.random.default_rng(0).standard_normal(standardised.shape)
normal = standardised.where(standardised.isna(), normal)  # With the same gaps.
tables = {"standardised errors": standardised, "normal numbers": normal}
by_day = pd.DataFrame({name: np.sqrt((each**2).mean(axis=1)) for name, each in tables.items()})
by_day.quantile([0.05, 0.5, 0.95]).rename_axis("quantile").round(2)

# %% [markdown]
# Table: Quantiles of the daily root mean square.

# %% [markdown]
# The hardest day has a root mean square of {eval}`by_day["standardised errors"].max()`, whereas the
# largest for the normal numbers is {eval}`by_day["normal numbers"].max()`. When large errors come
# on the same days at many stations, the neighbours of a target can warn us of a hard day. A
# Student-t copula uses that warning, and the Gaussian model cannot.
#
# ### One variogram for all seasons?
#
# Take the tenth of the pairs of stations that are closest together. Average their
# `differences**2 / 2` in each calendar month. Is one variogram right for the whole year?

# %%
# Your code here

# %% [markdown]
# #### Solution

# %%
close = km[i, j] <= np.quantile(km[i, j], 0.1)
daily = (differences.loc[:, close] ** 2 / 2).mean(axis=1)
by_month = daily.groupby(daily.index.month_name()).mean()

# %% [markdown]
# The variogram of close pairs is {eval}`f"{by_month.max() / by_month.min():.1f}"` times as large in
# {eval}`by_month.idxmax()` as in {eval}`by_month.idxmin()`. The model has one value for the whole
# year. So it overstates the uncertainty of a residual in some months, and understates it in others.

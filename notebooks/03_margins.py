# ---
# jupyter:
#   kernelspec:
#     display_name: Python 3
#     language: python
#     name: python3
# ---

# %% [markdown]
# # Margins
#
# A vine needs data that are uniform, and independent from one day to the next. In this chapter we
# turn temperatures into such *copula data* (the paper's section 3).
#
# We could make each station uniform by replacing its values with their ranks. But later we must go
# the other way, from copula data back to temperatures, at a place that has no record to rank. So we
# need a model for the margins whose parameters follow from the position and elevation of a place.
# The paper's model has four steps:
#
# - Divide the values by a weight that changes with the time of year.
# - Remove the season and the persistence with a regression.
# - Fit a distribution to the residuals of that regression.
# - Make the residuals uniform with that distribution.
#
# One call of `fit` takes all four steps. We make that call first, and then repeat the steps by
# hand.

# %%
import numpy as np
import pandas as pd
from scipy import stats

import vinecore as vc
from vinecore import book, examples, plots

study = book.start()
model = vc.SpatialVine(degrees=study.degrees, truncation=1).fit(study.train)
y, stations = model.network.observations, model.network.stations

# %% [markdown]
# ## Step 1: weights
#
# The stations differ more from each other at some times of the year than at others. In a plain
# regression, the times with a large spread would count the most. The paper evens this out with a
# weight $w_t$ for each day.
#
# To get the weights, we compute the variance between the stations on each day. These variances are
# noisy, so we smooth them by fitting a polynomial of degree 9 in time. We fit it to their
# logarithms, which keeps the smoothed variance positive.

# %%
t = np.arange(1, len(y) + 1)
variance = y.var(axis=1)
usable = variance > 0  # A day needs two different values.
polynomial = np.polynomial.Polynomial.fit(t[usable], np.log(variance[usable]), 9)
smoothed = pd.Series(np.exp(polynomial(t)), y.index)

# %% tags=["hide-input"]
plots.curves(
    np.sqrt(smoothed[usable]).rename("square root of the smoothed variance"),
    points=np.sqrt(variance).rename("one day"),
    x="",
    y=f"Standard deviation\nbetween the stations ({study.unit})",
)

# %% [markdown]
# Figure: The spread between the stations on each day, and the smooth curve that the paper uses as a
# weight.
#
# Alt: Daily points, with a smooth line that rises and falls through them.

# %% tags=["remove-input"]
# The curve in this study
if study.name == "eastern-us":
    book.say("""
        The stations differ about twice as much in late winter as in summer. This is the gap between
        north and south that we saw in chapter 1.
    """)
elif study.name == "germany":
    book.say("""
        The curve rises a little in each winter. It cannot follow the single days on which the
        stations differ twice as much as usual, so those days still count the most.
    """)

# %% tags=["test"]
monthly = np.sqrt(smoothed).groupby(y.index.month).mean()
assert study.name != "eastern-us" or 1.8 < monthly[2] / monthly[7] < 2.4
if study.name == "germany":
    assert 1 < monthly[1] / monthly[7] < 1.3 and (variance > 4 * smoothed).sum() > 3

# %% [markdown]
# The smoothed variance is the paper's weight $w_t$. We divide each value by the square root of that
# day's weight, and from here on we work with these *weighted values*:
#
# $$
# \tilde y_t^s = y_t^s / \sqrt{w_t}.
# $$ (eq-weights)

# %%
weights = model.autoregression.weights
weighted = y.div(np.sqrt(weights), axis=0)

# %% tags=["remove-input"]
# A remark on these weights
book.say(
    """
    A polynomial means nothing outside the period that it was fitted to. For this reason, the model
    refuses to predict any other days.
    """
    if weights.nunique() > 1
    else """
    The weights do not help in every network. The package therefore tries both this curve and one
    constant weight for all days, and keeps the one that better predicts training stations that it
    leaves out in turn. In this study it kept the constant, so `weights` is the same on every day.
    """
)

# %% tags=["test"]
assert study.name != "germany" or np.allclose(smoothed, weights)
assert study.name != "eastern-us" or smoothed.max() > 2 * smoothed.min()

# %% [markdown]
# ## Step 2: season and persistence
#
# One regression removes both the season and the persistence. A sine and a cosine with a period of
# one year describe the season. The values of the three days before describe the persistence:
#
# $$
# \tilde y_t^s = \beta_0(s) + \beta_\mathrm{s}(s) \sin\frac{2\pi t}{365.25}
#   + \beta_\mathrm{c}(s) \cos\frac{2\pi t}{365.25}
#   + \sum_{k=1}^3 \gamma_k(s)\, \tilde y_{t-k}^s + \varepsilon_t^s.
# $$ (eq-mean)
#
# A regression on a variable's own past is called an *autoregression*. Its *residual*
# $\varepsilon_t^s$ is the part of today's value that neither the season nor the last three days
# could foresee.
#
# The equation has six regressors. We store each of them as a table with a row for every day and a
# column for every station.

# %%
angle = 2 * np.pi * t / 365.25
everywhere = np.ones(len(stations))
regressors = {
    "intercept": np.ones(y.shape),
    "sine": np.outer(np.sin(angle), everywhere),
    "cosine": np.outer(np.cos(angle), everywhere),
    "lag 1": weighted.shift(1).to_numpy(),
    "lag 2": weighted.shift(2).to_numpy(),
    "lag 3": weighted.shift(3).to_numpy(),
}

# %% [markdown]
# The six coefficients depend on the station $s$, because a mountain and a coast have different
# climates. If we estimated them separately for each station, we would have none for a new place.
# Instead, each coefficient is a constant, plus a polynomial in elevation, one in longitude and one
# in latitude. The next table gives the degrees of these polynomials.

# %%
degrees = model.autoregression.degrees
degrees

# %% [markdown]
# Table: The degrees of the polynomials in each coefficient. A 1 stands for a straight line, and a 0
# means that the coefficient does not depend on that coordinate.

# %% tags=["remove-input"]
# A remark on these degrees
book.say(
    """
    These are the paper's degrees. They were chosen for Germany, and such high degrees can give wild
    curves in other regions. By default, the package therefore chooses the degrees that best predict
    training stations that it leaves out in turn.
    """
    if model.degrees == "paper"
    else """
    The package chose these degrees in the same way as the weights, by predicting training stations
    that it left out in turn. The paper's degrees go as high as 7. They were chosen for Germany, and
    can give wild curves in other regions.
    """
)

# %% [markdown]
# The model is still a linear regression. For example, suppose that the coefficient of the sine is
# $a + b \cdot \text{latitude}$. Then the regression has one column for the sine, and one for the
# sine times the latitude. We build all such columns, and fit all stations at once by least squares.

# %%
place = stations[degrees.columns]
place = (place - place.mean()) / place.std()  # So that high powers stay moderate.


def regress(degrees):
    columns = []
    for name, regressor in regressors.items():
        columns.append(regressor)
        for coordinate, degree in degrees.loc[name].items():
            for power in range(1, degree + 1):
                columns.append(regressor * place[coordinate].to_numpy() ** power)
    design = np.stack(columns, axis=-1)  # Days x stations x parameters.
    complete = weighted.notna().to_numpy() & ~np.isnan(design).any(axis=-1)
    parameters = np.linalg.lstsq(design[complete], weighted.to_numpy()[complete])[0]
    return weighted - design @ parameters


# %% [markdown]
# The function returns the residuals. We compare them with those of the package.

# %%
by_hand, residuals = regress(degrees), model.residuals()
both = pd.DataFrame({"by hand": by_hand.stack(), "package": residuals.stack()})
both.agg(["min", "median", "max", "std"]).round(3)

# %% [markdown]
# Table: A summary of the residuals of all stations and days. They are on the scale of the weighted
# values, and have no unit.

# %% tags=["test"]
np.testing.assert_allclose(by_hand.iloc[3:], residuals, atol=1e-5)

# %% [markdown]
# Has the regression removed the season and the persistence? If so, today's residual should be
# uncorrelated with the residuals of earlier days. We check this with the autocorrelation of
# chapter 1.

# %%
memory = pd.DataFrame(index=range(11))
for name, series in {"weighted values": weighted, "residuals": residuals}.items():
    memory[name] = [series.corrwith(series.shift(lag)).mean() for lag in memory.index]

# %% tags=["hide-input"]
plots.curves(memory, x="Lag (days)", y="Autocorrelation")

# %% [markdown]
# Figure: The autocorrelation before and after the regression, averaged over the stations.
#
# Alt: One line that stays high, and one that drops to about zero after lag zero.

# %% [markdown]
# After one day, the weighted values have an autocorrelation of
# {eval}`memory.at[1, "weighted values"]`. That of the residuals is within
# {eval}`memory["residuals"][1:].abs().max()` of zero at every lag from 1 to 10. From here on, we
# treat the residuals of different days as independent.
#
# ## Step 3: a distribution for the residuals
#
# The residuals need not be normally distributed. When a front passes, the temperature can jump much
# further than a normal distribution allows. We say that the distribution has *heavy tails*. Large
# jumps may also be more common in one direction than in the other, which makes the distribution
# *skewed*.
#
# The *skew-t distribution* of {cite:t}`azzalini2003` allows for both. It has a location $\xi$, a
# scale $\omega$, a skewness parameter $\alpha$, and degrees of freedom $\nu$. A smaller $\nu$ gives
# heavier tails. With $x = (\varepsilon - \xi) / \omega$, its density is
#
# $$
# f(\varepsilon) = \frac{2}{\omega}\, t_\nu(x)\,
#   T_{\nu+1}\Bigl(\alpha x \sqrt{\tfrac{\nu + 1}{\nu + x^2}}\Bigr).
# $$ (eq-skewt)
#
# Here $t_\nu$ is the density of Student's t distribution, and $T_{\nu+1}$ is its distribution
# function with one more degree of freedom. The last factor tilts the density to one side, unless
# $\alpha = 0$.
#
# Like the coefficients of the regression, the four parameters are polynomials in the coordinates of
# the place. For $\omega$ and $\nu$, which must be positive, the polynomial describes the logarithm.
# The package has fitted them by maximum likelihood, with these degrees.

# %%
model.errors.degrees

# %% [markdown]
# Table: The degrees of the polynomials in the skew-t's parameters $\xi$ (xi), $\omega$ (omega),
# $\alpha$ (alpha) and $\nu$ (nu). They come from the same source as the degrees of step 2.

# %% [markdown]
# To judge the fit, we look at one station with heavy tails. We sort its residuals, and compare them
# with the quantiles of the fitted distribution. If the distribution fits, the residual that is
# larger than 90% of the others should be close to the 90% quantile, and likewise at every other
# level.

# %%
station = examples.heavy_tailed_station(study, residuals)
skew_ts = dict(zip(stations.index, model.errors.distributions(stations), strict=True))

ordered = residuals[station].dropna().sort_values().to_numpy()
levels = (np.arange(len(ordered)) + 0.5) / len(ordered)
quantiles = {
    "skew-t": skew_ts[station].quantile(levels),
    "normal": stats.norm.ppf(levels, ordered.mean(), ordered.std()),
}

# %% tags=["hide-input"]
z = stats.norm.ppf(levels)
plots.curves(
    pd.DataFrame(quantiles, z),
    points=pd.Series(ordered, z, name="sorted residuals"),
    x="Normal score of the level",
    y="Residual",
)

# %% [markdown]
# Figure: The sorted residuals at {eval}`plots.station_names(stations)[station]`, and the quantiles
# of two distributions. The horizontal axis is scaled so that a normal distribution gives a straight
# line.
#
# Alt: Points that bend away from a straight line at the ends, and a curve that bends with them.

# %% [markdown]
# In the middle, it hardly matters which distribution we take. The difference lies at the ends,
# where heavy tails bend the points away from the straight line. The skew-t can bend as well.
#
# ## Step 4: copula data
#
# In the last step, we pass each residual through the skew-t distribution function $F_s$ of its
# station:
#
# $$
# u_t^s = F_s(\varepsilon_t^s), \qquad t = 4, \dots, N.
# $$ (eq-pit)
#
# This is called the *probability integral transform*. It starts on the fourth day, because a
# residual needs the three days before it.
#
# If $F_s$ is the right distribution, the result is uniform. Then 1% of the values lie below 0.01,
# another 9% lie between 0.01 and 0.1, and so on. We count the values in such ranges, and do the
# same with a normal distribution in place of the skew-t.

# %%
u = residuals.apply(lambda column: skew_ts[column.name].cdf(column))
u_normal = stats.norm.cdf(residuals / residuals.std())

bins = [0, 0.01, 0.1, 0.5, 0.9, 0.99, 1]
shares = pd.DataFrame({"from": bins[:-1], "to": bins[1:], "uniform": 100 * np.diff(bins)})
for name, values in {"skew-t": u, "normal": u_normal}.items():
    counts = np.histogram(values, bins)[0]
    shares[name] = 100 * counts / counts.sum()
shares.round(2)

# %% [markdown]
# Table: The percentage of all values that fall in each range of $u$.

# %% tags=["test"]
np.testing.assert_allclose(u, model.copula_data(), atol=1e-9)
if study.name == "germany":
    assert (model.autoregression.n_parameters, model.errors.n_parameters) == (57, 33)

# %% [markdown]
# The first and the last row hold the extreme days, and together they should have 2% of the values.
# They have {eval}`f"{shares['skew-t'].iloc[[0, -1]].sum():.1f}%"` with the skew-t, and
# {eval}`f"{shares['normal'].iloc[[0, -1]].sum():.1f}%"` with the normal distribution.
#
# ## What we found
#
# We have turned temperatures into copula data, which the package returns as `model.copula_data()`.
# The regression needed {eval}`model.autoregression.n_parameters` parameters and the skew-t needed
# {eval}`model.errors.n_parameters`, where the paper has 57 and 33.
#
# The parameters of every step follow from the date and from the coordinates of a place. We can
# therefore undo the steps at any place, and chapter 6 will do that to make a prediction. But first
# we ask [how the copula data of two stations depend on each other](04_dependence_and_distance.py).
#
# ## Exercises
#
# ### The same coefficients everywhere
#
# Call `regress` with all degrees set to zero, so that every station gets the same coefficients. How
# much do the residuals grow? Then compute the mean residual of each station. How much do these
# means vary?

# %%
# Your code here

# %% [markdown]
# #### Solution

# %%
fits = {"our degrees": by_hand, "all degrees zero": regress(0 * degrees)}
spreads = pd.DataFrame(index=list(fits))
spreads["of all residuals"] = [fit.stack().std() for fit in fits.values()]
spreads["of the stations' mean residuals"] = [fit.mean().std() for fit in fits.values()]
spreads.round(3)

# %% [markdown]
# Table: Standard deviations under the two regressions.

# %% [markdown]
# The residuals as a whole grow by {eval}`f"{spreads.iat[1, 0] / spreads.iat[0, 0] - 1:z.1%}"`. At a
# station, yesterday's value already shows whether the place is a warm or a cold one, so the
# coordinates add little.
#
# The stations' mean residuals, however, vary {eval}`f"{spreads.iat[1, 1] / spreads.iat[0, 1]:.1f}"`
# times as much as before. That matters at a place without a station. There we have no measurement
# of yesterday, so nothing corrects a mean that is wrong.
#
# ### Are all months alike?
#
# The model gives a station's residuals the same distribution all year round. Check that assumption
# by computing their standard deviation in each calendar month.

# %%
# Your code here

# %% [markdown]
# #### Solution

# %%
by_month = residuals.groupby(residuals.index.month_name()).std().mean(axis=1)

# %% [markdown]
# The standard deviation ranges from {eval}`by_month.min()` in {eval}`by_month.idxmin()` to
# {eval}`by_month.max()` in {eval}`by_month.idxmax()`. The weights of step 1 do not remove this
# difference. They can only follow the spread *between stations*, whereas a residual is a surprise
# *from one day to the next*.

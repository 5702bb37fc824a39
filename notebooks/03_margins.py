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
# A copula needs uniform data, independent from day to day. Ranks would make each station uniform,
# but a place without a station has no ranks to turn back into degrees. So we need a model of each
# station's distribution whose parameters can be read off a map (the paper's section 3).

# %%
import numpy as np
import pandas as pd
from scipy import stats

import vinecore as vc
from vinecore import book, plots

study = book.start()
model = vc.SpatialVine(degrees=study.degrees, truncation=1).fit(study.train)
y, stations = model.network.observations, model.network.stations

# %% [markdown]
# That line did all the fitting. We now open the model, and repeat its steps by hand.
#
# ## Weights
#
# Stations differ more on some days than on others. The paper takes each day's variance between
# stations, smooths its logarithm with a polynomial in time, and divides by the root of the smoothed
# value $w_t$:
#
# $$
# \tilde y_t^s = y_t^s / \sqrt{w_t}.
# $$ (eq-weights)

# %%
weights = model.autoregression.weights
weighted = y.div(np.sqrt(weights), axis=0)
spread = y.std(axis=1).rename("between stations, on one day")
book.figure(
    plots.curves(
        np.sqrt(weights).rename("root of the weight"),
        points=spread,
        x="",
        y=f"Standard deviation ({study.unit})",
    ),
    "The spread between stations, and the smooth curve that the values are divided by.",
    alt="Daily points with a smooth line through them.",
)
book.say(
    "The polynomial has degree 9. It means nothing outside these dates, so the model refuses "
    "to predict other days."
    if weights.nunique() > 1
    else "The line is flat, because constant weights predicted left-out training stations better "
    "here than the paper's polynomial of degree 9."
)

# %% [markdown]
# ## Season and persistence
#
# One regression removes both. It has an annual wave and the three days before:
#
# $$
# \tilde y_t^s = \beta_0(s) + \beta_\mathrm{s}(s) \sin\frac{2\pi t}{365.25}
#   + \beta_\mathrm{c}(s) \cos\frac{2\pi t}{365.25}
#   + \sum_{k=1}^3 \gamma_k(s)\, \tilde y_{t-k}^s + \varepsilon_t^s.
# $$ (eq-mean)
#
# Each of the six coefficients is a constant plus polynomials in the station's elevation, longitude
# and latitude. All stations are fitted together by least squares, and the polynomials then supply
# coefficients anywhere.

# %%
book.table(
    model.autoregression.degrees.rename_axis("coefficient"),
    f"Polynomial degrees of the mean model, which has {model.autoregression.n_parameters} "
    "parameters.",
)
book.say(
    "These are the paper's degrees. They were tuned to Germany and can swing wildly elsewhere, so "
    'the default, `degrees="auto"`, chooses them by leaving training stations out.'
    if study.degrees == "paper"
    else "These degrees were chosen by leaving training stations out. The paper's go as high as 7, "
    "and were tuned to Germany."
)

# %%
coefficients = model.autoregression.coefficients(stations)
persistence = coefficients[["lag 1", "lag 2", "lag 3"]].sum(axis=1)
book.figure(
    plots.value_map(
        stations,
        coefficients["intercept"] / (1 - persistence) * np.sqrt(weights).mean(),
        label=f"Implied mean ({study.unit})",
    ),
    r"The mean that the coefficients imply at each station, $\beta_0 / (1 - \sum_k \gamma_k)$, "
    "times the average root of the weights.",
    alt="A map of the training stations, coloured by their modelled mean.",
)
book.say(f"""
    The lags add up to about {persistence.mean():.2f}, so an error in the intercept is multiplied by
    {1 / (1 - persistence.mean()):.1f} in the mean. This is why the package
    [guards these polynomials](../book/limits.md) at new places.
""")

# %% [markdown]
# If the regression has done its job, its residuals $\varepsilon_t^s$ have no memory.

# %%
residuals = model.residuals()
memory = pd.DataFrame(
    {
        name: {lag: series.corrwith(series.shift(lag)).mean() for lag in range(11)}
        for name, series in [("weighted values", weighted), ("residuals", residuals)]
    }
)
left = memory["residuals"][1:].abs().max()
book.figure(
    plots.curves(memory, x="Lag (days)", y="Autocorrelation"),
    f"Autocorrelation, averaged over the stations. That of the residuals stays within ±{left:.2f}.",
    alt="One line that stays high, and one that drops to about zero after lag zero.",
)

# %% [markdown]
# ## Skewed errors with heavy tails
#
# The residuals need not be normal: a front can bring a far larger jump than a normal curve allows,
# and more often in one direction. The skew-t of {cite:t}`azzalini2003` has a parameter for each of
# location $\xi$, scale $\omega$, skewness $\alpha$ and tail weight $\nu$. With $x = (\varepsilon -
# \xi) / \omega$, and $t$ and $T$ for the Student-t density and distribution function,
#
# $$
# f(\varepsilon) = \frac{2}{\omega}\, t_\nu(x)\,
#   T_{\nu+1}\Bigl(\alpha x \sqrt{\tfrac{\nu + 1}{\nu + x^2}}\Bigr).
# $$ (eq-skewt)
#
# Again $\xi$, $\log\omega$, $\alpha$ and $\log\nu$ are polynomials of the place, this time fitted
# by maximum likelihood.

# %%
book.table(
    model.errors.degrees.set_axis(pd.Index(["ξ", "log ω", "α", "log ν"], name="parameter")),
    f"Polynomial degrees of the error model, which has {model.errors.n_parameters} parameters.",
)

# %% [markdown]
# We look at the station whose residuals have the heaviest tails. If a distribution fits, its
# quantiles match the sorted residuals.

# %%
station = residuals.kurt().idxmax()
errors = model.errors.distributions(stations.loc[[station]])[0]
ordered = residuals[station].dropna().sort_values().to_numpy()
levels = (np.arange(len(ordered)) + 0.5) / len(ordered)
z = stats.norm.ppf(levels)
fits = {"skew-t": errors.quantile(levels), "normal": ordered.mean() + ordered.std() * z}
book.figure(
    plots.curves(
        pd.DataFrame(fits, z),
        points=pd.Series(ordered, z, name="residuals"),
        x="Normal score",
        y="Residual (weighted units)",
    ),
    f"Sorted residuals at {book.name(study, station)}, with the quantiles of the fitted skew-t "
    f"(α = {errors.alpha:.2f}, ν = {errors.nu:.1f}) and of a normal distribution.",
    alt="Points that bend away from a straight line at the ends, and a curve that bends too.",
)

# %% [markdown]
# ## Copula data
#
# The last step passes each residual through its station's skew-t distribution function:
#
# $$
# u_t^s = F_s(\varepsilon_t^s), \qquad t = 4, \dots, N.
# $$ (eq-pit)

# %%
u = model.copula_data()
np.testing.assert_allclose(u[station], errors.cdf(residuals[station]), atol=1e-9)

bins = [0, 0.01, 0.1, 0.5, 0.9, 0.99, 1]
shares = pd.DataFrame(
    {
        "uniform": np.diff(bins),
        "skew-t": np.histogram(u.stack().dropna(), bins)[0],
        "normal": np.histogram(
            stats.norm.cdf((residuals / residuals.std()).stack().dropna()), bins
        )[0],
    },
    pd.Index([f"{low} to {high}" for low, high in zip(bins, bins[1:], strict=False)], name="u"),
)
shares = 100 * shares / shares.sum()
book.table(shares, "Per cent of all values in each range of $u$, under two error models.")

# %% [markdown]
# ## What we found

# %%
tails = shares.iloc[[0, -1]].sum()
counts = model.autoregression.n_parameters, model.errors.n_parameters
assert study.name != "germany" or counts == (57, 33)
book.record(persistence=persistence.mean(), tails=tails["skew-t"], spread=residuals.stack().std())
book.say(f"""
    With {counts[0]} + {counts[1]} parameters (the paper has 57 + 33), {y.count().sum():,}
    measurements have become copula data. The outer 2% of the scale holds {tails["skew-t"]:.1f}% of
    them, against {tails["normal"]:.1f}% with normal errors. Every step can be undone at any place,
    which chapter 6 relies on. First we ask how the copula data of two stations depend on each
    other.
""")

# %% [markdown]
# ## Things to try
#
# - Switch between `degrees="paper"` and `degrees="auto"`. Do the extra parameters shrink
#   `residuals.stack().std()`?
# - Plot `residuals.groupby(residuals.index.month).std().mean(axis=1)`. Did the weights make all
#   months alike?

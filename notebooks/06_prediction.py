# ---
# jupyter:
#   kernelspec:
#     display_name: Python 3
#     language: python
#     name: python3
# ---

# %% [markdown]
# # Prediction
#
# Now we stand at a *target*: a place with coordinates and an elevation, but no measurements. We
# attach it to the vine, read off its distribution given the stations, and turn that back into
# degrees (the paper's section 4.4 and appendix A).

# %%
import numpy as np
import pandas as pd
from scipy import stats

import vinecore as vc
from vinecore import book, plots

study = book.start()
model = vc.SpatialVine(degrees=study.degrees).fit(study.train)
targets = study.held_out.stations.loc[list(study.examples)]
target = targets.iloc[[0]]

# %% [markdown]
# We follow {eval}`" and ".join(targets["name"])`, which are held out. Of the study's two examples,
# the first lies among the training stations, and the second is remote. The steps by hand are for
# {eval}`target["name"].item()`.
#
# ## One more leaf on every tree
#
# The target $o$ joins the first tree at the station with the greatest modelled $\tau$, which is
# normally the nearest. In the second tree it joins another station, given the first, and so on.
# An edge $k, o \mid D$ is allowed only if the fitted vine already yields $C_{k|D}$. Among those we
# take the greatest $\tau$ by {eq}`eq-tau`, with the target as $j$. Every new edge gets the
# commonest family of the first tree. No fitted edge changes.

# %%
extension = model.extend(target)
added = extension.edges()

# %% tags=["hide-input"]
table = added.assign(station=model.network.stations["name"][added["station"]].to_numpy())
table.drop(columns="rotation").rename(columns={"tau": "τ", "nu": "ν"}).round({"τ": 2, "ν": 1})

# %% [markdown]
# Table: The edges that tie {eval}`target["name"].item()` to the vine. Each is conditional on the
# stations above it.

# %% [markdown]
# ## The distribution on one day
#
# Divide the density of the extended vine by that of the fitted one, and all old edges cancel. What
# remains is the target's conditional density:
#
# $$
# c(u^o \mid u^1, \dots, u^d) = \prod_{l} c_{k_l, o; D_l}\bigl(C_{k_l|D_l}, C_{o|D_l}\bigr).
# $$ (eq-conditional)
#
# First we need each partner's $C_{k|D}$. We take a day on which all the partners have a value, and
# pass it up the fitted edges among them with the h-functions of {eq}`eq-vine`.

# %%
u = model.copula_data()
day = u[added["station"]].dropna().index[0]
partners = u.columns.get_indexer(added["station"]).tolist()

known = {(k, frozenset()): u.loc[day].iloc[k] for k in partners}
for edge in model.vine.edges:
    i, j, given = edge.first, edge.second, frozenset(edge.given)
    if {i, j, *given} <= set(partners):
        both = [known[i, given], known[j, given]]
        known[i, given | {j}] = edge.copula.hfunc2(both)[0]
        known[j, given | {i}] = edge.copula.hfunc1(both)[0]

# %% [markdown]
# Then the target climbs its own edges. Each contributes a factor of {eq}`eq-conditional`, and its
# h-function turns $C_{o|D}$ into that of the next tree. After the last, this is the target's
# distribution function given all its partners. We try five values around the first partner's.

# %%
values = stats.norm.cdf(stats.norm.ppf(known[partners[0], frozenset()]) + np.linspace(-1, 1, 5))
density, cdf = np.ones(len(values)), values
for tree, edge in enumerate(added.itertuples()):
    nu = edge.nu if edge.family == "student" else None
    copula = vc.PairCopula.from_tau(edge.family, edge.tau, nu=nu, rotation=edge.rotation)
    partner = known[partners[tree], frozenset(partners[:tree])]
    both = np.column_stack([np.full(len(values), partner), cdf])
    density, cdf = density * np.exp(copula.logpdf(both)), copula.hfunc1(both)

row = extension.days.get_loc(day)
compared = pd.DataFrame({"u": values, "density by hand": density, "cdf by hand": cdf})
compared["density, package"] = extension.pdf(values)[row]
compared["cdf, package"] = extension.cdf(values)[row]
compared.round(3)

# %% [markdown]
# Table: The conditional distribution of the target's copula value on {eval}`day`.

# %% tags=["test"]
np.testing.assert_allclose(compared.iloc[:, 1:3], compared.iloc[:, 3:], rtol=1e-4, atol=1e-6)
np.testing.assert_allclose(extension.cdf(extension.quantile([0.1]))[:, 0], 0.1, atol=1e-6)

# %% [markdown]
# The inverses of the h-functions, in the opposite order, give quantiles. We pick the days with the
# narrowest, the median and the widest 95% interval, and draw their densities as normal scores.

# %%
bounds = stats.norm.ppf(extension.quantile([0.025, 0.975]))
widths = pd.Series(bounds[:, 1] - bounds[:, 0], extension.days).sort_values()
days = widths.index[[0, len(widths) // 2, -1]]

z = np.linspace(-4.5, 4.5, 451)
densities = pd.DataFrame(extension.pdf(stats.norm.cdf(z)) * stats.norm.pdf(z), extension.days, z)

# %% tags=["hide-input"]
labels = map("{}, {:%Y-%m-%d}".format, ["narrowest", "median", "widest"], days)
plots.curves(
    densities.loc[days].set_axis(list(labels)).T,
    x="Normal score of the target's residual",
    y="Density",
)

# %% [markdown]
# Figure: Conditional densities at {eval}`target["name"].item()` on three days.
#
# Alt: Three densities of very different widths.

# %% [markdown]
# The widest interval is {eval}`f"{widths.iloc[-1] / widths.iloc[0]:.1f}"` times the narrowest. A
# Student-t copula widens its prediction when the neighbours disagree, and narrows it when they
# agree. Given the same stations, a Gaussian copula is equally sure every day.
#
# ## Back to degrees
#
# We undo chapter 3 with the target's own coefficients. A draw $\check u_t^o$ from
# {eq}`eq-conditional` becomes a residual through the skew-t quantile function, after a shift to
# mean zero:
#
# $$
# \check\varepsilon_t^o = F_o^{-1}(\check u_t^o) - \mathrm E\,\varepsilon^o.
# $$ (eq-back)
#
# So that the package can be compared, we draw the random numbers that it will use.

# %%
seed = 1
root = np.sqrt(model.autoregression.weights)
noise = np.random.default_rng(seed).standard_normal((len(root), 1))
drawn = extension.quantile(stats.norm.cdf(noise[3:]))[:, 0]

errors = model.errors.distributions(target)[0]
residuals = errors.quantile(drawn) - errors.mean()

# %% [markdown]
# The residuals drive the autoregression {eq}`eq-mean`. The target's own past is unknown too, so
# each day builds on the simulated days before it, and one run through the period is a *path*. The
# package draws the three start values from a regression of those days on place, and we borrow them.
# Multiplying by $\sqrt{w_t}$ restores the unit.

# %%
package = pd.Series(model.predict(target, seed=0).sample(1, seed=seed)[0, :, 0], root.index)
intercept, sine, cosine, *lags = model.autoregression.coefficients(target).iloc[0]

path = list((package / root).iloc[:3])
for t, residual in enumerate(residuals, start=4):
    angle = 2 * np.pi * t / 365.25
    season = intercept + sine * np.sin(angle) + cosine * np.cos(angle)
    path.append(season + np.dot(lags, [path[-1], path[-2], path[-3]]) + residual)
path = path * root

# %% tags=["hide-input"]
plots.curves(
    path.iloc[:60].rename("by hand"),
    points=package.iloc[:60].rename("package"),
    x="",
    y=f"Value ({study.unit})",
)

# %% [markdown]
# Figure: The start of one path at {eval}`target["name"].item()`. Over the whole period, ours and
# the package's differ by at most {eval}`f"{abs(path - package).max():.3f}"` {eval}`study.unit`. For
# a target outside the stations' range, the package adds a linear trend in place.
#
# Alt: A jagged line that runs through a row of points.

# %% tags=["test"]
assert study.name not in ("eastern-us", "germany") or abs(path - package).max() < 1e-6

# %% [markdown]
# A prediction consists of {eval}`model.paths` such paths.

# %%
prediction = model.predict(targets, seed=0)
observed = study.held_out.observations[targets.index]

# %% tags=["hide-input"]
plots.prediction_bands(prediction, observed, targets.index, unit=study.unit, model="SpatialVine")

# %% [markdown]
# Figure: Predictions of the spatial vine, and the observations that it never saw. This is the
# counterpart of the paper's Figure A.3.
#
# Alt: Time series in which the observations lie on or near a narrow predicted band.

# %% [markdown]
# At this scale the seasons make any prediction look good. The errors are more telling.

# %% tags=["hide-input"]
plots.prediction_errors(prediction, observed, targets.index, unit=study.unit, model="SpatialVine")

# %% [markdown]
# Figure: Errors of the spatial vine. A run of errors on one side points to the margins, which have
# the target's mean or season wrong. This is the counterpart of the paper's Figure A.4.
#
# Alt: Time series of errors about zero, with a band for the 95% interval.

# %% [markdown]
# ## What we found

# %%
misses = observed - prediction.mean()
low, high = prediction.quantile(0.025), prediction.quantile(0.975)
results = targets[["name"]].copy()
results["root mean squared error"] = np.sqrt((misses**2).mean())
results["width of the 95% interval"] = (high - low).mean()
results["bias in the worst month"] = misses.groupby(misses.index.month).mean().abs().max()
results.set_index("name").round(2)

# %% [markdown]
# Table: How the spatial vine does, in {eval}`study.unit`.

# %% [markdown]
# The mean error of a calendar month reaches {eval}`f"{results.iloc[:, -1].max():.1f}"`
# {eval}`study.unit`, at {eval}`results["name"][results.iloc[:, -1].idxmax()]`. The paper saw such
# seasonal errors at its remote station, Arkona: neighbours can tell the day's weather, but not how
# a place differs from them all year round.
#
# Are these errors small? For that we need [something to compare with](07_gaussian_baseline.py).
#
# ## Exercises
#
# ### The lapse rate
#
# Predict at a place 100 m above `target`. What change per kilometre has the model learned? In the
# standard atmosphere, the air cools by 6.5 °C.

# %%
# Your code here

# %% [markdown]
# #### Solution

# %%
higher = target.assign(elevation=target["elevation"] + 100)
change = model.predict(higher, seed=0).mean() - model.predict(target, seed=0).mean()
lapse_rate = 10 * change.mean(axis=None)

# %% [markdown]
# The mean changes by {eval}`f"{lapse_rate:+z.1f}"` {eval}`study.unit` per km. The rate comes from
# the polynomials of chapter 3, so it is zero if they have no elevation in them, and it cannot
# follow the day's weather.
#
# ### How long does an error last?
#
# Draw 200 paths with `prediction.sample`, and subtract their mean. How strongly are two successive
# days correlated? Compare the real errors, `misses`.

# %%
# Your code here

# %% [markdown]
# #### Solution

# %%
paths = prediction.sample(200, seed=2)[:, :, 0]
departures = paths - paths.mean(axis=0)
simulated = np.corrcoef(departures[:, 1:].ravel(), departures[:, :-1].ravel())[0, 1]
real = misses.iloc[:, 0].autocorr()

# %% [markdown]
# At {eval}`targets["name"].iloc[0]` the correlation is {eval}`simulated` in the paths, and
# {eval}`real` in the real errors. The paths inherit the persistence of the weather itself, however
# much of it the neighbours have already told.

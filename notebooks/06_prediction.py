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
# We are ready to predict. A *target* is a place of which we know the position and the elevation,
# but have no measurements. We want the distribution of its temperature on each day, given what the
# stations measured. The paper gets there in three steps (its section 4.4 and appendix A):
#
# - Add the target to the vine, as one more variable.
# - Compute the distribution of the target's copula value, given the stations' values.
# - Turn copula values back into temperatures.

# %%
import numpy as np
import pandas as pd
from scipy import stats

import vinecore as vc
from vinecore import book, examples, plots

study = book.start()
model = vc.SpatialVine(degrees=study.degrees).fit(study.train)
targets = study.held_out.stations.loc[list(study.examples)]
target = targets.iloc[[0]]
names = plots.station_names(study.network.stations)

# %% [markdown]
# Our targets are two held-out stations, so that we can check the predictions afterwards.
# {eval}`names[targets.index[0]]` has training stations close by, and
# {eval}`names[targets.index[1]]` is remote. We take the steps by hand for
# {eval}`names[targets.index[0]]`.
#
# ## Step 1: the vine grows by one node
#
# We do not want to fit a new vine for every target. Instead we leave the fitted vine as it is, and
# add one node and one edge to each of its trees. The drawing shows this for a small vine of four
# stations. The target is called $o$.

# %% tags=["hide-input"]
fitted = [(0, 1, ()), (1, 2, ()), (2, 3, ()), (0, 2, (1,)), (1, 3, (2,)), (0, 3, (1, 2))]
new = [(2, 4, ()), (3, 4, (2,)), (1, 4, (2, 3)), (0, 4, (1, 2, 3))]
plots.vine_trees(vc.RVine(vc.Edge(*edge) for edge in fitted + new), target=4)

# %% [markdown]
# Figure: A vine of four stations (thin and blue) grows by a target o (thick and orange). Each tree
# gains one node and one edge.
#
# Alt: Four trees in rows. In each row, one new node on the right is joined to one of the old nodes.

# %% [markdown]
# In the first tree, we join the target to the station with the largest $\tau$ according to
# {eq}`eq-tau`. That is normally the nearest station, and in the drawing it is station 3.
#
# The new edge $3,o$ becomes a node of the second tree. By the proximity condition of chapter 2, we
# may join it only to a node that also contains station 3. So the choice is between $2,3$ and $3,4$,
# and again we take the larger $\tau$. In the drawing this gives the edge $4,o \mid 3$.
#
# We go on in this way, and each tree brings in one more station. We call these stations the
# target's *partners*. Note that station 1 could not have been the second partner, however close it
# might be to the target. A new partner must be linked to one of the earlier partners in the first
# tree.
#
# Each new edge needs a pair copula. Its $\tau$ and $\nu$ come from the formulas of chapter 5, with
# the target in the role of $j$. Its family is the one that is most common in the first tree. The
# method `extend` does all this for our real vine.

# %%
extension = model.extend(target)
added = extension.edges()

# %% tags=["hide-input"]
ids = model.network.stations.index
first_tree = model.vine.to_frame().query("tree == 1")
first_tree = first_tree.assign(first=ids[first_tree["first"]], second=ids[first_tree["second"]])
plots.partner_map(model.network.stations, first_tree, target, added["station"])

# %% [markdown]
# Figure: The partners of {eval}`names[target.index[0]]`, numbered by the tree in which they join
# it. Each partner is linked to an earlier one by a line of the first tree, so the numbers need not
# follow the distance from the target.
#
# Alt: A map with a star for the target, and numbered rings around a connected group of stations.

# %% tags=["hide-input"]
table = added.assign(station=names[added["station"]].to_numpy()).drop(columns="rotation")
table.rename(columns={"station": "partner", "tau": "τ", "nu": "ν"}).round({"τ": 2, "ν": 1})

# %% [markdown]
# Table: The new edges. Each of them is conditioned on the partners in the rows above it.

# %% [markdown]
# The first partner has by far the largest $\tau$. It carries most of the information, and the later
# partners make small corrections.
#
# ## Step 2: the distribution on one day
#
# A conditional density is a joint density divided by the density of what we know. Here the joint
# density is that of the extended vine, and what we know is described by the fitted vine. Both are
# products over their edges, so all the old edges cancel. Only the new edges remain:
#
# $$
# c(u^o \mid u^1, \dots, u^d) = \prod_{l} c_{k_l, o; D_l}\bigl(C_{k_l|D_l}, C_{o|D_l}\bigr).
# $$ (eq-conditional)
#
# In this formula, $k_l$ is the partner in tree $l$, and $D_l$ is the set of the partners before it.
#
# Each factor has two arguments. The first argument, $C_{k_l|D_l}$, does not involve the target, so
# the fitted vine can supply it. We pick a day and start from the partners' copula values. Then we
# go through the fitted edges among the partners, and apply their h-functions as in {eq}`eq-vine`.

# %%
u = model.copula_data()
day = examples.ordinary_day(study, u[added["station"]])
partners = u.columns.get_indexer(added["station"]).tolist()

# known[k, D] is the value of station k, given the set of stations D.
known = {(k, frozenset()): u.loc[day].iloc[k] for k in partners}
for edge in model.vine.edges:
    i, j, given = edge.first, edge.second, frozenset(edge.given)
    if {i, j, *given} <= set(partners):
        both = [known[i, given], known[j, given]]
        known[i, given | {j}] = edge.copula.hfunc2(both)[0]
        known[j, given | {i}] = edge.copula.hfunc1(both)[0]

# %% [markdown]
# The second argument, $C_{o|D_l}$, depends on the target's value $u^o$. We try five possible
# values, which lie around the value of the first partner.
#
# In the first tree, the argument is $u^o$ itself. Each new edge contributes one factor to the
# density, and its h-function gives the argument for the next tree. The result of the last
# h-function is the target's distribution function, given all its partners.

# %%
score_of_first = stats.norm.ppf(known[partners[0], frozenset()])
values = stats.norm.cdf(score_of_first + np.linspace(-1, 1, 5))

density, cdf = np.ones(len(values)), values
for tree, edge in enumerate(added.itertuples()):
    nu = edge.nu if edge.family == "student" else None
    copula = vc.PairCopula.from_tau(edge.family, edge.tau, nu=nu, rotation=edge.rotation)
    partner = known[partners[tree], frozenset(partners[:tree])]
    both = np.column_stack([np.full(len(values), partner), cdf])
    density, cdf = density * np.exp(copula.logpdf(both)), copula.hfunc1(both)

# %% [markdown]
# The extension has the methods `pdf` and `cdf`, which do the same for all days at once.

# %%
row = extension.days.get_loc(day)
compared = pd.DataFrame({"u": values, "density, by hand": density, "cdf, by hand": cdf})
compared["density, package"] = extension.pdf(values)[row]
compared["cdf, package"] = extension.cdf(values)[row]
compared.round(3)

# %% [markdown]
# Table: The conditional density and distribution function (cdf) of the target's copula value on
# {eval}`day`.

# %% tags=["test"]
np.testing.assert_allclose(compared.iloc[:, 1:3], compared.iloc[:, 3:], rtol=1e-4, atol=1e-6)
np.testing.assert_allclose(extension.cdf(extension.quantile([0.1]))[:, 0], 0.1, atol=1e-6)

# %% [markdown]
# ### Some days are harder than others
#
# The distribution is different on every day. To see how different, we compute the width of each
# day's 95% interval on the scale of normal scores. Then we draw the densities of the days with the
# narrowest, the median and the widest interval.

# %%
bounds = stats.norm.ppf(extension.quantile([0.025, 0.975]))
widths = pd.Series(bounds[:, 1] - bounds[:, 0], extension.days).sort_values()
days = widths.index[[0, len(widths) // 2, -1]]

z = np.linspace(-4.5, 4.5, 181)
densities = pd.DataFrame(extension.pdf(stats.norm.cdf(z)) * stats.norm.pdf(z), extension.days, z)

# %% tags=["hide-input"]
labels = map("{}, {:%Y-%m-%d}".format, ["narrowest", "median", "widest"], days)
plots.curves(
    densities.loc[days].set_axis(list(labels)).T,
    x="Normal score of the target's copula value",
    y="Conditional density",
)

# %% [markdown]
# Figure: The conditional densities at {eval}`names[target.index[0]]` on three days.
#
# Alt: Three densities, from a tall and narrow one to a low and wide one.

# %% [markdown]
# The widest interval is {eval}`f"{widths.iloc[-1] / widths.iloc[0]:.1f}"` times as wide as the
# narrowest. This is the work of the Student-t copulas. When the partners disagree with each other,
# the model takes the day to be a hard one, and widens its prediction. With Gaussian copulas, the
# same partners would give the same width on every day.
#
# ## Step 3: back to temperatures
#
# So far we have predicted a copula value. To get a temperature, we must undo the steps of chapter
# 3, with the parameters that the polynomials give for the target's coordinates. There is no simple
# formula for the result, so we simulate.
#
# First we draw a copula value $\check u_t^o$ for each day from its conditional distribution. The
# target's skew-t quantile function $F_o^{-1}$ turns the draw into a residual. Residuals should have
# a mean of zero, so we subtract the mean of the skew-t:
#
# $$
# \check\varepsilon_t^o = F_o^{-1}(\check u_t^o) - \mathrm E\,\varepsilon^o.
# $$ (eq-back)
#
# To draw from a distribution, we take its quantile at a random level. We make these levels from the
# same random numbers as the package, so that we can compare the results.

# %%
seed = 1
root = np.sqrt(model.autoregression.weights)
levels = stats.norm.cdf(np.random.default_rng(seed).standard_normal((len(root), 1)))
drawn = extension.quantile(levels[3:])[:, 0]

skew_t = model.errors.distributions(target)[0]
residuals = skew_t.quantile(drawn) - skew_t.mean()

# %% [markdown]
# Next we feed the residuals into the autoregression {eq}`eq-mean`. It needs the values of the three
# days before, but nobody has measured those at the target. So each simulated day builds on the
# simulated days before it. One such run through the whole period is called a *path*.
#
# A path needs three values to start from. The package draws them from a regression of the stations'
# first three days on their coordinates, and we borrow its draws. At the end, we multiply by
# $\sqrt{w_t}$ to undo the weights.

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
    y=book.axis_label(study),
)

# %% [markdown]
# Figure: The first 60 days of one simulated path at {eval}`names[target.index[0]]`, by hand and
# from the package.
#
# Alt: A jagged line that runs through a row of points.

# %% tags=["remove-input"]
# A remark for a target beyond the stations
if abs(path - package).max() > 1e-6:
    book.say("""
        The two paths differ because this target lies outside the range of the stations. There the
        package [limits the polynomials](../book/limits.md#the-papers-two-models), and adds a
        linear trend in their place.
    """)

# %% tags=["test"]
assert study.name not in ("eastern-us", "germany") or abs(path - package).max() < 1e-6

# %% [markdown]
# ## The predictions
#
# One path is one possible history of the target. The method `predict` simulates {eval}`model.paths`
# paths. On each day, their values make up the *predictive distribution*, from which we can read a
# mean and an interval. If a target lies beyond all training stations, the package prints a note,
# because the polynomials of chapter 3 are unreliable there.

# %%
prediction = model.predict(targets, seed=0)
observed = study.held_out.observations[targets.index]

# %% tags=["hide-input"]
options = {"unit": study.unit, "variable": study.variable, "model": "SpatialVine"}
plots.prediction_bands(prediction, observed, targets.index, **options)

# %% [markdown]
# Figure: The predictions of the spatial vine, and the observations, which the model has never seen.
# Compare the paper's Figure A.3.
#
# Alt: Two time series in which the observations lie on or near a narrow predicted band.

# %% [markdown]
# The predictions follow the observations closely. But the season is so large that almost any
# prediction would look good at this scale. We learn more when we subtract the predicted mean, and
# look at the errors.

# %% tags=["hide-input"]
plots.prediction_errors(prediction, observed, targets.index, **options)

# %% [markdown]
# Figure: The errors of the spatial vine. A dot above zero means that the observation was higher
# than predicted. The band changes its width from day to day. Compare the paper's Figure A.4.
#
# Alt: Two time series of errors about zero, inside a band with a ragged edge.

# %% [markdown]
# We sum up each station in two numbers. The *root mean squared error* (RMSE) is the typical size of
# an error. The mean width of the 95% interval shows how uncertain the model takes itself to be.

# %%
errors = observed - prediction.mean()
width = prediction.quantile(0.975) - prediction.quantile(0.025)
results = pd.DataFrame({"RMSE": np.sqrt((errors**2).mean()), "width of the interval": width.mean()})
results.set_axis(names[results.index].to_list()).round(2)

# %% [markdown]
# Table: The errors and the intervals of the spatial vine, in {eval}`study.unit`.

# %% [markdown]
# ### Errors that come back every year
#
# The paper noticed that the errors at its remote station, Arkona, follow the season. It takes
# several years of data to tell such a pattern from chance, and the eastern US study has only one.
# The next figure is therefore a stored one, which always shows the German study.

# %% [markdown]
# ```{figure} ../book/figures/arkona.png
# :alt: Three lines, one for each year, that fall below zero and rise above it in the same months.
#
# The mean error of the spatial vine at Arkona in each month of three years. Datenbasis: Deutscher
# Wetterdienst.
# ```

# %% [markdown]
# Arkona lies on a cape in the Baltic Sea, further north than any training station. The sea warms
# slowly in spring and cools slowly in autumn, so the seasons come later there than inland. The
# model does not know about the sea, and makes much the same errors every year. The partners can
# tell us the weather of the day, but they cannot tell us how the target's climate differs from
# theirs.
#
# ## What we found
#
# To predict at a target, we attach it to the vine, compute its conditional distribution, and
# simulate paths back to temperatures. The result is a whole distribution for each day, whose width
# depends on that day's weather.
#
# The typical error is {eval}`f"{results['RMSE'].iloc[0]:.1f}"` {eval}`study.unit` at
# {eval}`names[results.index[0]]`, and {eval}`f"{results['RMSE'].iloc[1]:.1f}"` {eval}`study.unit`
# at {eval}`names[results.index[1]]`. To judge whether that is good, we need [a simpler model to
# compare with](07_gaussian_baseline.py).
#
# ## Exercises
#
# ### The lapse rate
#
# The rate at which the air cools with height is called the *lapse rate*. In the standard atmosphere
# it is 6.5 °C per kilometre. Predict at a place 100 m above `target`. What rate has the model
# learned?

# %%
# Your code here

# %% [markdown]
# #### Solution

# %%
higher = target.assign(elevation=target["elevation"] + 100)
change = model.predict(higher, seed=0).mean() - model.predict(target, seed=0).mean()
per_km = 10 * change.mean(axis=None)

# %% [markdown]
# The predicted mean changes by {eval}`f"{per_km:+z.1f}"` {eval}`study.unit` per kilometre. The
# model has learned this rate from the differences between the stations, through the polynomials of
# chapter 3. It can learn the rate well only if the stations stand at very different heights. The
# rate also ignores the weather, whereas the real one changes from day to day.
#
# ### How long does an error last?
#
# Draw 200 paths with `prediction.sample`, and subtract their mean on each day. What is left are the
# errors that the model expects to make. How strongly are they correlated from one day to the next?
# Compare this with the real `errors`.

# %%
# Your code here

# %% [markdown]
# #### Solution

# %%
paths = prediction.sample(200, seed=2)[:, :, 0]
departures = paths - paths.mean(axis=0)
simulated = np.corrcoef(departures[:, 1:].ravel(), departures[:, :-1].ravel())[0, 1]
real = errors.iloc[:, 0].autocorr()

# %% [markdown]
# At {eval}`names[targets.index[0]]` the correlation is {eval}`simulated` in the paths, and
# {eval}`real` in the real errors. The paths pass through the autoregression, so the model expects
# an error to last as long as the weather does. If real errors fade faster, the model carries too
# much uncertainty from day to day, and its intervals become too wide.

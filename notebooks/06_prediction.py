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
# Our targets are held-out stations, so that we can check the predictions afterwards. The study
# suggests two: {eval}`names[study.examples[0]]` has training stations close by, and
# {eval}`names[study.examples[1]]` is remote. We take the steps by hand for `target`, which is
# {eval}`names[target.index[0]]`.
#
# ## Step 1: the vine grows by one node
#
# We do not want to fit a new vine for every target. Instead we leave the fitted vine as it is, and
# add one node and one edge to each of its trees. The drawing shows this for the vine of four
# stations from chapter 2. The target is called $o$.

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
km = study.network.distances().loc[target.index[0], model.network.stations.index]
nearest = km.nsmallest(len(added)).index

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
# partners make small corrections. Of the {eval}`len(added)` nearest stations,
# {eval}`added["station"].isin(nearest).sum()` are partners. The proximity condition can keep a near
# station out, or bring it in late, and chapter 8 measures what that costs.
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
# Each factor has two arguments, one for the partner and one for the target. Before we compute them
# for the real vine, we work them out for the drawing of step 1.
#
# ### The drawing, with numbers
#
# We take the made-up day of chapter 2, on which the four stations have the normal scores 1.1, 1.0,
# 0.2 and 0.7. The fitted edges are Gaussian copulas again, with $\rho$ = 0.8, 0.28 and 0.1 in the
# three trees. So every h-function is {eq}`eq-h-gaussian`: from a score, subtract $\rho$ times the
# other score, and divide by $\sqrt{1 - \rho^2}$. A pocket calculator is enough.
#
# **First, the partners.** In the drawing they join in the order 3, 4, 2, 1. We need each partner's
# score, given the partners before it. The target plays no part in this. Each value comes from the
# blue box at which the orange edge ends.
#
# | Tree | Blue box | What it supplies |
# |:--|:--|:--|
# | 1 | $3$ | $z_3 = 0.2$ |
# | 2 | $3,4$ | $z_{4 \vert 3} = (0.7 - 0.8 \cdot 0.2) / 0.6 = 0.9$ |
# | 3 | $2,4 \vert 3$ | $z_{2 \vert 3,4} = (1.4 - 0.28 \cdot 0.9) / 0.96 = 1.196$ |
# | 4 | $1,4 \vert 2,3$ | $z_{1 \vert 2,3,4} = (0.813 - 0.1 \cdot 0.529) / 0.995 = 0.763$ |
#
# The last two rows start from values that chapter 2 found on this day: $z_{2|3} = 1.4$,
# $z_{1|2,3} = 0.813$ and $z_{4|2,3} = 0.529$. You can read each result as the news that a partner
# brings. Station 4, for example, is 0.9 standard deviations warmer than station 3 led us to expect.
#
# **Second, the target.** Let the four orange edges have $\rho$ = 0.9, 0.4, 0.2 and 0.1. What is the
# probability that the target's score is at most 0.5? We pass the value 0.5 down the orange edges.
# Each edge takes in the result of the row above, and conditions it on one more partner. It
# subtracts its own $\rho$ times that partner's score from the first table, and divides by
# $\sqrt{1 - \rho^2}$.
#
# | Tree | Orange edge | The target's score, given the partners so far |
# |:--|:--|:--|
# | 1 | $3,o$ | $(0.5 - 0.9 \cdot 0.2) / 0.436 = 0.734$ |
# | 2 | $4,o \vert 3$ | $(0.734 - 0.4 \cdot 0.9) / 0.917 = 0.408$ |
# | 3 | $2,o \vert 3,4$ | $(0.408 - 0.2 \cdot 1.196) / 0.980 = 0.173$ |
# | 4 | $1,o \vert 2,3,4$ | $(0.173 - 0.1 \cdot 0.763) / 0.995 = 0.097$ |
#
# The last result is conditioned on all four stations, so the answer is $\Phi(0.097) = 0.54$. After
# the first tree alone, it would have been $\Phi(0.734) = 0.77$. The other three partners were all
# warmer than expected, and each of them made a value below 0.5 less likely.
#
# **Third, a quantile.** To go from a probability to a value, we climb the same table from the
# bottom. In each row we multiply by the divisor, and add what was subtracted. The median has the
# score 0, which becomes $0 \cdot 0.995 + 0.1 \cdot 0.763 = 0.076$. The row above turns that into
# $0.076 \cdot 0.980 + 0.2 \cdot 1.196 = 0.314$. Then comes 0.648, and at the top 0.462. That is the
# target's median score on this day. For any other probability $p$, start from $\Phi^{-1}(p)$
# instead of 0.

# %% tags=["test"]
# The numbers in the text, by the formula, and then by integrating the density of the whole vine.
rhos = [0.8, 0.8, 0.8, 0.28, 0.28, 0.1, 0.9, 0.4, 0.2, 0.1]


def condition(z, other, rho):
    return (z - rho * other) / np.sqrt(1 - rho**2)


z2_3, z4_3 = condition(1.0, 0.2, 0.8), condition(0.7, 0.2, 0.8)
z1_23 = condition(condition(1.1, 1.0, 0.8), condition(0.2, 1.0, 0.8), 0.28)
z4_23 = condition(z4_3, z2_3, 0.28)
news = [0.2, z4_3, condition(z2_3, z4_3, 0.28), condition(z1_23, z4_23, 0.1)]
down, up = [0.5], [0]
for k in range(4):
    down.append(condition(down[-1], news[k], rhos[6 + k]))
    up.append(up[-1] * np.sqrt(1 - rhos[9 - k] ** 2) + rhos[9 - k] * news[3 - k])
stated = [1.4, 0.813, 0.529, 0.2, 0.9, 1.196, 0.763, 0.734, 0.408, 0.173, 0.097]
np.testing.assert_allclose([z2_3, z1_23, z4_23, *news, *down[1:]], stated, atol=0.00051)
np.testing.assert_allclose(up[1:], [0.076, 0.314, 0.648, 0.462], atol=0.0005)
np.testing.assert_allclose(stats.norm.cdf([down[4], down[1]]), [0.54, 0.77], atol=0.005)

drawing = vc.RVine(
    vc.Edge(*ends, vc.PairCopula("gaussian", theta=rho))
    for ends, rho in zip(fitted + new, rhos, strict=True)
)
grid = np.arange(-3, 4, 0.001) + 0.0005
days_of_five = np.column_stack([np.tile([1.1, 1.0, 0.2, 0.7], (len(grid), 1)), grid])
mass = np.exp(drawing.logpdf(stats.norm.cdf(days_of_five))) * stats.norm.pdf(grid)
assert abs(mass[grid < 0.5].sum() / mass.sum() - stats.norm.cdf(down[4])) < 1e-4
assert abs(mass[grid < up[4]].sum() / mass.sum() - 0.5) < 1e-3

# %% [markdown]
# ### The same steps for the real vine
#
# The real vine has more trees and other families, so we use each copula's own h-function, on the
# uniform scale. Nothing else changes. The first loop makes the table of the partners. We pick a day
# and start from the partners' copula values. Then we go through the fitted edges among the
# partners, and keep both values that each edge gives out.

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
# The second loop makes the table of the target. We pass five possible values of $u^o$ down the new
# edges at once, which lie around the value of the first partner. On the way, we also multiply the
# densities of the edges, as {eq}`eq-conditional` says. The result of the last h-function is the
# target's distribution function, given all its partners.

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
close_up = model.predict(targets, dates=prediction.days[3:63], seed=0)
plots.prediction_bands(close_up, observed, targets.index, **options)

# %% [markdown]
# Figure: Two months of the spatial vine's predictions, and the observations, which the model has
# never seen. Compare the paper's Figure A.3.
#
# Alt: Two time series in which the observations mostly lie inside a predicted band.

# %% [markdown]
# The predictions follow the warm and cold spells, which they know of only through the partners. To
# see the whole period at once, we subtract the predicted mean, and look at the errors.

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
# If the errors are normal, an honest 95% interval is about four times as wide as the RMSE. At
# {eval}`names[results.index[0]]` it is {eval}`f"{results.iat[0, 1] / results.iat[0, 0]:.0f}"` times
# as wide.

# %% tags=["remove-input"]
# The errors in this study
as_suggested = tuple(targets.index) == tuple(study.examples)
if study.name == "eastern-us" and as_suggested:
    book.say(f"""
        You can see this in the figure, where Toledo's dots fill only the middle of the band. The
        model is much less sure than it could be, and the second exercise finds the cause. At
        Baudette the band fits better, but most dots lie above zero: the model is too cold there by
        {errors.iloc[:, 1].mean():.1f} °C on average.
    """)
elif study.name == "germany" and as_suggested:
    book.say("""
        You can see this in the figure, where Grambek's dots fill only the middle of the band. The
        model is much less sure than it could be, and the second exercise finds the cause. At Arkona
        the band has about the right width, but the dots move through it in slow waves.
    """)

# %% tags=["test"]
if study.name in ("eastern-us", "germany"):
    times = results["width of the interval"] / results["RMSE"]
    assert times.iloc[0] > 6.5 and 3 < times.iloc[1] < 5.5
    assert added["tau"].iloc[0] > 3 * added["tau"].iloc[1:].abs().max()
    assert added["station"].isin(nearest).sum() < len(added)
assert study.name != "eastern-us" or (errors.iloc[:, 1] > 0).mean() > 0.65
assert study.name != "germany" or errors.iloc[:, 1].autocorr(365) > 0.25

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
# {eval}`names[results.index[0]]`, and {eval}`f"{results['RMSE'].iloc[-1]:.1f}"` {eval}`study.unit`
# at {eval}`names[results.index[-1]]`. To judge whether that is good, we need [a simpler model to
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

# %% tags=["test"]
assert study.name not in ("eastern-us", "germany") or real < simulated - 0.3

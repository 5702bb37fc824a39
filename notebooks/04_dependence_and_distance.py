# ---
# jupyter:
#   kernelspec:
#     display_name: Python 3
#     language: python
#     name: python3
# ---

# %% [markdown]
# # Dependence and distance
#
# We now have copula data, and could fit a vine to them as in chapter 2. Such an *ordinary* vine
# estimates a separate pair copula for each of its edges. It therefore knows only the stations that
# it was fitted to, and cannot say anything about a new place.
#
# To predict at a new place, we need a rule that gives the dependence between any two places from
# their geography. This chapter looks for such a rule in the data (the paper's section 4.1).

# %%
import numpy as np
import pandas as pd
from scipy import stats
from scipy.sparse.csgraph import minimum_spanning_tree

import vinecore as vc
from vinecore import book, examples, plots

study = book.start()
model = vc.SpatialVine(degrees=study.degrees, truncation=1).fit(study.train)
u, stations = model.copula_data(), model.network.stations
km = model.network.distances().to_numpy()
names = plots.station_names(stations)

# %% [markdown]
# ## Two neighbours
#
# We start with two stations that stand close together, and estimate their Kendall's $\tau$. Take
# any two days $t$ and $t'$. We count $+1$ if the two days are concordant, and $-1$ if they are
# discordant. This is the product of two signs. The estimate is the average of these counts over all
# pairs of the $n$ days:
#
# $$
# \hat\tau_{ij} = \frac{1}{n(n-1)} \sum_{t \ne t'}
#   \operatorname{sign}(u_t^i - u_{t'}^i)\, \operatorname{sign}(u_t^j - u_{t'}^j).
# $$ (eq-kendall)
#
# We compute this sum by hand. The function `vc.kendall_tau` computes it for all pairs of stations
# at once.

# %%
one, other = u.columns.get_indexer(examples.close_pair(study, u))
a, b = u.iloc[:, [one, other]].dropna().to_numpy().T
n = len(a)
tau_by_hand = sum(np.sign(a - a[t]) @ np.sign(b - b[t]) for t in range(n)) / (n * (n - 1))

tau = vc.kendall_tau(u)
pd.Series({"by hand": tau_by_hand, "package": tau[one, other]}, name="τ").round(3)

# %% [markdown]
# Table: Kendall's τ of {eval}`names.iloc[one]` and {eval}`names.iloc[other]`, which are
# {eval}`f"{km[one, other]:,.0f}"` km apart.

# %% tags=["test"]
assert abs(tau_by_hand - tau[one, other]) < 1e-4

# %% [markdown]
# Remember that the season and the persistence have been removed. So this $\tau$ measures whether
# the two stations get the same surprises on the same days.
#
# ## Every pair of stations
#
# How does $\tau$ change with the distance between two stations, and with the difference between
# their elevations? We would like to describe the answer by a straight line. But $\tau$ must lie
# between $-1$ and $1$, and a straight line would leave that range. We therefore stretch $\tau$ with
# *Fisher's z-transform*, whose result can be any number:
#
# $$
# z(\tau) = \tfrac12 \log\frac{1 + \tau}{1 - \tau}.
# $$ (eq-fisher)
#
# In numpy, this function is called `arctanh`. We fit one line to $z(\tau)$ against the logarithm of
# the distance, and another against the logarithm of the elevation difference. Zero has no
# logarithm, so we count anything below one kilometre, or one metre, as one.

# %%
i, j = np.nonzero(np.triu(abs(tau) < 1, 1))  # Each pair that has a τ, once.
taus = pd.Series(tau[i, j])
heights = stations["elevation"].to_numpy()
apart = pd.DataFrame({"Distance (km)": km[i, j]})
apart["Elevation difference (m)"] = abs(heights[i] - heights[j])
apart = apart.clip(lower=1).dropna(axis=1)

lines = pd.DataFrame(columns=["slope", "intercept", "R²"], dtype=float)
for name, x in np.log(apart).items():
    slope, intercept = np.polyfit(x, np.arctanh(taus), 1)
    lines.loc[name] = slope, intercept, x.corr(np.arctanh(taus)) ** 2
lines.round(2)

# %% [markdown]
# Table: The least-squares lines. R² is the share of the variance of $z(\tau)$ that a line explains.

# %% tags=["hide-input"]
plots.tau_against(apart, taus)

# %% [markdown]
# Figure: The dependence of each pair of stations, with the fitted lines. The horizontal axes are
# logarithmic. The scale on the right gives τ itself. Compare the paper's Figure 2.
#
# Alt: Scatter plots of transformed tau. It falls steadily with distance, and only loosely with the
# elevation difference.

# %% [markdown]
# Distance alone explains {eval}`f"{lines['R²'].iloc[0]:.0%}"` of the variance between the pairs.
# This is the kind of rule that we were looking for: from the distance between two places, we can
# make a good guess at their $\tau$.

# %% tags=["remove-input"]
# A remark on one of the stations
if study.name == "eastern-us":
    book.say("""
        One pair lies far below the line, at a distance of only 3 km. These are the two stations of
        Sault Ste. Marie, and one of them files its readings a day late.
        Chapter 14 shows how to find such faults.
    """)

# %% [markdown]
# ## An ordinary vine
#
# A vine also contains conditional pairs, in its higher trees. To see how those depend on geography,
# we first need to select a vine.
#
# The method of chapter 2 begins with the tree that has the largest sum of $|\tau|$. SciPy has a
# function for the opposite task: it finds the *minimum spanning tree*, which has the smallest sum
# of costs. We can use it if we give each edge the cost $2 - |\tau|$. Then we let the package select
# a whole vine of ten trees.

# %%
starts, ends = minimum_spanning_tree(2 - abs(np.nan_to_num(tau))).nonzero()
by_hand = {frozenset(link) for link in zip(starts, ends, strict=True)}

vine = vc.RVine.select(u, truncation=10, allow_missing=True)
first_tree = {frozenset([edge.first, edge.second]) for edge in vine.edges if edge.tree == 1}

edges = vine.to_frame()
lower, upper = edges[edges["tree"] == 1], edges[edges["tree"] > 1]

# %% tags=["test"]
assert by_hand == first_tree or u.isna().any(axis=None)

# %% [markdown]
# Our tree has {eval}`len(by_hand)` edges, and {eval}`len(by_hand & first_tree)` of them are also in
# the package's first tree. The table summarises all the trees.

# %% tags=["hide-input"]
heads = {"student": "Student-t", "min_tau": "least τ", "max_tau": "greatest τ", "mean_nu": "mean ν"}
summary = vine.summary().round({"min_tau": 2, "max_tau": 2, "mean_nu": 1})
summary.rename(columns=lambda column: heads.get(column, column.capitalize()))

# %% [markdown]
# Table: The number of edges of each family in each tree, the range of their τ, and the mean ν of
# the Student-t edges. Compare the paper's Table 1.

# %% [markdown]
# The first tree holds most of the dependence. The average size of its $\tau$ is
# {eval}`lower["tau"].abs().mean()`, against
# {eval}`upper["tau"].abs().mean() if len(upper) else "nothing"` in the higher trees. Also look at
# the families in the first row: {eval}`summary["student"][1]` of the {eval}`len(lower)` edges are
# Student-t copulas.
#
# ## What the Student-t copula captures
#
# On most days, two neighbours have nearly the same weather. Now and then, however, a front or a
# bank of fog lies between them, and they differ a lot. A Gaussian copula makes such days extremely
# rare. A Student-t copula allows for them.
#
# To see this in the data, we take an edge of the first tree that has heavy tails. We fit both
# copulas to it, and simulate as many days from each as we have observed. We then look at the
# difference between the normal scores of the two stations. Under the Gaussian copula, only about 3
# days in 1,000 have a difference of more than three standard deviations.

# %%
observed = u[list(examples.heavy_tailed_pair(study, u, lower))].dropna()
student = vc.PairCopula.select(observed, families="student")
gaussian = vc.PairCopula.from_tau("gaussian", student.tau)
samples = {
    "Observed": observed,
    "Student-t, simulated": student.simulate(len(observed), seed=0),
    "Gaussian, simulated": gaussian.simulate(len(observed), seed=0),
}

limit = 3 * np.sqrt(2 - 2 * gaussian.theta)  # Its θ is the correlation of the normal scores.
far = {name: (abs(np.diff(stats.norm.ppf(days))) > limit).sum() for name, days in samples.items()}

# %% tags=["hide-input"]
plots.copula_samples(samples, band=limit)

# %% [markdown]
# Figure: The days of {eval}`" and ".join(names[observed.columns])`, and two simulations with the
# same τ. The dashed lines mark a difference of three standard deviations. Days beyond them are
# drawn as crosses.
#
# Alt: Three scatter plots along the diagonal. The data and the Student-t have several days far from
# the diagonal, and the Gaussian has almost none.

# %% [markdown]
# Of the {eval}`len(observed)` observed days, {eval}`far["Observed"]` lie beyond the lines. The
# Student-t simulation has {eval}`far["Student-t, simulated"]` such days, and the Gaussian
# simulation has {eval}`far["Gaussian, simulated"]`. A model that rules out such days will be too
# sure of itself whenever one of them comes.

# %% tags=["remove-input"]
# On which side these days lie
above = (np.diff(stats.norm.ppf(observed)) > limit).sum()
if study.name == "eastern-us":
    book.say("""
        The Student-t misses something too. All the observed crosses lie above the diagonal, where
        McKinney is the colder of the two stations. A Student-t copula puts such days on both sides.
        [Chapter 9](09_what_the_vine_is_worth.py) returns to this asymmetry.
    """)
elif study.name == "germany":
    book.say(f"""
        The observed crosses lie on both sides of the diagonal, {above} above it and
        {far["Observed"] - above} below. That suits the Student-t copula, which treats the two
        stations alike. [Chapter 9](09_what_the_vine_is_worth.py) looks for data that do not.
    """)

# %% tags=["test"]
if study.name in ("eastern-us", "germany"):
    assert min(far["Observed"], far["Student-t, simulated"]) > 2 * far["Gaussian, simulated"]
if study.name == "eastern-us":
    assert above == far["Observed"] and names[observed.columns[0]] == "McKinney"
assert study.name != "germany" or 1 / 3 <= above / far["Observed"] <= 2 / 3

# %% [markdown]
# ## How many trees do we need?
#
# Each tree describes only the dependence that the trees before it have left over. Is there a point
# at which nothing is left but noise? To find out, we select a vine of twenty trees, and apply the
# independence test of {cite:t}`genest2007` to each edge. The test asks whether a $\tau$ of the
# observed size could have come about by chance. We test at the level 0.05, so even in a later tree
# of pure noise, only about 95% of the edges would pass.

# %%
level = 0.05
tested = vc.RVine.select(u, truncation=20, independence_level=level, allow_missing=True).to_frame()
independent = (tested["family"] == "independence").groupby(tested["tree"]).mean()

# %% tags=["hide-input"]
shares = pd.DataFrame({"observed": independent, "expected of pure noise": 1 - level})
plots.curves(100 * shares, x="Tree", y="Edges that could be independent (%)")

# %% [markdown]
# Figure: The share of the edges in each tree for which the test does not reject independence, at
# the level {eval}`f"{level:g}"`.
#
# Alt: A line that starts at zero and rises with the number of the tree, below a level line.

# %% tags=["remove-input"]
# A remark on the later trees
if len(later := independent.loc[10:]):
    book.say(f"""
        The paper truncates its vine after ten trees, because from there on more than half of its
        edges could be independent. In our trees from the tenth on, the share is between
        {later.min():.0%} and {later.max():.0%}. We follow the paper and use ten trees.
    """)
if study.name == "eastern-us":
    book.say("""
        The line comes close to that of pure noise, so these later trees have little to add. With
        only one year of days, however, the test cannot detect a weak dependence.
    """)
elif study.name == "germany":
    book.say("""
        The line stays far below that of pure noise, so even the twentieth tree holds some real
        dependence. It is weak, but three years of days are enough to detect it. Stopping after ten
        trees is therefore a simplification, and not a finding.
    """)

# %% tags=["test"]
assert study.name != "eastern-us" or later.min() > 0.8
if study.name == "germany":
    assert independent.max() < 0.7 and tested.query("tree >= 10")["tau"].abs().mean() < 0.05

# %% [markdown]
# ## Geography in the higher trees
#
# An edge $i, j \mid D$ of a higher tree describes what stations $i$ and $j$ still have in common,
# once we know the stations in $D$. When should we expect that to be much?
#
# Suppose that $i$ and $j$ are close to each other, and the stations in $D$ are far away. Then $D$
# tells us little about their local weather, and much dependence remains. If instead the stations in
# $D$ lie between $i$ and $j$, they explain nearly everything that the two share.
#
# So three distances matter. The first is the distance $d_{ij}$ from $i$ to $j$. The other two are
# the mean distance $\bar d_{iD}$ from $i$ to the stations in $D$, and the mean distance
# $\bar d_{jD}$ from $j$ to them. For a first look, we divide $d_{ij}$ by the average of the other
# two. We expect a large $\tau$ where this ratio is small.

# %%
between = km[upper["first"], upper["second"]].clip(1)
to_given = [km[np.ix_([e.first, e.second], e.given)].mean() for e in upper.itertuples()]
ratio = pd.Series(between / np.clip(to_given, 1, None), upper.index)
correlation = np.log(ratio).corr(np.arctanh(upper["tau"]))

# %% tags=["hide-input"]
if len(upper) > 1:
    label = "Distance between the two stations, divided by their mean distance to D"
    plots.tau_against(ratio.to_frame(label), upper["tau"])

# %% [markdown]
# Figure: The conditional dependence of each edge above the first tree, with a least-squares line.
#
# Alt: A wide cloud of points, with a line that falls from left to right.

# %% [markdown]
# The correlation in this figure is {eval}`correlation`, and we expected a negative one. The points
# scatter widely, though. The conditional $\tau$ are small, so the noise in their estimates is large
# by comparison.
#
# ## What we found
#
# The dependence between two stations falls with their distance, and a straight line in the
# logarithm of the distance describes the fall. In the higher trees, the distances to the
# conditioning stations matter too. The paper found the same.
#
# The ordinary vine needs {eval}`vine.n_parameters` parameters, where the paper's needs 733. The
# [next chapter](05_spatial_vine.py) replaces them by a few straight lines.
#
# ## Exercises
#
# ### What do the other families add?
#
# Select a vine with `families="gaussian"`. Compare its log-likelihood and its AIC with those of
# `vine`. The AIC is twice the number of parameters minus twice the log-likelihood, and a lower AIC
# is better.

# %%
# Your code here

# %% [markdown]
# #### Solution

# %%
plain = vc.RVine.select(u, truncation=vine.truncation, families="gaussian", allow_missing=True)
fits = pd.DataFrame(index=["five families", "Gaussian only"])
fits["log-likelihood"] = [each.loglik(u, allow_missing=True) for each in (vine, plain)]
fits["parameters"] = [vine.n_parameters, plain.n_parameters]
fits["AIC"] = 2 * fits["parameters"] - 2 * fits["log-likelihood"]
fits.round()

# %% [markdown]
# Table: The fit of two vines to the copula data.

# %% [markdown]
# The vine with five families has more parameters, because each Student-t edge also has a $\nu$.
# After the charge for those, its AIC is
# {eval}`"lower" if fits["AIC"].idxmin() == "five families" else "higher"` by
# {eval}`f"{np.ptp(fits['AIC']):,.0f}"`.
#
# ### Winter and summer
#
# Split the days into two halves of the year: April to September, and October to March. For each
# half, fit the line of $z(\tau)$ against the logarithm of the distance. Does the dependence reach
# equally far in both?

# %%
# Your code here

# %% [markdown]
# #### Solution

# %%
halves = np.where(u.index.month.isin(range(4, 10)), "April to September", "October to March")
distances = np.array([50, 100, 300])
by_season = pd.DataFrame(index=pd.Index(distances, name="distance (km)"))
for half, days in u.groupby(halves):
    seasonal = vc.kendall_tau(days)[i, j]
    known = abs(seasonal) < 1
    line = np.polyfit(np.log(km[i, j].clip(1))[known], np.arctanh(seasonal[known]), 1)
    by_season[half] = np.tanh(np.polyval(line, np.log(distances)))
by_season.round(2)

# %% [markdown]
# Table: Kendall's τ at three distances, according to the line of each half of the year.

# %% [markdown]
# At {eval}`by_season.index[-1]` km, the dependence is stronger from
# {eval}`by_season.iloc[-1].idxmax()`. The paper's model cannot follow such a difference, because it
# uses one copula for the whole year.

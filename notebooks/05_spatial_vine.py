# ---
# jupyter:
#   kernelspec:
#     display_name: Python 3
#     language: python
#     name: python3
# ---

# %% [markdown]
# # The spatial vine
#
# The ordinary vine of chapter 4 has hundreds of parameters, one or two for each edge. We saw that
# these parameters follow the distances between the stations. In this chapter we keep the trees and
# the families of that vine, but compute its parameters from the distances. The result is the
# paper's *spatial vine* (its sections 4.2 and 4.3).
#
# The spatial vine has only a few dozen parameters, so it cannot fit the training stations as
# closely. How much of the fit do we lose?

# %%
import numpy as np
import pandas as pd

import vinecore as vc
from vinecore import book, plots

study = book.start()
model = vc.SpatialVine(degrees=study.degrees, truncation=10).fit(study.train)
u, ordinary = model.copula_data(), model.selected_vine.to_frame()

# %% [markdown]
# The call of `fit` has selected the ordinary vine, and then fitted the spatial vine. We will repeat
# the second part by hand. Our starting point is the table `ordinary`. It has a row for each edge of
# the ordinary vine, with the $\tau$ and $\nu$ that were estimated for that edge alone.
#
# ## A formula for τ
#
# Chapter 4 found three distances that matter for an edge $i, j \mid D$. They are the distance
# $d_{ij}$ between its two stations, and the mean distances $\bar d_{iD}$ and $\bar d_{jD}$ from
# each of them to the stations in $D$. The model says that Fisher's transform {eq}`eq-fisher` of
# $\tau$ is linear in the logarithms of these three:
#
# $$
# z(\tau_{i,j;D}) = b_{l0} + b_{l1} \log d_{ij} + b_{l2} \log \bar d_{iD} + b_{l3} \log \bar d_{jD}.
# $$ (eq-tau)
#
# Each tree $l$ has its own four coefficients, which all its edges share. The first tree needs only
# two, because its edges are not conditioned on anything. In each edge, $i$ is the station whose id
# comes first.
#
# We start by computing the terms of the formula for every edge. A distance of zero has no
# logarithm, so we raise very short distances to a tenth of the usual distance between neighbours.

# %%
km = model.network.distances().to_numpy()
usual = np.median(np.sort(km)[:, 1])
km = km.clip(usual / 10)

lengths = km[ordinary["first"], ordinary["second"]]
terms = pd.DataFrame({"intercept": 1.0, "distance": np.log(lengths)})
for edge in ordinary[ordinary["tree"] > 1].itertuples():
    terms.loc[edge.Index, "mean distance of i"] = np.log(km[edge.first, edge.given].mean())
    terms.loc[edge.Index, "mean distance of j"] = np.log(km[edge.second, edge.given].mean())

# %% [markdown]
# ## A first estimate by regression
#
# Equation {eq}`eq-tau` looks like a linear regression, and we can estimate it as one. In each tree,
# we regress the ordinary vine's $z(\tau)$ on the terms. The fitted values give every edge a new
# $\tau$.
#
# A tree with very few edges cannot support four coefficients, and the package then uses fewer
# terms. We take the same terms as the package does, so that we can compare the results.

# %%
b = model.tau_coefficients()
by_hand, taus = {}, pd.Series(0.0, ordinary.index)
for tree, edges in ordinary[ordinary["family"] != "independence"].groupby("tree"):
    used = b.loc[tree].dropna().index
    design = terms.loc[edges.index].filter(used)
    solution = np.linalg.lstsq(design, np.arctanh(edges["tau"]))[0]
    by_hand[tree] = pd.Series(solution, design.columns)
    taus[edges.index] = np.tanh(design @ solution)

# %% tags=["hide-input"]
regressions = pd.DataFrame.from_dict(by_hand, orient="index").rename_axis("tree")
slopes = regressions.reindex(columns=["distance"]).stack().dropna()
to_given = regressions.filter(like="mean distance").stack().dropna()
regressions.round(2)

# %% [markdown]
# Table: The coefficients $b_{l0}$ to $b_{l3}$ from the regressions, for distances in km.

# %% [markdown]
# The signs tell the story of chapter 4. Dependence should fall with the distance between the two
# stations, and that coefficient is negative in {eval}`(slopes < 0).sum()` of the
# {eval}`len(slopes)` trees. More dependence should remain when the conditioning stations are far
# away, and {eval}`(to_given > 0).sum()` of the {eval}`len(to_given)` coefficients of a mean
# distance are positive.
#
# ## A formula for ν
#
# For most families, $\tau$ determines the pair copula. A Student-t edge also needs its degrees of
# freedom $\nu$. The paper gives all Student-t edges of a tree the same $\nu$, and lets it change
# smoothly from tree to tree:
#
# $$
# \log \nu_l = a_0 + a_1 l + a_2 l^2.
# $$ (eq-nu)
#
# This is one more regression. The estimate of $\nu$ for a single edge is noisy, so we limit it to
# the range from 2.5 to 40 first.

# %%
student = ordinary[ordinary["family"] == "student"]
powers = np.vander(ordinary["tree"], min(3, student["tree"].nunique()), increasing=True)
a = np.linalg.lstsq(powers[student.index], np.log(student["nu"].clip(2.5, 40)))[0]
nus = np.exp(powers @ a)

# %% [markdown]
# Now we can build a spatial vine. Each edge keeps its stations and its family, and gets its $\tau$
# and $\nu$ from the two formulas.

# %%
rebuilt = []
for edge, tau, nu in zip(model.selected_vine.edges, taus, nus, strict=True):
    family, rotation = edge.copula.family, edge.copula.rotation
    nu = nu if family == "student" else None
    copula = vc.PairCopula.from_tau(family, tau, nu=nu, rotation=rotation)
    rebuilt.append(vc.Edge(edge.first, edge.second, edge.given, copula))

# %% [markdown]
# ## Fitting all trees together
#
# Our regressions treated each tree separately, but the trees are connected. When we change a copula
# in the first tree, its h-functions change, and they supply the data for all later trees. To find
# the best coefficients, we must therefore maximise the likelihood {eq}`eq-vine` over all of them at
# once.
#
# The package does this with a numerical optimiser, which starts from the regressions. This *joint
# fit* took 18 hours in the paper. The package computes the exact gradient of the likelihood, and
# [needs only seconds](../book/performance.md). Let us compare the log-likelihoods, where higher is
# better.

# %%
logliks = {
    "regressions, by hand": vc.RVine(rebuilt).loglik(u, allow_missing=True),
    "regressions, in the package": model.convergence.start_loglik,
    "joint fit": model.convergence.loglik,
    "ordinary vine": model.selected_vine.loglik(u, allow_missing=True),
}
pd.Series(logliks, name="log-likelihood").round()

# %% [markdown]
# Table: How well each vine fits the copula data. The optimiser of the joint fit
# {eval}`"converged" if model.convergence.converged else "did not converge"`.

# %% tags=["test"]
np.testing.assert_allclose(logliks["regressions, by hand"], model.convergence.start_loglik, 1e-6)
assert model.convergence.converged and logliks["joint fit"] >= logliks["regressions, by hand"]
assert study.name != "germany" or model.n_copula_parameters == 41

# %% [markdown]
# The joint fit improves on the regressions by
# {eval}`f"{logliks['joint fit'] / logliks['regressions, by hand'] - 1:.1%}"`. The ordinary vine
# fits better still. That is to be expected, because it can adapt every edge to its own data.
#
# ## Looking at the fitted model
#
# In the first tree, the model is a single curve of $\tau$ against distance. We draw this curve over
# the separate estimates of the ordinary vine.

# %%
spatial = model.vine.to_frame()
first = ordinary["tree"] == 1
curve = pd.Series(spatial["tau"][first].to_numpy(), lengths[first]).sort_index()
separate = pd.Series(ordinary["tau"][first].to_numpy(), lengths[first])

# %% tags=["hide-input"]
plots.curves(
    curve.rename("SpatialVine"),
    points=separate.rename("an edge of the ordinary vine"),
    x="Distance between the stations (km)",
    y="Kendall's τ",
)

# %% [markdown]
# Figure: The dependence in the first tree. The scatter of the points about the curve is what
# distance cannot explain.
#
# Alt: Points scattered about a curve that falls with distance.

# %% tags=["remove-input"]
# A remark on one of the edges
if study.name == "eastern-us":
    book.say("""
        The lone point far below the curve belongs to Baiting Hollow on Long Island. Like the
        station of chapter 4, it files its readings a day late. The formula knows only distances, so
        it takes that station for a good neighbour.
    """)

# %% tags=["test"]
if study.name == "eastern-us":
    weakest = ordinary.loc[ordinary["tau"][first].idxmin()]
    a_day_late, on_time = u.iloc[:, weakest["first"]], u.iloc[:, weakest["second"]]
    assert plots.station_names(model.network.stations)[a_day_late.name] == "Baiting Hollow"
    assert a_day_late.corr(on_time.shift(1)) > 1.5 * a_day_late.corr(on_time)
    assert weakest["tau"] < separate.nsmallest(2).iloc[1] - 0.2

# %% [markdown]
# We can make the same comparison for the degrees of freedom.

# %% tags=["hide-input"]
if len(student):
    figure = plots.curves(
        spatial.groupby("tree")["nu"].mean().dropna().rename("SpatialVine"),
        points=student.set_index("tree")["nu"].rename("an edge of the ordinary vine"),
        x="Tree",
        y="Degrees of freedom ν",
    )
    figure.axes[0].set(yscale="log", yticks=[2, 5, 10, 20, 50], yticklabels=[2, 5, 10, 20, 50])
    figure.axes[0].minorticks_off()

# %% [markdown]
# Figure: The degrees of freedom of the Student-t edges, on a logarithmic axis. The higher a point
# lies, the closer its copula is to a Gaussian one. Compare the paper's Figure 3.
#
# Alt: A column of points for each tree, with a smooth curve that rises from left to right.

# %% tags=["remove-input"]
# The curve in this study
late = student[student["tree"] >= 5]
below = (late["nu"] < spatial["nu"][late.index]).sum()
if study.name == "eastern-us":
    book.say(f"""
        The curve rises, so the tails are heaviest in the first tree. From the fifth tree on, it
        lies above {below} of the {len(late)} points. Those few edges were given the Student-t
        family because their tails looked heavy in the ordinary vine, which can happen by chance.
        The curve is not fitted to the points. It comes from the joint fit, in which these edges get
        other data from the trees before them, and there their tails look lighter.
    """)
elif study.name == "germany":
    book.say("""
        The curve rises through the points, and levels off in the later trees. So the tails are
        heaviest in the first tree, as the paper found.
    """)

# %% tags=["test"]
if study.name in ("eastern-us", "germany"):
    nu_by_tree = spatial.groupby("tree")["nu"].mean()
    assert nu_by_tree.idxmin() == 1 and nu_by_tree.loc[7:].max() < 1.15 * nu_by_tree.loc[7:].min()
assert study.name != "eastern-us" or below > 0.8 * len(late)
assert study.name != "germany" or 0.3 < below / len(late) < 0.75

# %% [markdown]
# Finally, we draw all the edges on a map. The first tree is the skeleton of the vine: it links each
# station to a neighbour on which it depends strongly. The higher trees add many weak links around
# that skeleton.

# %% tags=["hide-input"]
ids = model.network.stations.index
links = spatial.assign(first=ids[spatial["first"]], second=ids[spatial["second"]])
plots.edge_map(model.network.stations, links)

# %% [markdown]
# Figure: All {eval}`len(links)` edges of the spatial vine. Stronger dependence is drawn thicker and
# in a stronger colour, so the first tree stands out. Compare the paper's Figure A.2.
#
# Alt: A map of the stations, joined by a few thick lines and many faint ones.

# %% [markdown]
# ## Would elevation help?
#
# Two stations at different heights may have different weather, even if they are close. The paper
# tried adding elevation differences to {eq}`eq-tau`, and decided against them. We try it too.
#
# More parameters always fit at least as well, so we compare the models by AIC and BIC. Both
# criteria take minus twice the log-likelihood, and add a charge for each parameter. The charge of
# the BIC is the heavier one. Lower values are better.

# %%
variants = {"distances": model}
if model.network.stations["elevation"].notna().all():
    predictors = ["distance", "mean_distance", "elevation", "mean_elevation"]
    richer = vc.SpatialVine(
        degrees=model.degrees, truncation=model.truncation, predictors=predictors
    )
    variants["distances and elevations"] = richer.fit(study.train)

criteria = pd.DataFrame(
    {name: each.information_criteria().loc["spatial vine"] for name, each in variants.items()}
).T
criteria.round()

# %% [markdown]
# Table: The spatial vine with two sets of predictors. The log-likelihood and the number of
# parameters include the skew-t distributions of chapter 3, so they differ from those above.

# %% tags=["remove-input"]
# The verdict on elevation
if len(criteria) > 1:
    saving = criteria["BIC"].iloc[0] - criteria["BIC"].iloc[1]
    book.say(
        f"With elevations, the BIC is {'lower' if saving > 0 else 'higher'} by {abs(saving):,.0f}. "
        "A difference of more than 10 is usually read as strong evidence for the model with the "
        "lower value. The next chapters use the distances alone, because it is the "
        "paper's model that we want to test."
    )

# %% [markdown]
# ## What we found
#
# The spatial vine has {eval}`model.n_copula_parameters` copula parameters, where the ordinary vine
# has {eval}`model.selected_vine.n_parameters`. The paper's counts are 41 and 733. With so few
# parameters, the spatial vine still reaches
# {eval}`f"{logliks['joint fit'] / logliks['ordinary vine']:.0%}"` of the ordinary vine's
# log-likelihood.
#
# In return for that loss, we have gained something that the ordinary vine lacks. The formulas give
# a pair copula for any two places, whether or not they have stations. The next chapter uses this to
# [predict](06_prediction.py).
#
# ## Exercises
#
# ### What each tree adds
#
# A vine that is cut off after some tree is still a vine. For each $l$, make a `vc.RVine` from the
# edges of `model.vine` in the first $l$ trees, and compute its log-likelihood. How much of the
# total comes from the first tree?

# %%
# Your code here

# %% [markdown]
# #### Solution

# %%
share = pd.Series(index=b.index, dtype=float, name="log-likelihood (%)")
for last in b.index:
    cut = vc.RVine(edge for edge in model.vine.edges if edge.tree <= last)
    share[last] = 100 * cut.loglik(u, allow_missing=True) / model.convergence.loglik
share.round(1)

# %% [markdown]
# Table: The log-likelihood of the vine up to each tree, as a percentage of that of the whole vine.

# %% [markdown]
# The first tree alone gives {eval}`f"{share[1]:.0f}%"` of the log-likelihood. All the trees after
# the third add only {eval}`f"{100 - share.loc[:3].iloc[-1]:z.0f}%"` together.
#
# ### Two places without stations
#
# The first row of `b` holds the coefficients of the first tree after the joint fit. Use it with
# {eq}`eq-tau` to compute the $\tau$ of two places that are 20, 50 and 200 km apart. Which of your
# answers do you trust least?

# %%
# Your code here

# %% [markdown]
# #### Solution

# %%
apart = pd.Index([20, 50, 200], name="distance (km)")
z = b.loc[1, "intercept"] + b.loc[1].fillna(0).get("distance", 0) * np.log(apart)
pd.Series(np.tanh(z), apart, name="τ").round(2)

# %% [markdown]
# Table: The dependence that the first tree gives to two places.

# %% [markdown]
# Nine in ten edges of the first tree are between {eval}`f"{np.quantile(lengths[first], 0.05):.0f}"`
# and {eval}`f"{np.quantile(lengths[first], 0.95):.0f}"` km long. Outside that range, the formula
# has had few data to learn from. This matters for prediction, because a new place is often closer
# to a station than the stations are to each other.

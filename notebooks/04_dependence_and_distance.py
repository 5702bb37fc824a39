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
# An ordinary vine has parameters for the pairs of stations that it has seen, and so has nothing to
# say about a new place. If its parameters followed from geography, it would. This chapter looks for
# such a rule (the paper's section 4.1).

# %%
import numpy as np
import pandas as pd

import vinecore as vc
from vinecore import book, plots

study = book.start()
model = vc.SpatialVine(degrees=study.degrees).fit(study.train)
u, stations = model.copula_data(), model.network.stations

# %% [markdown]
# ## Every pair of stations
#
# Kendall's $\tau$ lies between $-1$ and $1$, and a straight line does not. So we stretch it to the
# whole real line with Fisher's transform,
#
# $$
# z(\tau) = \tfrac12 \log\frac{1 + \tau}{1 - \tau},
# $$ (eq-fisher)
#
# and plot it against the logarithms of distance and of elevation difference. Differences below one
# metre count as one metre, since zero has no logarithm.

# %%
i, j = np.triu_indices(len(stations), 1)
taus = pd.Series(vc.kendall_tau(u)[i, j])
km, heights = model.network.distances().to_numpy(), stations["elevation"].to_numpy()
apart = pd.DataFrame(
    {"Distance (km)": km[i, j], "Elevation difference (m)": abs(heights[i] - heights[j]).clip(1)}
).dropna(axis=1)
explained = np.log(apart).corrwith(np.arctanh(taus)) ** 2
book.figure(
    plots.tau_against(apart, taus),
    f"Dependence of the copula data for all {len(taus):,} pairs of stations, with least-squares "
    "lines. This is the counterpart of the paper's Figure 2.",
    alt="Scatter plots of transformed tau against distance and elevation difference.",
)
book.say(
    f"Log distance explains {explained.iloc[0]:.0%} of the variance"
    + (f", and log elevation difference {explained.iloc[1]:.0%}." if len(explained) > 1 else ".")
)

# %% [markdown]
# ## An ordinary vine
#
# That was the raw material for the first tree. The higher trees hold *conditional* dependence, and
# to see it we need a vine. We select one as in chapter 2, with ten trees.

# %%
vine = vc.RVine.select(u, truncation=10, allow_missing=True)
assert vine.edges == model.selected_vine.edges
names = {"student": "Student-t", "min_tau": "least τ", "max_tau": "greatest τ", "mean_nu": "mean ν"}
summary = vine.summary()
book.table(
    summary.rename(columns=lambda column: names.get(column, column.capitalize())),
    "Families and parameters of the selected vine, tree by tree. This is the counterpart of the "
    "paper's Table 1.",
    digits={"least τ": 3, "greatest τ": 3, "mean ν": 1},
)
edges = vine.to_frame()
strength = edges["tau"].abs().groupby(edges["tree"] > 1).mean()
book.say(f"""
    The first tree carries most of the dependence: its mean $|\\tau|$ is {strength.iloc[0]:.2f},
    against {strength.iloc[-1]:.2f} above it. It is Student-t on {summary["student"][1]} of its
    {len(stations) - 1} edges, and Gaussian on {summary["gaussian"][1]}.
""")

# %% [markdown]
# What does the choice of a Student-t see in the data? Compare the first tree's heaviest-tailed
# pair with simulations that have the same $\tau$.

# %%
edge = min(vine.edges[: len(stations) - 1], key=lambda edge: edge.copula.nu or np.inf)
observed = u.iloc[:, [edge.first, edge.second]].dropna()
gaussian = vc.PairCopula.from_tau("gaussian", edge.copula.tau)
samples = {
    "Observed": observed,
    "Fitted copula, simulated": edge.copula.simulate(len(observed), seed=0),
    "Gaussian, simulated": gaussian.simulate(len(observed), seed=0),
}
book.figure(
    plots.copula_samples(samples),
    f"{' and '.join(book.name(study, station) for station in observed)}. The fitted copula has "
    f"τ = {edge.copula.tau:.2f}. A Student-t puts more days far from the diagonal, on which "
    "neighbours have different weather, and more in its two corners.",
    alt="Three scatter plots along the diagonal: the data and two simulations.",
)

# %% [markdown]
# ## Why ten trees?
#
# Each further tree has less to explain. The test of {cite:t}`genest2007` asks of each edge whether
# its $\tau$ could be chance. It only guides the truncation: in the vine above, every edge keeps a
# family.

# %%
tested = vc.RVine.select(u, truncation=20, independence_level=0.05, allow_missing=True).to_frame()
independent = (tested["family"] == "independence").groupby(tested["tree"]).mean()
book.figure(
    plots.curves(100 * independent.rename("independence not rejected"), x="Tree", y="Edges (%)"),
    "The share of edges that a 5% test cannot tell from independence.",
    alt="A line that starts at zero and rises with the tree number.",
)
later = independent.loc[10:]
if len(later):
    book.say(f"""
        From tree 10 on, the share runs from {later.min():.0%} to {later.max():.0%}. The paper
        truncates at 10 because its shares from there on all exceed one half.
    """)

# %% [markdown]
# ## Geography in the higher trees
#
# An edge $i, j \mid D$ has three natural distances: from $i$ to $j$, and the mean distances
# $\bar d_{iD}$ and $\bar d_{jD}$ from each of them to the stations in $D$. We expect dependence to
# remain when $i$ and $j$ are close to each other, and far from what is already known.

# %%
upper = edges[edges["tree"] > 1]
to_given = [km[np.ix_([e.first, e.second], e.given)].mean() for e in upper.itertuples()]
ratio = pd.DataFrame(
    {"Distance from i to j, over their mean distance to D": km[upper["first"], upper["second"]]},
    upper.index,
).div(to_given, axis=0)
link = np.log(ratio).corrwith(np.arctanh(upper["tau"])).item()
book.figure(
    plots.tau_against(ratio, upper["tau"]),
    f"Conditional dependence in the trees above the first. The correlation is {link:.2f}.",
    alt="A scatter plot of transformed tau against a ratio of distances, with a fitted line.",
)

# %% [markdown]
# ## What we found

# %%
book.record(explained=explained.iloc[0], link=link, loglik=vine.loglik(u, allow_missing=True))
book.say(f"""
    The ordinary vine spends {vine.n_parameters} parameters (the paper's has 733). Yet one straight
    line in log distance accounts for {explained.iloc[0]:.0%} of the variation between pairs, and
    a ratio of distances for {link**2:.0%} of it in the higher trees. The next chapter replaces the
    free parameters by such lines.
""")

# %% [markdown]
# ## Things to try
#
# - Select with `families="gaussian"`. How much log-likelihood do the other families add?
# - Compute `taus` for winter and summer days apart. Does dependence reach equally far in both?

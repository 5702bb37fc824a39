# ---
# jupyter:
#   kernelspec:
#     display_name: Python 3
#     language: python
#     name: python3
# ---

# %% [markdown]
# # Vine copulas
#
# How can we describe the joint behaviour of dozens of stations without assuming that it is
# Gaussian? This chapter builds the tool, from two variables up to many (the paper's section 2).
# Its examples are **simulated**, so that we know the right answers. The stations return in
# chapter 3.

# %%
import numpy as np
import pandas as pd
from scipy import integrate

import vinecore as vc
from vinecore import book, plots

study = book.start(simulated=True)

# %% [markdown]
# ## Dependence without margins
#
# Pass a continuous variable $Y^s$ through its own distribution function $F_s$, and the result
# $U^s = F_s(Y^s)$ is uniform on $(0, 1)$. Its unit, spread and skewness are gone. Only its relation
# to the other variables survives. The joint distribution $C$ of such uniforms is a *copula*, and
# every joint distribution splits into margins and a copula {cite:p}`sklar1959`:
#
# $$
# F(y^1, \dots, y^d) = C\bigl(F_1(y^1), \dots, F_d(y^d)\bigr).
# $$ (eq-sklar)
#
# We measure the strength of dependence by Kendall's $\tau$: pick two days, and take the chance that
# both variables move the same way, minus the chance that they do not. It depends on the copula
# alone. Here are six copulas that share one $\tau$.

# %%
tau = 0.6
copulas = {
    "Gaussian": vc.PairCopula.from_tau("gaussian", tau),
    "Student-t, ν = 3": vc.PairCopula.from_tau("student", tau, nu=3),
    "Frank": vc.PairCopula.from_tau("frank", tau),
    "Clayton": vc.PairCopula.from_tau("clayton", tau),
    "Gumbel": vc.PairCopula.from_tau("gumbel", tau),
    "Gumbel, rotated 180°": vc.PairCopula.from_tau("gumbel", tau, rotation=180),
}
book.figure(
    plots.copula_samples({name: c.simulate(2000, seed=0) for name, c in copulas.items()}),
    f"Simulated days from six copulas with τ = {tau}. The axes show $\\Phi^{{-1}}(u)$, the *normal "
    "score*. A pointed corner means that extremes come together.",
    alt="Six scatter plots along the diagonal, some pointed in the lower or upper corner.",
)

# %% [markdown]
# Each family has a parameter $\theta$ that follows from $\tau$. The Student-t has a second one, the
# degrees of freedom $\nu$: the smaller it is, the more often extremes coincide. Clayton and Gumbel
# are lopsided, so they also come rotated. A half turn swaps the tails, and a quarter turn makes
# $\tau$ negative.
#
# ## From a copula to a prediction
#
# To predict is to condition. Given $U^2 = v$, the distribution of $U^1$ is a derivative of the
# copula, known as the *h-function*:
#
# $$
# h(u \mid v) = P(U^1 \le u \mid U^2 = v) = \frac{\partial C(u, v)}{\partial v}.
# $$ (eq-h)
#
# Suppose that a neighbour has its coldest day in a hundred. How likely is it that we do too?

# %%
both_cold = pd.Series({name: c.hfunc2([0.01, 0.01])[0] for name, c in copulas.items()})
book.table(
    both_cold.rename("P(U¹ ≤ 0.01 | U² = 0.01)").rename_axis("copula"),
    "The same τ gives very different chances of a shared extreme.",
)
book.record(**{f"both_cold_{k}": chance for k, chance in enumerate(both_cold)})

# %% [markdown]
# The h-function must also equal the integral of the copula's density $c$ along $u$. That is easy to
# check:

# %%
u = np.linspace(0, 0.3, 3001)
for copula in copulas.values():
    density = np.exp(copula.logpdf(np.column_stack([u, np.full_like(u, 0.4)])))
    np.testing.assert_allclose(integrate.simpson(density, x=u), copula.hfunc2([0.3, 0.4]), 1e-3)

# %% [markdown]
# ## Many variables, two at a time
#
# There are many families for two variables, and few for fifty. A *vine* needs only the former
# {cite:p}`bedford2002,aas2009`. Link the variables in a tree, and give each edge a pair copula.
# If 1 is linked to 2, and 2 to 3, the h-functions give $C_{1|2}$ and $C_{3|2}$: what is left of
# 1 and of 3 once 2 is known. Those two are uniform again, so a further pair copula can link them.
# It is an edge of the second tree, written $1,3 \mid 2$.
#
# So it goes on: the edges of one tree are the nodes of the next. Two nodes may be joined only if,
# as edges, they shared a node. This is the *proximity condition*, and the result is a *regular
# vine*, or R-vine. Python counts the variables from 0, and the figure from 1.

# %%
pair, Edge = vc.PairCopula.from_tau, vc.Edge
first_tree = [
    Edge(0, 1, (), pair("student", 0.7, nu=4)),
    Edge(1, 2, (), pair("gumbel", 0.7)),
    Edge(2, 3, (), pair("clayton", 0.65)),
    Edge(2, 4, (), pair("frank", 0.65)),
]
second_tree = [
    Edge(0, 2, (1,), pair("gaussian", 0.2)),
    Edge(1, 3, (2,), pair("clayton", -0.2)),
    Edge(1, 4, (2,), pair("student", 0.2, nu=5)),
]
independent = [Edge(0, 3, (1, 2)), Edge(3, 4, (1, 2)), Edge(0, 4, (1, 2, 3))]
truth = vc.RVine(first_tree + second_tree + independent)
book.figure(
    plots.vine_trees(truth),
    "A regular vine on five variables, with the structure of the paper's Figure A.1. Each edge "
    "returns as a node in the row below.",
    alt="Four trees in rows, with five, four, three and two labelled nodes.",
)

# %% [markdown]
# Write an edge as $i, j \mid D$, where $D$ is the set that it conditions on. The vine's density is
# a product with one factor an edge:
#
# $$
# c(u^1, \dots, u^d) = \prod_{i,j \mid D} c_{i,j;D}\bigl(C_{i|D}, C_{j|D}\bigr),
# \qquad C_{i|D \cup \{j\}} = h_{i,j;D}\bigl(C_{i|D} \mid C_{j|D}\bigr).
# $$ (eq-vine)
#
# We assume throughout that a pair copula depends on *which* variables are in $D$, but not on their
# values. This is the *simplifying assumption*.
#
# ## Finding a vine in data
#
# The method of {cite:t}`dissmann2013` is greedy. It takes the tree with the greatest sum of
# $|\tau|$, fits every family to every edge, keeps the one with the lowest AIC, applies the
# h-functions, and repeats. Strong dependence is used up early, so we can stop after a few trees and
# call the rest independent. That is *truncation*. Does the method find the vine that we just made?

# %%
sample = truth.simulate(2000, seed=0)
found = vc.RVine.select(sample, truncation=2)
keys, shown = ["tree", "first", "second", "given"], ["family", "tau"]
both = truth.to_frame()[keys + shown].merge(
    found.to_frame()[keys + shown], on=keys, suffixes=(", true", ", found")
)
labels = [f"{e.first + 1},{e.second + 1}" for e in both.itertuples()]
book.table(
    both.drop(columns=keys[1:]).set_axis(pd.Index(labels, name="pair")),
    "The true edges that selection found again in 2,000 simulated days.",
    digits=3,
)

# %% [markdown]
# ## What we found

# %%
same = (both["family, true"] == both["family, found"]).sum()
worst = (both["tau, true"] - both["tau, found"]).abs().max()
book.record(edges=len(both), same=same, loglik=found.loglik(sample))
book.say(f"""
    Selection recovered {len(both)} of the {len(found.edges)} edges, {same} of them with the right
    family, and no τ is off by more than {worst:.3f}. A vine, then, is flexible and can be learned.
    But it expects uniform data, independent from day to day, and temperatures are neither. The
    next chapter makes them so.
""")

# %% [markdown]
# ## Things to try
#
# - Simulate 100 days instead of 2,000. Which families are mistaken for each other?
# - Select with `families="gaussian"`, and compare `found.loglik(sample)`.

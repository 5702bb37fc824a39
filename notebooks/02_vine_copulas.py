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
# We want to describe how dozens of stations vary together. The usual choice is a multivariate
# normal distribution, but it allows only one shape of dependence. This chapter introduces a more
# flexible tool, the *vine copula* (the paper's section 2). We start with two variables, go on to
# three, and then to any number.
#
# All data in this chapter are **simulated**, so that we know the right answers. The real stations
# return in chapter 3.

# %%
import numpy as np
import pandas as pd
from scipy import stats

import vinecore as vc
from vinecore import book, plots

study = book.start(simulated=True)

# %% [markdown]
# ## What a copula is
#
# A joint distribution answers two different questions. How does each variable behave on its own?
# And how do the variables depend on each other? The answer to the first question is given by the
# *marginal distributions*, or *margins*. A copula is the answer to the second.
#
# We can separate the two. Let $F_s$ be the distribution function of the variable $Y^s$, and replace
# each value by $U^s = F_s(Y^s)$. For example, $U^s = 0.9$ means that the day is warmer than 90% of
# all days at station $s$. Whatever the climate of the station, $U^s$ is uniformly distributed
# between 0 and 1. So the margins are gone, and only the dependence remains.
#
# The joint distribution function $C$ of these uniform variables is the *copula*. Sklar's theorem
# says that every joint distribution $F$ can be put together from its margins and a copula
# {cite:p}`sklar1959`:
#
# $$
# F(y^1, \dots, y^d) = C\bigl(F_1(y^1), \dots, F_d(y^d)\bigr).
# $$ (eq-sklar)
#
# ## The strength and the shape of dependence
#
# We measure the strength of dependence with *Kendall's* $\tau$. Pick two days at random. If the day
# that is warmer at the first station is also the warmer one at the second, we call the two days
# *concordant*. Otherwise they are *discordant*. Kendall's $\tau$ is the probability of a concordant
# pair of days, minus the probability of a discordant one. It is 0 for independent variables, and 1
# for variables that always move together.
#
# Dependence of the same strength can have different shapes. A copula of two variables is called a
# *pair copula*, and there are several *families* of them. We take six pair copulas with the same
# $\tau$, and simulate from each.

# %%
pair = vc.PairCopula.from_tau
tau = 0.6
copulas = {
    "Gaussian": pair("gaussian", tau),
    "Student-t": pair("student", tau, nu=3),
    "Frank": pair("frank", tau),
    "Clayton": pair("clayton", tau),
    "Gumbel": pair("gumbel", tau),
    "Gumbel, rotated 180°": pair("gumbel", tau, rotation=180),
}
samples = {name: copula.simulate(2000, seed=0) for name, copula in copulas.items()}

# %% [markdown]
# In a plot of the uniform values, the extreme days would be squeezed against the edges. We
# therefore plot the *normal score* $\Phi^{-1}(u)$ of each value, where $\Phi$ is the standard
# normal distribution function. On this scale, a Gaussian copula is the familiar normal distribution
# of two variables.

# %% tags=["hide-input"]
plots.copula_samples(samples)

# %% [markdown]
# Figure: Simulated days from {eval}`len(copulas)` pair copulas, all with τ = {eval}`f"{tau:g}"`.
# The Gaussian cloud is an ellipse. The others narrow to a point at one end or at both, except
# Frank's, which is blunt at both.
#
# Alt: Scatter plots along the diagonal, some pointed in the lower or upper corner.

# %% [markdown]
# Where a cloud narrows to a point, the two variables tend to be extreme on the same day. This is
# called *tail dependence*. Clayton has it for low values, Gumbel for high values, and the Student-t
# for both.
#
# Each family has a parameter $\theta$ that sets the strength, and $\tau$ determines it:
#
# $$
# \theta_\text{Gaussian} = \theta_\text{Student-t} = \sin\frac{\pi\tau}{2}, \qquad
# \theta_\text{Clayton} = \frac{2\tau}{1 - \tau}, \qquad
# \theta_\text{Gumbel} = \frac{1}{1 - \tau}.
# $$ (eq-theta)
#
# For Frank, the package solves an equation numerically. This conversion lets later chapters use one
# model of $\tau$ for all families.
#
# The Student-t has a second parameter, the *degrees of freedom* $\nu$. A small $\nu$ gives strong
# tail dependence, and a large $\nu$ gives nearly the Gaussian copula.
#
# Clayton and Gumbel can also be *rotated*. A rotation by 180° moves the point to the other end of
# the cloud. A rotation by 90° or 270° gives negative dependence. [In
# JupyterLab](../book/running.md#working-in-jupyterlab), you can try this with the sliders of the
# next figure.


# %% tags=["hide-input"]
# The figure with sliders
def beside_gaussian(family="clayton", τ=-0.5):
    chosen = pair(family, τ, nu=3 if family == "student" else None)
    title = f"{family.capitalize()}, θ = {chosen.theta:z.2f}"
    title += f", rotated {chosen.rotation}°" if chosen.rotation else ""
    shown = {title: chosen, "Gaussian of the same τ": pair("gaussian", τ)}
    return plots.copula_samples({name: c.simulate(2000, seed=0) for name, c in shown.items()})


families = ["gaussian", "student", "frank", "clayton", "gumbel"]
book.explore(beside_gaussian, family=families, τ=np.arange(-18, 19) / 20)

# %% [markdown]
# Figure: One family on the left, and the Gaussian copula with the same τ on the right. When τ is
# negative, the clouds run from the upper left to the lower right.
#
# Alt: Two scatter plots along the falling diagonal. The left one is pointed in one corner.

# %% [markdown]
# ## From a copula to a prediction
#
# To predict one variable from another, we need its *conditional* distribution. Suppose that we know
# $U^2 = v$. The distribution function of $U^1$ is then a derivative of the copula, which is known
# as the *h-function*:
#
# $$
# h(u \mid v) = P(U^1 \le u \mid U^2 = v) = \frac{\partial C(u, v)}{\partial v}.
# $$ (eq-h)
#
# The shape of the copula matters for such predictions. Suppose that our neighbour has a day so cold
# that only 1% of its days are colder. How likely is it that our own day is also among our coldest
# 1%? The answer is $h(0.01 \mid 0.01)$. In the package, `hfunc2` is the h-function that conditions
# on the second variable.

# %%
level = 0.01
chances = {name: copula.hfunc2([level, level])[0] for name, copula in copulas.items()}
pd.Series(chances, name="probability").round(2)

# %% [markdown]
# Table: The probability that $U^1$ is at most {eval}`f"{level:g}"`, given that $U^2$ equals
# {eval}`f"{level:g}"`.

# %% [markdown]
# All these copulas have the same $\tau$, and yet the probability ranges from
# {eval}`min(chances.values())` to {eval}`max(chances.values())`. The strength of dependence alone
# does not tell us the risk of a shared extreme.
#
# For the Clayton copula, the formulas are short enough to write out. With
# $S = u^{-\theta} + v^{-\theta} - 1$, the copula is $C(u, v) = S^{-1/\theta}$. Its derivative with
# respect to $v$ is the h-function. A second derivative, with respect to $u$, gives the copula's
# density $c$:
#
# $$
# h(u \mid v) = v^{-\theta - 1} S^{-1/\theta - 1}, \qquad
# c(u, v) = (1 + \theta)\, (uv)^{-\theta - 1} S^{-1/\theta - 2}.
# $$ (eq-clayton)


# %%
def h(u, v, theta):
    total = u**-theta + v**-theta - 1
    return v ** (-theta - 1) * total ** (-1 / theta - 1)


def c(u, v, theta):
    total = u**-theta + v**-theta - 1
    return (1 + theta) * (u * v) ** (-theta - 1) * total ** (-1 / theta - 2)


# %% [markdown]
# ## Three variables, two at a time
#
# There are many families of copulas for two variables, but few that are flexible enough for fifty.
# A *vine* avoids the problem by building a large copula out of pair copulas
# {cite:p}`bedford2002,aas2009`.
#
# Think of three stations in a row, with station 2 in the middle. We link 1 and 2 with a pair
# copula, and 2 and 3 with another. That already makes 1 and 3 dependent, because both depend on 2.
# But they may have more in common than station 2 explains.
#
# The h-functions let us describe that remainder. The value $C_{1|2} = h(u^1 \mid u^2)$ says how
# unusual station 1 is, once we know station 2. It plays the part of a residual in a regression, and
# it is uniform again. We compute $C_{3|2}$ in the same way, and link the two with a third pair
# copula. The joint density is the product of the three pair densities:
#
# $$
# c(u^1, u^2, u^3) = c_{12}(u^1, u^2)\; c_{23}(u^2, u^3)\; c_{13;2}\bigl(C_{1|2}, C_{3|2}\bigr).
# $$ (eq-three)
#
# Let us compute this density for three Clayton copulas, on four made-up days.

# %%
theta12, theta23, theta13 = 2.0, 3.0, 0.5
rows = [[0.05, 0.05, 0.05], [0.5, 0.5, 0.5], [0.95, 0.95, 0.95], [0.2, 0.5, 0.8]]
days = pd.DataFrame(rows, ["all cold", "all average", "all warm", "mixed"], ["u1", "u2", "u3"])
u1, u2, u3 = days.to_numpy().T

u1_given_2 = h(u1, u2, theta12)
u3_given_2 = h(u3, u2, theta23)
density = c(u1, u2, theta12) * c(u2, u3, theta23) * c(u1_given_2, u3_given_2, theta13)

# %% [markdown]
# The package describes the same vine as a list of *edges*. An edge names two variables, the
# variables that they are conditioned on, and a pair copula. Note that Python counts the variables
# from 0.

# %%
edges = [
    vc.Edge(0, 1, (), vc.PairCopula("clayton", theta=theta12)),
    vc.Edge(1, 2, (), vc.PairCopula("clayton", theta=theta23)),
    vc.Edge(0, 2, (1,), vc.PairCopula("clayton", theta=theta13)),
]
by_package = np.exp(vc.RVine(edges).logpdf(days))
days.assign(**{"by hand": density, "package": by_package}).round(2)

# %% [markdown]
# Table: The density of the vine on four days. For independent variables, it would be 1 on every
# day.

# %% tags=["test"]
np.testing.assert_allclose(density, by_package, rtol=1e-8)

# %% [markdown]
# The two computations agree. The density is highest when all three stations are cold, as we expect
# of Clayton copulas. It is lowest on the day when the stations disagree.
#
# ## A fourth variable, and a third tree
#
# Now put a fourth station at the end of the row. It helps to draw the construction. First we join
# the stations by edges, so that all are connected and there is no loop. Such a graph is called a
# *tree*. In the second tree, the edges of the first tree become the nodes, and we join those. We go
# on like this until only one edge is left. We read the edge $1,3 \mid 2$ as "1 and 3, given 2".
#
# This time we take Gaussian copulas, because their h-function is easy to work out by hand. Their
# parameter is a correlation, which we call $\rho$. It is 0.8 in the first tree, 0.28 in the second
# and 0.1 in the third.

# %%
row = [(0, 1, ()), (1, 2, ()), (2, 3, ()), (0, 2, (1,)), (1, 3, (2,)), (0, 3, (1, 2))]
rhos = [0.8, 0.8, 0.8, 0.28, 0.28, 0.1]
four = vc.RVine(
    vc.Edge(*ends, vc.PairCopula("gaussian", theta=rho))
    for ends, rho in zip(row, rhos, strict=True)
)

# %% tags=["hide-input"]
plots.vine_trees(four)

# %% [markdown]
# Figure: A vine of four stations in a row, counted from 1. Boxes are nodes, and lines are edges.
# The label of each edge returns as a box in the next tree.
#
# Alt: Three trees in rows, with four, three and two labelled nodes.

# %% [markdown]
# We work with normal scores, $z = \Phi^{-1}(u)$. On that scale, the Gaussian h-function subtracts
# what the other station leads us to expect, and divides by the standard deviation that is left:
#
# $$
# z_{i|j} = \frac{z_i - \rho\, z_j}{\sqrt{1 - \rho^2}}.
# $$ (eq-h-gaussian)
#
# Take a day on which the four scores are 1.1, 1.0, 0.2 and 0.7. **Every edge takes two values in,
# and can give two values out**, because either of its stations can be conditioned on the other. The
# edge $2,3$ gives $z_{2|3} = (1.0 - 0.8 \cdot 0.2) / 0.6 = 1.4$, so station 2 is warmer than
# station 3 suggests. It also gives $z_{3|2} = (0.2 - 0.8 \cdot 1.0) / 0.6 = -1.0$.


# %%
def condition(z, other, rho):
    return (z - rho * other) / np.sqrt(1 - rho**2)


z1, z2, z3, z4 = 1.1, 1.0, 0.2, 0.7
z1_2, z3_2 = condition(z1, z2, 0.8), condition(z3, z2, 0.8)  # For the edge 1,3 | 2.
z2_3, z4_3 = condition(z2, z3, 0.8), condition(z4, z3, 0.8)  # For the edge 2,4 | 3.

# %% [markdown]
# The edge $1,4 \mid 2,3$ of the third tree needs stations 1 and 4, each given *both* 2 and 3. The
# drawing shows where to get them: from the two boxes that the edge joins. The box $1,3 \mid 2$ is
# an edge of the second tree, which has taken in $z_{1|2} = 0.5$ and $z_{3|2} = -1.0$. Both are
# already conditioned on station 2, so the same formula adds station 3 to the condition:
#
# $$
# z_{1|2,3} = \frac{z_{1|2} - 0.28\, z_{3|2}}{\sqrt{1 - 0.28^2}} = \frac{0.5 + 0.28}{0.96} = 0.813.
# $$
#
# In the same way, the box $2,4 \mid 3$ has taken in $z_{4|3} = 0.9$ and $z_{2|3} = 1.4$. It gives
# $z_{4|2,3} = (0.9 - 0.28 \cdot 1.4) / 0.96 = 0.529$.

# %%
z1_23, z4_23 = condition(z1_2, z3_2, 0.28), condition(z4_3, z2_3, 0.28)

taken_in = [(z1, z2), (z2, z3), (z3, z4), (z1_2, z3_2), (z2_3, z4_3), (z1_23, z4_23)]
edge_names = pd.Index(["1,2", "2,3", "3,4", "1,3 | 2", "2,4 | 3", "1,4 | 2,3"], name="edge")
worked = pd.DataFrame(taken_in, edge_names, ["first score", "second score"]).assign(ρ=rhos)
worked["density"] = [
    np.exp(edge.copula.logpdf(stats.norm.cdf(scores))[0])
    for edge, scores in zip(four.edges, taken_in, strict=True)
]
whole = np.exp(four.logpdf(stats.norm.cdf([[z1, z2, z3, z4]]))[0])
worked.round(2)

# %% [markdown]
# Table: The two scores that each edge takes in on this day, and the density of its pair copula
# there.

# %% [markdown]
# The product of the six densities is {eval}`worked["density"].prod()`, and the package gives
# {eval}`whole` for the whole vine. Chapter 6 will return to this day, and predict a fifth place
# from it.

# %% tags=["test"]
np.testing.assert_allclose(worked["density"].prod(), whole, rtol=1e-8)
np.testing.assert_allclose([z2_3, z3_2, z1_2, z1_23], [1.4, -1, 0.5, 0.81], atol=0.005)
thetas = [copulas[name].theta for name in ("Gaussian", "Student-t", "Clayton", "Gumbel")]
sine = np.sin(np.pi * tau / 2)
np.testing.assert_allclose(thetas, [sine, sine, 2 * tau / (1 - tau), 1 / (1 - tau)])

# %% [markdown]
# ## Many variables
#
# The same construction works for any number of variables, and the trees need not be rows.
#
# There is one rule, the *proximity condition*. Two nodes may be joined only if, as edges of the
# tree before, they had a node in common. For instance, the edges 1,2 and 2,3 have the node 2 in
# common. The edges 1,2 and 3,4 have none, so they may not be joined. The rule ensures that the tree
# before can supply the two values that an edge takes in. A sequence of trees that obeys it is a
# *regular vine*, or R-vine. Here is one with five variables.

# %%
first_tree = [
    vc.Edge(0, 1, (), pair("student", 0.7, nu=4)),
    vc.Edge(1, 2, (), pair("gumbel", 0.7)),
    vc.Edge(2, 3, (), pair("clayton", 0.65)),
    vc.Edge(2, 4, (), pair("frank", 0.65)),
]
second_tree = [
    vc.Edge(0, 2, (1,), pair("gaussian", 0.2)),
    vc.Edge(1, 3, (2,), pair("clayton", -0.2)),
    vc.Edge(1, 4, (2,), pair("student", 0.2, nu=5)),
]
# An edge without a copula stands for independence.
higher_trees = [vc.Edge(0, 3, (1, 2)), vc.Edge(3, 4, (1, 2)), vc.Edge(0, 4, (1, 2, 3))]
truth = vc.RVine(first_tree + second_tree + higher_trees)

# %% tags=["hide-input"]
plots.vine_trees(truth)

# %% [markdown]
# Figure: The four trees of this vine. The first tree branches at variable 3. Compare the paper's
# Figure A.1.
#
# Alt: Four trees in rows, with five, four, three and two labelled nodes.

# %% [markdown]
# In general we write an edge as $i, j \mid D$, where $D$ is the set of variables that it is
# conditioned on. As in {eq}`eq-three`, the density has one factor for each edge. The h-functions of
# one tree supply the arguments of the next:
#
# $$
# c(u^1, \dots, u^d) = \prod_{i,j \mid D} c_{i,j;D}\bigl(C_{i|D}, C_{j|D}\bigr),
# \qquad C_{i|D \cup \{j\}} = h_{i,j;D}\bigl(C_{i|D} \mid C_{j|D}\bigr).
# $$ (eq-vine)
#
# This formula assumes that the pair copula $c_{i,j;D}$ stays the same, whatever values the
# variables in $D$ take. That is known as the *simplifying assumption*, and we make it throughout
# the book.
#
# ## Finding a vine in data
#
# With real data, we know neither the trees nor the families. There are far too many vines to try
# them all, so {cite:t}`dissmann2013` build one tree at a time:
#
# - Compute Kendall's $\tau$ for every pair that may be joined, and take the tree with the largest
#   sum of $|\tau|$.
# - Fit each family to each edge of that tree by maximum likelihood. Keep the family with the lowest
#   AIC, a criterion that rewards a high likelihood and charges for each parameter.
# - Apply the h-functions to get the data for the next tree, and repeat.
#
# The strongest dependence ends up in the first trees. We can therefore stop after a few trees, and
# treat all later edges as independent. This is called *truncation*.
#
# To test the method, we simulate from the vine above, and see whether the method finds that vine
# again.

# %%
sample = truth.simulate(2000, seed=0)
found = vc.RVine.select(sample, truncation=2)

ends = ["first", "second", "given"]
both = truth.to_frame().merge(found.to_frame(), on=ends, suffixes=(", true", ", found"))

# %% tags=["hide-input"]
labels = [
    f"{i + 1},{j + 1}" + (" | " if given else "") + ",".join(str(k + 1) for k in given)
    for i, j, given in both[ends].to_numpy()
]
table = both.filter(regex="^family|^tau").set_axis(pd.Index(labels, name="edge"))
table.rename(columns=lambda name: name.replace("tau", "τ")).round(2)

# %% [markdown]
# Table: The edges of the true vine that the method found in {eval}`len(sample)` simulated days.

# %% [markdown]
# The method selected {eval}`len(found.edges)` edges, and {eval}`len(both)` of them belong to the
# true vine. It chose the right family for
# {eval}`(both["family, true"] == both["family, found"]).sum()` of these.
#
# ## What we found
#
# A copula describes dependence apart from the margins. A vine builds a copula of many variables
# from pair copulas, and each pair can have its own strength and shape. Given enough days, we can
# learn a vine from data.
#
# The data must be uniform, however, and one day must be independent of the next. Chapter 1 showed
# that temperatures have a season and persist for days. The [next chapter](03_margins.py) turns them
# into data that a vine can use.
#
# ## Exercises
#
# ### A short record
#
# Simulate 100 days from each of the `copulas`, and let `vc.PairCopula.select` choose a family for
# them. Repeat this with twenty seeds. Which families are mistaken for each other?

# %%
# Your code here

# %% [markdown]
# #### Solution

# %%
verdicts = {}
for name, copula in copulas.items():
    chosen = [vc.PairCopula.select(copula.simulate(100, seed=seed)).family for seed in range(20)]
    verdicts[name] = pd.Series(chosen).value_counts()
pd.DataFrame(verdicts).T.fillna(0)

# %% [markdown]
# Table: How often each family was chosen. A row is a true copula, and a column is a chosen family,
# in any rotation.

# %% [markdown]
# Families differ mostly in their tails, and a short record has few extreme days. So the method
# sometimes picks a family that looks like the true one in the middle of the cloud.
#
# ### Gaussian pairs only
#
# Select a vine for `sample` with `families="gaussian"`. Compare its log-likelihood with that of the
# true vine.

# %%
# Your code here

# %% [markdown]
# #### Solution

# %%
gaussian = vc.RVine.select(sample, truncation=2, families="gaussian")
loss = truth.loglik(sample) - gaussian.loglik(sample)

# %% [markdown]
# The true vine has a log-likelihood of {eval}`f"{truth.loglik(sample):,.0f}"`. That of the Gaussian
# vine is {eval}`"lower" if loss > 0 else "higher"` by {eval}`f"{abs(loss):,.0f}"`. A Gaussian pair
# copula can match any $\tau$, but it has no tail dependence.

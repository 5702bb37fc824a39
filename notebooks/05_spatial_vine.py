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
# We keep the trees and families of the selected vine, and replace its hundreds of parameters by a
# few dozen that turn distances into dependence (the paper's sections 4.2 and 4.3). How much fit
# does that cost?

# %%
import numpy as np
import pandas as pd

import vinecore as vc
from vinecore import book, plots

study = book.start()

# %% [markdown]
# ## The model
#
# In tree $l$, the $\tau$ of an edge $i, j \mid D$ follows from the three distances of chapter 4,
# with Fisher's transform $z$ from {eq}`eq-fisher`:
#
# $$
# z(\tau_{i,j;D}) = b_{l0} + b_{l1} \log d_{ij} + b_{l2} \log \bar d_{iD} + b_{l3} \log \bar d_{jD}.
# $$ (eq-tau)
#
# The first tree has no $D$, and so only two coefficients. Station $i$ is the one with the lower id.
# The edge's family then turns $\tau$ into $\theta$, and Clayton and Gumbel take a quarter turn
# whenever $\tau$ is negative. All Student-t edges of a tree share their degrees of freedom:
#
# $$
# \log \nu_l = a_0 + a_1 l + a_2 l^2.
# $$ (eq-nu)
#
# ## One joint fit
#
# A regression in each tree gives a start, but not the maximum of the likelihood {eq}`eq-vine`. A
# change in one tree alters the h-functions, and with them the data of every tree above. So all
# coefficients have to move at once. The paper's fit took 18 hours. With an exact gradient, it is
# [a matter of seconds](../book/performance.md).

# %%
model = vc.SpatialVine(degrees=study.degrees).fit(study.train)
book.table(model.summary(), "The fitted spatial vine.")
assert model.convergence.converged
assert model.convergence.loglik >= model.convergence.start_loglik
assert study.name != "germany" or model.n_copula_parameters == 41

# %%
b = model.tau_coefficients()
book.table(b, "Coefficients $b_{l0}$ to $b_{l3}$, for distances in km.")
to_given = b.iloc[:, 2:]
book.say(f"""
    Chapter 4 led us to expect a negative coefficient of distance, and it is so in
    {(b["distance"] < 0).sum()} of the {len(b)} trees. Those of mean distance should be positive,
    and {(to_given > 0).sum().sum()} of the {to_given.count().sum()} are.
""")

# %% [markdown]
# The first row is a rule for the dependence between any two neighbouring places. We can draw it
# over the values that the ordinary vine estimated edge by edge.

# %%
free, spatial = model.selected_vine.to_frame(), model.vine.to_frame()
first = free[free["tree"] == 1]
lengths = model.network.distances().to_numpy()[first["first"], first["second"]]
km = np.linspace(lengths.min(), lengths.max())
rule = pd.Series(np.tanh(b["intercept"][1] + b["distance"][1] * np.log(km)), km, name="SpatialVine")
book.figure(
    plots.curves(
        rule,
        points=pd.Series(first["tau"].to_numpy(), lengths, name="an edge of the ordinary vine"),
        x="Distance (km)",
        y="Kendall's τ",
    ),
    "Dependence in the first tree. The scatter about the curve is what distance cannot explain.",
    alt="Points scattered about a curve of tau against distance.",
)

# %% [markdown]
# The same comparison for the degrees of freedom:

# %%
nu = spatial.groupby("tree")["nu"].mean().dropna().rename("SpatialVine")
each = free.set_index("tree")["nu"].dropna().rename("a Student-t edge of the ordinary vine")
book.figure(
    plots.curves(np.log(nu), points=np.log(each), x="Tree", y="log ν"),
    f"Degrees of freedom by tree. The model's ν is {nu.iloc[0]:.1f} in tree {nu.index[0]} and "
    f"{nu.iloc[-1]:.1f} in tree {nu.index[-1]}; a larger ν is closer to Gaussian. This is the "
    "counterpart of the paper's Figure 3.",
    alt="Columns of points, one a tree, with a smooth curve through them.",
)

# %% [markdown]
# On a map, the first tree is a skeleton that joins each station to a near neighbour. The higher
# trees fill in weaker links around it.

# %%
ids = model.network.stations.index
links = spatial.assign(first=ids[spatial["first"]], second=ids[spatial["second"]])
book.figure(
    plots.edge_map(model.network.stations, links),
    f"All {len(links)} edges of the spatial vine, thicker and darker for stronger dependence. This "
    "is the counterpart of the paper's Figure A.2.",
    alt="A map of the stations, joined by a few thick lines and many faint ones.",
)

# %% [markdown]
# ## Would elevation help?
#
# The paper also tried elevation differences in {eq}`eq-tau`, and dropped them. We refit with each
# set of predictors. AIC and BIC charge for the extra parameters, and lower is better.

# %%
choices = {
    "distance": ["distance"],
    "all distances (the paper's)": ["distance", "mean_distance"],
    "all elevation differences": ["elevation", "mean_elevation"],
    "everything": ["distance", "mean_distance", "elevation", "mean_elevation"],
}
has_elevation = model.network.stations["elevation"].notna().all()
rows = {}
for name in list(choices)[: 4 if has_elevation else 2]:
    variant = vc.SpatialVine(degrees=study.degrees, predictors=choices[name]).fit(study.train)
    rows[name] = variant.information_criteria().loc["spatial vine"]
specifications = pd.DataFrame(rows).T.rename_axis("predictors")
book.table(
    specifications,
    "Specifications of the spatial vine. The log-likelihood is that of the residuals, and the "
    "count includes the skew-t parameters.",
    digits=0,
)
loglik = specifications["loglik"]
if has_elevation:
    book.say(f"""
        Distances alone beat elevation differences alone by {loglik.iloc[1] - loglik.iloc[2]:,.0f}
        in log-likelihood. Adding elevation to the distances gains
        {loglik.iloc[3] - loglik.iloc[1]:,.0f} more. The lowest BIC belongs to
        “{specifications["BIC"].idxmin()}”. We stay with the paper's choice, since it is the paper's
        model that we want to test.
    """)

# %% [markdown]
# ## What we found

# %%
full = model.selected_vine.loglik(model.copula_data(), allow_missing=True)
book.record(loglik=model.convergence.loglik, slope=b["distance"][1], nu=nu.iloc[0])
book.say(f"""
    The model's {model.n_copula_parameters} parameters (the paper's has 41) keep
    {model.convergence.loglik / full:.1%} of the copula log-likelihood that the ordinary vine
    reaches with {model.selected_vine.n_parameters}. In return for the rest, the model now has a
    pair copula for any two places, whether or not they have stations. That is all that we need to
    predict.
""")

# %% [markdown]
# ## Things to try
#
# - Fit with `truncation=3`. How much log-likelihood do trees 4 to 10 hold?
# - Fit with `families="student"`. Does one family do as well as five?

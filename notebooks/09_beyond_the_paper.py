# ---
# jupyter:
#   kernelspec:
#     display_name: Python 3
#     language: python
#     name: python3
# ---

# %% [markdown]
# # Beyond the paper
#
# Chapter 8 set the paper's models against plain kriging, and blamed their margins. If that is
# right, a vine with better margins should win. This chapter builds one, `LocalVine`, and then takes
# it apart to see where its skill comes from.

# %%
import warnings

import numpy as np
import pandas as pd

import vinecore as vc
from vinecore import book, plots

study = book.start()
model = vc.LocalVine().fit(study.train)
stations, targets = model.network.stations, study.held_out.stations

# %% [markdown]
# ## Margins that know the day
#
# The paper's margins describe an average day of the season. But when we predict, today's
# measurements are in, and they say what kind of day it is. So we drop the autoregression, and write
#
# $$
# y_t^s = m(s) + x(s)^\top \beta_t + \sigma_t\, r_t^s.
# $$ (eq-daily)
#
# The place's mean $m(s)$ is kriged from the means of the stations. The *drift*
# $x(s)^\top \beta_t$ is linear in longitude, latitude and elevation, with new coefficients every
# day. The *spread* $\sigma_t$ says how rough the day's map is, and $r_t^s$ is the residual that is
# left for the vine. Drift and spread come from the stations that reported on the day, so no error
# is carried into the next.

# %%
margins = model.daily_margins()
if "elevation" in margins:
    lapse = 1000 * margins["elevation"].dropna().rename("one day")
    book.figure(
        plots.curves(
            lapse.rolling(31, 1, center=True).mean().rename("31-day mean"),
            points=lapse,
            x="",
            y=f"Change with height ({study.unit} per km)",
        ),
        f"""The drift in elevation. It runs from {lapse.min():.1f} to {lapse.max():.1f}
        {study.unit} per km. A value above zero is an *inversion*, with the hills warmer than the
        valleys, and {(lapse > 0).sum() or "none"} of the {len(lapse):,} days have one.""",
        alt="Daily points scattered widely about a smooth line.",
    )
calm, rough = margins["spread"].quantile([0.05, 0.95])
book.say(f"""
    The spread varies too: nine days in ten lie between {calm:.2f} and {rough:.2f} {study.unit}.
    Kriging uses one value for all of them.
""")

# %% [markdown]
# ## A small vine for each target
#
# The paper hangs the target on one vine for the whole network, where the proximity condition may
# bar a useful neighbour. We give each target a vine of its own. Its first tree is a star around the
# station that says most about the target, its second a star around the station that adds most to
# that, and so on for 16 trees. A vine of stars is a *C-vine*.
#
# As in the paper, each $\tau$ follows from distance and elevation difference. But separate lines
# for each tree need not fit together, so we take all of them from one correlation function:
#
# $$
# \tau_{i,j;D} = \frac{2}{\pi} \arcsin \rho_{i,j;D},
# $$ (eq-partial)
#
# where $\rho_{i,j;D}$ is the partial correlation of $i$ and $j$ given $D$. The function has a rough
# part, a smooth part and a nugget, and may reach further in one direction. It is fitted by
# composite likelihood.

# %%
target = targets.loc[[study.examples[0]]]
vine = model.neighbours(target).head(6)
chosen = stations.loc[vine["station"]]
vine["station"] = plots.station_names(chosen).to_numpy()
vine["distance (km)"] = study.network.distances().loc[chosen.index, target.index[0]].to_numpy()
book.table(
    vine.rename(columns={"tau": "τ"}),
    f"""The first trees of the vine for {book.name(study, study.examples[0])}. A station that is
    noisy, or behind one already chosen, adds little, so the order need not be that of distance.""",
    digits={"distance (km)": 0},
)

# %% [markdown]
# The data choose the families. The fit hides each training station in turn, in nine folds, and asks
# which vine gives the hidden residuals the highest density.

# %%
tried = model.family_scores()
uniform = tried[tried["first"] == tried["later"]].set_index("first")["log_density"]
book.table(
    (uniform - uniform["gaussian"]).rename("gain in log density").rename_axis("family"),
    "One family in all trees, against the Gaussian. A survival copula is one rotated by 180°.",
    digits=3,
)
book.table(model.summary(), "The fitted local vine.")

# %% [markdown]
# The vine takes a target for an ordinary station, with a known mean and a known drift. It is
# neither. So a last step adds the variance of those two estimates, and widens the interval where
# the nearest stations are themselves hard to predict. The same hidden stations set the weights of
# these terms, and the tails and skewness of the result: a Student-t with one scale on each side of
# the vine's median.
#
# ## Four models, the same stations
#
# Nothing so far has seen a held-out station. We add a fifth model for later: the local vine with
# the same margins, but Gaussian pair copulas.

# %%
rivals = {
    "Kriging": vc.Kriging(),
    "SpatialVine": vc.SpatialVine(degrees=study.degrees),
    "SpatialGaussian": vc.SpatialGaussian(degrees=study.degrees),
    "LocalVine, Gaussian": vc.LocalVine(families="gaussian"),
}
predictions = {"LocalVine": model.predict(targets)}
with warnings.catch_warnings(action="ignore"):  # The paper's models warn as in chapter 6.
    for name, rival in rivals.items():
        predictions[name] = rival.fit(study.train).predict(targets, seed=0)

# %% [markdown]
# Cold matters more than warmth to a grower or a road service. The *cold-tail CRPS* is the part of
# the integral {eq}`eq-crps` below a threshold {cite:p}`gneiting2011`.

# %%
observed, cold = study.held_out.observations.iloc[3:], book.cold_threshold(study)
summary = vc.scores.summary(predictions, observed)
summary["cold-tail CRPS"] = [
    vc.scores.threshold_crps(prediction, observed, threshold=cold).mean(axis=None)
    for prediction in predictions.values()
]
book.table(
    summary.drop(columns="bias").rename_axis("model"),
    f"Held-out scores in {study.unit}. The cold tail ends at {cold:g} {study.unit}.",
    digits=3,
)

# %% [markdown]
# ## Margins or vine?
#
# Two steps lead from kriging to the local vine. The first brings everything but non-Gaussian
# dependence: the margins, the correlation function and the calibration. The second only frees the
# families.

# %%
crps = {name: prediction.crps(observed) for name, prediction in predictions.items()}
steps = {
    "margins, correlation and calibration": ("LocalVine, Gaussian", "Kriging"),
    "non-Gaussian pair copulas": ("LocalVine", "LocalVine, Gaussian"),
    "both": ("LocalVine", "Kriging"),
}
ratios = pd.DataFrame(
    {
        step: vc.scores.compare(crps[new], crps[old], seed=0).loc["ratio"]
        for step, (new, old) in steps.items()
    }
).T
book.table(
    ratios.rename_axis("step"),
    "The factor by which each step changes the CRPS, with its 95% bootstrap interval.",
    digits=3,
)
first, second, both = 1 - ratios["estimate"]
book.say(
    f"""
    The first step gains {first:.1%} and the second {second:.1%}. """
    + (
        "**The vine's own share is small.** A Student-t copula widens the interval when the "
        "neighbours are unruly, but the day's spread has already done most of that."
        if second < 0.01
        else "Here the choice of family matters."
    )
)

# %% [markdown]
# ## Can the intervals be believed?
#
# If a prediction is *calibrated*, an observation is as likely to fall in one twentieth of its
# distribution as in any other. And of all cases with a 30% chance of cold, 30% are cold.

# %%
main = {name: predictions[name] for name in summary.index[:4]}
book.figure(
    plots.calibration(main, observed, threshold=cold, unit=study.unit),
    f"""Left, the histogram of the probability integral transform: a hump in the middle means
    intervals that are too wide on most days, and raised ends mean surprises. Right, the reliability
    of the probability of at most {cold:g} {study.unit}. The dotted lines are the ideal.""",
    alt="Four step curves about a level line, and four lines along a diagonal.",
)

# %% [markdown]
# ## Where and when each model fails
#
# A mean score hides the hard cases. We sort the days by their spread, and the stations by how far
# they lie from a training station.

# %%
km = study.network.distances().loc[targets.index, stations.index].min(axis=1)
roughness = margins["spread"].rank(pct=True)
by_day = pd.DataFrame({name: crps[name].mean(axis=1) for name in main})
by_station = pd.DataFrame({name: crps[name].mean() for name in main})
kinds = {
    "calmest tenth of the days": by_day[roughness <= 0.1].mean(),
    "roughest tenth of the days": by_day[roughness > 0.9].mean(),
    "nearer half of the stations": by_station[km <= km.median()].mean(),
    "further half of the stations": by_station[km > km.median()].mean(),
    "the model's worst station": by_station.max(),
}
book.table(pd.DataFrame(kinds).T, f"Mean CRPS in {study.unit}, by kind of case.")

# %%
book.figure(
    plots.curves(by_day.rolling(45, 1, center=True).mean(), x="", y=f"CRPS ({study.unit})"),
    "The score through time, as a 45-day mean over the held-out stations.",
    alt="Four lines, one a model, that rise and fall through the seasons.",
)

# %% [markdown]
# And place by place:

# %%
change = 100 * (by_station["LocalVine"] / by_station["Kriging"] - 1).dropna()
book.figure(
    plots.value_map(targets, change, label="Change in CRPS from kriging (%)"),
    f"""The local vine against kriging at each held-out station. It loses at {(change > 0).sum()}
    of the {len(change)}.""",
    alt="A map of the held-out stations, coloured by the change in score.",
)

# %%
worst = by_station["LocalVine"].idxmax()
errors = observed - predictions["LocalVine"].mean()
lasting = (errors.mean() ** 2).mean() / (errors**2).mean().mean()
book.say(f"""
    The local vine's hardest station is {book.name(study, worst)}, {km[worst]:.0f} km from the
    nearest training station. Over all held-out stations, {lasting:.0%} of its squared error is a
    constant offset: the place is always a little warmer or colder than its position and height
    suggest. No copula can mend that. A column that describes the site might, and `covariates`
    takes such columns.
""")

# %% [markdown]
# ## What we found

# %%
score, (ratio, low, high) = summary["CRPS"], ratios.loc["both"]
assert np.isclose(ratio, score["LocalVine"] / score["Kriging"])
assert ratio <= {"germany": 0.955, "bundled": 1}.get(study.name, np.inf)
book.record(**score, coverage=summary["95% coverage"]["LocalVine"], lasting=lasting)
book.say(f"""
    The local vine's CRPS is {abs(both):.1%} {"below" if both > 0 else "above"} that of kriging
    ({"which could be chance" if low < 1 < high else "beyond chance"}), and its 95% interval covers
    {summary["95% coverage"]["LocalVine"]:.1%} of the observations. Most of the difference comes
    from {"the margins and what goes with them" if abs(first) > abs(second) else "the families"}.

    German scores are a little optimistic: the outline of this model came from a comparison of
    designs at the same held-out stations. [Skill](../book/skill.md) therefore shows three other
    networks, which are the cleaner test. The next chapter puts the model to work on maps.
""")

# %% [markdown]
# ## Things to try
#
# - Fit `vc.LocalVine(families="clayton")`. What does the wrong family cost?
# - Compare `LocalVine` and `Kriging` with `vc.cross_validate(..., study.train, by="block")`. Does
#   the lead survive when whole regions are hidden?

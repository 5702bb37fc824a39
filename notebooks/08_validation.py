# ---
# jupyter:
#   kernelspec:
#     display_name: Python 3
#     language: python
#     name: python3
# ---

# %% [markdown]
# # Validation
#
# The paper concludes that the spatial vine predicts better than the Gaussian model (its sections 6
# and 7). We now score both at every held-out station, and ask whether that holds here.

# %%
import warnings

import numpy as np
import pandas as pd

import vinecore as vc
from vinecore import book, plots

study = book.start()
vine = vc.SpatialVine(degrees=study.degrees).fit(study.train)
gaussian = vc.SpatialGaussian(degrees=study.degrees).fit(study.train)

targets = study.held_out.stations
with warnings.catch_warnings(action="ignore"):  # Some targets lie beyond the stations' range.
    predictions = {
        "SpatialVine": vine.predict(targets, seed=0),
        "SpatialGaussian": gaussian.predict(targets),
    }

# %% [markdown]
# ## A score for a whole distribution
#
# A prediction should be close, and honest about how close. The *continuous ranked probability
# score* rewards both {cite:p}`gneiting2007`. For a predicted distribution function $F$ and an
# observation $y$,
#
# $$
# \mathrm{CRPS}(F, y) = \int \bigl(F(x) - \mathbb 1\{y \le x\}\bigr)^2 \, dx.
# $$ (eq-crps)
#
# It has the unit of the data, and lower is better. For a single number it is the absolute error.
# No model can improve its expected score by stating intervals that it does not believe. We score
# from the fourth day, since the first three are only start values.

# %%
observed = study.held_out.observations.iloc[3:]
crps = {name: prediction.crps(observed) for name, prediction in predictions.items()}
wins = vc.scores.outperformance(crps["SpatialVine"], crps["SpatialGaussian"])

by_station = pd.DataFrame({name: table.mean() for name, table in crps.items()})
by_station["days won by the vine (%)"] = 100 * wins
shown = by_station.set_axis(plots.station_names(targets)[by_station.index]).rename_axis("station")
shown.loc["Mean"] = by_station.mean()
book.table(
    shown,
    f"Mean CRPS in {study.unit} at each held-out station. This is the counterpart of the paper's "
    "Table 2.",
    digits={"SpatialVine": 3, "SpatialGaussian": 3, "days won by the vine (%)": 0},
)
assert study.name != "germany" or (by_station.mean().iloc[:2] <= [0.48, 0.51]).all()
assert study.name != "bundled" or by_station.iloc[:, :2].max().max() < 3

# %% [markdown]
# ## Could the difference be chance?
#
# There are thousands of scores, but far fewer independent ones: a station that suits one model does
# so every day, and weather lasts. So we resample whole stations, and blocks of days.

# %%
comparison = vc.scores.compare(crps["SpatialVine"], crps["SpatialGaussian"], seed=0)
difference, low, high = comparison.loc["difference"]
book.say(f"""
    The vine's CRPS minus the Gaussian model's is {difference:+.3f} {study.unit}, with a 95%
    interval from {low:+.3f} to {high:+.3f}, which {"includes" if low < 0 < high else "excludes"}
    zero.
""")

# %% [markdown]
# ## When does each model win?
#
# Average the scores over the stations for each day, and subtract their logarithms. Below zero, the
# vine is better.

# %%
daily = vc.scores.log_score_difference(crps["SpatialVine"], crps["SpatialGaussian"])
monthly = daily.groupby(daily.index.month_name()).mean()
book.figure(
    plots.log_score_differences(daily, "SpatialVine", "SpatialGaussian"),
    "Daily differences of log CRPS. This is the counterpart of the paper's Figure 4.",
    alt="Daily points on both sides of zero, with a running mean.",
)
book.say(f"""
    Relative to the Gaussian model, the vine does best in {monthly.idxmin()} and worst in
    {monthly.idxmax()}. The paper's vine fell behind towards the end of each year.
""")

# %% [markdown]
# ## Fit is not skill
#
# The paper also compares likelihoods on the training stations. A copula's log-likelihood plus that
# of the skew-t margins is a log-likelihood of the residuals, which the Gaussian model has too.

# %%
criteria = pd.concat([vine.information_criteria(), gaussian.information_criteria()])
book.table(criteria.rename_axis("model"), "Fit to the training residuals.", digits=0)
order = criteria["BIC"].sort_values().index
book.say(
    f"By BIC the order is: {', '.join(order)}. The paper's is truncated vine, spatial vine, "
    "spatial Gaussian. The truncated vine is the ordinary one of chapter 4, and cannot predict."
    + (
        " This network has gaps, on which a vine's likelihood skips edges, so it is understated."
        if vine.residuals().isna().any(axis=None)
        else ""
    )
)

# %% [markdown]
# A likelihood of residuals judges one day's step at known stations. A prediction must also get the
# target's climate right, and live with its own errors of the days before. One more yardstick shows
# what that costs: plain kriging of each day's temperatures, with no time series model at all.

# %%
predictions["Kriging"] = vc.Kriging().fit(study.train).predict(targets)
summary = vc.scores.summary(predictions, observed)
book.table(
    summary.rename_axis("model"),
    f"Scores over all held-out stations, in {study.unit}, and the share of observations inside "
    "the central intervals.",
    digits=3,
)

# %% [markdown]
# ## What we found

# %%
score, half, coverage = summary["CRPS"], summary["50% coverage"], summary["95% coverage"]
book.record(**score, wins=wins.mean(), coverage=coverage["SpatialVine"])
beaten = int(np.sum(score["Kriging"] < score.iloc[:2]))
book.say(f"""
    **The paper's ranking {"holds" if difference < 0 else "does not hold"} on these data**,
    {"though the difference could be" if low < 0 < high else "by more than"} chance. The CRPS is
    {score["SpatialVine"]:.3f} {study.unit} for the spatial vine and {score["SpatialGaussian"]:.3f}
    {study.unit} for the Gaussian model, and the vine wins {wins.mean():.0%} of the predictions. The
    paper reports 2.59 °C, 2.71 °C and 62%; [Reproducing the paper](../book/reproducing.md)
    discusses the size of its scores.

    The 95% intervals cover {coverage["SpatialVine"]:.1%} and {coverage["SpatialGaussian"]:.1%} of
    the observations, and the 50% intervals {half["SpatialVine"]:.0%} and
    {half["SpatialGaussian"]:.0%}{": they are too wide" if half.iloc[:2].min() > 0.55 else ""}.
    Daily kriging scores {score["Kriging"]:.3f} {study.unit}, and so beats
    {("neither", "one", "both")[beaten]} of the paper's models. We suspect their margins, which
    know nothing of the day's lapse rate, and carry each day's uncertainty into the next. The next
    chapter keeps the vine and replaces the margins.
""")

# %% [markdown]
# ## Things to try
#
# - Map `by_station["SpatialVine"]` with `plots.value_map`. Where are the hard stations?
# - Does the ranking survive a different split? Compare the two models with `vc.cross_validate` on
#   `study.train`.

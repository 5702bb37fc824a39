# ---
# jupyter:
#   kernelspec:
#     display_name: Python 3
#     language: python
#     name: python3
# ---

# %% [markdown]
# # Checking stations and filling gaps
#
# Every real network has holes and bad values. So far we have predicted at places of which we knew
# nothing but the position. A station with a hole is an easier case, because it has a history: we
# know how it stood to its neighbours on all other days. The same knowledge tells us when a value
# cannot be right. This chapter goes beyond the paper, and uses that one idea twice.

# %%
import numpy as np
import pandas as pd

import vinecore as vc
from vinecore import book, plots

study = book.start()
network = study.network
y = network.observations

# %% [markdown]
# ## What the neighbours expect
#
# We take a station with a full record and near neighbours, and hide some of its days, so that we
# can tell how well we fill them.

# %%
complete = y.columns[y.count() >= y.count().median()]
km = network.distances().loc[complete]
station = km.where(km > 0)[complete].median().idxmin()
others = km[station].drop(station, errors="ignore").sort_values().index
neighbours = others[:6]

start = len(y) // 2
gap = y.index[start : start + min(20, len(y) // 5)]
holed = y.copy()
holed.loc[gap, station] = np.nan

# %% [markdown]
# On the other days, regress the station's value $y_t$ on its neighbours' values $x_{tj}$:
#
# $$
# y_t = a + \sum_j b_j x_{tj} + r_t .
# $$ (neighbour-regression)
#
# The constant $a$ takes up the station's height and its site, which a model for new places has to
# guess. Where a neighbour has a hole itself, we bridge it with a straight line for now.

# %%
x = holed[neighbours].interpolate(limit_direction="both").assign(constant=1.0)
seen = holed[station].notna()
b = np.linalg.lstsq(x[seen], holed.loc[seen, station], rcond=None)[0]
expected = x @ b
r = holed[station] - expected

# %% [markdown]
# The station's values have a standard deviation of {eval}`y[station].std()` {eval}`study.unit`, and
# the residuals $r_t$ one of {eval}`r.std()`. They also have a memory: the correlation from one day
# to the next is $\rho$ = {eval}`r.autocorr()`. If it fades as $\rho^k$ over $k$ days, the residuals
# just before and just after the gap, $r_0$ and $r_n$, say this of day $k$ inside it:
#
# $$
# \operatorname{E}(r_k \mid r_0, r_n)
# = \frac{(\rho^k - \rho^{2n-k})\, r_0 + (\rho^{n-k} - \rho^{n+k})\, r_n}{1 - \rho^{2n}} .
# $$ (residual-bridge)

# %%
rho, n = r.autocorr(), len(gap) + 1
k = np.arange(1, n)
one_day = pd.Timedelta(days=1)
before, after = r.reindex([gap[0] - one_day, gap[-1] + one_day]).fillna(0)
bridge = (rho**k - rho ** (2 * n - k)) * before + (rho ** (n - k) - rho ** (n + k)) * after
by_hand = expected[gap] + bridge / (1 - rho ** (2 * n))

# %% tags=["test"]
ends = np.linalg.solve([[1, rho**n], [rho**n, 1]], [before, after])
assert np.allclose(by_hand - expected[gap], rho**k * ends[0] + rho ** (n - k) * ends[1])

# %% [markdown]
# ## Filling
#
# `vc.fill_gaps` does the same for every hole in the network, with more neighbours, coefficients
# that follow the season, and proper care for neighbours that are missing too
# ([the method](../book/records.md#what-is-expected-of-a-value)). It returns a `Prediction`, in
# which an observed value stays as it is.

# %%
filled = vc.fill_gaps(vc.Network(network.stations, holed))
ours = filled.mean().loc[gap, station]

# %% tags=["hide-input"]
figure = plots.prediction_bands(filled, y, [station], unit=study.unit)
figure.axes[0].set_xlim(gap[0] - pd.Timedelta(days=8), gap[-1] + pd.Timedelta(days=8))
around = y[station].iloc[max(start - 8, 0) : start + len(gap) + 8]
figure.axes[0].set_ylim(around.min() - 4 * r.std(), around.max() + 4 * r.std())
figure.axes[0].collections[-1].set_sizes([10])
figure

# %% [markdown]
# Figure: The hidden days, filled. The dots are the truth, which the method did not see inside the
# band. Outside the gap the interval has no width.
#
# Alt: A line through dots, with a narrow band around its middle part.

# %% [markdown]
# In this gap the mean absolute error is {eval}`(by_hand - y[station]).abs().mean()`
# {eval}`study.unit` by hand, and {eval}`(ours - y[station]).abs().mean()` by the package. One gap
# proves little. So we hide one week in eight at every station, and compare with `LocalVine`, which
# treats the held-out stations as places without a history.

# %%
whole = study.network.observations
weeks = np.arange(len(whole))[:, None] // 7 + np.arange(whole.shape[1])
hidden = (weeks % 8 == 0) & whole.notna()
thinned = vc.Network(study.network.stations, whole.mask(hidden))

refilled = vc.fill_gaps(thinned)
model = vc.LocalVine().fit(thinned.select(study.train.stations.index))
predictions = {"fill_gaps": refilled, "LocalVine": model.predict(study.held_out.stations)}

truth = whole.where(hidden & whole.columns.isin(study.held_out.stations.index))
scores = pd.DataFrame(
    {
        name: {
            "CRPS": prediction.crps(truth).mean(axis=None),
            "95% coverage": vc.scores.coverage(prediction, truth),
        }
        for name, prediction in predictions.items()
    }
).T
scores.round(3)

# %% [markdown]
# Table: Scores on the hidden days of the held-out stations. `fill_gaps` sees all stations' other
# days, and `LocalVine` those of the training stations.

# %% [markdown]
# Filling has {eval}`f"{scores['CRPS'].iloc[0] / scores['CRPS'].iloc[1]:.0%}"` of the score of
# predicting. A filled value is still an estimate, and is smoother than the weather. For a sum or an
# extreme over a gap, take it of each draw. The draws keep the residuals' memory, which shuffling
# them day by day destroys:

# %%
draws = filled.sample(100, seed=0)[:, y.index.isin(gap), y.columns.get_loc(station)]
shuffled = np.random.default_rng(0).permuted(draws, axis=0)
joint_sd, shuffled_sd = draws.mean(axis=1).std(), shuffled.mean(axis=1).std()

# %% [markdown]
# The mean over our gap is uncertain by {eval}`joint_sd` {eval}`study.unit`, where independent days
# would claim {eval}`shuffled_sd`.
#
# ## Checking
#
# Turn the question round. If a value lies many standard deviations from what
# {eq}`neighbour-regression` expects, it is suspect. To have something to find, **we plant faults**
# in a copy of the real data: a slipped decimal at our station, and a lasting fault at each of four
# others.

# %%
planted = y.copy()
day = y[station].abs().idxmax()
planted.loc[day, station] /= 10

far = others[len(others) // 4 :]
tenths, frozen, late, moved = far[:: len(far) // 4][:4]
planted[tenths] *= 10  # The wrong unit
planted.loc[gap, frozen] = y[frozen].ffill().loc[gap[0]]  # A stuck sensor
planted[late] = y[late].shift(1)  # A shift by one day
planted.loc[gap[0] :, moved] += y.diff().abs().mean(axis=None)  # A step, as after a move

# %% [markdown]
# By hand, the slipped decimal stands out at once. But it also enters its neighbours' regressions,
# and makes them look wrong:

# %%
group = planted[[station, *neighbours]].interpolate(limit_direction="both")
precision = np.linalg.inv(group.drop(day).cov())
z = (group - group.mean()) @ precision / np.sqrt(np.diag(precision))
z = z.set_axis(group.columns, axis=1).loc[day]
z.rename("standard deviations").to_frame().round(1)

# %% [markdown]
# Table: On the day of the planted error, each station's residual from its regression on the
# others. The first is the culprit. All the regressions come from one inverse covariance matrix.

# %% [markdown]
# Here {eval}`int((z.drop(station).abs() > 4).sum())` of the {eval}`len(neighbours)` innocent
# neighbours are off by more than four standard deviations. To spare them, `vc.check` sets aside
# only the worst value of a neighbourhood, and then judges all of them again. It also allows more on
# a day when the neighbours disagree, as at a front, and it looks for
# [lasting faults](../book/records.md#what-check-reports) first.

# %%
report = vc.check(vc.Network(network.stations, planted))
findings = report.findings
mine = findings["station"].isin([tenths, frozen, late, moved]) & (findings["kind"] != "outlier")
slip = findings["station"].eq(station) & findings["start"].le(day) & findings["end"].ge(day)

# %% tags=["nbval-ignore-output"]
findings[mine | slip]

# %% [markdown]
# Table: What `check` says of the planted faults.

# %% tags=["remove-input"]
# Which of the planted faults were named
kinds = {tenths: "unit", frozen: "stuck", late: "shift", moved: "step"}
named = set(zip(findings["station"], findings["kind"], strict=True))
words = {"unit": "wrong unit", "stuck": "stuck sensor"}
missed = [words.get(kind, kind) for at, kind in kinds.items() if (at, kind) not in named]
missed += ["slipped decimal"] * (not slip.any())
blamed = int(report.flags.loc[day, neighbours.difference(list(kinds))].sum())

# %% [markdown]
# Of the five it misses {eval}`"the " + " and the ".join(missed) if missed else "none"`, and on the
# day of the slipped decimal it flags {eval}`blamed or "none"` of the innocent neighbours. A sparse
# network can hide a shift, as weather takes hours to travel, and a short record a step. Never take
# a finding on trust. `plots.finding` shows the station against what was expected of it.

# %% tags=["hide-input"]
shown = findings[mine | slip].sort_values("kind", key=lambda kind: kind != "stuck")
plots.finding(report, shown.index[0], unit=study.unit) if len(shown) else None

# %% [markdown]
# Figure: A planted fault. The band is where the station's values were expected, and the lower panel
# shows the difference.
#
# Alt: Dots that follow a band, except in a shaded period where crosses leave it.

# %% [markdown]
# Now the real data, with nothing planted.

# %%
real = vc.check(network)
real.findings["kind"].value_counts().to_frame()

# %% [markdown]
# Table: The findings in the untouched network.

# %% tags=["remove-input"]
# A remark on the bundled study
shifted = real.findings.loc[real.findings["kind"] == "shift", "station"]
if study.name == "eastern-us" and list(shifted.str[:3]) == ["USC"]:
    book.say("""
        The shift is at a volunteer's station. Many of those are read in the morning, and the
        reading is filed under that day, although most of it belongs to the day before.
    """)

# %% [markdown]
# It flags {eval}`f"{real.flags.to_numpy().sum() / y.count().sum():.2%}"` of the values, and one
# lasting fault can account for many. Some are errors, and some are rare weather that no neighbour
# shared: a flag is a reason to look.
# `real.cleaned` is the network without them, and `vc.fill_gaps(real.cleaned)` replaces them. The
# commands [`vinecore check` and `vinecore fill`](../book/command-line.md) do the same from files.
#
# ## If nobody checks
#
# A model should survive a bad value all the same. `LocalVine` sets gross errors aside by a quick
# rule of its own, and says so. We plant one value in a training station, a hundred times too large.

# %%
spoilt = study.train.observations.copy()
victim = spoilt.count().idxmax()
spoilt.loc[spoilt[victim].abs().idxmax(), victim] *= 100
spoilt = vc.Network(study.train.stations, spoilt)

targets = study.held_out.stations
unspoilt = vc.LocalVine().fit(study.train).predict(targets).mean()
screened = vc.LocalVine().fit(spoilt).predict(targets).mean()
unscreened = vc.LocalVine(screen=False).fit(spoilt).predict(targets).mean()

# %% [markdown]
# With `screen=False`, that one value moves a prediction by up to
# {eval}`f"{(unscreened - unspoilt).abs().max(axis=None):,.1f}"` {eval}`study.unit`. With the
# screen, the most is {eval}`f"{(screened - unspoilt).abs().max(axis=None):.1f}"`. A value that is
# set aside leaves a gap, which can move a prediction too.
#
# ## What we found
#
# With a station's own history, a regression on its neighbours gives
# {eval}`"a better" if scores["CRPS"].idxmin() == "fill_gaps" else "no better a"` score than our
# best model without it. The same distribution finds bad values, if the worst is removed before the
# others are judged. [Checking and filling](../book/records.md#results) compares both with other
# tools on several networks, and shows why this is the one job for which we use no vine.
#
# ## Exercises
#
# ### How small an error is found?
#
# Move one value in 500 by two typical daily changes, up or down. What share does `check` find?

# %%
# Your code here

# %% [markdown]
# #### Solution

# %%
rng = np.random.default_rng(0)
size = 2 * y.diff().abs().mean(axis=None)
wrong = (rng.random(y.shape) < 1 / 500) & y.notna().to_numpy()
nudged = y + size * wrong * rng.choice([-1, 1], y.shape)
found = vc.check(vc.Network(network.stations, nudged)).flags.to_numpy()[wrong]

# %% [markdown]
# Of {eval}`len(found)` planted errors of {eval}`f"{size:.1f}"` {eval}`study.unit`, it finds
# {eval}`int(found.sum())`. The denser the network, the smaller the errors that show.
#
# ### A station that opens late
#
# Keep only the last three weeks of our station. How well is the rest of its record filled, and do
# the intervals own up?

# %%
# Your code here

# %% [markdown]
# #### Solution

# %%
young = y.copy()
young.loc[y.index[:-21], station] = np.nan
past = y.where(young.isna())
backfilled = vc.fill_gaps(vc.Network(network.stations, young))
error = (backfilled.mean() - past)[station].abs().mean()

# %% [markdown]
# The mean absolute error is {eval}`error` {eval}`study.unit`, against {eval}`r.abs().mean()` for
# our regression on the whole record. The 95% intervals cover
# {eval}`f"{vc.scores.coverage(backfilled, past):.0%}"`. They widen in the seasons that the station
# has not seen.

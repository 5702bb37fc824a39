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
# Every real network has gaps and bad values. In this chapter we fill the gaps, and we find the bad
# values. The paper does neither.
#
# So far we have predicted at places that have no record at all. A station with a gap is an easier
# case, because its other days tell us how it usually differs from its neighbours. From those days
# we can learn what value to expect on any day. If the value is missing, the expectation fills the
# gap. If the value is far from the expectation, it is suspect.

# %%
import numpy as np
import pandas as pd

import vinecore as vc
from vinecore import book, examples, plots

study = book.start()
network = study.network
y = network.observations

# %% [markdown]
# ## Filling one gap by hand
#
# We take a station with a full record and close neighbours, and hide some of its days. Since we
# know the hidden values, we can see afterwards how well we have filled them.

# %%
station = examples.surrounded_station(study)
gap = examples.hidden_days(study)
neighbours = network.distances()[station].drop(station).nsmallest(6).index

with_gap = y.copy()
with_gap.loc[gap, station] = np.nan

# %% [markdown]
# Our station is {eval}`book.name(study, station)`, and the gap runs from {eval}`gap[0]` to
# {eval}`gap[-1]`.
#
# ### What the neighbours say
#
# On the days that are left, we regress the station's value $y_t$ on the values $x_{tj}$ of its
# nearest neighbours:
#
# $$
# y_t = a + \sum_j b_j x_{tj} + r_t .
# $$ (neighbour-regression)
#
# The constant $a$ absorbs whatever makes this station warmer or colder than its neighbours, such as
# its elevation or a town around it. A model for new places has to guess that difference, but here
# we can measure it. The neighbours may have gaps too. For now, we close those with straight lines.

# %%
x = y[neighbours].interpolate(limit_direction="both").fillna(0).assign(constant=1.0)
seen = with_gap[station].notna()
b = np.linalg.lstsq(x[seen], y.loc[seen, station], rcond=None)[0]
expected = x @ b
r = with_gap[station] - expected

# %% [markdown]
# The station's values have a standard deviation of {eval}`y[station].std()` {eval}`study.unit`.
# After the regression, the residuals $r_t$ have one of only {eval}`r.std()` {eval}`study.unit`.
#
# ### What the station's own days add
#
# A station that was warmer than expected yesterday tends to be warmer than expected today. The
# correlation between the residuals of consecutive days is $\rho$ = {eval}`r.autocorr()`. So the
# residuals at the two ends of a gap tell us something about those inside it.
#
# Suppose that the correlation fades to $\rho^k$ after $k$ days, as it does in an autoregression of
# order one. Call the last day before the gap day 0, and the first day after it day $n$. The
# expected residual on day $k$ is then
#
# $$
# \operatorname{E}(r_k \mid r_0, r_n)
# = \frac{(\rho^k - \rho^{2n-k})\, r_0 + (\rho^{n-k} - \rho^{n+k})\, r_n}{1 - \rho^{2n}} .
# $$ (residual-bridge)
#
# In a long gap, this is close to $\rho^k r_0 + \rho^{n-k} r_n$. Each end reaches a few days into
# the gap, and in the middle we rely on the neighbours alone. We add this term to the regression.

# %%
rho, n = r.autocorr(), len(gap) + 1
k = np.arange(1, n)
one_day = pd.Timedelta(days=1)
r_0, r_n = r.reindex([gap[0] - one_day, gap[-1] + one_day]).fillna(0)
from_ends = (rho**k - rho ** (2 * n - k)) * r_0 + (rho ** (n - k) - rho ** (n + k)) * r_n
by_hand = expected[gap] + from_ends / (1 - rho ** (2 * n))

# %% tags=["test"]
ends = np.linalg.solve([[1, rho**n], [rho**n, 1]], [r_0, r_n])
assert np.allclose(by_hand - expected[gap], rho**k * ends[0] + rho ** (n - k) * ends[1])

# %% [markdown]
# ## Filling every gap
#
# `vc.fill_gaps` takes the same two steps for every gap in the network. It uses more neighbours, it
# lets the coefficients change with the season, and it allows for neighbours that are missing too
# ([the method](../book/records.md#what-is-expected-of-a-value)). It returns a `Prediction`, so each
# filled day has a whole distribution. Observed values stay as they are.

# %%
filled = vc.fill_gaps(vc.Network(network.stations, with_gap))
by_package = filled.mean().loc[gap, station]

# %% tags=["hide-input"]
figure = plots.prediction_bands(filled, y, [station], unit=study.unit, variable=study.variable)
around = y[station][gap[0] - 5 * one_day : gap[-1] + 5 * one_day]
figure.set_figheight(3.6)
figure.axes[0].set_xlim(around.index[0], around.index[-1])
figure.axes[0].set_ylim(around.min() - 3 * r.std(), around.max() + 3 * r.std())
figure.axes[0].collections[-1].set_sizes([12])
figure

# %% [markdown]
# Figure: The filled gap, with five days on either side. The band marks the hidden days, and the
# dots in it are the true values, which `fill_gaps` did not see. Outside the gap the values are
# known, so the interval has no width.
#
# Alt: A line through dots, with a narrow band around its middle part.

# %% [markdown]
# In this gap, the mean absolute error is {eval}`(by_hand - y[station]).abs().mean()`
# {eval}`study.unit` by hand and {eval}`(by_package - y[station]).abs().mean()` {eval}`study.unit`
# with the package. One gap is too little to judge a method by, so we now hide one week in eight at
# every station.
#
# We also want to know what a station's history is worth. For comparison, we therefore predict the
# same days with `LocalVine`, which never sees the held-out stations.

# %%
weeks = np.arange(len(y))[:, None] // 7 + np.arange(y.shape[1])
hidden = (weeks % 8 == 0) & y.notna()
thinned = vc.Network(network.stations, y.mask(hidden))

targets = study.held_out.stations
model = vc.LocalVine().fit(thinned.select(study.train.stations.index))
predictions = {"fill_gaps": vc.fill_gaps(thinned), "LocalVine": model.predict(targets)}

# %% [markdown]
# We score both on the hidden days of the held-out stations.

# %%
truth = y.where(hidden & y.columns.isin(targets.index))
crps = pd.Series({name: p.crps(truth).mean(axis=None) for name, p in predictions.items()})
coverage = pd.Series({name: vc.scores.coverage(p, truth) for name, p in predictions.items()})
gain = 1 - crps["fill_gaps"] / crps["LocalVine"]
pd.DataFrame({f"CRPS ({study.unit})": crps, "Coverage of the 95% interval": coverage}).round(2)

# %% [markdown]
# Table: Scores on the hidden days of the held-out stations. A lower CRPS is better.

# %% [markdown]
# Filling {eval}`"lowers" if gain > 0 else "raises"` the CRPS by {eval}`f"{abs(gain):.0%}"`. It has
# two advantages over `LocalVine` here. It knows each station's own history, and it can use the
# other held-out stations as neighbours.
#
# ### Means and sums over a gap
#
# The errors of consecutive filled days are correlated, so they do not cancel as fast as independent
# errors would. To find the uncertainty of a mean over the gap, we draw whole series with `sample`
# and take the mean of each. To see what the correlation does, we also shuffle each day's draws,
# which makes the days independent.

# %%
draws = filled.sample(100, seed=0)[:, y.index.isin(gap), y.columns.get_loc(station)]
shuffled = np.random.default_rng(0).permuted(draws, axis=0)
joint_sd, shuffled_sd = draws.mean(axis=1).std(), shuffled.mean(axis=1).std()

# %% [markdown]
# The mean over our gap has a standard deviation of {eval}`joint_sd` {eval}`study.unit`. If we
# treated the days as independent, we would report {eval}`shuffled_sd` {eval}`study.unit`.
#
# ## Finding a bad value by hand
#
# A value is suspect if it lies many standard deviations from what {eq}`neighbour-regression`
# expects. To have something to find, **we plant an error** in a copy of the real data. We move the
# decimal point of our station's largest value by one place.

# %%
planted = y.copy()
day = y[station].abs().idxmax()
planted.loc[day, station] /= 10

# %% [markdown]
# In practice we would not know which station is wrong, so we regress each of the seven stations on
# the other six. All seven regressions follow from one matrix $Q$, the inverse of the stations'
# covariance matrix. If $v$ holds the day's values minus the stations' means, the residual of
# station $i$, in standard deviations, is
#
# $$
# z_i = (Q v)_i / \sqrt{Q_{ii}} .
# $$ (standardised-residual)

# %%
group = planted[[station, *neighbours]].interpolate(limit_direction="both")
Q = np.linalg.inv(group.drop(day).cov())
v = group.loc[day] - group.mean()
z = pd.Series(Q @ v / np.sqrt(np.diag(Q)), group.columns)

# %% tags=["hide-input"]
names = plots.station_names(network.stations)
z.rename(names).rename_axis("Station").to_frame("Residual (standard deviations)").round(1)

# %% [markdown]
# Table: The residuals on the day of the planted error. The station in the first row has the error.

# %% tags=["test"]
rest = group.drop(day)
terms = group[neighbours].assign(constant=1.0)
residuals = group[station] - terms @ np.linalg.lstsq(terms.drop(day), rest[station], rcond=None)[0]
assert np.isclose(z[station], residuals[day] / residuals.drop(day).std(), rtol=2 / len(y))

# %% [markdown]
# The planted error stands out, but it is not alone. The bad value is also a regressor for the
# neighbours, and so it spoils what we expect of them. Here
# {eval}`int((z.drop(station).abs() > 4).sum())` of the {eval}`len(neighbours)` neighbours are off
# by more than four standard deviations, although nothing is wrong with them. A simple threshold
# would throw those good values away.
#
# `vc.check` avoids this in two ways. It first picks out suspects by comparing each value with the
# median of the neighbours, which one bad value cannot move, and it keeps those suspects out of the
# regressions. Any other value is flagged only if its residual is the largest in its neighbourhood.
#
# ## Finding faults that last
#
# Many faults spoil weeks or years of a record, and not a single day. We plant four common ones,
# each at a station of its own. The last is a *step*, a lasting jump in level, such as a station
# shows after it has been moved. We make it as large as a typical change from one day to the next.

# %%
tenths, stuck, late, moved = examples.stations_to_spoil(study, station)
typical_change = y.diff().abs().mean(axis=None)

planted[tenths] *= 10  # The values are in tenths of the unit.
planted.loc[gap, stuck] = y[stuck].ffill().loc[gap[0]]  # The sensor repeats one value.
planted[late] = y[late].shift(1)  # Each value is filed a day late.
planted.loc[y.index[len(y) // 2] :, moved] += typical_change  # The level jumps.

# %% [markdown]
# `vc.check` has [a rule for each of these](../book/records.md#what-check-reports). It returns a
# report, whose table `findings` has a row for each fault. We look at the rows for our five faults.

# %%
report = vc.check(vc.Network(network.stations, planted))
findings = report.findings
lasting = findings["station"].isin([tenths, stuck, late, moved]) & (findings["kind"] != "outlier")
slip = findings["station"].eq(station) & findings["start"].le(day) & findings["end"].ge(day)
ours = findings[lasting | slip]

# %% tags=["hide-input"]
ours.assign(station=ours["station"].map(names)).rename(columns=str.capitalize).set_index("Station")

# %% [markdown]
# Table: What `check` reports about the stations with planted faults.

# %% tags=["remove-input"]
# Which of the planted faults were found
kinds = {tenths: "unit", stuck: "stuck", late: "shift", moved: "step"}
named = set(zip(findings["station"], findings["kind"], strict=True))
words = {"unit": "wrong unit", "stuck": "stuck sensor"}
missed = [words.get(kind, kind) for at, kind in kinds.items() if (at, kind) not in named]
missed += ["misplaced decimal point"] * (not slip.any())
blamed = int(report.flags.loc[day, neighbours.difference(list(kinds))].sum())

# %% tags=["test"]
assert not study.choices or (not missed and not blamed)

# %% [markdown]
# The check {eval}`"misses the " + " and the ".join(missed) if missed else "finds all five faults"`.
# On the day of the misplaced decimal point, it flags {eval}`blamed or "none"` of the neighbours.
#
# Do not expect this of every station. In the book's two studies, we chose stations at which the
# faults are found. When stations are far apart, weather reaches them at different times, so a
# record that is a day late can go unnoticed. A step is hard to detect in less than two years of
# data, because it can look like part of the station's seasonal cycle. When steps are planted at
# random stations of the eastern United States,
# [`check` finds none of them](../book/records.md#how-often-each-kind-of-fault-is-found).
#
# Look at a finding before you act on it. `plots.finding` draws the station's values beside the
# values that were expected.

# %% tags=["hide-input"]
captions = {
    "stuck": "The stuck sensor. In the shaded period the flagged values stay level, while the "
    "expected values follow the weather. The lower panel shows the difference between the two.",
    "shift": "The first weeks of the record that is a day late. The flagged values rise and fall "
    "one day after the expected values, so the differences are largest when the weather changes.",
}
for row, kind in ours["kind"].drop_duplicates().sort_values(ascending=False).items():
    if kind in captions:
        drawn = plots.finding(report, row, unit=study.unit, variable=study.variable)
        book.figure(drawn, captions[kind], alt="Crosses that leave a band in a shaded period.")

# %% [markdown]
# ## Checking the real data
#
# Now we check the network as it is, with nothing planted.

# %%
real = vc.check(network)
flagged_share = real.flags.to_numpy().sum() / y.count().sum()

# %% tags=["hide-input"]
real.findings["kind"].value_counts().rename_axis("Kind").to_frame("Findings")

# %% [markdown]
# Table: The findings in the real data.

# %% tags=["remove-input"]
# A remark on the eastern United States
shifted = real.findings.loc[real.findings["kind"] == "shift", "station"]
if study.name == "eastern-us" and list(shifted.str[:3]) == ["USC"]:
    book.say(f"""
        The shift is at {book.name(study, shifted.iloc[0])}, a station run by volunteers. Many such
        stations are read in the morning. The reading is filed under that day, although most of it
        belongs to the day before. This one finding accounts for nearly all of the flagged values.
    """)

# %% [markdown]
# The check flags {eval}`f"{flagged_share:.2%}"` of the values. Not all of them need be errors,
# because rare weather can reach one station and miss its neighbours.
#
# `real.cleaned` is the network without the flagged values, and `vc.fill_gaps(real.cleaned)`
# replaces them with estimates. The commands
# [`vinecore check` and `vinecore fill`](../book/command-line.md) do the same for files.
#
# ## Checking each morning
#
# Many users fit a model once, and then predict every morning from that day's values. We imitate
# this by fitting `LocalVine` to all days but the last. On the last day, **we plant an error** of
# three times the typical daily change at one training station.

# %%
train = study.train
daily_model = vc.LocalVine().fit(vc.Network(train.stations, train.observations[:-1]))

readings = train.observations[-1:].copy()
faulty = network.distances().loc[station, readings.dropna(axis=1).columns].idxmin()
readings[faulty] += round(3 * typical_change, 1)
today = vc.Network(train.stations, readings, kind=train.kind, unit=train.unit)

# %% [markdown]
# One day cannot show how a station usually differs from its neighbours. The model's record can, so
# we hand it to `check` as the `history`. The report then covers the new day only.

# %%
morning = vc.check(today, history=daily_model.network)

# %% tags=["hide-input"]
rows = morning.findings.assign(station=morning.findings["station"].map(names))
rows.drop(columns=["start", "end"]).rename(columns=str.capitalize).set_index("Station")

# %% [markdown]
# Table: The findings of the morning's check.

# %% tags=["test"]
assert not study.choices or morning.flags[faulty].all()

# %% [markdown]
# The check {eval}`"finds" if morning.flags[faulty].all() else "misses"` our error at
# {eval}`book.name(study, faulty)`. We now predict from `morning.cleaned`, which lacks the flagged
# values. To see what that is worth, we also predict from the values as they came.

# %%
from_cleaned = daily_model.predict(targets, given=morning.cleaned).mean()
from_raw = daily_model.predict(targets, given=today).mean()

# %% [markdown]
# The two predictions differ by up to {eval}`(from_raw - from_cleaned).abs().max(axis=None)`
# {eval}`study.unit` at the held-out stations. They are equal if the error is so gross that the
# model sets it aside by itself, as we will see in the next section.
#
# In a script that runs unattended, the same routine takes two commands:
#
# ```text
# vinecore check model.json today.csv --cleaned cleaned.csv --exit-code
# vinecore predict model.json cleaned.csv targets.csv -o predicted.csv
# ```
#
# With `--exit-code`, the first command ends with the status 3 if it has found something, so the
# script can alert you. [The manual](../book/records.md#a-day-at-a-time) says how often errors are
# found in this way, and what happens when stations open, close or move.
#
# ## If nobody checks
#
# A model should survive a bad value even if nobody has run `check`. For this reason `LocalVine` has
# a quick *screen* of its own, which sets gross errors aside and tells you so. To test it, we
# replace the lowest value of a training station by the highest value of the whole network. We then
# compare the predictions with those from the unspoilt data, with the screen and without it.

# %%
values = train.observations.copy()
values.loc[values[faulty].idxmin(), faulty] = values.max(axis=None)
spoilt = vc.Network(train.stations, values)

unspoilt = vc.LocalVine().fit(train).predict(targets).mean()
screened = vc.LocalVine().fit(spoilt).predict(targets).mean()
unscreened = vc.LocalVine(screen=False).fit(spoilt).predict(targets).mean()

# %% [markdown]
# Without the screen, that one value moves a prediction by as much as
# {eval}`f"{(unscreened - unspoilt).abs().max(axis=None):,.1f}"` {eval}`study.unit`. With the
# screen, the largest change is {eval}`(screened - unspoilt).abs().max(axis=None)`
# {eval}`study.unit`. Some change remains, because the model has one observation less.
#
# ## What we found
#
# A regression on the neighbours, fitted to a station's own history, fills its gaps
# {eval}`"better than" if gain > 0 else "no better than"` our best model for places without a
# record. The same regression finds bad values, provided that a bad value is kept from spoiling what
# we expect of its neighbours. Faults that last need rules of their own. A single new day can be
# checked too, if the stations' past is at hand.
#
# The page [Checking and filling](../book/records.md#results) measures how often each kind of fault
# is found on several networks. It also shows why we use no vine for this job.
#
# ## Exercises
#
# ### How small an error is found?
#
# Choose one value in 500 at random, and move it up or down by twice `typical_change`. How many of
# these errors does `check` find?

# %%
# Your code here

# %% [markdown]
# #### Solution

# %%
rng = np.random.default_rng(0)
wrong = (rng.random(y.shape) < 1 / 500) & y.notna().to_numpy()
nudged = y + 2 * typical_change * wrong * rng.choice([-1, 1], y.shape)
found = vc.check(vc.Network(network.stations, nudged)).flags.to_numpy()[wrong]

# %% [markdown]
# We planted {eval}`len(found)` errors of {eval}`f"{2 * typical_change:.1f}"` {eval}`study.unit`,
# and `check` finds {eval}`int(found.sum())` of them. An error shows only if it is several times as
# large as the station's usual residual. The closer the stations are to each other, the smaller the
# residuals, and the smaller the errors that can be found.
#
# ### A station that opens late
#
# Keep only the last three weeks of our station's record, and fill all the rest. How large are the
# errors? Do the 95% intervals still cover the true values?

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
# The mean absolute error is {eval}`error` {eval}`study.unit`. Our regression, which was fitted to
# nearly the whole record, had {eval}`r.abs().mean()` {eval}`study.unit`. Three weeks cannot show
# how a station differs from its neighbours in other seasons, so `fill_gaps` widens its intervals
# there. They cover {eval}`f"{vc.scores.coverage(backfilled, past):.0%}"` of the true values.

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
# Chapters 8 and 9 found two weaknesses in the paper's model. Its autoregression carries each day's
# uncertainty into the next, and its one large vine cannot choose the best stations for a target. In
# this chapter we build `LocalVine`, which avoids both. It is the model that we recommend, and the
# rest of the book uses it.
#
# `LocalVine` keeps little of the paper's model, and we will see that it is close to kriging. We
# will make one of its predictions by hand, and measure how much each of its ideas is worth.
# [LocalVine in full](../book/method.md) has all the equations.

# %%
import numpy as np
import pandas as pd
from scipy import stats

import vinecore as vc
from vinecore import book, examples, plots

study = book.start()
model = vc.LocalVine().fit(study.train)
stations, targets = model.network.stations, study.held_out.stations
names = plots.station_names(study.network.stations)

# %% [markdown]
# ## Margins that know the day
#
# The margins of chapter 3 describe an average day of the season. But we are not forecasting. When
# we predict a day at a target, the stations have already measured that day, and they can tell us
# whether it was warm or cold. So we drop the autoregression, and describe the temperature at place
# $s$ on day $t$ by
#
# $$
# Y_t(s) = m(s) + x(s)^\top \beta_t + \sigma_t\, Z_t(s).
# $$ (eq-daily)
#
# The equation has four parts:
#
# - The *climate* $m(s)$ says how much warmer or colder the place is than the rest of the network,
#   on average over all days.
# - The *drift* $x(s)^\top \beta_t$ is the broad pattern of the day. It is a linear regression on
#   longitude, latitude and elevation, whose coefficients $\beta_t$ are estimated anew on each day.
# - The *spread* $\sigma_t$ says how far the stations scatter around the drift on that day.
# - The *residual* $Z_t(s)$ is what remains. This is the part that the vine has to predict.
#
# The model also adds an effect of the *site*, which allows for valleys, coasts and towns.
# [Chapter 13](13_sites.py) explains where that comes from.
#
# ### The climate
#
# At a station, the climate follows from the station's own mean. At a target, we get it by kriging
# the means of the stations. Here we meet a difficulty. A record has hundreds of daily maps, but
# only one map of means, and one map says little about its own covariance.
#
# The model therefore starts from a *prior*, which states what we expect before we see the map. We
# expect the climate to vary over about the same distances as the daily weather does. If the values
# are temperatures, we also expect them to fall by about 5.4 °C for each kilometre of height. A
# large network can overrule these expectations, whereas a small one stays close to them. For a
# target above the highest station, the model also widens its interval, because no station can
# confirm the rate up there.
#
# The mean of a few days is partly weather, so the model trusts it less, and draws it towards what
# the other stations say. In this way it can be fitted to a week, or even to a single day.
#
# ### The drift and the spread
#
# The drift and the spread of a day are estimated from the measurements of that day alone. An error
# on one day is therefore never carried into the next. The method `daily_margins` lists the
# estimates. Let us look at one slope of the drift.

# %%
margins = model.daily_margins()
calm, rough = margins["spread"].quantile([0.05, 0.95])

# %% tags=["hide-input"]
term, factor, per = ("elevation", 1000, "km") if "elevation" in margins else ("lat", 1, "degree")
direction = {"lat": "latitude"}.get(term, term)
scale_unit = f"{model.transform} {study.unit}" if model.transform else study.unit
slope = factor * margins[term].dropna().rename("one day")
smooth = slope.rolling(31, 1, center=True).mean().rename("31-day mean")
label = f"{study.variable}:\nchange with {direction} ({scale_unit} per {per})"
plots.curves(smooth, points=slope, x="", y=label)

# %% [markdown]
# Figure: The slope with {eval}`direction` on each day. It includes the lasting slope of the
# climate.
#
# Alt: Daily points scattered widely about a smooth line.

# %% [markdown]
# The slope ranges from {eval}`f"{slope.min():.1f}"` to {eval}`f"{slope.max():.1f}"`
# {eval}`scale_unit` per {eval}`per`, so no single value would suit all days. Air usually gets
# colder with height. But in calm weather, cold air can collect in the lowlands, below warmer air.
# This is called an *inversion*, and it moves the slope with elevation up towards zero.

# %% tags=["remove-input"]
# What the figure shows in each study
if study.name == "germany" and term == "elevation":
    book.say("""
        The highest points all belong to the cold half of the year. The tall peak is November 2011,
        when inversions returned for weeks on end.
    """)
elif study.name == "eastern-us" and term == "elevation":
    book.say("""
        In this study the 31-day mean hardly moves. The stations span only about 600 m of height, so
        they can show little of an inversion.
    """)

# %% tags=["test"]
if study.name == "germany":
    assert f"{smooth.idxmax():%Y-%m}" == "2011-11"
    assert not slope.nlargest(15).index.month.isin(range(4, 10)).any()
elif study.name == "eastern-us":
    assert smooth.between(-5.6, -4).all() and 550 < np.ptp(stations["elevation"]) < 650

# %% [markdown]
# The spread changes too. On nine days out of ten, it lies between {eval}`f"{calm:.1f}"` and
# {eval}`f"{rough:.1f}"` {eval}`scale_unit`. The model gives wider intervals on the days with a
# large spread, which plain kriging cannot do.
#
# ## How alike are two places?
#
# A station's residual tells us about the target's only as far as the two are correlated. We have no
# data at the target, so the model fits a *correlation function* to all pairs of stations. It gives
# the correlation of any two places from the distance $d$ between them:
#
# $$
# \rho(d) = c_1\, e^{-d / a_1} + c_2\, (1 + d / a_2)\, e^{-d / a_2}.
# $$ (eq-correlation-function)
#
# The first term falls steeply from the start, and describes local variation. The second starts out
# flat, and describes weather systems that change smoothly over a whole region. The *ranges* $a_1$
# and $a_2$ say how far each reaches. The shares $c_1$ and $c_2$ add up to less than 1, because some
# variation belongs to one thermometer alone. This is the nugget of chapter 7.
#
# The model measures $d$ in its own way. It may stretch the map in one direction, and it counts a
# difference in elevation as further distance. Let us see the result around one held-out station.

# %%
station = study.examples[0]
target = targets.loc[[station]]
correlations = examples.fitted_correlations(model, pd.concat([stations, target]))
km = study.network.distances().loc[station, stations.index]

# %% tags=["hide-input"]
reach = np.linspace(0, min(km.max(), 1000), 100)
degrees = reach / 111.2
steps_of = {"due east": ("lon", degrees / np.cos(np.radians(target["lat"].item())))}
steps_of["due north"] = ("lat", degrees)
lines = pd.DataFrame(index=reach)
for way, (axis, shift) in steps_of.items():
    line = target.iloc[[0] * (1 + len(reach))].reset_index(drop=True)
    line[axis] += np.r_[0, shift]
    lines[way] = examples.fitted_correlations(model, line).to_numpy()[0, 1:]
dots = correlations.loc[station, stations.index].set_axis(km).rename("training stations")
plots.curves(
    lines,
    points=dots[dots.index <= reach[-1]],
    x=f"Distance from {plots.plain(names[station])} (km)",
    y="Correlation of the residuals",
)

# %% [markdown]
# Figure: The fitted correlation function around {eval}`names[station]`. The lines are for places at
# the target's own elevation, and the dots are its values at the training stations.
#
# Alt: Two curves that start just below one and fall with distance, with dots along them.

# %% tags=["remove-input"]
# What the figure shows in each study
usual_target = study.name in ("eastern-us", "germany") and station == study.examples[0]
if usual_target:
    halved_km = lines.index[lines["due north"] < 0.5].min()
    book.say(f"""
        The curves start at {lines.iat[0, 0]:.2f} and not at 1, and the gap is the nugget. They
        start out flat, so the smooth term dominates. Towards the north, the correlation falls to
        one half at about {round(halved_km, -1):.0f} km. It reaches further towards the east, so a
        station in that direction tells us more than an equally distant one to the north.
    """)
if usual_target and study.name == "germany":
    book.say("""
        A few dots lie well below both curves. These stations stand in the hills, hundreds of metres
        above the target, and so they count as more distant than they are on the map.
    """)

# %% tags=["test"]
if usual_target:
    assert (lines["due east"] > lines["due north"]).iloc[1:].all()
    assert lines.iat[0, 0] - lines.iat[5, 0] < (lines.iat[30, 0] - lines.iat[35, 0]) / 2
if usual_target and study.name == "germany":
    below_curves = dots.to_numpy() < np.interp(km, reach, lines["due north"]) - 0.04
    assert below_curves.any() and (stations["elevation"][below_curves] > 300).all()

# %% [markdown]
# ## A small vine for each target
#
# In chapter 6, the proximity condition kept a target from some of its best neighbours. We can avoid
# this by building a new, small vine around each target. The idea comes from the *spatial vine
# copulas* of {cite:t}`graeler2011` and {cite:t}`graeler2014`.
#
# We first choose the station that tells us most about the target. In the first tree, we join that
# station to the target and to all the other neighbours of the target, so that the tree is a star.
# The second tree is a star around the station that adds most to what the first has told us. We go
# on in this way for up to 16 trees. A vine in which every tree is a star is called a *C-vine*.
#
# Each edge needs a value of Kendall's $\tau$. The paper has a separate formula for each tree, and
# nothing ensures that these formulas agree with each other. We derive every $\tau$ from the one
# correlation function instead:
#
# $$
# \tau_{i,j;D} = \frac{2}{\pi} \arcsin \rho_{i,j;D}.
# $$ (eq-partial)
#
# Here $\rho_{i,j;D}$ is the *partial correlation*, which is the correlation that remains between
# $i$ and $j$ once the stations $D$ are known. The method `neighbours` lists the trees of a target's
# vine, and we look at the first six.

# %%
trees = model.neighbours(target)
trees["distance (km)"] = km[trees["station"]].to_numpy()

# %% tags=["hide-input"]
named = trees.assign(station=trees["station"].map(names)).head(6)
named.round({"tau": 2, "distance (km)": 0}).rename(columns={"tau": "τ"})

# %% [markdown]
# Table: The station at the centre of each tree in the vine for {eval}`names[station]`. Its τ with
# the target is conditioned on the stations in the rows above it.

# %% [markdown]
# The stations need not come in the order of their distance. A near station adds little if it stands
# just behind one that we have already chosen. A more distant station on the other side of the
# target can then be worth more.
#
# ## With Student-t copulas, the vine is kriging
#
# Evaluating a vine for every target and every day sounds slow. Fortunately there is a shortcut.
# Suppose that all pair copulas are Student-t, with $\nu$ degrees of freedom in the first tree and
# one more in each further tree. Then the vine is the copula of a multivariate t distribution, and
# its predictions have a simple formula.
#
# We check this on a made-up target with two neighbours. First we find the target's 90% quantile the
# long way, with the h-functions of chapter 2 and their inverses.

# %%
nu, level = 6, 0.9
z = np.array([1.5, -0.5])  # The residuals of the two neighbours
r12 = 0.6  # Their correlation with each other
r1, r2 = 0.8, 0.7  # Their correlations with the target
partial = (r2 - r1 * r12) / np.sqrt((1 - r1**2) * (1 - r12**2))

between = vc.PairCopula("student", theta=r12, nu=nu)  # Tree 1: the two neighbours
first = vc.PairCopula("student", theta=r1, nu=nu)  # Tree 1: neighbour 1 and the target
second = vc.PairCopula("student", theta=partial, nu=nu + 1)  # Tree 2: neighbour 2 and the target

u1, u2 = stats.t.cdf(z, nu)
u2_given_1 = between.hfunc1([[u1, u2]]).item()
target_given_1 = second.hinv1([[u2_given_1, level]]).item()
by_vine = stats.t.ppf(first.hinv1([[u1, target_given_1]]).item(), nu)

# %% [markdown]
# Now we take the short way. Let $z$ hold the residuals of $k$ neighbours, and let $\Sigma$ be their
# correlation matrix. As in chapter 7, $\Sigma_o$ holds their correlations with the target, and
# $\lambda = \Sigma^{-1} \Sigma_o$ are the kriging weights. The target's residual then has a
# Student-t distribution with $\nu + k$ degrees of freedom, and with
#
# $$
# \text{centre} = \lambda^\top z, \qquad
# \text{scale}^2 = \bigl(1 - \lambda^\top \Sigma_o\bigr)\,
#   \frac{\nu + z^\top \Sigma^{-1} z}{\nu + k}.
# $$ (eq-student-kriging)
#
# The centre and the first factor are the mean and the variance of kriging, as in {eq}`eq-gaussian`.
# Only the fraction is new. It is large when the neighbours have extreme residuals or disagree with
# each other, and it then widens the interval.

# %%
sigma, to_target = np.array([[1, r12], [r12, 1]]), np.array([r1, r2])
weights = np.linalg.solve(sigma, to_target)
kriging_variance = 1 - weights @ to_target

quadratic = z @ np.linalg.solve(sigma, z)
scale = np.sqrt(kriging_variance * (nu + quadratic) / (nu + 2))
by_kriging = weights @ z + scale * stats.t.ppf(level, nu + 2)

# %% tags=["test"]
assert abs(by_vine - by_kriging) < 1e-6

# %% [markdown]
# The vine gives {eval}`f"{by_vine:.4f}"`, and the formula gives {eval}`f"{by_kriging:.4f}"`. The
# package uses the formula whenever it can. It also tries the other families of pair copulas, but
# takes one of them only if it predicts the training stations clearly better.
#
# ### When a neighbour is missing
#
# Real records have gaps. We could choose new neighbours and new weights for each pattern of gaps,
# but a map would then take many times as long. So a target keeps its neighbours and its weights. If
# a neighbour has not reported, we *impute* its residual: we replace it by its expected value, given
# the stations that have reported.
#
# An imputed value is uncertain, and we must add that uncertainty to the variance. Suppose that the
# second of our two neighbours is missing. Its expected value is $r_{12} z_1$, with a variance of
# $1 - r_{12}^2$. We compare the result with kriging from the first neighbour alone.

# %%
imputed = np.array([z[0], r12 * z[0]])
with_imputed = [weights @ imputed, kriging_variance + weights[1] ** 2 * (1 - r12**2)]
from_first = [r1 * z[0], 1 - r1**2]

both = {"second neighbour imputed": with_imputed, "first neighbour alone": from_first}
pd.DataFrame(both, ["mean", "variance"]).round(3)

# %% [markdown]
# Table: Two ways to krige the made-up target when its second neighbour is missing.

# %% tags=["test"]
np.testing.assert_allclose(with_imputed, from_first)

# %% [markdown]
# The two ways agree, so we have lost nothing by keeping the old weights. The package imputes each
# gap once, from the whole network, and uses the result for all targets. A target chooses new
# neighbours only if most of its own are missing, or if stations open or close.
#
# ## One prediction by hand
#
# We now have all that we need for a real prediction. We predict {eval}`names[station]` on one day,
# and use only its first three neighbours, so that you can follow with a pocket calculator. The
# tables are rounded, so your last digit may differ from ours.
#
# **Step 1: the departures.** From each neighbour's observation we subtract its climate, the effect
# of its site and the day's drift. By {eq}`eq-daily`, what remains is $\sigma_t Z_t$. We call it the
# station's *departure*. The three parts that we subtract are estimates from the whole network, so
# we take them from the fitted model.

# %%
day = examples.explained_day(study, margins["spread"], model.network.observations[trees["station"]])
parts = examples.fitted_parts(model, pd.concat([stations, target]), day)
parts["expected"] = parts["climate"] + parts["site"] + parts["drift"]
parts["departure"] = parts["observed"] - parts["expected"]

near = [each for each in trees["station"] if pd.notna(parts.at[each, "observed"])]
three = near[:3]

# %% tags=["hide-input"]
parts.loc[[*three, station]].rename(names).rename_axis(None).round(2)

# %% [markdown]
# Table: The three neighbours and the target on {eval}`day`, in {eval}`scale_unit`. The column
# “expected” is the sum of the three before it. The target has no observation.

# %% [markdown]
# Before we look at any neighbour, we expect {eval}`parts.at[station, "expected"]`
# {eval}`scale_unit` at the target. Its own departure is what we have to predict.
#
# **Step 2: the weights.** The correlation function gives us $\Sigma$, which holds the correlations
# among the neighbours, and $\Sigma_o$, which holds theirs with the target. You have seen $\Sigma_o$
# already, as three of the dots in the last figure. The weights solve the three equations
# $\Sigma \lambda = \Sigma_o$.


# %%
def weights_of(neighbours):
    among = correlations.loc[neighbours, neighbours]
    with_target = correlations.loc[neighbours, station]
    return pd.Series(np.linalg.solve(among, with_target), neighbours)


own_weights = weights_of(three)

# %% tags=["hide-input"]
system = correlations.loc[three, [*three, station]].rename(index=names, columns=names)
system.assign(weight=own_weights.to_numpy()).rename_axis(index=None, columns=None).round(3)

# %% [markdown]
# Table: The matrix Σ, then the correlations with the target, and then the weights. The diagonal is
# not exactly 1, because the model gives a noisy station a larger nugget and a quiet one a smaller.


# %% tags=["remove-input"]
# The two sums, written out
def written_out(left, right, decimals):
    factors = [f"({b:.{decimals}f})" if b < 0 else f"{b:.{decimals}f}" for b in right]
    products = (f"{a:.3f} × {b}" for a, b in zip(left, factors, strict=True))
    return " + ".join(products).replace("-", "−")


first_row = written_out(correlations.loc[three[0], three], own_weights, 3)
shares = written_out(own_weights, parts.loc[three, "departure"], 2)
explained = written_out(own_weights, correlations.loc[three, station], 3)

# %% [markdown]
# You can check the weights against any row. For the first, {eval}`first_row` gives
# {eval}`f"{correlations.at[three[0], station]:.3f}"`, as it should.
#
# **Step 3: the median.** The weighted sum of the departures is our estimate of the target's
# departure, and we add it to what we expected.

# %%
departure = own_weights @ parts.loc[three, "departure"]
from_three = parts.at[station, "expected"] + departure

from_all = parts.at[station, "expected"] + weights_of(near) @ parts.loc[near, "departure"]
one_day = model.predict(target, dates=day)
low, median, high = (one_day.quantile(each).iloc[0, 0] for each in (0.025, 0.5, 0.975))

# %% [markdown]
# The sum is {eval}`shares`, which makes {eval}`departure`. So three neighbours predict
# {eval}`from_three` {eval}`scale_unit`. The same steps with all {eval}`len(near)` neighbours give
# {eval}`from_all` {eval}`scale_unit`, and the median of `predict` is {eval}`median`
# {eval}`study.unit`.
#
# **Step 4: the interval.** The neighbours leave the share $1 - \lambda^\top \Sigma_o$ of the
# variance unexplained. Its root, times the day's spread, is the standard deviation of kriging.

# %%
unexplained = 1 - own_weights @ correlations.loc[three, station]
spread = margins.at[day, "spread"]
deviation = spread * np.sqrt(unexplained)

# %% tags=["test"]
if study.name in ("eastern-us", "germany"):
    assert abs(from_all - median) < 1e-8
    assert 2 * deviation < (high - low) / 2

# %% [markdown]
# Here that share is 1 − ({eval}`explained`), which makes {eval}`f"{unexplained:.3f}"`. The day's
# spread is {eval}`spread` {eval}`scale_unit`, so the standard deviation is {eval}`deviation`
# {eval}`scale_unit`. A normal 95% interval would reach 1.96 times as far to either side, or
# {eval}`1.96 * deviation` {eval}`scale_unit`. The interval of `predict` reaches
# {eval}`(high - low) / 2` {eval}`study.unit`.
#
# This last number cannot be had with a pocket calculator. The model uses all its neighbours, and we
# have left out the fraction in {eq}`eq-student-kriging`. We have also treated the target's climate
# and the day's drift as known. In truth both are estimates, and their errors add to the error of
# the prediction. To get the total right, the fit leaves out some training stations at a time, and
# predicts them from the others. It then adjusts the width, the skewness and the tails of the
# predictive distribution to match the errors that it made. This is the model's *calibration*.
#
# ## Which ideas pay?
#
# The model has never seen the held-out stations, so we can use them to score it. To find out what
# each idea is worth, we start from plain kriging and add the ideas in four steps.
#
# 1. We calibrate the kriging, as in chapter 9. It gets a spread for each day and Student-t tails.
# 2. We switch to `LocalVine`, with its own margins and correlation function. For now it has
#    Gaussian pair copulas, and knows nothing of valleys, coasts and towns.
# 3. We add the effects of those sites.
# 4. We let the model choose its pair copulas. This gives the default `LocalVine`.

# %%
same = {"covariates": model.covariates, "transform": model.transform}
gaussian = same | {"families": "gaussian", "terrain": model.terrain, "screen": model.screen}
rivals = {
    "Kriging": vc.Kriging(**same),
    "Kriging, calibrated": vc.Kriging(calibrate=True, **same),
    "LocalVine, Gaussian, no sites": vc.LocalVine(sites=False, **gaussian),
    "LocalVine, Gaussian": vc.LocalVine(sites=model.sites, **gaussian),
}
predictions = {name: rival.fit(study.train).predict(targets) for name, rival in rivals.items()}
predictions["LocalVine"] = model.predict(targets)

observed = study.held_out.observations.iloc[3:]  # The same days as in chapter 8
summary = vc.scores.summary(predictions, observed)
summary[["CRPS", "RMSE", "95% coverage"]].round(3)

# %% [markdown]
# Table: The scores at the held-out stations, from plain kriging to the default `LocalVine`. The
# CRPS and the RMSE are in {eval}`study.unit`.

# %% [markdown]
# Could the differences between these rows be chance? To find out, we divide the CRPS after
# each step by the CRPS before it. The bootstrap of chapter 8 gives a confidence interval for this
# ratio.

# %%
crps = {name: prediction.crps(observed) for name, prediction in predictions.items()}


def ratio(new, old):
    return vc.scores.compare(crps[new], crps[old], seed=0).loc["ratio"]


steps = ["calibration", "the new margins", "the effects of sites", "the choice of copulas"]
order = list(crps)
ratios = pd.DataFrame(map(ratio, order[1:], order[:-1]), steps)

# %% tags=["hide-input"]
numbered = [f"{k}. {step.capitalize()}" for k, step in enumerate(steps, 1)]
rows = ratios.set_axis(pd.MultiIndex.from_product([numbered, ["LocalVine"]]))
plots.ratios(rows, label="CRPS after the step, divided by the CRPS before it")

# %% [markdown]
# Figure: What each step does to the CRPS, with a 95% confidence interval. A step helps if its dot
# lies left of the vertical line. If its interval crosses the line, the change could be chance.
#
# Alt: Four dots with horizontal intervals near a vertical line at one.


# %% tags=["remove-input"]
# The verdicts on these intervals
def in_words(estimate, low, high):
    clearance, noise = max(low - 1, 1 - high), 0.05 * (high - low)  # As in chapter 8
    chance = "is more than chance" if clearance > 0 else "could be chance"
    chance = "is a borderline result" if abs(clearance) < noise else chance
    if low == high:
        return "does not change"
    return f"{'falls' if estimate < 1 else 'rises'} by {abs(1 - estimate):.1%}, which {chance}"


of_copulas = ratios["estimate"].iloc[-1] - 1
copulas_matter = "very little" if abs(of_copulas) < 0.01 else "noticeably"
from_plain = ratio("LocalVine", "Kriging")
from_calibrated = ratio("LocalVine", "Kriging, calibrated")

# %% tags=["test"]
assert np.isclose(ratios["estimate"].prod(), from_plain["estimate"])
assert from_plain["estimate"] <= {"germany": 0.955, "eastern-us": 1}.get(study.name, np.inf)

# %% [markdown]
# With calibration, the CRPS {eval}`in_words(*ratios.iloc[0])`. With the new margins, it
# {eval}`in_words(*ratios.iloc[1])`. With the effects of sites, it
# {eval}`in_words(*ratios.iloc[2])`. Chapter 13 takes a closer look at that third step.
#
# The last step tests the paper's main idea, that dependence should not be assumed to be Gaussian.
# **Here the choice of copulas matters {eval}`copulas_matter`:** it changes the CRPS by
# {eval}`f"{of_copulas:+z.1%}"`. A Student-t copula widens the interval on a day when the neighbours
# disagree. But the day's spread already does much the same, which leaves little for the copula to
# add.
#
# ## Can the intervals be believed?
#
# Coverage checks one interval. We can check the whole distribution by asking, for each observation,
# what probability the model gave to a lower value. This number is called the *probability integral
# transform*, or PIT. If the predictions are honest, the PIT is uniform between 0 and 1, and its
# histogram is flat.
#
# A second check looks at one event, such as a cold day. Of all the cases in which the model gave
# this event a probability of 30%, it should happen in 30%. A *reliability diagram* makes this
# comparison for all probabilities.

# %%
compared = {name: predictions[name] for name in ("LocalVine", "Kriging, calibrated", "Kriging")}
cold = book.cold_threshold(study)

# %% tags=["hide-input"]
plots.calibration(compared, observed, threshold=cold, unit=study.unit)

# %% [markdown]
# Figure: On the left, the histogram of the PIT for three models. On the right, their reliability
# diagram for a value of at most {eval}`f"{cold:g} {study.unit}"`. An honest model follows the
# dotted lines.
#
# Alt: Three step curves about a level line, and three lines along a diagonal.

# %% [markdown]
# A hump in the middle of a histogram means that the intervals are too wide on most days. High bars
# at both ends mean that they are too narrow. A histogram that is higher on one side than on the
# other shows a bias. A bias also moves the reliability curve off its diagonal: the curve lies below
# it if the model expects cold too often.

# %% tags=["remove-input"]
# What the figure shows in each study
if study.name in ("eastern-us", "germany"):
    side, lying = ("left", "above") if study.name == "germany" else ("right", "below")
    book.say(f"""
        Plain kriging has a clear hump, and the other two models have much less of one. All three
        histograms are higher on the {side}, and the reliability curves lie mostly {lying} the
        diagonal. So the three models share a bias at these stations.
    """)

# %% tags=["test"]
if study.name in ("eastern-us", "germany"):
    pits = {name: each.pit(observed).stack().dropna() for name, each in compared.items()}
    middle = pd.Series({name: pit.between(0.35, 0.65).mean() for name, pit in pits.items()})
    assert middle["Kriging"] > 0.38 and (middle.drop("Kriging") < 0.35).all()
    assert all((pit.mean() < 0.5) == (study.name == "germany") for pit in pits.values())

# %% [markdown]
# To understand the bias, we average the observed less the predicted value at each held-out station.
# We call this the station's *offset*. It is positive where a station is warmer than predicted.

# %%
errors = observed - predictions["LocalVine"].mean()
offsets = errors.mean().dropna()
bias, standard_error = offsets.mean(), offsets.sem()

# %% [markdown]
# On average, the stations are {eval}`abs(bias)` {eval}`study.unit`
# {eval}`"warmer" if bias > 0 else "colder"` than predicted. This raises the
# {eval}`"right" if bias > 0 else "left"` side of the histogram.
#
# The histogram is made from {eval}`errors.count().sum()` observations, so a tilt looks like strong
# evidence. But a station has the same offset day after day, and we have only {eval}`len(offsets)`
# stations. The mean of so few offsets has a standard error of {eval}`standard_error`
# {eval}`study.unit`. The bias is therefore
# {eval}`"small enough to be" if abs(bias) < 2 * standard_error else "too large to be"` an accident
# of which stations were held out.
#
# ## Why is the number what it is?
#
# Sooner or later, a colleague will doubt one of your numbers. The method `explain` takes any
# prediction apart into the steps that we made by hand. Its column “contribution” adds up to the
# median. The departures are the same as ours. The weights differ, because the first three
# neighbours now share them with all the others.

# %%
explanation = model.explain(target, day)

# %% tags=["hide-input"]
explanation.head(9).rename(names).round(2)

# %% [markdown]
# Table: The first rows of the explanation for {eval}`names[station]` on {eval}`day`. A station's
# contribution is its weight times its departure.

# %% tags=["hide-input"]
plots.contributions(explanation, stations, unit=study.unit)

# %% [markdown]
# Figure: The same prediction as a running total. It starts at the day's drift, and each bar moves
# it up or down.
#
# Alt: A staircase of horizontal bars that leads from one dot to another.

# %% tags=["remove-input"]
# What the figure shows in each study
if usual_target:
    measured = study.held_out.observations.at[day, station]
if usual_target and study.name == "germany":
    book.say(f"""
        The climate and the site nearly cancel here, and the neighbours disagree. Hamburg,
        Boltenhagen and Ostenfeld were colder than expected, whereas Teterow and Lenzen were warmer.
        Hamburg has the largest weight, so the prediction ends below the drift. The station itself,
        which the model has never seen, measured {measured:.1f} °C.
    """)
elif usual_target:
    book.say(f"""
        Toledo has a colder climate than the network as a whole, which takes the prediction down.
        But on this day the region was about 6 °C warmer than the drift could show, and the
        neighbours carry that warmth to the target. Only Erie, on the shore of its lake, hardly
        shared it. The station itself, which the model has never seen, measured {measured:.1f} °C.
    """)

# %% tags=["test"]
assert abs(explanation["contribution"].sum() - median) < 1e-8
if usual_target:
    departures = explanation["departure"].rename(names)
    np.testing.assert_allclose(explanation["departure"][near], parts.loc[near, "departure"])
if usual_target and study.name == "germany":
    assert (departures[["Hamburg-Neuwiedenthal", "Boltenhagen", "Ostenfeld (Rendsburg)"]] < 0).all()
    assert (departures[["Teterow", "Lenzen/Elbe"]] > 0).all()
    assert explanation["weight"].idxmax() == near[0] and median < parts.at[station, "drift"]
    assert abs(parts.loc[station, ["climate", "site"]].sum()) < 0.15
elif usual_target:
    assert departures.iloc[3:9].drop("Erie").between(5.5, 7.2).all() and departures["Erie"] < 1
    assert parts.at[station, "climate"] < -1

# %% [markdown]
# A weight can be negative. Such a station usually stands behind a nearer one, and the difference
# between the two shows which way the departures slope. If a neighbour did not report, its
# “observed” is empty, and its departure is the imputed one.
#
# ## What we found
#
# `LocalVine` estimates its margins from each day's measurements, and gives each target its own
# neighbours. With Student-t copulas, it is a form of kriging whose intervals adapt to the day. Its
# 95% intervals hold {eval}`f"{summary.at['LocalVine', '95% coverage']:.0%}"` of the held-out
# observations.
#
# When we go from plain kriging to `LocalVine`, the CRPS {eval}`in_words(*from_plain)`. Calibrated
# kriging is the fairer rival. Compared with that, the CRPS {eval}`in_words(*from_calibrated)`.
#
# A few held-out stations cannot settle such a comparison. Besides, both of the book's studies
# influenced the design of the model, so their scores are a little optimistic. [How well it
# predicts](../book/skill.md) scores many more stations, including networks that played no part in
# the design. The [next chapter](11_maps.py) uses the model to draw maps.
#
# ## Exercises
#
# ### The wrong family
#
# The method `family_scores` shows how well each family of pair copulas predicted the left-out
# training stations. See where the Clayton family stands. Then force the model to use it, with
# `vc.LocalVine(families="clayton")`. What happens to the CRPS at the held-out stations?

# %%
# Your code here

# %% [markdown]
# #### Solution

# %%
tried = model.family_scores()
in_all_trees = tried[tried["first"] == tried["later"]].set_index("first")["log_density"]
in_all_trees.rename("mean log density").rename_axis("family").round(2)

# %% [markdown]
# Table: The score of each family when it is used in all trees. Higher is better. A *survival*
# copula is one that has been rotated by 180°.

# %%
clayton = vc.LocalVine(families="clayton").fit(study.train)
crps["Clayton"] = clayton.predict(targets).crps(observed)
of_clayton = ratio("Clayton", "LocalVine")

# %% [markdown]
# With Clayton copulas, the CRPS {eval}`in_words(*of_clayton)`. This family ties low values together
# much more tightly than high ones. If the data do not behave that way, the centre of the prediction
# is pulled to the wrong place, and calibrating its width cannot repair that.
#
# ### Calm days and rough days
#
# Take the tenth of the days with the smallest spread, and the tenth with the largest. How often do
# the 50% intervals of each model in `compared` hold the observation on those days? Use
# `vc.scores.coverage`.

# %%
# Your code here

# %% [markdown]
# #### Solution

# %%
rank = margins["spread"].reindex(observed.index).rank(pct=True)
coverage = pd.DataFrame()
for kind, days in {"calm days": rank <= 0.1, "rough days": rank > 0.9}.items():
    for name, prediction in compared.items():
        coverage.loc[name, kind] = 100 * vc.scores.coverage(prediction, observed[days], level=0.5)
of_kriging = coverage.loc["Kriging"]
coverage.round()

# %% [markdown]
# Table: The percentage of the observations that lie inside the 50% interval.

# %% [markdown]
# Ideally, every entry would be 50. The intervals of plain kriging hold
# {eval}`f"{of_kriging['calm days']:.0f}%"` of the observations on calm days, and
# {eval}`f"{of_kriging['rough days']:.0f}%"` on rough ones. They have the same width in all
# weathers, so they cannot be right on both kinds of day. The other two models adapt their width to
# the day.
#
# ### Far from any station
#
# Most held-out stations have training stations all around them. What if a whole region has none?
# `vc.cross_validate` with `by="block"` leaves out one region at a time, and predicts it from the
# others. Use it to score `LocalVine` on `study.train`.

# %%
# Your code here

# %% [markdown]
# #### Solution

# %%
by_region = vc.cross_validate(model, study.train, folds=4, by="block")
far = vc.scores.summary({"LocalVine": by_region}, study.train.observations).loc["LocalVine"]

# %% [markdown]
# The CRPS is now {eval}`far["CRPS"]` {eval}`study.unit`, whereas it was
# {eval}`summary.at["LocalVine", "CRPS"]` {eval}`study.unit` at the held-out stations. The 95%
# intervals hold {eval}`f"{far['95% coverage']:.0%}"` of the observations. So a score from scattered
# stations tells you how well the model fills the spaces within a network. It does not tell you how
# well the model does beyond the network's edge.

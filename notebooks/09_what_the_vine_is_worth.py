# ---
# jupyter:
#   kernelspec:
#     display_name: Python 3
#     language: python
#     name: python3
# ---

# %% [markdown]
# # What is the vine worth?
#
# The paper asks whether we predict better if we stop assuming that dependence is Gaussian. Chapter
# 8 could not answer that, because the spatial vine differs from the Gaussian model in several ways
# at once. In this chapter we make those changes one at a time.
#
# Then we follow the paper's main proposal for further work (its section 7), which is to study data
# whose dependence is *asymmetric*. We look for such data, and we build a simulated world in which
# the vine wins clearly.

# %%
import copy
import warnings
from types import SimpleNamespace

import numpy as np
import pandas as pd
from scipy import special, stats

import vinecore as vc
from vinecore import book, examples, plots

study = book.start()
train, targets = study.train, study.held_out.stations.iloc[:25]  # At most 25, to keep it quick.
observed = study.held_out.observations[targets.index].iloc[3:]

gaussian = vc.SpatialGaussian(degrees=study.degrees).fit(train)
vine = vc.SpatialVine(degrees=study.degrees).fit(train)
by_gaussian, by_vine = gaussian.predict(targets), vine.predict(targets, seed=0)

# %% [markdown]
# ## From the Gaussian model to the vine
#
# Four changes turn the Gaussian model into the spatial vine. We make them in this order:
#
# 1. **Partners.** Predict from the target's partners only, and no longer from all stations.
# 2. **Formulas for τ.** Take the strength of dependence from {eq}`eq-tau`, and no longer from the
#    variogram. The copulas are still Gaussian, and the margins are still normal.
# 3. **Margins.** Replace the normal distribution of the residuals by the skew-t.
# 4. **Families.** Allow all five families of pair copulas.
#
# Only the last change concerns the shape of the dependence. It is easiest to build these models
# backwards. To undo step 4, we fit a vine that may use Gaussian copulas only. To undo step 3, we
# give a copy of that vine the same normal distribution at every place. A skew-t without skewness
# and with a very large $\nu$ is such a distribution. Note that the Gaussian vine selects its own
# trees, so step 4 may also change a few partners.

# %%
plain = vc.SpatialVine(degrees=study.degrees, families="gaussian").fit(train)

normal = vc.SkewT(xi=0, omega=plain.residuals().stack().std(), alpha=0, nu=1000)
plainest = copy.copy(plain)
plainest.errors = SimpleNamespace(distributions=lambda places: [normal] * len(places))

# %% [markdown]
# For step 1, we give the Gaussian model only the partners that a target has in this vine, as we did
# in chapter 8. We score all the models at the same held-out stations.

# %%
with warnings.catch_warnings(action="ignore"):  # They would repeat the notes above.
    from_partners = {}
    for name in observed.dropna(axis=1, how="all"):
        target = targets.loc[[name]]
        partners = train.select(plain.extend(target).edges()["station"])
        from_partners[name] = gaussian.predict(target, given=partners).crps(observed)[name]

crps = {
    "The Gaussian model": by_gaussian.crps(observed),
    "1. Partners": pd.DataFrame(from_partners),
    "2. Formulas for τ": plainest.predict(targets, seed=0).crps(observed),
    "3. Margins": plain.predict(targets, seed=0).crps(observed),
    "4. Families: the spatial vine": by_vine.crps(observed),
}

# %% [markdown]
# ## From the vine to kriging
#
# In both of the book's studies, plain kriging beats the paper's two models. Chapter 8 suspected the
# autoregression, so let us look at the evidence. A model states how large it expects its errors to
# be, through the spread of its paths. We compare that with the size of the errors that it really
# makes.

# %%
by_kriging = vc.Kriging().fit(train).predict(targets)
sizes = pd.DataFrame(columns=["expected RMSE", "real RMSE"], dtype=float)
rivals = {"SpatialGaussian": by_gaussian, "SpatialVine": by_vine, "Kriging": by_kriging}
for name, prediction in rivals.items():
    expected = prediction.sample(40, seed=0)[:, 3:].var(axis=0, ddof=1).mean()
    real = ((prediction.mean() - observed) ** 2).mean(axis=None)
    sizes.loc[name] = np.sqrt([expected, real])
too_wide = sizes["expected RMSE"] / sizes["real RMSE"]
sizes.round(2)

# %% [markdown]
# Table: The errors that each model expects and the errors that it makes, in {eval}`study.unit`.

# %% [markdown]
# The Gaussian model expects errors {eval}`f"{too_wide['SpatialGaussian']:.1f}"` times as large as
# its real ones, and the vine {eval}`f"{too_wide['SpatialVine']:.1f}"` times. For kriging, the
# factor is {eval}`f"{too_wide['Kriging']:.1f}"`. The autoregression can cause the excess of the
# paper's two models. It was fitted to the weather, which lasts for days, and it assumes that an
# error at the target lasts just as long. But the stations have already told us the lasting part of
# the weather. What remains is local, and much of it is gone by the next day.
#
# We can switch the autoregression nearly off by a trick. We shuffle the days within each calendar
# month, in the same way at all stations. Every day keeps its map, so the stations know as much
# about the target as before. But the day before now says little about today, so the fit finds
# little persistence to carry forward. This is step 5.

# %%
days = observed.index.to_series()
drawn = days.groupby(days.index.month).transform(np.random.default_rng(0).permutation)
values = study.network.observations.copy()
values.loc[days] = values.loc[drawn].to_numpy()

shuffled = vc.Network(study.network.stations, values, kind=train.kind, unit=train.unit)
forgetful = vc.SpatialVine(degrees=study.degrees).fit(shuffled.select(train.stations.index))
scores = forgetful.predict(targets, seed=0).crps(values).loc[days]
crps["5. Little autoregression"] = scores.set_axis(drawn).sort_index()  # Back in order.

# %% [markdown]
# Step 6 goes the rest of the way to plain kriging. It uses all stations again, and estimates the
# trend with position and elevation anew on each day. This step changes several things at once, and
# we do not separate them. Step 7 *calibrates* kriging: its intervals get heavy tails, and widen on
# the days on which the stations disagree. Then we compare each step with the one before it, by the
# bootstrap of chapter 8.

# %%
crps["6. Kriging"] = by_kriging.crps(observed)
calibrated = vc.Kriging(calibrate=True).fit(train)
crps["7. Calibrated kriging"] = calibrated.predict(targets).crps(observed)

steps = pd.DataFrame(columns=["estimate", "low", "high"], dtype=float)
for before, after in zip(crps, list(crps)[1:], strict=False):
    steps.loc[after] = vc.scores.compare(crps[after], crps[before], seed=0).loc["ratio"]

# %% tags=["hide-input"]
change = dict(enumerate(steps["estimate"] - 1, start=1))
table = pd.DataFrame({"CRPS": {name: each.mean(axis=None) for name, each in crps.items()}})
heads = {"estimate": "change (%)", "low": "95% interval, from", "high": "to"}
table.round(3).join((100 * (steps - 1)).round(1).rename(columns=heads))

# %% [markdown]
# Table: The mean CRPS after each step, in {eval}`study.unit`, and its change from the row above.

# %% tags=["hide-input"]
plots.ratios(
    pd.concat({"step": steps}).swaplevel(),
    label="CRPS after the step, divided by the CRPS before it (left of the line is a gain)",
)

# %% [markdown]
# Figure: What each step is worth, with its 95% confidence interval.
#
# Alt: Seven marks with intervals. The first lies right of a line at one, the third is on the line,
# and the last four lie left of it.

# %% tags=["remove-input"]
# What the steps show in this study
if study.name == "germany":
    book.say(f"""
        The partners cost the vine {change[1]:.0%}, and the formulas for τ win back
        {-change[2]:.0%}. So about half of the vine's small lead over the Gaussian model arises
        before anything is non-Gaussian. The formulas probably describe close stations better than
        the paper's variogram, which lay above most pairs in chapter 7. The margins change next to
        nothing. The families gain {-change[4]:.1%}, and with 19 stations even that could just be
        chance.

        The two largest gains after that have nothing to do with copulas. Shuffling away the
        autoregression gains {-change[5]:.0%}, although that too could be chance. Going on to
        kriging gains {-change[6]:.0%} more, which is more than chance.
    """)
elif study.name == "eastern-us":
    book.say(f"""
        The partners cost the vine {change[1]:.0%}. The formulas for τ seem to cost another
        {change[2]:.0%}, although that could be chance. The margins change next to nothing. The
        families gain {-change[4]:.1%}, which is more than chance, but too little to make up for
        the first two steps.

        Shuffling away the autoregression gains {-change[5]:.0%}, which could be chance. The largest
        gain is the step to kriging, with {-change[6]:.0%}. The first table suggests why. Here the
        vine not only has intervals that are too wide, but also a much less accurate mean than
        kriging.
    """)

# %% [markdown]
# Step 4 is the answer to the paper's question: on these data, non-Gaussian copulas
# {eval}`"lower" if change[4] < 0 else "raise"` the CRPS by {eval}`f"{abs(change[4]):.1%}"`. Compare
# it with step 7, which {eval}`"lowers" if change[7] < 0 else "raises"` the CRPS of kriging by
# {eval}`f"{abs(change[7]):.1%}"`. Both steps let the width of the interval follow the day, and
# kriging needs no vine for that.
#
# Keep in mind that the worth of a step depends on the steps before it. Chapter 10 tries the
# families in a model that already has a daily width, and there they gain less than 1%.

# %% tags=["test"]
if study.name in ("eastern-us", "germany"):
    assert (too_wide[:2] > 1.35).all() and abs(too_wide["Kriging"] - 1) < 0.3
    lags = [m.autoregression.coefficients(targets)["lag 1"].mean() for m in (vine, forgetful)]
    assert lags[1] < lags[0] / 3
    assert steps["low"].iloc[0] > 0.999 and abs(change[3]) < 0.01
    assert -0.04 < change[4] < -0.01 and -0.04 < change[7] < -0.01 and change[5] < -0.02
    assert steps["high"].iloc[4] > 0.995 and change[6] == min(change.values())
    assert steps["high"].iloc[5] < 1 and table["CRPS"].idxmin() == "7. Calibrated kriging"
if study.name == "germany":
    gained = table["CRPS"].iloc[0] - table["CRPS"]
    assert 0.4 < gained.iloc[2] / gained.iloc[4] < 0.6 and steps["high"].iloc[1] < 1
    assert steps["high"].iloc[3] > 0.998
    assert max(change[5], change[6]) < min(change[3], change[4], change[7])
if study.name == "eastern-us":
    assert steps["low"].iloc[1] < 1 < steps["estimate"].iloc[1] and steps["high"].iloc[3] < 0.995
    assert table["CRPS"].iloc[4] > table["CRPS"].iloc[0]
    assert sizes.at["SpatialVine", "real RMSE"] > 1.15 * sizes.at["Kriging", "real RMSE"]

# %% [markdown]
# ## Two kinds of asymmetry
#
# In both of the book's studies, the vine ties a target to its partners with Student-t copulas.
# These are as symmetric as the Gaussian copula. Their cloud of points looks the same if we swap the
# two stations, and also if we swap warm and cold. Real data may break either symmetry, and a vine
# should then have more to offer.
#
# ### When the two stations play different parts
#
# Look again at the observed days of Figure 4.2. Swapping the two stations mirrors that cloud in its
# diagonal. If the swap makes no difference, the *gap* between the two normal scores is as likely to
# be large and positive as large and negative. Its skewness is then zero.

# %%
u, stations = vine.copula_data(), vine.network.stations
z = (u.rank() / (u.count() + 1)).apply(stats.norm.ppf)
links = vine.selected_vine.to_frame().query("tree == 1")

one, other = examples.heavy_tailed_pair(study, u, links)
gap = z[one] - z[other]
skewness = gap.skew()

# %% tags=["hide-input"]
names = plots.station_names(stations)
pair = u[[one, other]].dropna().to_numpy()
mirrored = {"Observed": pair, "The stations swapped": pair[:, ::-1]}
plots.copula_samples(mirrored, band=3 * gap.std())

# %% [markdown]
# Figure: The days of {eval}`names[one]` and {eval}`names[other]` from Figure 4.2, and their mirror
# image. The gap is the score of {eval}`names[one]` less that of {eval}`names[other]`, and its
# skewness is {eval}`skewness`. Crosses mark gaps of more than three standard deviations.
#
# Alt: Two clouds along the diagonal, each of which is the mirror image of the other.

# %% [markdown]
# One pair could be a coincidence, so we take all the neighbours that the first tree joins. In each
# pair, we subtract the southern station from the northern one, and note the sign of the skewness.
# If the two play the same part, it is negative in about half of the pairs.

# %%
signs = []
for link in links.itertuples():
    south, north = stations["lat"].iloc[[link.first, link.second]].sort_values().index
    signs.append(np.sign((z[north] - z[south]).skew()))
negative = signs.count(-1)

# %% [markdown]
# It is negative in {eval}`negative` of the {eval}`len(signs)` pairs.

# %% tags=["remove-input"]
# The asymmetry in this study
if study.name == "eastern-us":
    book.say("""
        That is well over half, and the weather suggests why. A cold front comes from the north,
        and cools a place by many degrees within hours. On the day on which it has passed McKinney
        but not yet Lufkin, McKinney is much the colder of the two. Warm air returns gradually, so
        the opposite case is rare.
    """)
elif study.name == "germany":
    book.say("""
        That is not far from half. The pair in the figure is somewhat lopsided, but German
        neighbours show no such rule of north and south. In the eastern US study, most pairs have a
        negative skewness, probably because cold fronts reach the northern station first.
    """)

# %% tags=["test"]
chance = stats.binomtest(negative, len(signs)).pvalue
if study.name == "eastern-us":
    assert negative > 2 / 3 * len(signs) and chance < 0.01 and skewness < -0.5
    assert names[one] == "McKinney" and stations.at[one, "lat"] > stations.at[other, "lat"]
    assert (train.observations[one].diff()[gap.nsmallest(7).index] < -3).all()
if study.name == "germany":
    assert chance > 0.05 and -0.8 < skewness < -0.3
assert study.name not in ("eastern-us", "germany") or links["family"].mode()[0] == "student"

# %% [markdown]
# None of the paper's five families can describe this kind of asymmetry. As long as $\tau$ is
# positive, each of them treats its two variables alike.
#
# ### When high values behave differently from low ones
#
# The second kind is the one for which Clayton and Gumbel copulas are made. To see it, we measure
# the dependence at several levels $q$. Call a day *split* if one of two neighbours is above its own
# $q$-quantile and the other is not. The stronger the dependence is around that level, the fewer
# days are split. For a Gaussian copula, the share of split days is
#
# $$
# p(q) = 4\, T\Bigl(\Phi^{-1}(q),\; \tan\frac{\pi (1 - \tau)}{4}\Bigr),
# $$ (eq-split)
#
# where $T$ is Owen's T function, an integral of the normal density that SciPy provides. We count
# the split days in the data, and solve this equation for $\tau$. The result is the *τ at the level*
# $q$. A Gaussian copula has the same τ at every level, so any slope or bend is a departure from it.


# %%
def split(first, second, q):
    both = first.notna() & second.notna()
    above = [each.where(both).rank() / (both.sum() + 1) > q for each in (first, second)]
    return (above[0] != above[1]).where(both).astype(float)


def tau_by_level(first, second):
    taus, found = np.linspace(1, -0.5, 301), {}
    for q in 0.05, 0.1, 0.2, 0.3, 0.4, 0.5, 0.6, 0.7, 0.8, 0.9, 0.95:
        shares = 4 * special.owens_t(stats.norm.ppf(q), np.tan(np.pi * (1 - taus) / 4))
        found[q] = np.interp(split(first, second, q).mean(axis=None), shares, taus)
    return pd.Series(found)


# %% [markdown]
# The two arguments are tables with a column for each pair of neighbours. We apply the measure to
# the pairs of the first tree. To learn how to read the result, we also apply it to days that are
# simulated from three copulas of about the same strength.

# %%
first, second = (u.iloc[:, links[end]].set_axis(links.index, axis=1) for end in ("first", "second"))
curves = {"observed": tau_by_level(first, second)}
for family, nu in ("gaussian", None), ("student", 4), ("clayton", None):
    copula = vc.PairCopula.from_tau(family, links["tau"].mean(), nu=nu)
    sample = pd.DataFrame(copula.simulate(20_000, seed=0))
    curves[family] = tau_by_level(sample[0], sample[1])

# %% tags=["hide-input"]
labels = {"gaussian": "Gaussian", "student": "Student-t, ν = 4", "clayton": "Clayton"}
plots.curves(
    pd.DataFrame({label: curves[name] for name, label in labels.items()}),
    points=curves["observed"].rename("observed"),
    x="Level q",
    y="Kendall's τ at the level",
)

# %% [markdown]
# Figure: The dependence between neighbours at each level, observed (points) and simulated (lines).
# The Gaussian copula gives a flat line, the Student-t rises at both ends, and Clayton falls from
# left to right.
#
# Alt: A flat line, a shallow U and a falling line, with a row of points near the first two.

# %% [markdown]
# Under symmetry, the levels 0.1 and 0.9 have equally many split days. The bootstrap of chapter 8
# tells us whether the two counts differ by more than chance.

# %%
ends = split(first, second, 0.9), split(first, second, 0.1)
ratio, low, high = vc.scores.compare(*ends, seed=0).loc["ratio"]

# %% [markdown]
# The high level has {eval}`ratio` times as many split days as the low one, with a 95% confidence
# interval from {eval}`low` to {eval}`high`. For the Clayton copula in the figure, the ratio is
# {eval}`f"{split(sample[0], sample[1], 0.9).sum() / split(sample[0], sample[1], 0.1).sum():.1f}"`.

# %% tags=["remove-input"]
# The curve in this study
if study.name == "eastern-us":
    book.say("""
        The observed points form a U, like those of the Student-t copula. Its cold end is a little
        higher than its warm end, but the interval is too wide to be sure of that. The data are far
        from a Clayton copula.
    """)
elif study.name == "germany":
    book.say("""
        The observed points lie on a nearly flat line. German temperatures depend on each other
        about as strongly on warm days as on cold ones, so Clayton and Gumbel have little to add.
    """)

# %% tags=["test"]
assert np.ptp(curves["gaussian"]) < 0.05
assert abs(curves["gaussian"].mean() - links["tau"].mean()) < 0.02
assert curves["student"][[0.05, 0.95]].min() > curves["student"][0.5]
assert curves["clayton"].is_monotonic_decreasing
if study.name in ("eastern-us", "germany"):
    assert abs(np.ptp(curves["clayton"]) - 0.6) < 0.05
    assert curves["clayton"][0.6] - curves["clayton"][0.95] > 0.3
    assert low < 1.02 and 1 < high < 1.5
if study.name == "eastern-us":
    assert curves["observed"][0.05] > curves["observed"][0.95] > curves["observed"][0.5] + 0.05
if study.name == "germany":
    assert np.ptp(curves["observed"]) < 0.04

# %% [markdown]
# ### Rain and fine dust
#
# Other variables are less symmetric than temperature. Their records do not come with the package,
# so the next figure is a stored one. It applies the same measure to each station and its nearest
# neighbour. For rain and dust, it uses the daily values as they were measured, so their curves
# include the effect of the season.

# %% [markdown]
# ```{figure} ../book/figures/asymmetry.png
# :alt: The line for temperature is flat, that for rain falls, and that for fine dust rises.
#
# The τ at each level for three variables in Germany, with 95% confidence intervals from resampled
# months. Datenbasis: Deutscher Wetterdienst, and for fine dust (PM10) the European Environment
# Agency.
# ```

# %% [markdown]
# About half of all days are dry, so rain has no low levels to measure. Above them, its dependence
# falls. Neighbours agree better on whether it rains than on whether it pours, as we would expect if
# the heaviest rain comes in local showers. Fine dust leans the other way, as a Gumbel copula does.
# Neighbours agree better on polluted days than on clean ones. In both cases, the difference between
# the two ends is [more than chance](../book/scores/asymmetry.csv).
#
# So the asymmetry that the paper hoped for exists. And yet it has gained us little. For fine dust,
# the model of chapter 10 may choose among all five families, and is [less than 1%
# better](../book/skill.md#what-non-gaussian-copulas-are-worth) than with Gaussian copulas. For
# rain, a vine with the best of the families gains [at most about 1%](../book/rain.md). One likely
# reason is that the asymmetry is mild. Both curves change by about 0.1 from end to end. The Clayton
# curve above changes by about 0.6 over all levels, and by more than 0.3 over the levels of rain.
# The last experiment suggests a second reason.
#
# ## A world in which the vine wins
#
# All data in this section are **simulated**, and we have designed them to suit the vine. There are
# twelve valleys, which lie so far apart that each has its own weather. Each valley has five
# stations in a ring, and we hold one of them out.
#
# When a valley is cold, fog fills it, and all its stations measure nearly the same. When it is
# warm, the stations differ much more. A Clayton copula describes this. To simulate one, we draw a
# gamma variable $V$ for each valley and day, and an exponential variable $E$ for each station and
# day. Then $(1 + E / V)^{-1/\theta}$ is the station's copula value. We take $\theta = 8$, which
# makes $\tau = 0.8$. The margins are normal, and there is no season and no persistence, so that
# only the shape of the dependence can matter.

# %%
valley, place = np.divmod(np.arange(60), 5)
angle = 2 * np.pi * place / 5
lon, lat = 2 * (valley // 3) + 0.02 * np.cos(angle), 2 * (valley % 3) + 0.02 * np.sin(angle)
sites = pd.DataFrame({"lon": lon, "lat": lat}, [f"S{k:02}" for k in range(60)])
hidden = sites.index[place == 2]


def simulate(valley, theta=8):
    rng, dates = np.random.default_rng(0), pd.date_range("2001-01-01", periods=730)
    v = rng.gamma(1 / theta, size=(len(dates), 12))[:, valley]
    uniform = (1 + rng.exponential(size=v.shape) / v) ** (-1 / theta)
    return pd.DataFrame(stats.norm.ppf(uniform), dates, sites.index)


world = simulate(valley)

# %% tags=["hide-input"]
seen = {"In one valley": world[["S00", "S01"]], "In two valleys": world[["S00", "S05"]]}
plots.copula_samples({title: stats.norm.cdf(two) for title, two in seen.items()})

# %% [markdown]
# Figure: Two pairs of simulated stations. Within a valley, the cloud is a thin line on cold days
# and fans out on warm ones.
#
# Alt: On the left, a cloud shaped like a comet. On the right, a round cloud.

# %% [markdown]
# We let five models predict the held-out stations. A target has four neighbours in its valley, and
# the vine gets three trees. The last model is `LocalVine`, which the next chapter introduces. It
# has no real terrain to look up here, and no faulty values to screen out.


# %%
def score(model, values):
    network = vc.Network(sites, values, kind="other")
    prediction = model.fit(network.drop(hidden)).predict(sites.loc[hidden], seed=0)
    return prediction.crps(values.iloc[3:])


models = {
    "Calibrated kriging": vc.Kriging(calibrate=True),
    "The Gaussian model": vc.SpatialGaussian(),
    "The spatial vine, Gaussian copulas": vc.SpatialVine(truncation=3, families="gaussian"),
    "The spatial vine": vc.SpatialVine(truncation=3),
    "LocalVine": vc.LocalVine(sites=False, screen=False),
}
in_world = {name: score(model, world) for name, model in models.items()}
leads = pd.DataFrame(columns=["estimate", "low", "high"], dtype=float)
for name in list(models)[1:]:
    comparison = vc.scores.compare(in_world[name], in_world["Calibrated kriging"], seed=0)
    leads.loc[name] = comparison.loc["ratio"]

# %% tags=["hide-input"]
plots.ratios(
    pd.concat({"model": leads}).swaplevel(),
    label="CRPS divided by that of calibrated kriging (simulated data)",
)

# %% [markdown]
# Figure: The models in the simulated valleys, with 95% confidence intervals. Left of the line, a
# model beats calibrated kriging.
#
# Alt: Two marks just right of a line at one, and two marks far to its left.

# %% [markdown]
# Here the spatial vine beats calibrated kriging by
# {eval}`f"{1 - leads.at['The spatial vine', 'estimate']:.0%}"`, and `LocalVine` does about as well.
# With Gaussian copulas, the spatial vine loses. So the whole lead comes from the family. The vine
# has found the Clayton copula, and gives a narrow interval in a cold valley and a wide one in a
# warm valley, *on the same day*.
#
# Kriging cannot do that, because it can only widen or narrow the whole map of a day. If all valleys
# were cold or warm together, that would go a long way, as the first exercise shows. The same may
# hold for fine dust, where a spell of still air raises the values across the country.

# %% tags=["test"]
assert (leads.loc[["The spatial vine", "LocalVine"], "high"] < 0.95).all()
assert (leads["estimate"].iloc[:2] > 1).all() and np.ptp(leads["estimate"].iloc[2:]) < 0.02
extension = models["The spatial vine"].extend(sites.loc[hidden[:1]])
assert extension.edges()[["family", "rotation"]].iloc[0].tolist() == ["clayton", 0]
width = np.diff(stats.norm.ppf(extension.quantile([0.025, 0.975])))[:, 0]
level = world["S00"].iloc[3:].to_numpy()
assert width[level > 1].mean() > 3 * width[level < -1].mean()
assert abs(vc.kendall_tau(stats.norm.cdf(world))[0, 1] - 0.8) < 0.03

# %% [markdown]
# ## What we found
#
# Inside the paper's model, non-Gaussian copulas are worth a few per cent of the CRPS in the book's
# two studies. That is too little to catch up with kriging. In both studies, the model loses by
# using only its partners, and it seems to lose by its autoregression. But the largest gain comes
# from the step to kriging itself, which uses all stations and a new trend on each day. The paper's
# idea works in our simulated valleys, but daily temperature gives it little to work on.
#
# When should you reach for a vine? We suggest this order:
#
# 1. Start with calibrated kriging, and transform the variable if it is skewed.
# 2. Draw the τ at each level. If the line is flat or a shallow U, expect other copulas to gain
#    a few per cent at most.
# 3. If it slopes steeply, ask whether high and low values occur in different parts of your network
#    on the same day. If they do, a vine has something to offer that a daily width does not.
# 4. Let `vc.cross_validate` decide, and not the likelihood. In the book's studies, the vine has
#    a much better likelihood than the Gaussian model, and still does not predict clearly better.
#
# A vine may also be the right tool if you need the chance of a joint extreme, which chapter 2
# showed to depend strongly on the family. We have scored only predictions at single places.
#
# The [next chapter](10_beyond_the_paper.py) builds a model from these lessons. It drops the
# autoregression, chooses a target's neighbours freely, and uses other copulas only where they help.
#
# ## Exercises
#
# ### One weather for all valleys
#
# Call `simulate(0 * valley)`, which gives all stations the same $V$. The dependence is as
# asymmetric as before. How much does calibration now improve on plain kriging, and how much did it
# in `world`?

# %%
# Your code here

# %% [markdown]
# #### Solution

# %%
gains = []
for each in world, simulate(0 * valley):
    with_it, without = (score(vc.Kriging(calibrate=choice), each) for choice in (True, False))
    gains.append(1 - with_it.mean(axis=None) / without.mean(axis=None))

# %% [markdown]
# Calibration lowers the CRPS by {eval}`f"{gains[0]:.0%}"` when each valley has its own weather, and
# by {eval}`f"{gains[1]:.0%}"` when all share it. In the second case, the spread of the whole
# network tells kriging what kind of day it is, so a daily width captures much more of the
# asymmetry.

# %% tags=["test"]
assert 0 < gains[0] < gains[1] / 2 and gains[1] > (1 - leads.at["The spatial vine", "estimate"]) / 2

# %% [markdown]
# ### Read two more curves
#
# Sketch the τ at each level for a Gumbel copula and for a Frank copula, from their clouds in
# chapter 2. Then check your sketch with `tau_by_level`.

# %%
# Your code here

# %% [markdown]
# #### Solution

# %%
shapes = pd.DataFrame()
for family in "gumbel", "frank":
    draws = pd.DataFrame(vc.PairCopula.from_tau(family, 0.6).simulate(20_000, seed=0))
    shapes[family.capitalize()] = tau_by_level(draws[0], draws[1])
shapes.loc[[0.05, 0.5, 0.95]].rename_axis("level").round(2)

# %% [markdown]
# Table: The τ at three levels, for simulated days with an overall τ of 0.6.

# %% [markdown]
# Gumbel's curve rises, because its cloud is pointed at the upper end. Frank's is an arch, because
# its cloud is blunt at both ends.

# %% tags=["test"]
assert shapes["Gumbel"][0.05] < shapes["Gumbel"][0.5] < shapes["Gumbel"][0.95]
assert shapes["Frank"][[0.05, 0.95]].max() < shapes["Frank"][0.5] - 0.1

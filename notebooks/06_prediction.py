# ---
# jupyter:
#   kernelspec:
#     display_name: Python 3
#     language: python
#     name: python3
# ---

# %% [markdown]
# # Prediction
#
# Now we stand at a *target*: a place with coordinates and an elevation, but no measurements. We
# attach it to the vine, read off its distribution given the stations, and turn that back into
# degrees (the paper's section 4.4 and appendix A).

# %%
import warnings

import numpy as np
import pandas as pd
from scipy import stats

import vinecore as vc
from vinecore import book, plots

study = book.start()
model = vc.SpatialVine(degrees=study.degrees).fit(study.train)
targets = study.held_out.stations.loc[list(study.examples)]
inner, remote = (book.name(study, station) for station in targets.index)
book.say(f"""
    We follow two held-out stations. {inner} lies among the training stations, and {remote} is
    remote from them.
""")

# %% [markdown]
# ## One more leaf on every tree
#
# The target $o$ joins the first tree at the station with the greatest modelled $\tau$, which is
# normally the nearest. In the second tree it joins another station, given the first, and so on.
# An edge $k, o \mid D$ is allowed only if the fitted vine already yields $C_{k|D}$. Among those we
# take the greatest $\tau$ by {eq}`eq-tau`, with the target as $j$. Every new edge gets the
# commonest family of the first tree. No fitted edge changes.

# %%
extension = model.extend(targets.iloc[[0]])
added = extension.edges()
added["station"] = plots.station_names(model.network.stations)[added["station"]].to_numpy()
book.table(
    added.drop(columns="rotation").rename(columns={"tau": "τ", "nu": "ν"}),
    f"The edges that tie {inner} to the vine. Each is conditional on the stations above it.",
)

# %% [markdown]
# ## The distribution on one day
#
# Divide the density of the extended vine by that of the fitted one, and all old edges cancel. What
# remains is the target's conditional density:
#
# $$
# c(u^o \mid u^1, \dots, u^d) = \prod_{l} c_{k_l, o; D_l}\bigl(C_{k_l|D_l}, C_{o|D_l}\bigr).
# $$ (eq-conditional)
#
# The h-functions of the new edges, applied in turn, give its distribution function. Their inverses,
# in the opposite order, give quantiles. We pick the days with the narrowest, the median and the
# widest interval, and draw their densities as normal scores.

# %%
bounds = stats.norm.ppf(extension.quantile([0.025, 0.975]))
widths = pd.Series(bounds[:, 1] - bounds[:, 0], extension.days).sort_values()
days = widths.index[[0, len(widths) // 2, -1]]

z = np.linspace(-4.5, 4.5, 901)
density = pd.DataFrame(extension.pdf(stats.norm.cdf(z)) * stats.norm.pdf(z), extension.days, z)
book.figure(
    plots.curves(
        density.loc[days].set_axis(days.strftime("%Y-%m-%d")).T,
        x="Normal score of the target's residual",
        y="Density",
    ),
    f"Conditional densities at {inner} on three days.",
    alt="Three bell-shaped curves of different widths.",
)
assert abs(density.loc[days[1]].sum() * 0.01 - 1) < 0.01
assert np.allclose(extension.cdf(extension.quantile([0.1, 0.7])), [0.1, 0.7], atol=1e-6)
book.say(f"""
    The widest interval is {widths.iloc[-1] / widths.iloc[0]:.1f} times the narrowest. A Student-t
    copula widens its prediction when the neighbours are extreme or disagree. Given the same
    stations, a Gaussian copula would be equally sure every day.
""")

# %% [markdown]
# ## Back to degrees
#
# We undo chapter 3 with the target's own coefficients. A draw $\check u_t^o$ from
# {eq}`eq-conditional` becomes a residual through the skew-t quantile function, after a shift to
# mean zero. The residuals drive the autoregression {eq}`eq-mean`, whose three start values come
# from a regression of those days on place. Multiplying by $\sqrt{w_t}$ restores the unit.
#
# The target's own past is unknown too, so each day builds on the simulated days before it. One run
# through the period is a *path*, and a prediction consists of 1,000 paths.

# %%
with warnings.catch_warnings(record=True, action="always") as notes:
    prediction = model.predict(targets, seed=0)
observed = study.held_out.observations
options = {"unit": study.unit, "model": "SpatialVine"}
book.figure(
    plots.prediction_bands(prediction, observed, study.examples, **options),
    "Predictions of the spatial vine, and the observations that it never saw. This is the "
    "counterpart of the paper's Figure A.3.",
    alt="Two time series in which the observations lie on or near a narrow predicted band.",
)
for note in notes:
    book.say(f"The prediction comes with a caveat: “{book.escape(note.message)}”.")

# %% [markdown]
# At this scale the seasons make any prediction look good. The errors are more telling.

# %%
book.figure(
    plots.prediction_errors(prediction, observed, study.examples, **options),
    "Errors of the spatial vine. A run of errors on one side points to the margins, which have "
    "the target's mean or season wrong. This is the counterpart of the paper's Figure A.4.",
    alt="Two time series of errors about zero, with a band for the 95% interval.",
)

# %% [markdown]
# ## What we found

# %%
errors = observed[targets.index] - prediction.mean()
rmse = np.sqrt((errors**2).mean())
width = (prediction.quantile(0.975) - prediction.quantile(0.025)).mean()
seasonal = errors.groupby(errors.index.month).mean().abs().max()
book.record(inner=rmse.iloc[0], remote=rmse.iloc[1], width=width.iloc[0])
book.say(f"""
    The root mean squared error is {rmse.iloc[0]:.2f} {study.unit} at {inner} and
    {rmse.iloc[1]:.2f} {study.unit} at {remote}, with 95% intervals {width.iloc[0]:.1f} and
    {width.iloc[1]:.1f} {study.unit} wide. In the worst calendar month the mean error is
    {seasonal.iloc[0]:.1f} {study.unit} at the first and {seasonal.iloc[1]:.1f} {study.unit} at the
    second. The paper saw such seasonal errors at its remote station, Arkona: neighbours can tell
    the day's weather, but not how a place differs from them all year round.

    Are these errors small? For that we need something to compare with.
""")

# %% [markdown]
# ## Things to try
#
# - Predict at `targets.assign(elevation=targets["elevation"] + 300)`. What lapse rate has the model
#   learned?
# - Draw `prediction.sample(5, seed=1)`, and plot a month of each path.

# ---
# jupyter:
#   kernelspec:
#     display_name: Python 3
#     language: python
#     name: python3
# ---

# %% [markdown]
# # The Gaussian baseline
#
# Does the vine earn its complexity? To find out, the paper keeps the mean model and swaps the rest
# for the classical choice: normal residuals, whose covariance depends on distance (its section 5).

# %%
import warnings

import numpy as np
import pandas as pd

import vinecore as vc
from vinecore import book, plots

study = book.start()

# %% [markdown]
# ## Three parameters
#
# The *variogram* is half the mean squared difference between the residuals of two places. The paper
# gives it a Gaussian shape in their distance $d_{ij}$:
#
# $$
# g(d_{ij}) = \eta + \varsigma \bigl(1 - e^{-d_{ij}^2 / R^2}\bigr).
# $$ (eq-variogram)
#
# The *nugget* $\eta$ is the variance that a place shares with no neighbour, however close. The
# *partial sill* $\varsigma$ is the variance that it does share, and the *range* $R$ says how far.
# The covariance of two places is $\eta + \varsigma - g(d_{ij})$. We measure distance along the
# chord through the Earth, because along the surface this shape need not give a valid covariance.
# All three parameters are fitted by maximum likelihood.

# %%
model = vc.SpatialGaussian(degrees=study.degrees).fit(study.train)
book.table(model.summary(), "The fitted Gaussian model. Variances are in weighted units.")

# %% [markdown]
# Each pair of stations gives one point of the variogram, to set beside the fitted curve.

# %%
residuals, km = model.residuals(), model.network.distances().to_numpy()
i, j = np.triu_indices(len(km), 1)
differences = residuals.to_numpy()[:, i] - residuals.to_numpy()[:, j]
empirical = pd.Series(pd.DataFrame(differences**2 / 2).mean().to_numpy(), km[i, j], name="a pair")

d = np.linspace(0, km.max())
fitted = model.nugget + model.partial_sill * (1 - np.exp(-((d / model.range_km) ** 2)))
book.figure(
    plots.curves(
        pd.Series(fitted, d, name="SpatialGaussian"),
        points=empirical,
        x="Distance (km)",
        y="Variogram (weighted units²)",
    ),
    "The fitted variogram, and its value for each pair of stations. Maximum likelihood cares most "
    "about short distances, so the curve need not follow the distant pairs.",
    alt="A cloud of points that rises with distance, and a curve that rises and levels off.",
)

# %% [markdown]
# ## Conditioning
#
# Let $\Sigma$ be the covariance of the stations, and $\Sigma_o$ their covariances with the target.
# Given the day's residuals $\varepsilon_t$, the target's residual is normal:
#
# $$
# \varepsilon_t^o \mid \varepsilon_t \sim \mathcal N\bigl(\Sigma_o^\top \Sigma^{-1} \varepsilon_t,\;
#   \eta + \varsigma - \Sigma_o^\top \Sigma^{-1} \Sigma_o\bigr).
# $$ (eq-gaussian)
#
# Geostatisticians call this simple kriging. The variance does not involve $\varepsilon_t$:
# whatever the weather, the model is equally sure. We can test the formula on the training stations,
# by predicting each one's residuals from all the others.

# %%
known = residuals.loc[residuals.count(axis=1).idxmax()].notna()  # The stations of the fullest day.
covariance = model.partial_sill * np.exp(-((km[np.ix_(known, known)] / model.range_km) ** 2))
precision = np.linalg.inv(covariance + model.nugget * np.eye(known.sum()))
standardised = (
    residuals.loc[:, known].dropna() @ precision / np.sqrt(precision.diagonal())
).stack()
beyond = (standardised.abs() > 3).mean()
book.say(f"""
    Divided by their predicted standard deviation, these errors have a spread of
    {standardised.std():.2f}, where 1 would be right. {beyond:.2%} of them exceed 3, and a normal
    distribution allows 0.27%.
""")

# %% [markdown]
# ## Predictions
#
# The way back to degrees is that of chapter 6. Since it is linear, normal residuals give normal
# temperatures, and we compute their mean and variance exactly where the paper simulates.

# %%
observed = study.held_out.observations[list(study.examples)]
with warnings.catch_warnings(action="ignore"):  # Chapter 6 showed any warning of extrapolation.
    prediction = model.predict(study.held_out.stations.loc[observed.columns])
options = {"unit": study.unit, "model": "SpatialGaussian"}
book.figure(
    plots.prediction_bands(prediction, observed, study.examples, **options),
    "Predictions of the Gaussian model. This is the counterpart of the paper's Figure A.5.",
    alt="Two time series in which the observations lie on or near a predicted band.",
)

# %%
book.figure(
    plots.prediction_errors(prediction, observed, study.examples, **options),
    "Errors of the Gaussian model. The band is smooth, because it does not respond to the day's "
    "weather. This is the counterpart of the paper's Figure A.6.",
    alt="Two time series of errors about zero, with a smooth band for the 95% interval.",
)

# %% [markdown]
# ## What we found

# %%
rmse = np.sqrt(((observed - prediction.mean()) ** 2).mean())
width = (prediction.quantile(0.975) - prediction.quantile(0.025)).mean()
inner, remote = (book.name(study, station) for station in study.examples)
assert np.isfinite(standardised.std())
assert model.information_criteria()["parameters"].item() == 3
book.record(nugget=model.nugget, sill=model.partial_sill, range=model.range_km, rmse=rmse.iloc[0])
book.say(f"""
    With three parameters for the dependence, the root mean squared error is {rmse.iloc[0]:.2f}
    {study.unit} at {inner} and {rmse.iloc[1]:.2f} {study.unit} at {remote}. The intervals are
    {width.iloc[0]:.1f} and {width.iloc[1]:.1f} {study.unit} wide. Two stations cannot settle which
    model is better, and neither can a score that ignores the intervals. The next chapter uses all
    held-out stations, and a score for whole distributions.
""")

# %% [markdown]
# ## Things to try
#
# - Plot `standardised.unstack().std(axis=1)` against time. Are large errors spread evenly over the
#   days, as {eq}`eq-gaussian` assumes?
# - Draw the variogram's points for summer days alone. Would one range suit all seasons?

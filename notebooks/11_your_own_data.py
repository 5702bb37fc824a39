# ---
# jupyter:
#   kernelspec:
#     display_name: Python 3
#     language: python
#     name: python3
# ---

# %% [markdown]
# # Your own data
#
# You have two spreadsheets, one of stations and one of daily values, and a place where nobody
# measures. This chapter goes from those files to a prediction, and to an estimate of how far to
# trust it. None of it needs the theory of the earlier chapters.

# %%
import tempfile
import textwrap
from pathlib import Path

import numpy as np

import vinecore as vc
from vinecore import book, plots

study = book.start()

# %% [markdown]
# ## Two files
#
# The stations need an id, a longitude and a latitude, and should have an elevation. The
# observations have either a column for each station or a row for each value. To stand in for your
# files, we save up to a year of the training stations as a German spreadsheet would: with
# semicolons, decimal commas, the day before the month, and −999 for a gap.

# %%
scratch = tempfile.TemporaryDirectory()
folder = Path(scratch.name)
german = {"sep": ";", "decimal": ",", "na_rep": "-999"}
names = {"lon": "Länge", "lat": "Breite", "elevation": "Höhe (m)"}
stations, year = study.train.stations, study.train.observations.iloc[-365:]
stations[list(names)].rename(columns=names).to_csv(folder / "stations.csv", **german)
year.to_csv(folder / "values.csv", index_label="Datum", date_format="%d.%m.%Y", **german)

# %% [markdown]
# The two files begin like this:

# %%
for name in "stations.csv", "values.csv":
    book.verbatim("\n".join(row[:60] for row in (folder / name).read_text("utf-8").split("\n")[:3]))

# %% [markdown]
# One call reads both. It finds their form by itself. With your own files, start here.

# %%
network = vc.read_network(folder / "stations.csv", folder / "values.csv")

# %%
assert np.array_equal(network.observations, year, equal_nan=True)
assert np.array_equal(network.stations[list(names)], stations[list(names)], equal_nan=True)
book.say(f"""
    It found {len(network.stations):,} stations and {len(network.observations):,} days, with
    {network.observations.isna().to_numpy().mean():.1%} of the values missing: just what we saved.
""")

# %% [markdown]
# ## When a file has two readings
#
# Is 01/02/2010 in January or in February? A reader that guesses will sometimes be wrong, and you
# would never know. Unless another date in the file decides it, this one stops and asks.

# %%
unclear = folder / "unclear.csv"
year.iloc[:2].set_axis(["01/02/2010", "02/02/2010"]).to_csv(unclear, index_label="date")
try:
    vc.read_network(folder / "stations.csv", unclear)
except ValueError as error:
    message = str(error)

# %%
book.verbatim(textwrap.fill(message.replace(str(unclear), unclear.name)))

# %% [markdown]
# Every such message names the file, the place and the option that settles it.
# [Input formats](../book/input-formats.md) lists them all.
#
# Some faults look like good data, such as a longitude that lost its sign or a station that reports
# in another unit. A map of the stations' means shows most of them at a glance.

# %%
book.figure(
    plots.value_map(network.stations, network.observations.mean(), label=f"Mean ({study.unit})"),
    """The mean of each station, as read from the files. Look for a dot in the wrong place, or one
    whose colour neither its neighbours nor its height explain.""",
    alt="A map with a dot at each station, coloured by its mean value.",
)

# %% [markdown]
# ## Validate first
#
# There is no observation at your target to check against. But there is at every station, so we hide
# a fifth of them at a time and predict those from the rest. We do so for the model that we
# recommend, and for kriging as the baseline.

# %%
models = {"LocalVine": vc.LocalVine(), "Kriging": vc.Kriging()}
checks = {name: vc.cross_validate(model, network, folds=5) for name, model in models.items()}
scores = vc.scores.summary(checks, network.observations)

# %%
book.table(
    scores,
    f"""Cross-validated scores. CRPS, RMSE and bias are in {study.unit}; coverage is
    the share of observations inside the interval.""",
    digits=3,
)

# %%
best = scores["CRPS"].idxmin()
by_station = checks[best].crps(network.observations).mean()

# %%
book.say(f"""
    `{best}` has the lower CRPS, {scores.loc[best, "CRPS"]:.2f} {study.unit}, so we go on with it.
    Its 95% interval holds {scores.loc[best, "95% coverage"]:.1%} of the hidden observations.
    Places differ: the middle half of the stations score from {by_station.quantile(0.25):.2f} to
    {by_station.quantile(0.75):.2f} {study.unit}, and the hardest scores {by_station.max():.2f}.
    These figures speak for places like the stations, and not for a summit far above them all.
""")

# %% [markdown]
# ## Predict
#
# The targets are a third table, like that of the stations. Ours lists the held-out stations, which
# are in neither file, so that we can look at the answer afterwards.

# %%
study.held_out.stations[list(names)].to_csv(folder / "targets.csv")
targets = vc.read_targets(folder / "targets.csv")
model = models[best].fit(network)
prediction = model.predict(targets)

# %% [markdown]
# A prediction is a distribution for each day and target. `prediction.mean()`,
# `prediction.quantile(0.975)` and `prediction.cdf(0)`, the chance of a value of at most zero, are
# tables of days by targets, which `to_csv` writes.

# %%
observed = study.held_out.observations
last_months = model.predict(targets, dates=year.index[-90:])
book.figure(
    plots.prediction_bands(last_months, observed, study.examples, unit=study.unit, model=best),
    """The last days at two targets: the predicted mean and 95% interval, with the
    observations that the model never saw.""",
    alt="Two time series, each with a predicted line in a shaded band and the observed values.",
)

# %% [markdown]
# ## Keep the model
#
# A [saved model](../book/model-file.md) is one JSON file. When new observations arrive, pass them
# as `given`, and it predicts their days without a new fit.

# %%
model.save(folder / "model.json")
loaded = vc.load(folder / "model.json")
last_week = vc.Network(network.stations, network.observations.iloc[-7:])
update = loaded.predict(targets, given=last_week).mean()
scratch.cleanup()

# %% [markdown]
# The [command line](../book/command-line.md) takes the same steps without Python:
#
# ```sh
# vinecore validate stations.csv values.csv
# vinecore predict stations.csv values.csv targets.csv -o predicted.csv
# ```
#
# ## What we found

# %%
actual = vc.scores.summary({best: prediction}, observed).loc[best]

# %%
assert loaded.predict(targets).mean().equals(prediction.mean())
assert last_week.observations.count().min() == 0 or np.allclose(
    update, prediction.mean().loc[update.index]
)
book.record(expected=scores.loc[best, "CRPS"], actual=actual["CRPS"])
book.say(f"""
    From the two files alone, cross-validation led us to expect a CRPS of
    {scores.loc[best, "CRPS"]:.2f} {study.unit}. At the {len(targets):,} targets it turned out to be
    {actual["CRPS"]:.2f} {study.unit}, and the 95% interval held {actual["95% coverage"]:.1%} of the
    observations. The two scores need not be equal: the targets are other places, and the final fit
    has a quarter more stations than each fold had.
""")

# %% [markdown]
# ## Things to try
#
# - Pass `by="block"` to `cross_validate`. It hides whole regions, which is the fair test if your
#   targets lie away from the stations. How much does the CRPS grow?
# - Put your two files in a folder as `stations.csv` and `observations.csv`, and run
#   `VINECORE_STUDY=that/folder make book`. Every chapter of this book then shows your data.

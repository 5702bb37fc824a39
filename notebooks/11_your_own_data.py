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
# You have a download from a weather service, and a place where nobody measures. This chapter goes
# from those files to a prediction, and to an estimate of how far to trust it. None of it needs the
# theory of the earlier chapters.

# %%
import contextlib
import tempfile
from pathlib import Path

import numpy as np
import pandas as pd

import vinecore as vc
from vinecore import book, plots

study = book.start()
scratch = tempfile.TemporaryDirectory()
folder = Path(scratch.name)

# %% [markdown]
# ## Files as they are served
#
# NOAA's archive GHCN-Daily covers the world. It serves one list of all stations, and one `.dly`
# file for each. The book runs offline, so we *make* such a download: the folded cell
# writes up to a year of the training stations in that layout. It also adds two things that real
# files have. One is a second variable, here without values. The other is a wrong value, flagged as
# NOAA's quality control would.

# %% tags=["hide-input"]
# Stand-in for a download from https://www.ncei.noaa.gov/pub/data/ghcn/daily/
tenths = (10 * study.train.observations.iloc[-365:]).round().dropna(how="all")
tenths = tenths.dropna(axis=1, how="all")
sites = study.train.stations.loc[tenths.columns].fillna({"elevation": -999.9})
if study.name != "eastern-us":
    sites.index = tenths.columns = [f"XX{number:09}" for number in range(len(sites))]
spoilt = tenths.iloc[0].first_valid_index()

line = "{0.Index} {0.lat:8.4f} {0.lon:9.4f} {0.elevation:6.1f}\n".format
(folder / "ghcnd-stations.txt").write_text("".join(map(line, sites.itertuples())))
fields = tenths.map(lambda value: f"{value:5.0f}  7", na_action="ignore").astype(object)
fields.loc[tenths.index[0], spoilt] = "  999 X7"
(folder / "daily").mkdir()
for station, days in fields.items():
    months = []
    for month, part in days.dropna().groupby(lambda day: f"{day:%Y%m}"):
        part = part.set_axis(part.index.day).reindex(range(1, 32), fill_value="-9999   ")
        months += [f"{station}{month}TAVG{''.join(part)}", f"{station}{month}PRCP{'-9999   ' * 31}"]
    (folder / "daily" / f"{station}.dly").write_text("\n".join(months) + "\n")

# %% [markdown]
# The list of stations, and the file of one station, begin like this:

# %% tags=["remove-input", "nbval-ignore-output"]
# The first lines of two files
for path in folder / "ghcnd-stations.txt", folder / "daily" / f"{spoilt}.dly":
    book.verbatim("\n".join(row[:69] for row in path.read_text().splitlines()[:3]))

# %% [markdown]
# There is no header. The list has an id, the latitude, the longitude and the elevation. In the
# `.dly` file a line is a month. It starts with the id, the year and month, and the variable. Then
# each day takes eight characters: five for the value in *tenths* of a degree, and three flags. The
# second flag is blank unless the value failed a check. We can decode a month by hand:

# %% tags=["nbval-ignore-output"]
first_line = (folder / "daily" / f"{spoilt}.dly").read_text().splitlines()[0]
day_fields = [first_line[start : start + 8] for start in range(21, 269, 8)]
by_hand = pd.Series([int(field[:5]) for field in day_fields], index=range(1, 32))
failed = np.array([field[6] != " " for field in day_fields])
by_hand = by_hand.mask(failed | (by_hand == -9999)) / 10
by_hand.head(6).rename_axis("day")

# %% [markdown]
# Table: The days that are shown above, in {eval}`study.unit`. A dash is a gap: −9999, or a flag.

# %% [markdown]
# ## Read them
#
# `read_network` knows these rules, and those of [other layouts](../book/input-formats.md). It takes
# the stations first and then the observations: a file, a folder, or a pattern such as `"*.dly"`.
# With your own files, start here. Try it without options first.

# %%
refusal = "There was no error."
try:
    vc.read_network(folder / "ghcnd-stations.txt", folder / "daily")
except ValueError as error:
    refusal = str(error)

# %% tags=["remove-input"]
# The message, without the name of the temporary folder
book.verbatim(refusal.replace(str(folder / "daily"), "daily"))

# %% [markdown]
# A reader that guesses will sometimes be wrong, and you would never know. So where files leave
# something open, this one stops and names the option that settles it. We follow its advice.

# %%
with contextlib.chdir(folder):
    network = vc.read_network("ghcnd-stations.txt", "daily", variable="TAVG")

# %% tags=["test"]
expected = (tenths / 10).mask(fields == "  999 X7").asfreq("D")[network.stations.index]
np.testing.assert_array_equal(network.observations, expected)
np.testing.assert_allclose(
    network.stations[["lon", "lat"]], sites.loc[expected.columns, ["lon", "lat"]], atol=1e-4
)
first_month = network.observations.loc[f"{tenths.index[0]:%Y-%m}", spoilt].dropna()
assert dict(zip(first_month.index.day, first_month, strict=True)) == by_hand.dropna().to_dict()
assert failed.sum() == 1

# %% [markdown]
# It found {eval}`len(network.stations)` stations and {eval}`len(network.observations)` days, with
# {eval}`network.observations.isna().sum().sum()` of the {eval}`network.observations.size` values
# missing. Tenths have become degrees, and the note counts the flagged value, which is now a gap.
#
# Some faults look like good data, such as a longitude that lost its sign or a station that reports
# in another unit. A map of the stations' means shows most of them at a glance.

# %% tags=["hide-input"]
plots.value_map(network.stations, network.observations.mean(), label=f"Mean ({study.unit})")

# %% [markdown]
# Figure: The mean of each station, as read from the files. Look for a dot in the wrong place, or
# one whose colour neither its neighbours nor its height explain.
#
# Alt: A map with a dot at each station, coloured by its mean value.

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
scores.round(3)

# %% [markdown]
# Table: Cross-validated scores. CRPS, RMSE and bias are in {eval}`study.unit`; coverage is the
# share of observations inside the interval.

# %%
best = scores["CRPS"].idxmin()
by_station = checks[best].crps(network.observations).mean()

# %% [markdown]
# {eval}`best` has the lowest CRPS, {eval}`scores.loc[best, "CRPS"]` {eval}`study.unit`, so we go on
# with it. Its 95% interval holds {eval}`f"{scores.loc[best, '95% coverage']:.1%}"` of the hidden
# observations. Places differ: the middle half of the stations score from
# {eval}`by_station.quantile(0.25)` to {eval}`by_station.quantile(0.75)`, and the hardest scores
# {eval}`by_station.max()`. These figures speak for places like the stations, and not for a summit
# far above them all.
#
# ## Predict
#
# The targets are a table like that of the stations, or the points of a GeoJSON, GeoPackage or
# shapefile. Ours are the held-out stations, so that we can look at the answer afterwards. We save
# them as a German spreadsheet would, with semicolons and decimal commas.

# %%
places = study.held_out.stations[["lon", "lat", "elevation"]]
header = ["Länge", "Breite", "Höhe (m)"]
places.to_csv(folder / "targets.csv", sep=";", decimal=",", header=header, float_format="%.4f")

targets = vc.read_targets(folder / "targets.csv")
model = models[best].fit(network)
prediction = model.predict(targets)

# %% [markdown]
# A prediction is a distribution for each day and target. `prediction.mean()`,
# `prediction.quantile(0.975)` and `prediction.cdf(0)`, the chance of a value of at most zero, are
# tables of days by targets, which `to_csv` writes.

# %%
observed = study.held_out.observations
last_months = model.predict(targets, dates=network.observations.index[-90:])
actual = vc.scores.summary({best: prediction}, observed).loc[best]

# %% tags=["hide-input"]
plots.prediction_bands(last_months, observed, study.examples, unit=study.unit, model=best)

# %% [markdown]
# Figure: The last days at two targets, by their ids: the predicted mean and 95% interval, with the
# observations that the model never saw.
#
# Alt: Two time series, each with a predicted line in a shaded band and the observed values.

# %% [markdown]
# ## Keep the model
#
# A [saved model](../book/model-file.md) is one JSON file. When new observations arrive, pass them
# as `given`, and it predicts their days without a new fit. To see that this loses nothing, we give
# it the last week alone, and compare with what the whole period gave for those days.

# %%
model.save(folder / "model.json")
loaded = vc.load(folder / "model.json")

last_week = vc.Network(network.stations, network.observations.iloc[-7:])
update = loaded.predict(targets, given=last_week)
difference = (update.mean() - prediction.mean()).abs().max(axis=None)

# %% tags=["test"]
assert loaded.predict(targets).mean().equals(prediction.mean())
np.testing.assert_allclose(update.mean(), prediction.mean().iloc[-7:], atol=1e-8)
for level in (0.025, 0.975):
    np.testing.assert_allclose(
        update.quantile(level), prediction.quantile(level).iloc[-7:], atol=1e-8
    )

# %% [markdown]
# The means differ by at most {eval}`f"{difference:.4f}"` {eval}`study.unit`. The
# [command line](../book/command-line.md) takes the same steps without Python:
#
# ```sh
# vinecore validate ghcnd-stations.txt daily --variable TAVG
# vinecore predict ghcnd-stations.txt daily targets.csv --variable TAVG -o predicted.csv
# ```
#
# ## What we found
#
# From the download alone, cross-validation led us to expect a CRPS of
# {eval}`scores.loc[best, "CRPS"]` {eval}`study.unit`. At the {eval}`len(targets)` targets it turned
# out to be {eval}`actual["CRPS"]`, and the 95% interval held
# {eval}`f"{actual['95% coverage']:.1%}"` of the observations. The two scores need not be equal: the
# targets are other places, and the final fit has more stations than each fold had.
#
# To see your data in every chapter, make them
# [a study](../book/input-formats.md#a-folder-as-a-study). To find their faults and fill their gaps,
# see [chapter 13](13_checking_and_filling.py).
#
# ## Exercises
#
# ### A logger whose battery fails
#
# The cell simulates a logger that reads every ten minutes, and stops at 8 on its third morning.
# Read it with `read_network`, which takes a DataFrame as it takes a file. What becomes of the third
# day, and what would pandas' `resample("D").mean()` make of it?

# %%
times = pd.date_range("2025-07-01", "2025-07-03 08:00", freq="10min")
wave = 18 - 6 * np.cos(2 * np.pi * (times.hour + times.minute / 60 - 3) / 24)
logger = pd.DataFrame({"site": "garden", "lon": 8.7, "lat": 50.1, "time": times, "temp": wave})

# Your code here

# %% [markdown]
# #### Solution

# %%
garden = vc.read_network(logger, daily="mean").observations["garden"]
resampled = logger.set_index("time")["temp"].resample("D").mean()

# %% [markdown]
# The first day has the value {eval}`garden.iloc[0]` °C, and the last is
# {eval}`"kept" if resampled.index[-1] in garden.dropna().index else "a gap"`. Pandas gives it
# {eval}`resampled.iloc[-1]` °C, from however few readings. A model would take the mean of a night
# for a cold day.
#
# ### Targets far from the stations
#
# Pass `by="block"` to `cross_validate`. It hides whole regions, which is the fair test if your
# targets lie away from the stations. How much does the CRPS grow?

# %%
# Your code here

# %% [markdown]
# #### Solution

# %%
by_block = vc.cross_validate(models[best], network, folds=5, by="block")
block_crps = by_block.crps(network.observations).mean(axis=None)

# %% [markdown]
# It goes from {eval}`scores.loc[best, "CRPS"]` to {eval}`block_crps` {eval}`study.unit`. A hidden
# region has no station inside it, so the model has to extrapolate.

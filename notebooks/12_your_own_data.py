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
# You have downloaded some files from a weather service, and you want to know the weather at a place
# where nobody measures it. This chapter goes from such files to a prediction, and to an estimate of
# how far you can trust it. The hardest step is often the first, because every service lays out its
# files in its own way. So we begin with a file that cannot be read at the first attempt, and we put
# it right. You need none of the theory of the earlier chapters.

# %%
import contextlib
import tempfile
import textwrap
from pathlib import Path

import numpy as np
import pandas as pd

import vinecore as vc
from vinecore import book, plots

study = book.start()
scratch = tempfile.TemporaryDirectory()
folder = Path(scratch.name)

# %% [markdown]
# ## A download with three surprises
#
# The book runs without the internet, so the folded cell below makes a download for us. It writes
# the last year of the training stations in the style of a national weather service. It also adds a
# second series, which we made up by subtracting 6 from every value. That series stands in for the
# daily minima that such a file often holds as well.

# %% tags=["hide-input"]
# Write stations.csv and download.csv into a temporary folder
truth = study.train.observations.iloc[-365:].round(1).dropna(how="all").dropna(axis=1, how="all")
truth.iloc[1, 0] = np.nan
sites = study.train.stations.loc[truth.columns, ["lon", "lat", "elevation"]]
sites.round(4).to_csv(folder / "stations.csv")

means = truth.rename_axis(index="Date", columns="Station").melt(ignore_index=False).reset_index()
cells = pd.concat([means.assign(Series="MEAN"), means.assign(Series="MIN", value=means.value - 6)])
cells["Value"] = [f"{value:.1f}".replace(".", ",").replace("nan", "n.v.") for value in cells.value]
text = cells[["Station", "Date", "Series", "Value"]].to_csv(
    sep=";", index=False, date_format="%y.%m.%d", lineterminator="\n"
)
_ = (folder / "download.csv").write_text(f"Daily climate report\n\n{text}", encoding="utf-8")

# %% [markdown]
# There are two files. One lists the stations with their coordinates, and the other holds the
# observations. They begin like this:

# %% tags=["remove-input"]
# The first lines of the two files
for name, count in ("stations.csv", 3), ("download.csv", 6):
    book.verbatim("\n".join((folder / name).read_text("utf-8").splitlines()[:count]))

# %% [markdown]
# ## Ask what the reader understands
#
# Before you read new files, pass them to `inspect_files`. It takes the table of stations first, and
# then the observations, which may be one file or a whole folder. It works even when the files
# cannot be read yet, and it returns a text that you can print.

# %%
with contextlib.chdir(folder):
    first_look = vc.inspect_files("stations.csv", "download.csv")

# %% tags=["remove-input"]
# The text
book.verbatim(first_look)

# %% [markdown]
# The reader has skipped the title, split the lines at the semicolons, and given a role to each
# column. Everything that it had to guess is marked as a guess, together with the option that would
# change it. Here all the guesses are right. But the last lines say that the files cannot be read
# yet, and why.
#
# ## Put it right, one option at a time
#
# **The first surprise is the date.** In a date with three parts of two digits each, any part could
# be the year. A wrong guess would move every value to another day, and nobody would notice, so the
# reader does not guess. Instead it tries the possible forms, and suggests the one under which the
# rows are consecutive days. It also tells you the period that results. That is the period of our
# download, so we follow the advice.
#
# `read_network` takes the same arguments as `inspect_files`. The small function below calls it, and
# returns the error message if there is one.


# %%
def attempt(**options):
    try:
        with contextlib.chdir(folder):
            return vc.read_network("stations.csv", "download.csv", **options)
    except ValueError as error:
        return str(error)


second = attempt(date_format="%y.%m.%d")

# %% tags=["remove-input"]
# The message
book.verbatim(textwrap.fill(str(second), 88))

# %% [markdown]
# **The second surprise is a word among the numbers.** Only you can know what it means, so the
# message offers both possibilities. In a file of rain, such a mark often stands for a trace, which
# should be read as 0. Here it means "no value", which is a gap.

# %%
third = attempt(date_format="%y.%m.%d", missing=["n.v."])

# %% tags=["remove-input"]
# The message
book.verbatim(textwrap.fill(str(third), 88))

# %% [markdown]
# **The third surprise lies further down in the file.** Every station has two rows for each day, and
# the column `Series` tells them apart. This is the most dangerous of the three, as we shall see
# below. We keep only the rows of the means.

# %%
network = attempt(date_format="%y.%m.%d", missing=["n.v."], where={"Series": "MEAN"})

# %% [markdown]
# This time the files are read. The network has {eval}`len(network.stations)` stations and
# {eval}`len(network.observations)` days.
#
# ## What the network holds
#
# A network also knows its `kind`, which is temperature, rain or something else, and its `unit`.
# They decide which values are possible, and which rules are used to check them and to fill gaps. A
# column called `Tmax (°F)` would have told the reader both. Ours is only called `Value`, so they
# were guessed from the numbers. The end of the network's description shows the guess.

# %% tags=["hide-input"]
book.verbatim(repr(network))

# %% [markdown]
# A year of values is usually enough for this guess. A few days may not be, and the description then
# says "perhaps". So if you know what your files hold, say so, as in `kind="rain", unit="mm"`. The
# unit only describes the numbers, and does not convert them.
#
# ## Numbers that are no measurements
#
# A word among the numbers stops the reader. A number that stands for something else is more
# dangerous, because it can be read. Some services write 999 for a gap, and some write −1 for a dry
# day. So after reading, the reader holds the values against their kind. To see this, we simulate
# ninety days at one rain gauge, and write −1 on the dry ones.

# %%
random = np.random.default_rng(0)
fallen = np.where(random.random(90) < 0.4, random.gamma(1, 6, 90).round(1) + 0.1, 0)
days = pd.date_range("2025-01-01", periods=90)
gauge = pd.DataFrame({"site": "garden", "lon": 8.7, "lat": 50.1, "date": days})
gauge["rain (mm)"] = np.where(fallen > 0, fallen, -1)

as_written = vc.read_network(gauge)

# %% [markdown]
# The name of the column says that this is rain, and rain cannot be negative. The warning names the
# number and offers two meanings, because the reader cannot know which is right. You have to look
# that up in the provider's documentation. The choice matters a great deal.

# %%
as_gaps = vc.read_network(gauge, missing=[-1])
as_dry = vc.read_network(gauge, replace={-1: 0})
mean_of = {
    "gaps": as_gaps.observations["garden"].mean(),
    "dry": as_dry.observations["garden"].mean(),
}

# %% tags=["test"]
assert (as_written.kind, as_written.unit) == ("rain", "mm")
assert as_written.observations.min(axis=None) == -1
assert np.isclose(mean_of["dry"], fallen.mean()) and mean_of["gaps"] > 2 * mean_of["dry"]

# %% [markdown]
# With −1 as a dry day, the gauge has {eval}`f"{mean_of['dry']:.1f}"` mm a day, which is what fell.
# With −1 as a gap, only the wet days are left, and the mean is {eval}`f"{mean_of['gaps']:.1f}"` mm.
# The second warning has noticed that, since a real gauge has many zeros. Files that have no row at
# all for a dry day are too wet in the same way, and `absent=0` puts those days back.
#
# ## The same steps by hand
#
# Let us return to the download. Each guess and each option corresponds to something that you would
# have to tell pandas, if you read the file yourself.

# %%
rows = pd.read_csv(
    folder / "download.csv", skiprows=2, sep=";", decimal=",", na_values="n.v.", converters={0: str}
)
rows["Date"] = pd.to_datetime(rows["Date"], format="%y.%m.%d")
by_hand = rows[rows["Series"] == "MEAN"].pivot(index="Date", columns="Station", values="Value")

# %% [markdown]
# The table `by_hand` has the same values as the network. Now suppose that we had overlooked the
# column `Series`. The function `pivot_table` silently averages the rows that share a station and a
# day.

# %%
careless = rows.pivot_table(index="Date", columns="Station", values="Value")
bias = (careless - by_hand).mean(axis=None)

# %% tags=["test"]
assert "%y.%m.%d" in first_look and "%d.%m.%y" not in first_look
assert "missing=" in second and "'Series'" in third
for table in truth, by_hand:
    np.testing.assert_array_equal(network.observations, table.asfreq("D")[network.stations.index])

# %% tags=["hide-input"]
station = by_hand.iloc[:60].count().idxmax()
both = {"Only the means": by_hand[station], "Means and minima averaged": careless[station]}
plots.curves(pd.DataFrame(both).iloc[:60], x="", y=book.axis_label(study))

# %% [markdown]
# Figure: The first two months at one station, read rightly and read carelessly.
#
# Alt: Two time series of the same shape, one of which runs a little below the other.

# %% [markdown]
# The careless series is too low by {eval}`f"{-bias:.1f}"` {eval}`study.unit`, and yet it looks like
# perfectly good weather. No later step would reveal the mistake, because all stations share it.
# This is why the reader stops and asks.
#
# Some faults remain that no reader can see, such as a longitude that has lost its minus sign, or a
# station that reports in another unit. So always draw a map of the stations' means.

# %% tags=["hide-input"]
plots.value_map(network.stations, network.observations.mean(), label=book.axis_label(study))

# %% [markdown]
# Figure: The mean over all days at each station, as read from the files. Look for a dot in the
# wrong place, or one whose colour is explained neither by its neighbours nor by its height.
#
# Alt: A map with a dot at each station, coloured by its mean value.

# %% [markdown]
# ## Validate before you predict
#
# At the place that interests you there is no observation, so you cannot check a prediction there.
# At the stations you can. We therefore hide a fifth of the stations, predict their values from the
# others, and repeat this until each station has been hidden once. This is called cross-validation.
# We do it for LocalVine, the model that we recommend, and for kriging, which is the usual baseline.

# %%
models = {"LocalVine": vc.LocalVine(), "Kriging": vc.Kriging()}
checks = {name: vc.cross_validate(model, network, folds=5) for name, model in models.items()}
scores = vc.scores.summary(checks, network.observations)
scores.round(3)

# %% [markdown]
# Table: Cross-validated scores. The CRPS, the RMSE and the bias are in {eval}`study.unit`. Coverage
# is the share of the observations that fell inside the predicted interval.

# %%
best = scores["CRPS"].idxmin()
by_station = checks[best].crps(network.observations).mean()

# %% [markdown]
# The CRPS measures how far a predicted distribution lies from the observation, so lower is better.
# {eval}`best` has the lower CRPS, {eval}`scores.loc[best, "CRPS"]` {eval}`study.unit`, and we go on
# with it. Its 95% interval holds {eval}`f"{scores.loc[best, '95% coverage']:.1%}"` of the hidden
# observations.
#
# Some places are harder to predict than others. At the hardest station, the CRPS is
# {eval}`by_station.max()` {eval}`study.unit`. Keep in mind, too, that these scores apply to places
# like the stations. They say nothing about a summit that lies far above them all.
#
# ## Predict
#
# The places at which you want a prediction are called targets. They come in a table like that of
# the stations, or as the points of a GeoJSON file, a GeoPackage or a shapefile. As our targets we
# take the held-out stations, so that we can compare with their observations afterwards. We save
# them as a German spreadsheet would, to show that `read_targets` needs no options for that.

# %%
in_german = {"name": "Name", "lon": "Länge", "lat": "Breite", "elevation": "Höhe (m)"}
places = study.held_out.stations.filter(in_german).rename(columns=in_german)
places.to_csv(folder / "targets.csv", sep=";", decimal=",", float_format="%.4f")

targets = vc.read_targets(folder / "targets.csv")
model = models[best].fit(network)
prediction = model.predict(targets)

# %% [markdown]
# A prediction is a whole distribution for each day and each target. You can ask it for its mean
# with `prediction.mean()`, or for a quantile with `prediction.quantile(0.975)`. The chance of a
# value of at most zero is `prediction.cdf(0)`. Each answer is a table of days by targets, which you
# can save with `to_csv`.

# %%
observed = study.held_out.observations
last_months = model.predict(targets, dates=network.observations.index[-90:])
actual = vc.scores.summary({best: prediction}, observed).loc[best]

# %% tags=["hide-input"]
plots.prediction_bands(
    last_months, observed, study.examples, unit=study.unit, model=best, variable=study.variable
)

# %% [markdown]
# Figure: The last three months at two targets. The line is the predicted mean, and the band is the
# 95% interval. The model has never seen the observations that are drawn over them.
#
# Alt: Two time series, each with a predicted line in a shaded band and the observed values.

# %% [markdown]
# ## Keep the model
#
# You can [save a fitted model](../book/model-file.md) as one file, and load it later. When new
# observations arrive, you need not fit it again. Pass them as `given`, and the model predicts their
# days. To try this, we give the loaded model only the last week, and compare the result with our
# earlier prediction for the same days.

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
# The two sets of means differ by at most {eval}`f"{difference:.4f}"` {eval}`study.unit`, so nothing
# was lost.
#
# The [command line](../book/command-line.md) takes the same steps without Python. Each option of
# the reader is a flag there:
#
# ```sh
# vinecore inspect stations.csv download.csv
# vinecore predict stations.csv download.csv targets.csv -o predicted.csv \
#     --date-format %y.%m.%d --missing n.v. --where Series=MEAN
# ```
#
# ## What we found
#
# The download could not be read as it came, but we did not have to edit it. Each error message
# named the option that was needed, and three options were enough. A code among the numbers brought
# a warning, but only the provider can say what it means.
#
# Cross-validation then led us to expect a CRPS of {eval}`scores.loc[best, "CRPS"]`
# {eval}`study.unit`. At the {eval}`len(targets)` targets it turned out to be {eval}`actual["CRPS"]`
# {eval}`study.unit`, and the 95% interval held {eval}`f"{actual['95% coverage']:.1%}"` of the
# observations. The two scores need not be equal, because the targets are other places than the
# stations. The final model also has more stations to learn from than the models in the
# cross-validation had.
#
# The page on [input formats](../book/input-formats.md) has recipes for the files of many weather
# services, and one through pandas for layouts that no option reads. It also shows how to make your
# data [a study](../book/input-formats.md#a-folder-as-a-study), so that every chapter runs on them.
# [Chapter 14](14_checking_and_filling.py) finds the faults in a record, and fills its gaps.
#
# ## Exercises
#
# ### A logger whose battery fails
#
# The cell below simulates a logger that takes a reading every ten minutes. Its battery fails at 8
# o'clock on the third morning. Read its table with `read_network`, which accepts a DataFrame in
# place of a file. What becomes of the third day? What would pandas' `resample("D").mean()` make of
# that day?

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
# The reader gives the first day a mean of {eval}`garden.iloc[0]` °C. The third day is
# {eval}`"kept" if resampled.index[-1] in garden.dropna().index else "a gap"`, because a day needs
# readings in most of its hours. Pandas averages whatever readings there are, and gets
# {eval}`resampled.iloc[-1]` °C. That is the mean of a night, which a model would take for a cold
# day.
#
# ### Rain in inches
#
# The cell below writes our simulated rain in inches, under a name that says nothing. Read it so
# that the network knows its kind and its unit. Then read it again, and get millimetres.

# %%
in_inches = gauge.drop(columns="rain (mm)").assign(value=(fallen / 25.4).round(2))

# Your code here

# %% [markdown]
# #### Solution

# %%
described = vc.read_network(in_inches, kind="rain", unit="in")
converted = vc.read_network(in_inches, kind="rain", unit="mm", scale=25.4)
totals = [each.observations["garden"].sum() for each in (described, converted)]

# %% [markdown]
# The gauge has {eval}`f"{totals[0]:.1f}"` inches in all, or {eval}`f"{totals[1]:.0f}"` mm. It is
# `scale` that changes the numbers, and `unit` says what they are afterwards.
#
# ### Targets far from the stations
#
# If your targets lie far from all stations, hiding scattered stations is too easy a test. With
# `by="block"`, `cross_validate` hides whole regions instead. How much does the CRPS grow?

# %%
# Your code here

# %% [markdown]
# #### Solution

# %%
by_block = vc.cross_validate(models[best], network, folds=5, by="block")
block_crps = by_block.crps(network.observations).mean(axis=None)

# %% [markdown]
# The CRPS goes from {eval}`scores.loc[best, "CRPS"]` to {eval}`block_crps` {eval}`study.unit`. No
# station is left inside a hidden region, so the model has to reach much further for its neighbours.

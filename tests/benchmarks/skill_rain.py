"""LocalRain on single days: beside a quantile regression forest, and its reliability."""

import numpy as np
import pandas as pd
from matplotlib import pyplot

import vinecore as vc
from tests.benchmarks import rain_networks
from tests.benchmarks.rain_forest import forest_scores
from tests.benchmarks.rain_networks import CATALONIA, FOLDERS, PAGE
from tests.benchmarks.tables import markdown
from vinecore.plots.style import BLUE, GREEN, GREY, ORANGE, PURPLE, VERMILION

# The forest is slow, so the two are compared on evenly spaced days that hold so many values.
COMPARED_VALUES = 50_000
THRESHOLDS_MM = 0, 10, 30
BINS = [0, 0.02, 0.1, 0.3, 0.5, 0.7, 0.9, 1]
FEWEST_IN_A_BIN = 30
# RMSE and MAE of the predictions that Sekulić et al. (2020) saved, on the same folds and values.
PUBLISHED = {"Inverse distance": (3.791, 1.118), "Random forest (RFSI)": (3.811, 1.135)}


def beside_the_forest(cases):
    rows, ratios = [], []
    for case in cases:
        prediction, table = case.predict(vc.LocalRain()), case.observed
        days = np.arange(0, len(table), -(-table.size // COMPARED_VALUES))
        observed = table.iloc[days]
        forest = np.concatenate([forest_scores(*fold, days) for fold in case.folds], axis=2)
        forest = [pd.DataFrame(each, observed.index, observed.columns) for each in forest]
        crps = prediction.crps(table).iloc[days]
        brier = (prediction.cdf(0).iloc[days] - (observed == 0)) ** 2
        (ratio, low, high), (brier_ratio, _, _) = (
            vc.scores.compare(ours, theirs, block_days=5, seed=0).loc["ratio"]
            for ours, theirs in zip((crps, brier), forest, strict=True)
        )
        ratios.append([ratio, brier_ratio])
        interval = f"{ratio:.3f} ({low:.3f} to {high:.3f})"
        rows.append(
            [case.name, case.sizes, f"{np.nanmean(crps):.3f}", interval, f"{brier_ratio:.3f}"]
        )
    means = np.mean(ratios[: len(FOLDERS)], axis=0)
    rows.insert(len(FOLDERS), ["Mean of these", "", "", *(f"{each:.3f}" for each in means)])
    head = [
        "Network",
        "Stations",
        "CRPS (mm)",
        "CRPS over the forest's",
        "Brier score over the forest's",
    ]
    return markdown(head, rows)


def calibration(cases):
    rows = []
    for case in cases:
        prediction, observed = case.predict(vc.LocalRain()), case.observed.to_numpy()
        seen = ~np.isnan(observed)
        row = [case.name, f"{prediction.mean().to_numpy()[seen].sum() / np.nansum(observed):.1%}"]
        for mm in THRESHOLDS_MM:
            shares = 1 - prediction.cdf(mm).to_numpy()[seen].mean(), (observed[seen] > mm).mean()
            row.append(" / ".join(f"{100 * each:.{1 + (mm > 0)}f}" for each in shares))
        rows.append([*row, f"{vc.scores.coverage(prediction, case.observed, level=0.9):.1%}"])
    head = ["Network", "Total", "Wet days (%)", "Over 10 mm (%)", "Over 30 mm (%)", "90% coverage"]
    return markdown(head, rows)


def reliability(cases):
    figure, panels = pyplot.subplots(
        1, len(THRESHOLDS_MM), figsize=(7.5, 3.2), sharex=True, sharey=True
    )
    colours = BLUE, ORANGE, GREEN, VERMILION, PURPLE, GREY
    for case, colour, marker in zip(cases, colours, "osD^v<", strict=False):
        prediction, observed = case.predict(vc.LocalRain()), case.observed.to_numpy()
        seen = ~np.isnan(observed)
        for axes, mm in zip(panels, THRESHOLDS_MM, strict=True):
            chance = 1 - prediction.cdf(mm).to_numpy()[seen]
            table = pd.DataFrame({"predicted": chance, "observed": observed[seen] > mm})
            groups = table.groupby(np.digitize(chance, BINS[1:-1]))
            bins = groups.mean()[groups.size() >= FEWEST_IN_A_BIN]
            style = {"color": colour, "marker": marker, "markersize": 3.5, "linewidth": 1}
            axes.plot(bins["predicted"], bins["observed"], label=case.name, **style)
    for axes, mm in zip(panels, THRESHOLDS_MM, strict=True):
        axes.axline((0, 0), slope=1, color="black", linewidth=0.6, linestyle=":")
        axes.set(
            title=f"More than {mm} mm" if mm else "A wet day", xlabel="Predicted chance", aspect=1
        )
    panels[0].set_ylabel("Observed share of days")
    figure.legend(handles=panels[0].lines[:-1], loc="outside upper center", ncols=len(cases))
    return figure


def catalan_folds(case):
    prediction, observed = case.predict(vc.LocalRain()), case.observed
    rmse = np.sqrt(np.nanmean((prediction.mean() - observed) ** 2))
    scores = PUBLISHED | {"LocalRain": (rmse, np.nanmean(abs(prediction.quantile(0.5) - observed)))}
    rows = [[name, *(f"{each:.2f}" for each in pair)] for name, pair in scores.items()]
    return markdown(["Method", "RMSE (mm)", "MAE (mm)"], rows)


def main(pages, _):
    cases, pages = rain_networks.selected(pages, untouched=True)
    if cases:
        pages.csv("rain-calibration", calibration(cases))
    if not pages.skipped:
        pages.text("rain-forest", beside_the_forest(cases), PAGE)
        pages.text("rain-catalonia", catalan_folds(rain_networks.case(CATALONIA)), PAGE)
        pages.figure("rain-reliability", reliability(cases[: len(FOLDERS)]))

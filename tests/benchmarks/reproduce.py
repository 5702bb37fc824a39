"""Repeat the paper's study on the German stations, for book/reproducing.md."""

import argparse
import calendar
import sys
import warnings

import pandas as pd
from scipy.stats import norm

import vinecore as vc
from tests.benchmarks.stored import Pages
from tests.benchmarks.tables import markdown
from vinecore import plots
from vinecore.book import examples
from vinecore.copula.families import PARAMETRIC
from vinecore.datasets.dwd_archive import ArchiveError
from vinecore.plots.relief import relief

PAGE = "book/reproducing.md"
VERDICTS = {True: "yes", False: "**no**", None: "inconclusive"}
# Erhardt, Czado and Schepsmeier (2015), Table 1: edges by family, least and greatest tau, mean nu.
PAPER_TREES = [
    (0, 53, 0, 0, 0, 0.591, 0.809, 7.659),
    (1, 38, 1, 7, 5, -0.153, 0.317, 9.908),
    (1, 35, 4, 6, 5, -0.222, 0.356, 10.837),
    (2, 23, 5, 13, 7, -0.180, 0.300, 11.873),
    (1, 21, 9, 9, 9, -0.154, 0.278, 11.843),
    (5, 20, 5, 12, 6, -0.114, 0.285, 12.967),
    (6, 15, 10, 10, 6, -0.193, 0.239, 13.378),
    (5, 18, 4, 7, 12, -0.098, 0.193, 14.888),
    (7, 15, 6, 8, 9, -0.066, 0.279, 14.373),
    (3, 10, 8, 16, 7, -0.128, 0.246, 14.105),
]
# Its Table 2, by DWD id: CRPS of the vine and of the Gaussian model, and the vine's share of wins.
PAPER_SCORES = {
    "07367": (3.20, 2.59, 0.18),
    "00183": (3.11, 3.44, 0.72),
    "07330": (2.25, 2.61, 0.79),
    "00232": (2.73, 2.57, 0.48),
    "00535": (3.00, 2.64, 0.33),
    "07373": (2.32, 3.22, 0.93),
    "00704": (2.32, 2.59, 0.73),
    "00755": (2.54, 2.60, 0.61),
    "06170": (2.65, 2.84, 0.68),
    "01107": (2.33, 2.57, 0.73),
    "01197": (3.22, 2.59, 0.20),
    "01332": (2.64, 2.61, 0.57),
    "01736": (1.84, 2.54, 0.93),
    "01869": (1.98, 2.65, 0.91),
    "03093": (2.21, 2.59, 0.79),
    "00259": (2.22, 3.03, 0.91),
    "04878": (3.66, 2.59, 0.06),
    "04063": (2.36, 2.60, 0.73),
    "05546": (2.72, 2.60, 0.45),
}
PAPER_MEANS = (2.59, 2.71, 0.62)
# Its section 7: the log-likelihood of the residuals, and the number of parameters.
PAPER_FITS = {
    "truncated vine": (-42515, 766),
    "spatial vine": (-46232, 74),
    "spatial Gaussian": (-49096, 3),
}


def beside(ours, theirs, *formats):
    return [f"{a:{f}} ({b:{f}})" for a, b, f in zip(ours, theirs, formats, strict=True)]


def alternating(ours, theirs, *formats):
    pairs = zip(ours, theirs, formats, strict=True)
    return [f"{value:{form}}" for *both, form in pairs for value in both]


def with_the_papers(*names):
    return [head for name in names for head in (name, f"{name} (paper)")]


def structure(pages, model):
    table = model.selected_vine.summary()[[*PARAMETRIC, "min_tau", "max_tau", "mean_nu"]]
    formats, rows = [*["d"] * 5, ".2f", ".2f", ".1f"], []
    for (tree, *ours), theirs in zip(table.itertuples(), PAPER_TREES, strict=True):
        rows.append([tree, *alternating(ours, theirs, *formats)])
    names = "Gaussian", "Student-t", "Clayton", "Gumbel", "Frank"
    head = with_the_papers(*names, "Least tau", "Greatest tau", "Mean nu")
    pages.csv("paper-trees", markdown(["Tree", *head], rows))


def fits(pages, criteria):
    rows = [
        [
            name.capitalize().replace("gauss", "Gauss"),
            *beside(criteria.loc[name, ["loglik", "parameters"]], theirs, ",.0f", ".0f"),
            *(f"{criteria.at[name, column]:,.0f}" for column in ("AIC", "BIC")),
        ]
        for name, theirs in PAPER_FITS.items()
    ]
    head = ["Model", "Log-likelihood", "Parameters", "AIC", "BIC"]
    pages.text("fits", markdown(head, rows), PAGE)


def stations(pages, scores, names):
    formats = [".2f"] * 3
    rows = [
        [names[k], *alternating(scores.loc[k], row, *formats)] for k, row in PAPER_SCORES.items()
    ]
    rows.append(["Mean", *alternating(scores.mean(), PAPER_MEANS, *formats)])
    head = with_the_papers("CRPS of the vine", "CRPS of the Gaussian model", "Share of days won")
    pages.csv("paper-stations", markdown(["Station", *head], rows))


def model_claims(vine, criteria):
    """What the paper says, what we find, and whether the two agree."""
    free, spatial = vine.selected_vine.n_parameters, vine.n_copula_parameters
    yield (
        "The spatial vine needs 41 parameters in place of 733",
        f"{spatial} in place of {free}",
        spatial == 41,
    )
    tested = vc.RVine.select(vine.copula_data(), truncation=20, independence_level=0.05).to_frame()
    shares = (tested["family"] == "independence").groupby(tested["tree"]).mean().loc[10:]
    found = f"{shares.min():.0%} to {shares.max():.0%} in trees 10 to 20"
    yield "From tree 10 on, most edges could be independent", found, shares.min() > 0.5
    predictors = [*vine.predictors, "elevation", "mean_elevation"]
    richer = vc.SpatialVine(degrees="paper", predictors=predictors).fit(vine.network)
    change = (richer.information_criteria() - criteria).at["spatial vine", "BIC"]
    found = f"They change the BIC by {change:+,.0f}"
    yield "Elevation differences are not worth adding", found, change > 0
    orders = {tuple(criteria[c].sort_values().index) for c in ("AIC", "BIC")}
    same = orders == {tuple(PAPER_FITS)}
    behind = criteria["BIC"] - criteria.at["truncated vine", "BIC"]
    found = "The spatial vine is {:,.0f} behind in BIC, and the Gaussian model {:,.0f}"
    found = found.format(*behind[["spatial vine", "spatial Gaussian"]])
    yield "AIC and BIC rank the truncated vine first, the Gaussian model last", found, same


def below_zero(estimate, low, high):
    """Whether a difference is negative, or None if its interval holds zero."""
    return None if low <= 0 <= high else estimate < 0


def difference(scores, reference):
    row = vc.scores.compare(scores, reference, seed=0).loc["difference"]
    return "{:+.3f} °C (95% interval: {:+.3f} to {:+.3f})".format(*row), below_zero(*row)


def score_claims(study, crps, scores):
    vine, gaussian = crps
    found, holds = difference(vine, gaussian)
    found = f"{scores['vine'].mean():.3f} against {scores['gaussian'].mean():.3f} °C, or {found}"
    yield "The vine has the lower mean CRPS, 2.59 against 2.71 °C", found, holds
    won = (scores["wins"] > 0.5).sum()
    yield (
        "The vine wins most days at over two thirds of the stations",
        f"{won} of 19",
        won > 19 * 2 / 3,
    )
    found, holds = difference(gaussian[gaussian.index.month >= 11], vine)
    found = f"Gaussian minus vine in November and December: {found}"
    yield "The Gaussian model is better late in the year", found, holds
    grambek, arkona = scores.loc[list(study.examples), "vine"]
    found = f"{arkona / grambek:.1f} times the CRPS"
    yield "Arkona, beyond the stations' range, is harder than Grambek", found, arkona > grambek


def clue(pages, gaussian, scores):
    """How the paper's scores relate to the width of our predictions, and to our scores."""
    theirs = pd.DataFrame(PAPER_SCORES, ["vine", "gaussian", "wins"]).T
    deviation = (gaussian.quantile(norm.cdf(1)) - gaussian.mean()).iloc[3:].mean()
    ratio = theirs["gaussian"] / deviation
    rows = [
        ["Gaussian", "Our predictive standard deviation", theirs["gaussian"].corr(deviation)],
        ["Gaussian", "Our CRPS", theirs["gaussian"].corr(scores["gaussian"])],
        ["Spatial vine", "Our CRPS", theirs["vine"].corr(scores["vine"])],
    ]
    rows = [[model, ours, f"{correlation:.2f}"] for model, ours, correlation in rows]
    table = markdown(["The paper's CRPS of", "Against", "Correlation"], rows, text_columns=2)
    text = (
        f"The paper's Gaussian scores are {ratio.mean():.2f} times our Gaussian model's predictive "
        f"standard deviation\n({ratio.min():.2f} to {ratio.max():.2f} over the 19 stations)."
    )
    pages.text("clue", f"{text}\n\n{table}", PAGE)


def monthly_errors(errors, station):
    """For chapter 6, which shows this figure whichever study it runs on."""
    days = errors.index
    months = errors[station].groupby([days.month, days.year]).mean().unstack()
    figure = plots.curves(months, x="", y="Observed minus predicted\ndaily mean temperature (°C)")
    figure.axes[0].set_xticks(months.index, calendar.month_abbr[1:])
    figure.axes[0].axhline(0, color="black", linewidth=0.6)
    return figure


def frost_map(study):
    """For the README, which cannot run code."""
    day, stations = examples.frost_day(study, 0), study.train.stations
    maps = vc.LocalVine().fit(study.train).predict_grid(relief(stations), dates=day, thresholds=0)
    label = f"Chance of a mean below 0 °C on {day.day} {day:%B %Y}"
    chance = maps["probability"].sel(time=day, threshold=0)
    return plots.field_maps({label: chance}, stations, colours=["Blues"])


def main(pages):
    try:
        study = vc.load_study("germany")
    except ArchiveError as error:
        sys.exit(f"This needs the German stations: {error}")
    vine, gaussian = models = [
        kind(degrees="paper").fit(study.train) for kind in (vc.SpatialVine, vc.SpatialGaussian)
    ]
    criteria = pd.concat([vine.information_criteria(), gaussian.information_criteria()])
    targets, observed = study.held_out.stations, study.held_out.observations.iloc[3:]
    predictions = [model.predict(targets, seed=0) for model in models]
    crps = [prediction.crps(observed) for prediction in predictions]
    wins, daily = vc.scores.outperformance(*crps), vc.scores.log_score_difference(*crps)
    scores = pd.DataFrame({"vine": crps[0].mean(), "gaussian": crps[1].mean(), "wins": wins})

    claims = [*model_claims(vine, criteria), *score_claims(study, crps, scores)]
    rows = [[claim, found, VERDICTS[holds]] for claim, found, holds in claims]
    pages.text("claims", markdown(["The paper", "Here", "Agrees"], rows, text_columns=3), PAGE)
    structure(pages, vine)
    fits(pages, criteria)
    stations(pages, scores, targets["name"])
    clue(pages, predictions[1], scores)
    pages.figure("frost", frost_map(study))
    pages.figure("arkona", monthly_errors(observed - predictions[0].mean(), study.examples[1]))
    pages.figure("seasons", plots.log_score_differences(daily, "SpatialVine", "SpatialGaussian"))


if __name__ == "__main__":
    warnings.simplefilter("ignore", vc.VinecoreWarning)
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--check", action="store_true", help="write nothing; fail on a drift")
    pages = Pages(checking=parser.parse_args().check)
    main(pages)
    pages.finish()

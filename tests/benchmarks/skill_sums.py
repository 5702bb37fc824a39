"""Whether draws add up: the coverage of sums and differences, and scores of whole vectors."""

import numpy as np
import pandas as pd

import vinecore as vc
from tests.benchmarks import sums
from tests.benchmarks.figures import coverage_dots
from tests.benchmarks.networks import PM10, fitted
from tests.benchmarks.tables import markdown

PAGE = "book/draws.md"
# The coverage of ranks is unbiased for any number of draws, and the stations set its error.
DRAWS = 39
BAND = (0.85, 0.95)
FREEZING = {"°C": 0.0, "°F": 32.0}
ALONE = "independent"


def judge(case, model, alone=False):
    """The coverage of each statistic with its standard error, and the three scores."""
    counts, scores = [], np.zeros(3)
    for seed, (train, held) in enumerate(case.folds):
        prediction = fitted(model, train).predict(held.stations)
        draws = (sums.independent(prediction) if alone else prediction).sample(DRAWS, seed=seed)
        observed, stations = held.observations.to_numpy(), held.stations
        counts.append(sums.coverage(draws, observed, stations, FREEZING.get(case.unit, -np.inf)))
        scores[0] += sums.energy_score(draws, observed)
        scores[1:] += sums.variogram_scores(draws, observed, stations)
    pooled = {name: np.hstack([fold[name] for fold in counts]) for name in counts[0]}
    return {name: sums.share(*x) if x[1].any() else None for name, x in pooled.items()}, scores


def percent(found):
    return "–" if found is None else f"{100 * found[0]:.1f}±{200 * found[1]:.1f}"


def misses(name, coverage):
    """On the German 342 the band must hold. Elsewhere, two standard errors beyond it pass."""
    errors = 0 if name == "Germany, test" else 2
    return [
        f"{name}: the 90% intervals of LocalVine cover {found[0]:.1%} of {statistic.lower()}"
        for statistic, found in coverage.items()
        if found and not BAND[0] - errors * found[1] <= found[0] <= BAND[1] + errors * found[1]
    ]


def extremes(minima, maxima):
    """The share of pairs that cross, and the coverage of minima, maxima and ranges once sorted."""
    crossed, counts = [], []
    for seed, folds in enumerate(zip(minima.folds, maxima.folds, strict=True)):
        low, high = (
            fitted(vc.LocalVine(), train).predict(held.stations).sample(DRAWS, seed=seed)
            for train, held in folds
        )
        crossed.append(np.mean(low > high))
        low, high = np.minimum(low, high), np.maximum(low, high)
        lowest, highest = (held.observations.to_numpy() for _, held in folds)
        pairs = (low, lowest), (high, highest), (high - low, highest - lowest)
        counts.append([sums.single_days(*pair) for pair in pairs])
    shares = [sums.share(*np.hstack(folds)) for folds in zip(*counts, strict=True)]
    return [f"{np.mean(crossed):.2%}", *map(percent, shares)]


def shares_by_statistic(results):
    names = {"`LocalVine`": "LocalVine", "`Kriging`": "Kriging", ALONE: "Independent draws"}
    return pd.DataFrame(
        {
            name: {statistic: x[0] if x else np.nan for statistic, x in results[key][0].items()}
            for key, name in names.items()
        }
    )


def main(pages, cases):
    if not cases:
        return
    pairs = {name: name.replace("minimum", "maximum") for name in cases if "minimum" in name}
    rows = [
        [low, *extremes(cases[low], cases[high])] for low, high in pairs.items() if high in cases
    ]
    if rows:
        head = ["Network", "Above the maximum", "Minimum", "Maximum", "Range"]
        pages.csv("extremes", markdown(head, rows))

    coverages, ratios, dots = [], [], []
    for name, case in cases.items():
        transform = "sqrt" if name == PM10 else None
        model = vc.LocalVine(transform=transform)
        results = {"`LocalVine`": judge(case, model), ALONE: judge(case, model, alone=True)}
        results["`Kriging`"] = judge(case, vc.Kriging(calibrate=True, transform=transform))
        coverages += [[name, key, *map(percent, x[0].values())] for key, x in results.items()]
        dots.append(shares_by_statistic(results))
        with np.errstate(invalid="ignore"):
            over_alone = results["`LocalVine`"][1] / results[ALONE][1]
        ratios.append([name, *(f"{ratio:.3f}" for ratio in over_alone)])
        pages.faults += misses(name, results["`LocalVine`"][0])
    head = ["Network", "Draws", *results[ALONE][0]]
    pages.csv("sums", markdown(head, coverages, text_columns=2))
    pages.figure("sums", coverage_dots(pd.concat(dots), 90, "Cases inside the 90% interval (%)"))
    head = ["Network", "Energy, 30 days", "Variogram, next day", "Variogram, nearest place"]
    pages.csv("joint-scores", markdown(head, ratios))

"""What non-Gaussian dependence is worth for rain, judged inside a training set of each network."""

import numpy as np
from scipy.optimize import minimize

import vinecore as vc
from tests.benchmarks import censored_vine, networks, rain_networks
from tests.benchmarks.tables import markdown

TUNING_CASES, SCORED_CASES = 3000, 4000
TUNING_PARTICLES = 16
GAUSSIAN = "gaussian", "gaussian"


def tuned(cases, families, start, steps):
    """The least mean CRPS that a short search finds, and its parameters."""
    options = {"maxfev": steps, "initial_simplex": start + np.array([[0, 0], [0.8, 0], [0, 0.8]])}
    best = minimize(
        lambda x: censored_vine.crps(cases, *families, x, TUNING_PARTICLES).mean(),
        start,
        method="Nelder-Mead",
        options=options,
    )
    return best.fun, best.x


def chosen_vines(cases):
    """The Gaussian vine and the best other one, each as its families and its parameters.

    Each family is tried in the first tree, and the best of them in all trees too.
    """
    gaussian = tuned(cases, GAUSSIAN, np.zeros(2), 16)[1]
    tried = {
        (first, "gaussian"): tuned(cases, (first, "gaussian"), gaussian, 6)
        for first in censored_vine.FAMILIES
    }
    (first, _), (_, start) = min(tried.items(), key=lambda item: item[1][0])
    for families in (first, "gaussian"), (first, first):
        tried[families] = tuned(cases, families, start, 10)
    best = min(tried, key=lambda families: tried[families][0])
    return (*GAUSSIAN, gaussian), (*best, tried[best][1])


def compared(case):
    """The chosen families, and the summed CRPS of the two vines and of LocalRain."""
    totals, vines = np.zeros(3), None
    for train, held in networks.in_folds(case.folds[0][0]):
        model = vc.LocalRain().fit(train)
        vines = vines or chosen_vines(censored_vine.cases_of(model, train, TUNING_CASES))
        cases = censored_vine.cases_of(model, held, SCORED_CASES)
        ours = model.predict(held.stations).crps(held.observations).to_numpy()
        theirs = [censored_vine.crps(cases, *vine).sum() for vine in vines]
        totals += [*theirs, ours[cases.days, cases.station[:, None]].sum()]
    return vines[1][:2], totals


def main(pages, _):
    cases, pages = rain_networks.selected(pages)
    if pages.skipped:
        return
    rows, ratios = [], []
    for case in cases:
        families, totals = compared(case)
        ratios.append(totals[1:] / totals[0])
        rows.append([case.name, *families, *(f"{ratio:.3f}" for ratio in ratios[-1])])
    rows.append(["Mean", "", "", *(f"{ratio:.3f}" for ratio in np.mean(ratios, axis=0))])
    head = ["Network", "First tree", "Later trees", "That vine", "LocalRain"]
    pages.csv("rain-vine", markdown(head, rows, text_columns=3))

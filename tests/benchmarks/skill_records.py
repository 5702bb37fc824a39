"""Filling against scikit-learn's IterativeImputer, and checking against titanlib."""

import copy
import warnings
from importlib.util import find_spec

import numpy as np
import pandas as pd
from scipy.ndimage import label
from scipy.stats import rankdata

import vinecore as vc
from tests.benchmarks import networks
from tests.benchmarks.tables import markdown
from vinecore.records.neighbours import nearest

PAGE = "book/records.md"
HIDDEN, PLANTED = 0.12, 0.002
FILLING = ["Network", "Stations", "Error", "Imputer's", "Ratio", "Covered, short", "Covered, long"]
CHECKING = ["Network", "Planted", "Unspoilt flagged", "Found", "titanlib", "titanlib on anomalies"]
VINES = ["Network", "Least squares", "Vine on the values", "Vine on the differences"]


def hidden_runs(network, longest, seed):
    """Days x stations: observed values in runs of 1 to ``longest`` days."""
    rng, hidden = np.random.default_rng(seed), np.zeros(network.observations.shape, bool)
    (days, stations), count = hidden.shape, 0
    while count < HIDDEN * hidden.size:
        length = rng.integers(1, longest + 1)
        start = rng.integers(days - length + 1)
        run = hidden[start : start + length, rng.integers(stations)]
        count += length - run.sum()
        run[:] = True
    return hidden & network.observations.notna().to_numpy()


def imputed(values, **options):
    from sklearn.exceptions import ConvergenceWarning
    from sklearn.experimental import enable_iterative_imputer  # noqa: F401
    from sklearn.impute import IterativeImputer

    with warnings.catch_warnings():
        warnings.simplefilter("ignore", ConvergenceWarning)
        return IterativeImputer(keep_empty_features=True, **options).fit_transform(values.copy())


def filling(network):
    """Our error, the imputer's, and the coverage of short and of long gaps."""
    truth = network.observations
    longest = min(30, len(truth) // 3)

    def fill(hidden):
        filled = vc.fill_gaps(vc.Network(network.stations, truth.mask(hidden)))
        return filled.mean(), np.abs(filled.pit(truth).to_numpy() - 0.5) < 0.475

    hidden, short = hidden_runs(network, longest, seed=0), hidden_runs(network, 3, seed=0)
    (mean, covered), peer = fill(hidden), imputed(truth.mask(hidden).to_numpy())
    runs = label(hidden, [[0, 1, 0]] * 3)[0]
    long = hidden & (np.bincount(runs.ravel())[runs] > longest / 2)
    errors = (np.abs(each - truth).to_numpy()[hidden].mean() for each in (mean, peer))
    return *errors, fill(short)[1][short].mean(), covered[long].mean()


def filling_row(name, network, result):
    ours, theirs, short, long = result
    errors = (f"{each:.3f}" for each in (ours, theirs, ours / theirs))
    return [name, len(network.stations), *errors, f"{short:.1%}", f"{long:.1%}"]


def titanlib_scores(network, days):
    """The spatial consistency test's scores on these days: of the values, and of the anomalies."""
    import titanlib

    table, stations = network.observations, network.stations
    places = stations[["lat", "lon"]].assign(height=stations["elevation"].fillna(0)).to_numpy(float)
    scores = np.zeros((2, *table.shape))
    for each, values in zip(
        scores, [table.to_numpy(), (table - table.mean()).to_numpy()], strict=True
    ):
        for day in days:
            known = ~np.isnan(values[day])
            if known.sum() < 6:
                continue
            points, ones = titanlib.Points(*places[known].T.copy()), np.ones(known.sum())
            # Up to 100 stations a box, 200 m in height. Thresholds that nothing reaches leave the
            # scores, to be cut at our rate of false alarms.
            inner_m = 2000e3 if len(stations) <= 100 else 100e3
            each[day, known] = titanlib.sct(
                points, values[day, known], 5, 100, inner_m, 3000e3, 1, 20, 100, 10e3, 200,
                1e9 * ones, 1e9 * ones, 0.5 * ones,
            )[1]  # fmt: skip
    return np.nan_to_num(scores)


def single_errors(truth, unit, rng):
    """Days x stations: 0, but for a few observed values, which are off by 3 to 10 °C."""
    bad = truth.notna().to_numpy() & (rng.random(truth.shape) < PLANTED)
    sizes = rng.uniform(3, 10, truth.shape) * rng.choice([-1, 1], truth.shape)
    return bad * sizes * (1.8 if unit == "°F" else 1.0)


def checking(network, unit):
    """Errors planted, the share of unspoilt values flagged, and what we and titanlib find."""
    truth = network.observations
    known, found, false, peer_bad, peer_good = truth.notna().to_numpy(), [], [], [], []
    # A small network is spoilt several times over, to have errors enough to count.
    for seed in range(int(np.ceil(40 / (PLANTED * known.sum())))):
        errors = single_errors(truth, unit, np.random.default_rng([seed, 0, 7]))
        spoilt, bad = vc.Network(network.stations, truth + errors), errors != 0
        flags = vc.check(spoilt).flags.to_numpy()
        found += list(flags[bad])
        false += list(flags[known & ~bad])
        # titanlib judges each day alone, so every day with an error and a sample of others will do.
        sample = np.arange(len(truth)) % max(len(truth) // 365, 1) == 0
        scores = titanlib_scores(spoilt, np.flatnonzero(sample | bad.any(axis=1)))
        peer_bad.append(scores[:, bad])
        peer_good.append(scores[:, known & ~bad & sample[:, None]])
    limits = np.quantile(np.hstack(peer_good), 1 - np.mean(false), axis=1, keepdims=True)
    peers = (np.hstack(peer_bad) > limits).mean(axis=1)
    return len(found), np.mean(false), np.mean(found), *peers


def checking_row(name, result):
    planted, false, *found = result
    return [name, planted, f"{false:.2%}", *(f"{share:.0%}" for share in found)]


def vine_median(train, test):
    """The median of the first column given the others, from a vine on ranks."""
    vine = vc.RVine.select(rankdata(train, axis=0) / (len(train) + 1), threads=1)
    given = [np.searchsorted(np.sort(a), b) for a, b in zip(train.T, test.T, strict=True)]
    levels = (np.arange(200) + 0.5) / 200
    u = np.repeat((np.column_stack(given) + 0.5) / (len(train) + 1), len(levels), axis=0)
    u[:, 0] = np.tile(levels, len(test))
    log_density = vine.logpdf(u, threads=1).reshape(len(test), -1)
    cdf = np.cumsum(np.exp(log_density - log_density.max(axis=1, keepdims=True)), axis=1)
    middle = [np.interp(row[-1] / 2, row, levels + 0.5 / len(levels)) for row in cdf]
    return np.quantile(train[:, 0], np.minimum(middle, 1))


def vines(network):
    """Errors at six stations from their four nearest, fitted to every other month."""
    table, near, errors = network.observations, nearest(network.stations, 4), []
    anomalies = table - table.groupby(table.index.month).transform("mean")
    for station in np.linspace(0, len(near) - 1, 6).astype(int):
        group = anomalies.iloc[:, [station, *near[station]]].dropna()
        odd, values = group.index.month % 2 == 1, group.to_numpy()
        if min(odd.sum(), (~odd).sum()) < 100:
            continue
        terms = np.column_stack([np.ones(len(values)), values[:, 1:]])
        line = terms[~odd] @ np.linalg.lstsq(terms[odd], values[odd, 0], rcond=None)[0]
        mean = values[:, 1:].mean(axis=1)
        apart = np.column_stack([values[:, :-1] - mean[:, None], mean])
        fits = line, vine_median(values[odd], values[~odd])
        fits += (mean[~odd] + vine_median(apart[odd], apart[~odd]),)
        errors.append([np.abs(fit - values[~odd, 0]).mean() for fit in fits])
    return np.mean(errors, axis=0) if errors else None


def whole(case):
    """All stations of a case."""
    train, held = case.folds[0]
    both = [each.stations for each in (train, held)], [each.observations for each in (train, held)]
    return vc.Network(pd.concat(both[0]), pd.concat(both[1], axis=1))


def reported(case):
    """The settings were chosen on the other half of these networks' stations."""
    network = whole(case)
    if case.name not in networks.FOLDERS:
        return network
    ids = networks.read(networks.FOLDERS[case.name][0]).stations.index[::2]
    return network.select(ids.intersection(network.stations.index))


def chosen_cases(pages, cases):
    """The cases to score, and pages that keep the others' rows. A check takes only one."""
    names = [name for name in cases if name != networks.PM10]
    if pages.checking:
        names = sorted(names, key=lambda name: name != "Eastern US")[:1]
    pages = copy.copy(pages)
    pages.skipped = pages.skipped | (cases.keys() - names)
    return pages, {name: cases[name] for name in names}


def chosen_networks(pages, cases):
    """The same, with each case's reported stations and its unit."""
    pages, cases = chosen_cases(pages, {k: v for k, v in cases.items() if k != "Germany, test"})
    return pages, {name: (reported(case), case.unit) for name, case in cases.items()}


def main(pages, cases):
    filled, checked, fitted = [], [], []
    pages, chosen = chosen_networks(pages, cases)
    for name, (network, unit) in chosen.items():
        filled.append(filling_row(name, network, filling(network)))
        if find_spec("titanlib"):
            checked.append(checking_row(name, checking(network, unit)))
        if (errors := vines(network)) is not None:
            fitted.append([name, *(f"{error:.3f}" for error in errors)])
    tables = ("filling", FILLING, filled), ("checking", CHECKING, checked), ("vines", VINES, fitted)
    for marker, head, rows in tables:
        if rows:
            pages.csv(f"records-{marker}", markdown(head, rows))

"""What knowing the site adds, to LocalVine and to kriging with the same columns."""

import pandas as pd

import vinecore as vc
from tests.benchmarks.tables import markdown
from vinecore.network import screening
from vinecore.sites.features import Surroundings
from vinecore.validation import joined

# The most that the CRPS may be over that of sites=False: by default, and with the terrain.
MOST = {
    "Germany, test": (0.965, 0.945),
    "Spain, minimum": (0.92, 0.92),
    "Spain, maximum": (0.92, 0.92),
    "Catalonia, minimum": (1.01, 0.93),
}
MOST_ELSEWHERE, COVERAGE = (1.01, 1.01), (0.93, 0.97)

# Kriging shrinks nothing, so it may do better with only the main features.
MAIN_FEATURES = ["above_floor", "coast", "town", "height"]


def kriging_with_features(case, only=None):
    """The stronger kriging, with features of the default LocalVine as its covariates."""
    parts = []
    for train, held in case.folds:
        stations, targets = train.stations, held.stations
        if screening.uses_elevation(stations):
            targets = screening.with_elevation(targets, stations, "target")
            stations = screening.with_elevation(stations, stations, "station")
        surroundings = Surroundings.of(stations, None)
        names = [f"site_{name}" for name in surroundings.names]
        chosen = [f"site_{name}" for name in surroundings.names if not only or name in only]
        stations, targets = (
            places.join(pd.DataFrame(surroundings(places), places.index, names))
            for places in (stations, targets)
        )
        model = vc.Kriging(covariates=chosen, calibrate=True)
        parts.append(model.fit(vc.Network(stations, train.observations)).predict(targets))
    return joined(parts)


def main(pages, cases):
    rows = []
    for name, case in cases.items():
        ours = [case.predict(vc.LocalVine())]
        if case.terrain:
            ours.append(case.predict(vc.LocalVine(terrain=case.terrain)))
        others = [case.predict(vc.Kriging(calibrate=True))]
        others += [kriging_with_features(case, only) for only in (MAIN_FEATURES, None)]
        plain = case.predict(vc.LocalVine(sites=False)).crps(case.observed).mean(axis=None)
        ratios = [each.crps(case.observed).mean(axis=None) / plain for each in (*others, *ours)]
        covered = [vc.scores.coverage(each, case.observed) for each in ours]

        cells = [f"{ratio:.3f}" for ratio in ratios] + [""] * (not case.terrain)
        shares = [f"{100 * share:.1f}" for share in covered] + [""] * (not case.terrain)
        rows.append([name, case.unit, f"{plain:.3f}", *cells, *shares])
        if name.endswith("(yours)"):
            continue
        for ratio, most in zip(ratios[len(others) :], MOST.get(name, MOST_ELSEWHERE), strict=False):
            if not ratio <= most:
                pages.faults.append(f"{name}: the ratio to sites=False is above {most}")
        if not all(COVERAGE[0] <= share <= COVERAGE[1] for share in covered):
            pages.faults.append(f"{name}: with sites, the intervals are not calibrated")
    head = ["Network", "Unit", "CRPS of LocalVine without sites", "Ratio of kriging"]
    head += ["Ratio with three features", "Ratio with all", "Ratio of LocalVine"]
    head += ["Ratio with terrain", "95% coverage of LocalVine (%)", "95% coverage with terrain (%)"]
    pages.csv("temperature-sites", markdown(head, rows))

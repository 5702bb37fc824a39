"""What it costs in skill that LocalVine keeps its neighbours through gaps."""

import copy
from dataclasses import replace

import numpy as np

import vinecore as vc
from tests.benchmarks import networks
from tests.benchmarks.skill_records import chosen_cases
from tests.benchmarks.tables import markdown
from tests.simulated import with_gaps
from vinecore.field.limits import Limits
from vinecore.scores import coverage
from vinecore.validation import joined

YEAR = 365
# By how much the CRPS may rise, as a share, and the coverage may move, in percentage points.
MOST_CRPS, MOST_COVERAGE = 0.003, 0.5


def last_year(network):
    return vc.Network(network.stations, network.observations.iloc[-YEAR:])


def silent_regions(network):
    """Each month, the outer quarter of the stations on another side of the network is silent."""
    values, lon, lat = network.observations, network.stations["lon"], network.stations["lat"]
    regions = np.array([side <= side.quantile(0.25) for side in (lon, lat, -lon, -lat)])
    return vc.Network(network.stations, values.mask(regions[values.index.month % len(regions)]))


RECORDS = {
    "Own gaps": lambda network: network,
    "30% removed": lambda network: with_gaps(network, 0.3),
    "A silent region": silent_regions,
}


def choosing_afresh(model):
    """The same fit, but a target chooses its neighbours again as soon as one is missing."""
    model = copy.copy(model)
    model._fitted = replace(model._fitted, limits=Limits(gap_tolerance=0))
    return model


def scores(case, models, record):
    """The CRPS, and the coverage of 95% intervals in percent."""
    prediction = joined(
        [
            model.predict(held.stations, given=record(last_year(train)))
            for model, (train, held) in zip(models, case.folds, strict=True)
        ]
    )
    crps = np.nanmean(prediction.crps(case.observed))
    return crps, 100 * coverage(prediction, case.observed)


def changes(case, record):
    models = [networks.fitted(vc.LocalVine(), train) for train, _ in case.folds]
    kept, afresh = (scores(case, each, record) for each in (models, map(choosing_afresh, models)))
    return kept[0] / afresh[0] - 1, kept[1] - afresh[1]


def main(pages, cases):
    (pages, cases), rows = chosen_cases(pages, cases), []
    for name, case in cases.items():
        found = [changes(case, record) for record in RECORDS.values()]
        for record, (crps, points) in zip(RECORDS, found, strict=True):
            rows.append([name, record, f"{crps:+z.2%}", f"{points:+z.1f}"])
        if any(crps > MOST_CRPS or abs(points) > MOST_COVERAGE for crps, points in found):
            pages.faults.append(f"keeping the neighbours through gaps costs too much in {name}")
    if rows:
        head = ["Network", "Record", "Change in the CRPS", "Change in the 95% coverage, in points"]
        pages.csv("gap-skill", markdown(head, rows))

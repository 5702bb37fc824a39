"""Above the stations: the lowest three quarters of a network predict its highest twelfth."""

import numpy as np

from tests.benchmarks import hard_splits
from tests.benchmarks.tables import markdown

# The least coverage that is demanded: of the mean over the networks, and of each one.
MEAN_COVERAGE, LEAST_COVERAGE = 0.90, 0.70


def main(pages, cases):
    networks, pages = hard_splits.chosen(pages, cases)
    rows, shares = [], []
    for name, network in networks.items():
        if network.stations["elevation"].isna().all():
            continue
        train, held = hard_splits.summits(network)
        found = hard_splits.scores(train, held)
        climb = held.stations["elevation"].mean() - train.stations["elevation"].max()
        rows.append([name, f"{climb:,.0f} m", f"{found.bias:+.1f}", *hard_splits.cells(found)])
        shares.append(found.coverage)
        if not found.coverage >= LEAST_COVERAGE:
            pages.faults.append(f"{name}: above the stations, the intervals are too narrow")
    if not rows:
        return
    if not (pages.skipped or np.mean(shares) >= MEAN_COVERAGE):
        pages.faults.append("above the stations, the intervals are too narrow on average")
    head = ["Network", "Above the highest station", "Bias", *hard_splits.HEAD]
    pages.text("summits", markdown(head, rows), hard_splits.PAGE)

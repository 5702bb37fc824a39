"""Small networks: 5, 10 or 20 stations of one region predict five others among them."""

import pandas as pd

from tests.benchmarks import hard_splits
from tests.benchmarks.tables import markdown

UNTOUCHED = True
SIZES, DRAWS = (5, 10, 20), 16
# The coverage that is demanded: of the mean over the networks, and of each one.
MEAN_COVERAGE, LEAST_COVERAGE = (0.93, 0.97), 0.90


def mean_scores(network, size):
    return hard_splits.mean_scores(hard_splits.region(network, size, seed) for seed in range(DRAWS))


def main(pages, cases):
    networks, pages = hard_splits.chosen(pages, cases)
    if not networks:
        return
    summaries = []
    for size in SIZES[:1] if pages.checking else SIZES:
        table = pd.DataFrame({name: mean_scores(each, size) for name, each in networks.items()}).T
        rows = [[name, *hard_splits.cells(found)] for name, found in table.iterrows()]
        pages.csv(f"regions-of-{size}", markdown(["Network", *hard_splits.HEAD], rows))
        summaries.append([size, *hard_splits.summary(table)])
        coverage = hard_splits.for_design(table).coverage
        for name in coverage.index[~(coverage >= LEAST_COVERAGE)]:
            pages.faults.append(f"{name}: with {size} stations, the intervals are too narrow")
        if not (pages.skipped or MEAN_COVERAGE[0] <= coverage.mean() <= MEAN_COVERAGE[1]):
            pages.faults.append(f"with {size} stations, the intervals are not calibrated")
    if not pages.skipped:
        head = ["Stations", *hard_splits.SUMMARY_HEAD]
        pages.text("regional", markdown(head, summaries), hard_splits.PAGE)

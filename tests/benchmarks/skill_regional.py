"""Small networks: 5, 10 or 20 stations of one region predict five others among them."""

import pandas as pd

from tests.benchmarks import hard_splits
from tests.benchmarks.tables import markdown

SIZES, DRAWS = (5, 10, 20), 16
# The coverage that is demanded: of the mean over the networks, and of each one.
MEAN_COVERAGE, LEAST_COVERAGE = (0.93, 0.97), 0.90


def mean_scores(network, size):
    splits = (hard_splits.region(network, size, seed) for seed in range(DRAWS))
    return pd.DataFrame([hard_splits.scores(*split) for split in splits]).mean()


def summary(size, table):
    """Each network counts alike, whatever its unit."""
    ratios = table.crps / table.kriging_crps
    shares = table.coverage, table.kriging_coverage
    cells = [f"{each.mean():.1%} ({each.min():.1%} to {each.max():.1%})" for each in shares]
    return [size, f"{ratios.mean():.2f} ({ratios.min():.2f} to {ratios.max():.2f})", *cells]


def main(pages, cases):
    networks, pages = hard_splits.chosen(pages, cases)
    if not networks:
        return
    summaries = []
    for size in SIZES[:1] if pages.checking else SIZES:
        table = pd.DataFrame({name: mean_scores(each, size) for name, each in networks.items()}).T
        if size == min(SIZES):
            rows = [[name, *hard_splits.cells(found)] for name, found in table.iterrows()]
            head = [f"Regions of {size} stations", *hard_splits.HEAD]
            pages.text("smallest-regions", markdown(head, rows), hard_splits.PAGE)
        summaries.append(summary(size, table))
        for name in table.index[~(table.coverage >= LEAST_COVERAGE)]:
            pages.faults.append(f"{name}: with {size} stations, the intervals are too narrow")
        if not (pages.skipped or MEAN_COVERAGE[0] <= table.coverage.mean() <= MEAN_COVERAGE[1]):
            pages.faults.append(f"with {size} stations, the intervals are not calibrated")
    if not pages.skipped:
        head = ["Stations", *hard_splits.HEAD[1:]]
        pages.text("regional", markdown(head, summaries), hard_splits.PAGE)

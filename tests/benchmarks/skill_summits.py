"""Above the stations: the lowest three quarters of a network predict its highest twelfth."""

import pandas as pd

from tests.benchmarks import hard_splits
from tests.benchmarks.tables import markdown

UNTOUCHED = True
# The least coverage that is demanded: of the mean over the networks, and of each one.
MEAN_COVERAGE, LEAST_COVERAGE = 0.90, 0.70


def main(pages, cases):
    networks, pages = hard_splits.chosen(pages, cases)
    rows, scores = [], {}
    for name, network in networks.items():
        if network.stations["elevation"].isna().all():
            continue
        train, held = hard_splits.summits(network)
        found = scores[name] = hard_splits.scores(train, held)
        climb = held.stations["elevation"].mean() - train.stations["elevation"].max()
        rows.append([name, f"{climb:.0f}", f"{found.bias:+.1f}", *hard_splits.cells(found)])
    if not rows:
        return
    head = ["Network", "Metres above the highest station", "Bias", *hard_splits.HEAD]
    pages.csv("summits", markdown(head, rows))
    table = pd.DataFrame(scores).T
    coverage = hard_splits.for_design(table).coverage
    for name in coverage.index[~(coverage >= LEAST_COVERAGE)]:
        pages.faults.append(f"{name}: above the stations, the intervals are too narrow")
    if pages.skipped:
        return
    if not coverage.mean() >= MEAN_COVERAGE:
        pages.faults.append("above the stations, the intervals are too narrow on average")
    summary = markdown(hard_splits.SUMMARY_HEAD, [hard_splits.summary(table)], text_columns=0)
    pages.text("summits", summary, hard_splits.PAGE)

"""Short records: five stations with 1, 7 or 19 days predict places among them and above them."""

import pandas as pd

from tests.benchmarks import hard_splits
from tests.benchmarks.tables import markdown

UNTOUCHED = True
STATIONS = 5
# For each number of days, the number of regions. A single day gives few values to score.
DRAWS = {1: 16, 7: 8, 19: 8}
# For each kind of target, its split, and the least coverage of the mean over the networks.
TARGETS = {"among": (hard_splits.region, 0.90), "above": (hard_splits.hillside, 0.88)}


def table_of(networks, split, days):
    """Networks x scores. A network without such targets has no row."""
    rows = {}
    for name, network in networks.items():
        splits = [split(network, STATIONS, seed, days) for seed in range(DRAWS[days])]
        if any(splits):
            rows[name] = hard_splits.mean_scores(filter(None, splits))
    return pd.DataFrame(rows).T


def main(pages, cases):
    networks, pages = hard_splits.chosen(pages, cases)
    if not networks:
        return
    rows, summaries = [], []
    for where, (split, least) in TARGETS.items():
        for days in DRAWS:
            table = table_of(networks, split, days)
            rows += [[name, where, days, *hard_splits.cells(row)] for name, row in table.iterrows()]
            if pages.skipped:
                continue
            summaries.append([where.capitalize(), days, *hard_splits.summary(table)])
            if not hard_splits.for_design(table).coverage.mean() >= least:
                pages.faults.append(f"with {days} days, intervals {where} stations are too narrow")
    pages.csv("short-records", markdown(["Network", "Targets", "Days", *hard_splits.HEAD], rows))
    if summaries:
        head = ["Targets", "Days", *hard_splits.SUMMARY_HEAD]
        pages.text("short-records", markdown(head, summaries), hard_splits.PAGE)

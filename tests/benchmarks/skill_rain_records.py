"""Checking and filling rain: the storms that are lost, the slips that are found, and the totals."""

import numpy as np

import vinecore as vc
from tests.benchmarks import rain_networks, sums
from tests.benchmarks.tables import markdown

# One in so many days of at least 5 mm gets ten times its value.
SLIP_RATE, SLIP_MM = 0.01, 5
# Each value is hidden once, in a run of so many days, along with a fifth of the others.
GAP_DAYS, ROUNDS, DRAWS = 20, 5, 19


def checking(network, rng):
    table, findings = network.observations, vc.check(network).findings
    outliers = findings.query("kind == 'outlier'").itertuples()
    lost = sum(table.loc[each.start : each.end, each.station].sum() for each in outliers)
    # Small networks are spoilt several times, so that each has a few hundred slips.
    heavy, found = (table >= SLIP_MM).to_numpy(), []
    while len(found) < 200:
        slipped = heavy & (rng.random(table.shape) < SLIP_RATE)
        report = vc.check(vc.Network(network.stations, table.mask(slipped, 10 * table)))
        found += report.flags.to_numpy()[slipped].tolist()
    return [f"{lost / np.nansum(table):.2%}", f"{np.mean(found):.0%}"]


def gap_totals(filled, table, hidden):
    """How often the 90% interval of the draws covers the total of a hidden run."""
    drawn, truth = (
        sums.periods(each, GAP_DAYS).sum(axis=-2)
        for each in (filled.sample(DRAWS, seed=0), table.to_numpy())
    )
    hits = sums.covered((drawn < truth).sum(axis=0), (drawn == truth).sum(axis=0), DRAWS)
    return hits[sums.periods(hidden, GAP_DAYS).all(axis=1) & ~np.isnan(truth)].mean()


def filling(network, rng):
    table, observed = network.observations, network.observations.to_numpy()
    runs = rng.integers(ROUNDS, size=(len(table) // GAP_DAYS + 1, table.shape[1]))
    rounds, seen = np.repeat(runs, GAP_DAYS, axis=0)[: len(table)], ~np.isnan(observed)
    mean, median, draw = results = np.empty((3, *table.shape))
    for number in range(ROUNDS):
        hidden = rounds == number
        filled = vc.fill_gaps(vc.Network(network.stations, table.mask(hidden)))
        each = [filled.mean(), filled.quantile(0.5), filled.sample(1, seed=number)[0]]
        results[:, hidden] = np.array(each)[:, hidden]
    totals = [f"{each[seen].sum() / observed[seen].sum():.1%}" for each in (mean, median)]
    dry = " / ".join(f"{100 * np.mean(each[seen] == 0):.1f}" for each in (draw, observed))
    return [*totals, dry, f"{gap_totals(filled, table, hidden):.0%}"]


def records(cases):
    rows = []
    for case in cases:
        network, rng = rain_networks.network(case.name), np.random.default_rng(0)
        rows.append([case.name, *checking(network, rng), *filling(network, rng)])
    head = ["Rain in outliers", "Slips found", "Total of means", "Total of medians", "Dry days (%)"]
    return markdown(["Network", *head, "Gap totals covered"], rows)


def main(pages, _):
    cases, pages = rain_networks.selected(pages, untouched=True)
    if cases:
        pages.csv("rain-records", records(cases))

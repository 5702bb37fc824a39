"""How LocalVine's cost grows with the stations and with gaps, on simulated networks."""

import numpy as np

import vinecore as vc
from tests import simulated
from tests.benchmarks.measure import measure
from tests.benchmarks.tables import figure, markdown, print_table

THREADS = 2
STATIONS, MOST_STATIONS = (600, 2400, 6000), 20_000
YEAR, DECADES = 365, 60 * 365


def fit_and_predict(stations, days, gaps, targets, opening=False):
    network = simulated.large_network(stations, days)
    if opening:
        network = simulated.opening_and_closing(network)
    network, places = simulated.with_gaps(network, gaps), simulated.places(targets, seed=1)
    return lambda: np.isfinite(vc.LocalVine().fit(network).predict(places).mean()).all(axis=None)


def measured(jobs):
    """The runs, and their table."""
    runs = [measure(fit_and_predict, *job, threads=THREADS) for job in jobs.values()]
    assert all(run.result for run in runs)
    rows = [
        [name, figure(run.seconds), f"{run.megabytes:,.0f}"]
        for name, run in zip(jobs, runs, strict=True)
    ]
    return runs, markdown(["Simulated network", "Seconds", "Memory (MB)"], rows)


def a_year(*counts):
    return {f"{n:,} stations, a year, 10% gaps": (n, YEAR, 0.1, 100) for n in counts}


def main(show):
    jobs = a_year(*STATIONS)
    jobs["300 stations that open and close over 60 years"] = 300, DECADES, 0, 1, True
    jobs["The same with 2% scattered gaps"] = 300, DECADES, 0.02, 1, True
    (small, medium, large, whole, scattered), table = measured(jobs)
    show("large-networks", table)

    limits = [
        ("Time for 2,400 stations over that for 600", medium.seconds / small.seconds, 5),
        ("GB for 6,000 stations", large.megabytes / 1000, 1.5),
        ("Time with scattered gaps over that without", scattered.seconds / whole.seconds, 3),
    ]
    rows = [[name, f"{value:.2g}", str(most)] for name, value, most in limits]
    print_table("Growth", ["Quantity", "Measured", "At most"], rows)
    return [name for name, value, most in limits if value > most]


def further():
    """The largest network that is supported must run."""
    print(measured(a_year(MOST_STATIONS))[1] + "\n")
    return []

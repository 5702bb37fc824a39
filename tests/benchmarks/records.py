"""Checking and filling: the time they take, and their skill on whole networks."""

import subprocess
import sys
import tempfile
import time
from pathlib import Path

import vinecore as vc
from tests import simulated
from tests.benchmarks import networks, skill_records
from tests.benchmarks.measure import measure
from tests.benchmarks.models import largest
from tests.benchmarks.tables import figure, markdown, print_table

THREADS = 2
SIZES = (200, 730), (800, 730), (200, 2920)
# Four times the values may take this many times as long.
LINEAR = 5.5
LONG = "us-northwest-1981-2017"


def job(name, size=None):
    network = largest() if size is None else simulated.with_gaps(simulated.network(*size), 0.1)
    return {
        "check": lambda: len(vc.check(network).findings),
        "fill_gaps": lambda: vc.fill_gaps(network).mean().size,
        # One of its ten rounds is enough to compare with, and saves ten minutes.
        "imputer": lambda: skill_records.imputed(network.observations.to_numpy(), max_iter=1).size,
    }[name]


def timings():
    rows, missed = [], []
    peer = measure(job, "imputer", threads=THREADS, budget=0.1)
    for name in "check", "fill_gaps":
        runs = [measure(job, name, size, threads=THREADS, budget=0.1) for size in (None, *SIZES)]
        rows.append([f"`{name}`", *(f"{r.seconds:.2g} s, {r.megabytes:.0f} MB" for r in runs)])
        real, small, *large = (run.seconds for run in runs)
        missed += [f"{name} is faster than the imputer"] * (real > peer.seconds)
        missed += [f"{name} grows linearly"] * (max(large) > LINEAR * small)
    rows.append(["`IterativeImputer`, first round of ten", f"{peer.seconds:.2g} s", "", "", ""])
    head = ["", f"{len(largest().stations)} real stations"]
    head += [f"{stations} simulated, {days:,} days" for stations, days in SIZES]
    print_table("Checking and filling", head, rows)
    return missed


def real_network(long):
    return networks.read(LONG) if long else largest()


def morning(whole, folder):
    """The seconds of the command that checks the last day by a model of all the others."""
    values, model, today = whole.observations, folder / "model.json", folder / "today.csv"
    vc.LocalVine().fit(whole._with(observations=values[:-1])).save(model)
    values[-1:].dropna(axis=1).to_csv(today)
    command, start = (
        [sys.executable, "-m", "vinecore.cli", "check", model, today],
        time.perf_counter(),
    )
    subprocess.run(command, check=True, capture_output=True)
    return time.perf_counter() - start


def real_job(name, long):
    network = real_network(long)
    return {
        "`check`": lambda: len(vc.check(network).findings),
        "`fill_gaps`": lambda: vc.fill_gaps(network).mean().size,
    }[name]


def main(show):
    head = {False: f"{len(largest().stations)} stations, {len(largest().observations):,} days"}
    if (networks.SHARED_DATA / LONG).is_dir():
        head[True] = "51 stations, 37 years"
    rows = []
    for name in "`check`", "`fill_gaps`":
        runs = [measure(real_job, name, long, threads=THREADS) for long in head]
        rows.append([name, *(f"{figure(run.seconds)} s, {run.megabytes:.0f} MB" for run in runs)])
    with tempfile.TemporaryDirectory() as folder:
        seconds = [f"{figure(morning(real_network(long), Path(folder)))} s" for long in head]
    rows.append(["`vinecore check MODEL DATA` for one day, from start to exit", *seconds])
    show("records", markdown(["Function", *head.values()], rows))
    return []


def whole_networks():
    filled, checked, missed, ratios = [], [], [], []
    for name in (
        "Germany, validation",
        *(each for each in networks.FOLDERS if each != networks.PM10),
    ):
        if (case := networks.case(name)) is None:
            continue
        network = skill_records.whole(case)
        ours, theirs, *covered = result = skill_records.filling(network)
        filled.append(skill_records.filling_row(name, network, result))
        ratios.append(ours / theirs)
        missed += [f"filling in {name}"] * bool(ours > theirs)
        missed += [f"coverage in {name}"] * any(not 0.93 <= each <= 0.97 for each in covered)
        if name.startswith("Germany"):
            name, network = "Germany", largest()
        _, false, found, *peers = result = skill_records.checking(network, case.unit)
        checked.append(skill_records.checking_row(name, result))
        most, least = (0.0015, 0.9) if name == "Germany" else (0.003, 0)
        missed += [f"checking in {name}"] * bool(
            false > most or found <= max(peers) or found < least
        )
    print_table("Filling whole networks", skill_records.FILLING, filled)
    print_table("Checking whole networks", skill_records.CHECKING, checked)
    return missed + ["filling on average"] * bool(sum(ratios) > 0.98 * len(ratios))


def further():
    return timings() + whole_networks()

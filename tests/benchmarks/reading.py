"""What it costs to read a folder of simulated station files, and to refuse a table too large."""

import tempfile
import time
from pathlib import Path

import numpy as np
import pandas as pd

import vinecore as vc
from tests.benchmarks.measure import Measured, measure
from tests.benchmarks.tables import print_table
from vinecore.network.days import MAX_VALUES

COUNTS = (1, 250, 500, 1000)
DAYS = pd.date_range("1991-01-01", "2020-12-31").strftime("%Y-%m-%d")
# Four times the files may cost this much more than four times as much.
SLACK = 1.25


def write_stations(folder):
    random = np.random.default_rng(0)
    rows = [
        f"{at},{random.uniform(5, 15):.3f},{random.uniform(47, 55):.3f}\n" for at in range(1000)
    ]
    (folder / "stations.csv").write_text("station,lon,lat\n" + "".join(rows))
    for at in range(max(COUNTS)):
        pairs = zip(DAYS.tolist(), random.normal(9, 8, len(DAYS)).round(1).tolist(), strict=True)
        lines = "".join(f"{day},{value},0.0\n" for day, value in pairs)
        (folder / f"{at}.csv").write_text("date,temp,rain\n" + lines)


def read(folder, names):
    """A job that gives its processor time, and the count of values or else the refusal."""

    def job():
        start = time.process_time()
        try:
            network = vc.read_network(folder / "stations.csv", [folder / name for name in names])
            outcome = int(network.observations.count().sum())
        except ValueError as error:
            outcome = str(error)
        return time.process_time() - start, outcome

    return job


def cost(folder, names):
    measured = measure(read, folder, names, threads=1, budget=0.01)
    return Measured(measured.result[0], measured.megabytes, measured.result[1])


def write_wide(folder):
    width = MAX_VALUES // len(DAYS) + 1
    with (folder / "wide.csv").open("w") as file:
        file.write(",".join(["date", *map(str, range(width))]) + "\n")
        file.writelines(f"{day}{',1' * width}\n" for day in DAYS)


def further():
    with tempfile.TemporaryDirectory() as name:
        write_stations(folder := Path(name))
        one, *runs = (cost(folder, [f"{at}.csv" for at in range(count)]) for count in COUNTS)
        write_wide(folder)
        refusal = cost(folder, ["wide.csv"])
    rows = [
        [f"{count:,}", f"{run.result:,}", f"{run.seconds:.1f} s", f"{run.megabytes:.0f} MB"]
        for count, run in zip(COUNTS, [one, *runs], strict=True)
    ]
    print_table(
        "Station files of 30 years", ["Files", "Values", "Processor time", "Peak memory"], rows
    )
    print(f"A CSV just over the limit: {refusal.seconds:.1f} s, {refusal.megabytes:.0f} MB\n")

    allowed = SLACK * COUNTS[-1] / COUNTS[1]
    small, large = (run.megabytes - one.megabytes for run in (runs[0], runs[-1]))
    checks = {
        "all values of the files": runs[-1].result == COUNTS[-1] * len(DAYS),
        "linear time of reading": runs[-1].seconds <= allowed * runs[0].seconds,
        "linear memory of reading": large <= allowed * small,
        "quick refusal of a large table": "limit" in str(refusal.result) and refusal.seconds < 3,
    }
    return [name for name, met in checks.items() if not met]

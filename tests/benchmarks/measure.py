"""Time a job in a process of its own, so that its peak memory is its own too."""

import os
import platform
import re
import resource
import sys
import time
import warnings
from concurrent.futures import ProcessPoolExecutor
from multiprocessing import get_context
from pathlib import Path
from typing import NamedTuple

from threadpoolctl import threadpool_limits


class Measured(NamedTuple):
    seconds: float
    megabytes: float
    result: object


def peak_megabytes():
    """The most memory that this process has held, interpreter and libraries included."""
    status = Path("/proc/self/status")
    if status.exists():  # Linux carries getrusage's peak over from the parent.
        return int(re.search(r"VmHWM:\s+(\d+)", status.read_text())[1]) / 1024
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
    return peak / 1024 ** (2 if sys.platform == "darwin" else 1)


def _run(prepare, arguments, threads, budget):
    warnings.simplefilter("ignore")
    with threadpool_limits(threads):
        job, times = prepare(*arguments), []
        while sum(times) < budget and len(times) < 50:
            start = time.perf_counter()
            result = job()
            times.append(time.perf_counter() - start)
    return Measured(min(times), peak_megabytes(), result)


def measure(prepare, *arguments, threads, budget=1.5):
    """The best time of ``prepare(*arguments)()``, repeated until ``budget`` seconds are spent."""
    with ProcessPoolExecutor(1, get_context("spawn")) as pool:
        return pool.submit(_run, prepare, arguments, threads, budget).result()


def hardware():
    from vinecore.field.kernels import kernels

    info = Path("/proc/cpuinfo")
    found = re.search(r"model name\s*: (.*)", info.read_text()) if info.exists() else None
    name = found[1] if found else platform.processor()
    build = kernels.__name__.rpartition("_")[2]
    system = f"{platform.system()}, Python {platform.python_version()}"
    return f"Measured on: {name}, {os.cpu_count()} cores, `{build}` kernels, {system}."

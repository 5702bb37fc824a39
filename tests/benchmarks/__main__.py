"""Measure speed and memory, for book/performance.md. It fails if a requirement is missed.

A part is a module. Its ``main(show)`` measures what the page shows, and its ``further()`` makes
slower checks. Both return the requirements that were missed.
"""

import argparse
import importlib
import sys
import time
import warnings

from tests.benchmarks import networks
from tests.benchmarks.measure import hardware
from tests.benchmarks.stored import Pages
from tests.paths import SHARED_DATA
from vinecore import VinecoreWarning

PARTS = (
    "maps",
    "rain",
    "grids",
    "members",
    "periods",
    "areas",
    "models",
    "records",
    "scale",
    "kernels",
    "sites",
    "reading",
)


def arguments():
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--only", choices=PARTS, action="append", help="run just this part")
    parser.add_argument("--write", action="store_true", help="write the tables into the pages")
    parser.add_argument("--further", action="store_true", help="run the slower checks instead")
    options = parser.parse_args()
    if options.write and not (SHARED_DATA / networks.GERMANY).is_dir():
        parser.error("--write needs the networks in ../shared/data, which the page describes")
    return options


def main():
    options, pages, missed = arguments(), Pages(checking=False), []

    def show(place, text, page="book/performance.md"):
        print(f"{place}\n")
        pages.text(place, text, *([page] if options.write else []))

    show("hardware", hardware())
    for part in options.only or PARTS:
        module, start = importlib.import_module(f"tests.benchmarks.{part}"), time.perf_counter()
        if job := getattr(module, "further" if options.further else "main", None):
            missed += job() if options.further else job(show)
            print(f"({part} took {time.perf_counter() - start:.0f} s)\n", flush=True)
        elif options.only:
            sys.exit(f"Run {part} {'without' if options.further else 'with'} --further.")
    pages.faults += [f"Missed: {name}" for name in missed]
    pages.finish()


if __name__ == "__main__":
    warnings.simplefilter("ignore", VinecoreWarning)
    main()

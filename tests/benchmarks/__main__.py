"""Measure speed and memory, for book/performance.md. It fails if a requirement is missed."""

import argparse
import importlib
import sys
import warnings

from tests.benchmarks.measure import hardware
from vinecore import VinecoreWarning

PARTS = (
    "kernels",
    "models",
    "scale",
    "sites",
    "maps",
    "rain",
    "grids",
    "members",
    "records",
    "reading",
)

if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--only", choices=PARTS)
    only = parser.parse_args().only
    warnings.simplefilter("ignore", VinecoreWarning)
    print(hardware() + "\n")
    missed = []
    for part in [only] if only else PARTS:
        missed += importlib.import_module(f"tests.benchmarks.{part}").main()
    sys.exit(f"Missed: {'; '.join(missed)}" if missed else None)

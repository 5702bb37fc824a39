"""Score the models on every network that can be had, for book/skill.md and the README.

Each module skill_<part>.py has a function ``main(pages, cases)``. ``cases`` maps names to networks.
It holds the untouched ones only if the module sets ``UNTOUCHED``.
"""

import argparse
import importlib
import sys
import warnings
from pathlib import Path

from tests.benchmarks import networks
from tests.benchmarks.stored import Pages
from vinecore import VinecoreWarning

_FOUND = [path.stem.removeprefix("skill_") for path in Path(__file__).parent.glob("skill_*.py")]
# The README's table comes first.
PARTS = sorted(_FOUND, key=lambda part: (part != "temperature", part))


def arguments(words):
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("folders", nargs="*", help="further networks: scored, but not stored")
    parser.add_argument("--check", action="store_true", help="write nothing; fail on a drift")
    parser.add_argument("--only", choices=PARTS, action="append", help="run just this part")
    parser.add_argument(
        "--network", action="append", help="take just the networks whose names hold this text"
    )
    return parser.parse_args(words)


def main(words=None):
    options = arguments(words)
    wanted = [
        name
        for name in networks.NAMES
        if any(text.lower() in name.lower() for text in options.network or [""])
    ]
    try:
        own = {case.name: case for case in map(networks.own_case, options.folders)}
    except ValueError as error:
        sys.exit(str(error))
    cases = {name: case for name in wanted if (case := networks.case(name))} | own
    if not cases:
        sys.exit(f"No such network can be had here. The names are: {'; '.join(networks.NAMES)}.")
    skipped = [name for name in networks.NAMES if name not in cases]
    if skipped:
        print(f"Skipped (book/skill.md says where they come from): {'; '.join(skipped)}.\n")
    pages = Pages(checking=options.check, skipped=skipped, unstored=own)
    for_design = {name: case for name, case in cases.items() if name not in networks.UNTOUCHED}
    for part in options.only or PARTS:
        module = importlib.import_module(f"tests.benchmarks.skill_{part}")
        module.main(
            pages,
            cases if part == "temperature" or getattr(module, "UNTOUCHED", False) else for_design,
        )
    pages.finish()


if __name__ == "__main__":
    warnings.simplefilter("ignore", VinecoreWarning)
    main()

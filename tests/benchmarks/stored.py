"""Results that stand in the README and the book, between ``<!-- name -->`` and ``<!-- end -->``."""

import argparse
import re
import sys
from pathlib import Path

from vinecore import plots
from vinecore.plots.images import png

ROOT = Path(__file__).parents[2]
_NUMBER = re.compile(r"(−?\d[\d,]*(?:\.\d+)?)")


def agree(stored, fresh):
    """Whether the words are equal, and the numbers within 0.1% or one unit of the last decimal."""
    stored, fresh = _NUMBER.split(stored), _NUMBER.split(fresh)
    if stored[::2] != fresh[::2]:
        return False
    for pair in zip(stored[1::2], fresh[1::2], strict=True):
        old, new = (float(number.replace(",", "").replace("−", "-")) for number in pair)
        last_decimal = 10.0 ** -len(pair[0].partition(".")[2]) * ("." in pair[0])
        if abs(old - new) > 1.001 * max(last_decimal, 1e-3 * abs(old)):
            return False
    return True


class Pages:
    """Writes results into pages or, with ``--check`` on the command line, compares them."""

    def __init__(self, description):
        parser = argparse.ArgumentParser(description=description)
        parser.add_argument("--check", action="store_true", help="write nothing; fail on a drift")
        self.checking, self.faults = parser.parse_args().check, []
        plots.use_style()

    def text(self, name, fresh, *pages):
        print(fresh + "\n", flush=True)
        for page in pages:
            before, start, rest = (ROOT / page).read_text("utf-8").partition(f"<!-- {name} -->")
            stored, end, after = rest.partition("<!-- end -->")
            if not end:
                self.faults.append(f"{page} has no place for {name}")
            elif not self.checking:
                (ROOT / page).write_text(f"{before}{start}\n\n{fresh}\n\n{end}{after}", "utf-8")
            elif not agree(stored.strip(), fresh):
                self.faults.append(f"{name} in {page} differs from this run")

    def figure(self, name, drawn):
        if not self.checking:
            (ROOT / "book" / "figures" / f"{name}.png").write_bytes(png(drawn))

    def finish(self):
        sys.exit("\n".join(self.faults) or None)

"""The rain networks of ../shared/data, split for scoring. book/rain.md names their owners."""

import copy
from functools import cache

import pandas as pd

from tests.benchmarks import networks

GERMANY, CATALONIA = "Germany", "Catalonia"
FOLDERS = {
    GERMANY: "rain/germany-2010-2012",
    CATALONIA: "rain/catalonia-2016-2018",
    "Spain": "rain/spain-2009-2011",
    "US Northwest": "rain/us-northwest-2015-2017",
    "Ceará": "rain/ceara-2015-2017",
    "Lima": "rain/lima-2014-2015",
}
# These inform no choice. Their scores are printed, whatever they are.
UNTOUCHED = {
    "Korea (untouched)": "untouched/korea-rain",
    "Ireland (untouched)": "untouched/ireland-rain",
}
# The one that a quick run recomputes.
SMALLEST = "Lima"
PAGE = "book/rain.md"


def network(name):
    return networks.read((FOLDERS | UNTOUCHED)[name])


@cache
def case(name):
    """In four folds, or for Catalonia in the five of Sekulić et al. (2020). None if absent."""
    try:
        whole = network(name)
    except networks.Unavailable:
        return None
    if name != CATALONIA:
        return networks.Case(name, "mm", networks.in_folds(whole))
    table = pd.read_csv(networks.SHARED_DATA / FOLDERS[name] / "folds.csv", encoding="utf-8")
    held = [fold["station"] for _, fold in table.groupby("fold")]
    return networks.Case(name, "mm", tuple((whole.drop(ids), whole.select(ids)) for ids in held))


def selected(pages, *, untouched=False):
    """The cases of this run, and pages that keep the stored rows of the other rain networks.

    A run that only checks, or that skips some networks, takes just the smallest.
    """
    names = [*FOLDERS, *UNTOUCHED] if untouched else [*FOLDERS]
    wanted = [SMALLEST] if pages.checking or pages.skipped else names
    cases = [each for each in map(case, wanted) if each]
    pages = copy.copy(pages)
    pages.skipped = set(names) - {each.name for each in cases}
    return cases, pages

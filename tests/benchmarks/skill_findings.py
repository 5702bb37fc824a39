"""How often ``check`` finds each kind of planted fault, and names an unspoilt station."""

import re
from collections import Counter

import numpy as np

import vinecore as vc
from tests.benchmarks import misplacing, networks, planting
from tests.benchmarks.skill_records import PAGE, chosen_networks, single_errors
from tests.benchmarks.tables import markdown
from tests.paths import ROOT

KINDS = "outlier", "unit", "stuck", "shift", "step", "height", "position"
PLANTED = {
    "outlier": "3 to 10 °C, in 0.2% of the values",
    "unit": "Tenths, °F or °C, for ten days or more",
    "stuck": "5 to 20 days",
    "shift": "Sixty days or more",
    "step": "1 to 3 °C, to be dated within 30 days",
    "height": "300 to 1,000 m",
    "position": "One to three degrees",
}
IN_VALUES = {kind: getattr(planting, kind) for kind in ("unit", "stuck", "shift", "step")}
IN_TABLE = {"height": misplacing.wrong_height, "position": misplacing.wrong_position}
# In each run, every lasting kind goes to one station in so many.
RUNS, ONE_IN = 4, 25
# A shift or a step is not sought in a shorter record.
FEWEST_DAYS = {"shift": 60, "step": 135}
# A step counts as found only if it is dated this well.
STEP_DAYS = 30
NORTH_WEST = "North-western US, maximum"


def planted(network, unit, rng):
    """The spoilt network, and the kind of fault at each station that got a lasting one."""
    counts, kinds = network.observations.count(), {}
    free = list(rng.permutation(counts.index[counts >= counts.max() / 2]))
    for kind in KINDS[1:]:
        fit = counts >= FEWEST_DAYS.get(kind, 0)
        if kind == "height":
            fit &= network.stations["elevation"].notna()
        victims = [station for station in free if fit[station] and station not in kinds]
        kinds |= dict.fromkeys(victims[: round(len(counts) / ONE_IN)], kind)
    values = network.observations.copy()
    for station, kind in kinds.items():
        if kind in IN_TABLE:
            network = IN_TABLE[kind](network, station, rng)
        else:
            values[station] = IN_VALUES[kind](values[station], rng, unit == "°F")
    return vc.Network(network.stations, values), kinds


def is_found(kind, findings, changed):
    """Whether a finding of this kind covers most of the days that were changed."""
    own = findings[findings["kind"] == kind]
    if kind in IN_TABLE:
        return len(own) > 0
    if kind == "step":
        return any(abs((start - changed[0]).days) <= STEP_DAYS for start in own["start"])
    covered = sum(
        len(changed[changed.slice_indexer(*each)]) for each in own[["start", "end"]].values
    )
    return covered > len(changed) / 2


def counts(network, unit):
    """For each kind: the faults found and planted, and the unspoilt cases named and seen."""
    found, tried, named, seen = (Counter() for _ in range(4))
    truth = network.observations
    for seed in range(RUNS):
        rng = np.random.default_rng([seed, 13])
        spoilt, kinds = planted(network, unit, rng)
        unspoilt = truth.count().gt(0) & ~truth.columns.isin(kinds)
        errors = single_errors(truth, unit, rng) * unspoilt.to_numpy()
        report = vc.check(vc.Network(spoilt.stations, spoilt.observations + errors))
        findings = report.findings
        for station, kind in kinds.items():
            changed = truth.index[(spoilt.observations[station] - truth[station]).abs() > 0]
            found[kind] += is_found(kind, findings[findings["station"] == station], changed)
            tried[kind] += 1
        for kind in KINDS[1:]:
            stations = findings.loc[findings["kind"] == kind, "station"].unique()
            named[kind] += unspoilt[stations].sum()
            seen[kind] += unspoilt.sum() * (kind in kinds.values())
        outliers = truth.notna() & False
        for each in findings[findings["kind"] == "outlier"].itertuples():
            outliers.loc[each.start : each.end, each.station] = True
        sound = (truth.notna() & unspoilt).to_numpy() & (errors == 0)
        for hits, total, cells in (found, tried, errors != 0), (named, seen, sound):
            hits["outlier"] += outliers.to_numpy()[cells].sum()
            total["outlier"] += cells.sum()
    return (found, tried), (named, seen)


def fractions(hits, totals):
    return [f"{hits[kind]:,}/{totals[kind]:,}" if totals[kind] else "–" for kind in KINDS]


def stored_totals(name):
    """For each kind, the sums of the numerators and the denominators in a stored table."""
    text = (ROOT / "book" / "scores" / f"{name}.csv").read_text("utf-8")
    cells = re.findall(r",(?:(\d+)/(\d+)|–)", text)
    numbers = np.array([[int(number or 0) for number in cell] for cell in cells])
    return numbers.reshape(-1, len(KINDS), 2).sum(axis=0)


def summary():
    """It is made from the stored tables, so that a run on some of the networks can renew it."""
    rows = []
    totals = stored_totals("findings-found"), stored_totals("findings-named")
    for kind, (found, tried), (named, seen) in zip(KINDS, *totals, strict=True):
        rate = f"{named / seen:.2%} of values" if kind == "outlier" else f"{named / seen:.1%}"
        rows.append([f"`{kind}`", PLANTED[kind], f"{tried:,}", f"{found / tried:.0%}", rate])
    return markdown(["Kind", "What we plant", "Planted", "Found", "Unspoilt stations named"], rows)


def main(pages, cases):
    pages, chosen = chosen_networks(pages, cases)
    folder = "us-northwest-2015-2017/tmax"
    if pages.checking or not (networks.SHARED_DATA / folder).is_dir():
        pages.skipped.add(NORTH_WEST)
    else:
        network = networks.read(folder)
        chosen[NORTH_WEST] = network.select(network.stations.index[::2]), "°C"
    results = {name: counts(*each) for name, each in chosen.items()}
    head = ["Network", *(f"`{kind}`" for kind in KINDS)]
    for which, marker in enumerate(["findings-found", "findings-named"] if results else []):
        rows = [[name, *fractions(*result[which])] for name, result in results.items()]
        pages.csv(marker, markdown(head, rows))
    pages.text("findings", summary(), PAGE)

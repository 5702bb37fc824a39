"""The check of a single day: by a year of history, alone, and as a part of the whole record."""

import copy

import numpy as np

import vinecore as vc
from tests.benchmarks import networks, rain_networks
from tests.benchmarks.skill_rain_records import SLIP_MM
from tests.benchmarks.skill_records import PAGE, whole
from tests.benchmarks.tables import markdown

HEAD = ["Network", "Planted", "With history", "Whole record", "Day alone", "False alarms"]
MORNINGS, ERRORS_A_DAY, HISTORY_DAYS, ERROR_C = 30, 4, 365, 8.0
TEMPERATURE, RAIN = "Germany, temperature", ("Germany, rain", "Catalonia, rain")


def planted(network):
    """The spoilt values, and the rows of the mornings. They are spread over the later years."""
    rng, truth = np.random.default_rng(0), network.observations
    values = truth.to_numpy(copy=True)
    eligible = values >= SLIP_MM if network.kind == "rain" else ~np.isnan(values)
    rows = np.flatnonzero(eligible.sum(axis=1) >= 2 * ERRORS_A_DAY)
    rows = rng.choice(rows[rows >= HISTORY_DAYS], MORNINGS, replace=False)
    for row in rows:
        cells = row, rng.choice(np.flatnonzero(eligible[row]), ERRORS_A_DAY, replace=False)
        if network.kind == "rain":
            values[cells] *= 10
        else:
            values[cells] += ERROR_C * rng.choice([-1, 1], ERRORS_A_DAY)
    return truth.where(truth.isna(), values), rows


def results(network):
    truth, (spoilt, rows) = network.observations, planted(network)
    with_history, alone = [], []
    for row in rows:
        today = network._with(observations=spoilt.iloc[[row]])
        history = network._with(observations=truth.iloc[row - HISTORY_DAYS : row])
        with_history.append(vc.check(today, history=history).flags)
        alone.append(vc.check(today).flags)
    in_record = vc.check(network._with(observations=spoilt)).flags.to_numpy()[rows]
    errors = (spoilt - truth).abs().to_numpy()[rows]
    flags = np.vstack(with_history), in_record, np.vstack(alone)
    found = [f"{each[errors > 0].mean():.0%}" for each in flags]
    return [np.sum(errors > 0), *found, f"{flags[0][errors == 0].mean():.2%}"]


def available(cases):
    """The paper's German stations, and the Catalan gauges."""
    if "Germany, validation" not in cases:
        return {}
    chosen = {TEMPERATURE: whole(cases["Germany, validation"])}
    try:
        german, catalan = map(rain_networks.network, ("Germany", "Catalonia"))
    except networks.Unavailable:
        return chosen
    ids = german.stations.index.intersection(chosen[TEMPERATURE].stations.index)
    return chosen | dict(zip(RAIN, (german.select(ids), catalan), strict=True))


def main(pages, cases):
    # Every morning is a fit of its own, which is too slow for a quick check of the tables.
    chosen, pages = {} if pages.checking else available(cases), copy.copy(pages)
    pages.skipped = {TEMPERATURE, *RAIN} - chosen.keys()
    if chosen:
        rows = [[name, *results(network)] for name, network in chosen.items()]
        pages.text("mornings", markdown(HEAD, rows), PAGE)

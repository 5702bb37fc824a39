"""What gross errors cost LocalVine, with its screen and without."""

import numpy as np

import vinecore as vc
from tests.benchmarks import networks
from tests.benchmarks.skill_records import chosen_cases
from tests.benchmarks.tables import markdown

SPOILT = 0.005
HEAD = ["Network", "Unspoilt", "Spoilt", "Spoilt, `screen=False`"]


def spoilt(network, unit):
    rng, values = np.random.default_rng(0), network.observations
    sizes = rng.uniform(4, 15, values.shape) * rng.choice([-1, 1], values.shape)
    errors = (rng.random(values.shape) < SPOILT) * sizes * (1.8 if unit == "°F" else 1.0)
    return vc.Network(network.stations, values + errors)


def changes(case):
    """The ratios of the table's columns, on the case's first fold."""
    train, held = case.folds[0]
    bad = spoilt(train, case.unit)
    fits = [(False, train), (True, train), (True, bad), (False, bad)]
    models = (networks.fitted(vc.LocalVine(screen=screen), data) for screen, data in fits)
    plain, *others = (
        model.predict(held.stations).crps(held.observations).mean(axis=None) for model in models
    )
    return [score / plain - 1 for score in others]


def main(pages, cases):
    pages, cases = chosen_cases(pages, cases)
    rows = [
        [name, *(f"{change:+z.1%}" for change in changes(case))] for name, case in cases.items()
    ]
    if rows:
        pages.csv("screen", markdown(HEAD, rows))

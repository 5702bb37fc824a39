"""``vinecore validate``: the models' scores at stations that were left out."""

import argparse

import pandas as pd

import vinecore as vc
from vinecore._utils.advice import message_of
from vinecore._utils.messages import warn
from vinecore.cli import model_flags, models, paths, reading, terminal, writing


def run(given: argparse.Namespace) -> None:
    """Print cross-validated scores. A model that refuses is skipped, unless it was asked for."""
    paths.check_suffix(given.output, ".csv")
    network, predictions, refusals = reading.network(given), {}, []
    names = given.model
    if not names:
        rain = models.takes_rain(network, given)
        names = model_flags.FOR_RAIN if rain else model_flags.FOR_TEMPERATURE
    for model in models.unfitted(names, given):
        name = type(model).__name__
        try:
            predictions[name] = vc.cross_validate(
                model, network, folds=given.folds, by=given.by, seed=given.seed
            )
        except ValueError as error:
            refusals.append(f"{name}: " + message_of(error))
    if refusals and (given.model or not predictions):
        raise ValueError(refusals[0])
    for refusal in refusals:
        warn("no scores for " + refusal)
    table = vc.scores.summary(predictions, network.observations).rename_axis(None)
    scores = table.rename_axis("model")
    if given.per_station:
        by_model = {name: _by_station(each, network) for name, each in predictions.items()}
        scores = pd.concat(by_model, names=["model", "station"])
    if given.output:
        writing.write_table(scores, given.output)
    print(network)
    print(terminal.format_table(table))
    if given.per_station and not given.output:
        print("\n" + terminal.format_table(scores.reset_index(), index=False))


def _by_station(prediction: vc.Prediction, network: vc.Network) -> pd.DataFrame:
    """The columns of ``scores.summary`` for each station, the worst first."""
    observed = network.observations.loc[prediction.days, prediction.targets.index]
    scores = {"days": observed.count()} | vc.scores._mean_scores(prediction, observed, axis=0)
    return pd.DataFrame(scores).sort_values("CRPS", ascending=False)

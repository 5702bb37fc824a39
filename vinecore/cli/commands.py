"""``vinecore fit``, ``validate`` and ``data``."""

import argparse

import pandas as pd

import vinecore as vc
from vinecore._messages import warn
from vinecore.cli import models, rasters, reading, writing
from vinecore.data import studies
from vinecore.data.providers import dwd


def fit(given: argparse.Namespace) -> None:
    """Fit a model, keep it in a file, and print its summary."""
    if given.output.suffix.lower() in (*rasters.TABLE_SUFFIXES, *rasters.GRID_SUFFIXES, ".png"):
        raise ValueError(
            f"cannot write {given.output}: fit writes a model, so name it .json; "
            "tables and maps come from vinecore predict"
        )
    (model,) = models.unfitted([given.model or models.DEFAULT], given)
    model.fit(reading.network(given)).save(given.output)
    print(writing.printable(model.summary()))


def validate(given: argparse.Namespace) -> None:
    """Print cross-validated scores. A model that refuses is skipped, unless it was asked for."""
    writing.check_suffix(given.output, ".csv")
    chosen = models.unfitted(given.model or list(models.MODELS), given)
    network, predictions, refusals = reading.network(given), {}, []
    for model in chosen:
        name = type(model).__name__
        try:
            predictions[name] = vc.cross_validate(
                model, network, folds=given.folds, by=given.by, seed=given.seed
            )
        except ValueError as error:
            refusals.append(f"{name}: {error}")
    if refusals and (given.model or not predictions):
        raise ValueError(refusals[0])
    for refusal in refusals:
        warn(f"no scores for {refusal}")
    table = vc.scores.summary(predictions, network.observations).rename_axis(None)
    scores = table.rename_axis("model")
    if given.per_station:
        by_model = {name: _by_station(each, network) for name, each in predictions.items()}
        scores = pd.concat(by_model, names=["model", "station"])
    if given.output:
        writing.write_table(scores, given.output)
    print(network)
    print(writing.printable(table))
    if given.per_station and not given.output:
        print("\n" + writing.printable(scores.reset_index(), index=False))


def _by_station(prediction: vc.Prediction, network: vc.Network) -> pd.DataFrame:
    """The columns of ``scores.summary`` for each station, the worst first."""
    observed = network.observations.loc[prediction.days, prediction.targets.index]
    error = prediction.mean() - observed
    scores = {
        "days": observed.count(),
        "CRPS": prediction.crps(observed).mean(),
        "RMSE": (error**2).mean() ** 0.5,
        "bias": error.mean(),
    }
    for level in 0.5, 0.95:
        low, high = (prediction.quantile(0.5 + side * level / 2) for side in (-1, 1))
        inside = (low <= observed) & (observed <= high)
        scores[f"{level:.0%} coverage"] = inside.sum() / observed.count()
    return pd.DataFrame(scores).sort_values("CRPS", ascending=False)


def data(given: argparse.Namespace) -> None:
    """Write a study or a DWD selection as the two tables."""
    selection = (given.ids, given.start, given.end)
    if given.name == "dwd":
        if not all(selection):
            raise ValueError("a DWD selection needs --stations, --start and --end")
        ids = "all" if given.ids == ["all"] else " ".join(given.ids).replace(",", " ").split()
        network = vc.read_dwd(ids, given.start, given.end, variable=given.variable or "TMK")
    elif any(selection) or given.variable:
        raise ValueError(f"--stations, --start, --end and --variable go with dwd, not {given.name}")
    else:
        network = vc.load_study(given.name).network
    notice = dwd.NOTICE
    if given.name in ("eastern-us", "bundled"):
        notice = (studies.BUNDLED / "NOTICE.txt").read_text("utf-8")
    writing.write_network(network, given.folder, notice=notice, overwrite=given.force)
    print(network)

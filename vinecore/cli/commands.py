"""What each command does."""

import argparse
import inspect
from typing import Any

import vinecore as vc
from vinecore import grid
from vinecore._atomic import check_writable
from vinecore._messages import warn
from vinecore.cli import writing
from vinecore.data import studies
from vinecore.models.base import Model

MODELS = {
    "local-vine": "LocalVine",
    "kriging": "Kriging",
    "spatial-vine": "SpatialVine",
    "spatial-gaussian": "SpatialGaussian",
}
_MODEL_OPTIONS = ("covariates", "transform", "degrees")
_NETCDF = (".nc", ".nc4", ".cdf")


def predict(given: argparse.Namespace) -> None:
    """Fit, predict and write. What can be checked before the fit is checked first."""
    output = check_writable(given.output)
    for source in (given.stations, given.observations, given.targets):
        if output.exists() and source.exists() and output.samefile(source):
            raise ValueError(f"the output would overwrite the input {source}")
    on_grid = given.targets.suffix.lower() in _NETCDF
    if on_grid != (given.output.suffix.lower() in _NETCDF):
        raise ValueError(
            "a NetCDF grid (.nc) gives NetCDF output, and a table of targets gives CSV"
        )
    if given.output.suffix.lower() in (".xlsx", ".xls"):
        raise ValueError(f"cannot write {given.output}: the output is CSV, so name it .csv")
    (model,) = _models([given.model], given)
    wanted = {"quantiles": given.quantiles, "thresholds": given.thresholds}
    when = {"dates": given.dates, "seed": given.seed}
    if on_grid:
        with grid.open_grid(given.targets) as terrain:
            model.fit(_network(given))
            field = grid.predict_grid(model, terrain, unit=given.unit, **wanted, **when)
            grid.write_grid(field, given.output)
    else:
        targets = vc.read_targets(given.targets, **_reader_options(given, vc.read_targets))
        prediction = model.fit(_network(given)).predict(targets, **when)
        writing.write_prediction(prediction, given.output, **wanted)


def validate(given: argparse.Namespace) -> None:
    """Print cross-validated scores. A model that refuses is skipped, unless it was asked for."""
    models, network = _models(given.model or list(MODELS), given), _network(given)
    predictions, refusals = {}, []
    for model in models:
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
    print(network)
    print(table.to_string(float_format="{:.3f}".format))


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
    notice = "Quelle: Deutscher Wetterdienst\n"
    if given.name == "bundled":
        notice = (studies.BUNDLED / "NOTICE.txt").read_text("utf-8")
    writing.write_network(network, given.folder, notice=notice, overwrite=given.force)
    print(network)


def _reader_options(given: argparse.Namespace, reader: Any) -> dict[str, Any]:
    said = vars(given) | {"columns": dict(given.columns or ())}
    parameters = inspect.signature(reader).parameters.values()
    return {each.name: said[each.name] for each in parameters if each.kind is each.KEYWORD_ONLY}


def _network(given: argparse.Namespace) -> vc.Network:
    reading = _reader_options(given, vc.read_network)
    return vc.read_network(given.stations, given.observations, **reading)


def _models(names: list[str], given: argparse.Namespace) -> list[Model]:
    """Each model with those of the given options that it has."""
    said = {name: value for name in _MODEL_OPTIONS if (value := getattr(given, name)) is not None}
    kinds = [getattr(vc, MODELS[name]) for name in dict.fromkeys(names)]
    taken = [said.keys() & inspect.signature(kind).parameters for kind in kinds]
    if unused := set(said).difference(*taken):
        raise ValueError(f"--{min(unused)} does not apply to {', '.join(names)}")
    return [
        kind(**{name: said[name] for name in own}) for kind, own in zip(kinds, taken, strict=True)
    ]

"""``vinecore weather``: from the stations or models of several variables to one NetCDF file."""

import argparse
from pathlib import Path
from typing import Any

import vinecore as vc
from vinecore._utils.advice import message_of
from vinecore.cli import model_flags, paths, rasters, reading, targets
from vinecore.cli.predict_flags import WEATHER
from vinecore.cli.predicting import fitter
from vinecore.models.base import Model


def run(given: argparse.Namespace) -> None:
    """The targets are read first, since the fits may take minutes."""
    paths.check_suffix(given.output, ".nc")
    files = {name: getattr(given, name) for name in WEATHER if getattr(given, name)}
    if not files:
        raise ValueError("name the files of at least one of --" + ", --".join(WEATHER))
    paths.check_not_an_input(given.output, [path for each in files.values() for path in each])
    where, crs = _targets(given)
    fitted, observed = {}, {}
    for name, own in files.items():
        try:
            fitted[name], today = _model(own)
        except ValueError as error:
            raise ValueError(
                f"--{name}: "
                + message_of(error)
                + ". Files that need options must first go through vinecore fit"
            ) from error
        if today is not None:
            observed[name] = today
    weather = vc.predict_weather(
        where,
        **fitted,
        given=observed,
        dates=given.dates,
        members=given.members,
        seed=given.seed,
        crs=crs,
    )
    vc.write_grid(weather, given.output)


def _targets(given: argparse.Namespace) -> tuple[Any, Any]:
    """The targets, and the projection that a grid must be given."""
    if targets.are_polygons(given):
        return targets.areas(given), None
    if given.terrain:
        raise ValueError("--terrain goes with polygons; a model gets its own from vinecore fit")
    if given.targets.suffix.lower() not in rasters.GRID_SUFFIXES:
        try:
            return vc.read_targets(given.targets, crs=given.crs), None
        except ValueError:
            if not rasters.is_grid(given.targets):
                raise
    return given.targets, rasters.checked_crs(given.targets, given, alone=True)


def _model(files: list[Path]) -> tuple[Model, vc.Network | None]:
    """As ``predict`` takes them without any flag: a model file, observations, or both."""
    plain = reading.Parser()
    reading.add_network(plain)
    model_flags.add_to(plain)
    return fitter(plain.parse_args([str(file.absolute()) for file in files]))()

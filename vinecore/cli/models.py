"""The model that a command fits or loads."""

import argparse
import inspect
from pathlib import Path

import vinecore as vc
from vinecore.cli import rasters
from vinecore.cli.model_flags import FLAGS, MODELS, given_options
from vinecore.models.base import Model
from vinecore.models.local.terrain import Terrain


def unfitted(names: list[str], given: argparse.Namespace, *, mapping: bool = False) -> list[Model]:
    """Each model with those of the given options that it has. ``mapping``: there is a grid too."""
    options = given_options(given)
    classes = [getattr(vc, MODELS[name]) for name in dict.fromkeys(names)]
    accepted = {cls: options.keys() & inspect.signature(cls).parameters for cls in classes}
    if unused := set(options).difference(*accepted.values()):
        raise ValueError(f"{FLAGS[min(unused)][0]} does not apply to {', '.join(names)}")
    if given.terrain:
        crs = rasters.checked_crs(Path(given.terrain), given, alone=not mapping)
        options["terrain"] = Terrain(given.terrain, crs=crs)
    return [cls(**{name: options[name] for name in accepted[cls]}) for cls in classes]


def loaded(path: Path, given: argparse.Namespace) -> Model:
    """The model in a file, whose options no flag can change."""
    flags = ["--model"] if given.model else [FLAGS[name][0] for name in given_options(given)]
    if flags:
        raise ValueError(f"{flags[0]} goes with vinecore fit: {path} is fitted already")
    return vc.load(path)

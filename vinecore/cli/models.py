"""The model that a command fits or loads."""

import argparse
import inspect
from pathlib import Path

import vinecore as vc
from vinecore._utils.advice import option
from vinecore._utils.messages import warn
from vinecore.cli import rasters, reading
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


def fitted(given: argparse.Namespace, *, mapping: bool = False) -> Model:
    """The model that was named, or else the one for the network's kind, fitted to the files."""
    if given.model:  # Refuse a flag that does not apply before the files are read.
        (model,) = unfitted([given.model], given, mapping=mapping)
        return model.fit(reading.network(given))
    network = reading.network(given)
    name = "local-rain" if takes_rain(network, given) else "local-vine"
    (model,) = unfitted([name], given, mapping=mapping)
    return model.fit(network)


def takes_rain(network: vc.Network, given: argparse.Namespace) -> bool:
    """Whether the default is a model of rain. A flag that only other models have rules it out."""
    if given_options(given).keys() - inspect.signature(vc.LocalRain).parameters.keys():
        return False
    if network._quantity.unsure:
        warn(
            f"the values do not show clearly what they are, and were taken for {network.kind}: "
            "if that is wrong, say "
            + option("kind", "rain" if network.kind != "rain" else "temperature")
        )
    return network.kind == "rain"


def loaded(path: Path, given: argparse.Namespace) -> Model:
    """The model in a file, whose options no flag can change."""
    flags = ["--model"] if given.model else [FLAGS[name][0] for name in given_options(given)]
    if flags:
        raise ValueError(f"{flags[0]} goes with vinecore fit: {path} is fitted already")
    return vc.load(path)

"""The flags that choose a model and its options."""

import argparse
import re
from typing import Any

MODELS = {
    "local-vine": "LocalVine",
    "local-rain": "LocalRain",
    "kriging": "Kriging",
    "spatial-vine": "SpatialVine",
    "spatial-gaussian": "SpatialGaussian",
}
FOR_TEMPERATURE = [name for name in MODELS if name != "local-rain"]
FOR_RAIN = ["local-rain", "kriging"]
_OFF: dict[str, Any] = {"action": "store_const", "const": False}
# For each option of a model's constructor: its flag, and how that is parsed.
FLAGS: dict[str, tuple[str, dict[str, Any]]] = {
    "covariates": (
        "--covariates",
        {"nargs": "+", "type": str.lower, "metavar": "NAME", "help": "further station columns"},
    ),
    "transform": ("--transform", {"choices": ("sqrt", "log"), "help": "for positive, skewed data"}),
    "degrees": (
        "--degrees",
        {"choices": ("auto", "paper"), "help": "polynomial degrees of the spatial-* models"},
    ),
    "calibrate": (
        "--calibrate",
        {"action": "store_const", "const": True, "help": "kriging with calibrated intervals"},
    ),
    "terrain": ("--terrain", {"metavar": "FILE", "help": "a raster of finer terrain"}),
    "sites": ("--no-sites", _OFF | {"help": "ignore terrain, water and towns around each place"}),
    "screen": ("--no-screen", _OFF | {"help": "keep values that look like gross errors"}),
}


def add_to(command: argparse.ArgumentParser, *, several: bool = False) -> None:
    """Add ``--model`` and the models' options."""
    add = command.add_argument_group("the model").add_argument
    many: dict[str, Any] = {"nargs": "+", "action": "extend"} if several else {}
    default = "all that suit the values" if several else "local-rain for rain, else local-vine"
    add("--model", type=_model_name, choices=list(MODELS), metavar="NAME", **many,
        help=f"{', '.join(MODELS)} (default: {default})")  # fmt: skip
    for option, (flag, parsing) in FLAGS.items():
        add(flag, dest=option, **parsing)
    add("--grid-crs", metavar="CRS", help="for a raster that names no projection (default: --crs)")


def given_options(given: argparse.Namespace) -> dict[str, Any]:
    """The options of a model that the user has set."""
    return {name: value for name in FLAGS if (value := getattr(given, name)) is not None}


def _model_name(text: str) -> str:
    """``LocalVine`` and ``local_vine`` are ``local-vine``."""
    if text.lower().endswith(".json"):
        raise argparse.ArgumentTypeError(f"a model file comes first: predict {text} TARGETS")
    letters = re.sub(r"[\W_]", "", text.lower())
    return next((name for name in MODELS if name.replace("-", "") == letters), text)

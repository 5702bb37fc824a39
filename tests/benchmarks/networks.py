"""The real networks that can be had here, split for scoring: see book/skill.md."""

import os
import warnings
from dataclasses import dataclass
from functools import cache, cached_property
from pathlib import Path

import pandas as pd

import vinecore as vc
from tests.benchmarks import german_ids
from tests.paths import SHARED_DATA
from vinecore.datasets import studies
from vinecore.datasets.dwd_archive import ArchiveError
from vinecore.network import screening
from vinecore.validation import joined

GERMANY, PM10 = "germany-2010-2012", "PM10"
GERMAN_IDS = {
    "training": studies.GERMAN_TRAINING,
    "validation": studies.GERMAN_VALIDATION,
    "test": german_ids.TEST,
    "other": german_ids.OTHER,
}
# Name: the folder in ../shared/data, the unit, and the file in its folder "terrain".
FOLDERS = {
    "Croatia": ("croatia-2008", "°C", "alps-balkans.tif"),
    "Central US": ("us-central-1990-1993", "°F", None),
    "Spain, minimum": ("spain-2007-2011/tmin", "°C", "iberia.tif"),
    "Spain, maximum": ("spain-2007-2011/tmax", "°C", "iberia.tif"),
    "Catalonia, minimum": ("catalonia-2022-04/tmin", "°C", "catalonia.tif"),
    "Catalonia, maximum": ("catalonia-2022-04/tmax", "°C", "catalonia.tif"),
    PM10: ("pm10-germany-1998-2009", "µg/m³", "germany.tif"),
}
# These inform no choice and no check. Their scores are printed, whatever they are.
UNTOUCHED = {
    "Korea (untouched)": ("untouched/korea-tmax", "°C", None),
    "Ireland (untouched)": ("untouched/ireland-tmax", "°C", None),
}
NAMES = ("Germany, validation", "Germany, test", "Eastern US", *FOLDERS, *UNTOUCHED)
TEMPERATURE = tuple(name for name in NAMES if name != PM10 and name not in UNTOUCHED)
# Each fit sees three quarters of the stations. More folds would cost more and tell little more.
FOLDS = 4


class Unavailable(Exception):
    """A network that cannot be had here."""


@dataclass(frozen=True, eq=False)
class Case:
    """A network to score on. ``folds`` are pairs of training and held-out networks."""

    name: str
    unit: str
    folds: tuple[tuple[vc.Network, vc.Network], ...]
    terrain: Path | None = None
    degrees: str = "auto"

    @cached_property
    def observed(self):
        """Days x the held-out stations of all folds."""
        return pd.concat([held.observations for _, held in self.folds], axis=1)

    @property
    def sizes(self):
        train, held = (len(network.stations) for network in self.folds[0])
        if len(self.folds) == 1:
            return f"{train} + {held}"
        return f"{train + held} in {len(self.folds)} folds"

    def predict(self, model):
        """One prediction at all held-out stations, each from the fit of its own fold."""
        return joined(
            [fitted(model, train).predict(held.stations, seed=0) for train, held in self.folds]
        )


_fits = {}


def fitted(model, train):
    """A fit with this model's options. It is made once in a run, so do not change it."""
    key = repr(model), id(train)
    if key not in _fits:
        # Holding the network keeps its id from being used again.
        _fits[key] = type(model)(**model._options()).fit(train), train
    return _fits[key][0]


def in_folds(network):
    """Hold out every fourth station in the order of the ids, in turn."""
    network = screening.usable_stations(network)[0]
    held = [network.stations.index[fold::FOLDS] for fold in range(FOLDS)]
    return tuple((network.drop(ids), network.select(ids)) for ids in held)


@cache
def read(name):
    """The network in this folder of ../shared/data."""
    folder = SHARED_DATA / name
    if not folder.is_dir():
        raise Unavailable(f"no folder {name} in ../shared/data")
    return vc.read_network(folder / "stations.csv", folder / "observations.csv")


@cache
def german(*roles):
    """The German stations with these roles, or all: from ../shared, or else the DWD archive."""
    ids = [station for role in roles or GERMAN_IDS for station in GERMAN_IDS[role]]
    if (SHARED_DATA / GERMANY).is_dir():
        return read(GERMANY).select(ids)
    if (mirror := SHARED_DATA / "dwd" / "historical").is_dir():
        os.environ.setdefault("VINECORE_DWD", str(mirror))
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore", vc.VinecoreWarning)
            return studies.german_network(ids)
    except (ArchiveError, ValueError) as error:
        raise Unavailable(str(error)) from error


def _terrain(name):
    path = SHARED_DATA / "terrain" / str(name)
    return path if path.is_file() else None


@cache
def case(name):
    """The network of one of ``NAMES``, or None if it cannot be had."""
    try:
        if name.startswith("Germany"):
            split = german("training"), german(name.removeprefix("Germany, "))
            return Case(name, "°C", (split,), _terrain("germany.tif"), "paper")
        if name == "Eastern US":
            return Case(name, "°C", in_folds(vc.load_study("eastern-us").network))
        folder, unit, terrain = (FOLDERS | UNTOUCHED)[name]
        return Case(name, unit, in_folds(read(folder)), _terrain(terrain))
    except Unavailable:
        return None


def own_case(folder):
    """A folder that the user names, as ``load_study`` reads it, with terrain.tif if it has one."""
    study, terrain = vc.load_study(Path(folder)), Path(folder, "terrain.tif")
    name = f"{study.name} (yours)"
    return Case(name, study.unit, in_folds(study.network), terrain if terrain.is_file() else None)


@cache
def for_timing():
    """The paper's German split, or else the first fold of the bundled network."""
    return case("Germany, validation") or case("Eastern US")

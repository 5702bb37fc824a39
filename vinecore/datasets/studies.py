"""The studies that the book runs on: a network, split into training and held-out stations."""

import os
import sys
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any, Literal

import numpy as np
import pandas as pd

from vinecore._utils.messages import listing, warn
from vinecore._utils.quantity import unit_symbol
from vinecore.data.reading import read_network
from vinecore.datasets import choices, dwd
from vinecore.datasets.dwd_archive import ArchiveError
from vinecore.network import Network
from vinecore.stats import geometry

# The paper's validation stations, in the order of its Table 2.
GERMAN_VALIDATION = """
    07367 00183 07330 00232 00535 07373 00704 00755 06170 01107
    01197 01332 01736 01869 03093 00259 04878 04063 05546
""".split()  # noqa: SIM905
# The paper does not list its training stations. These are the complete, unmoved stations of up to
# 1,000 m nearest to 54 k-means centres.
GERMAN_TRAINING = """
    00073 00078 00167 00314 00410 00596 00656 00701 01161 01214 01279 01645 01981 02014
    02323 02559 02575 02600 02618 02704 02708 02814 02947 02951 03028 03234 03319 03490
    03513 03552 03739 03875 03927 04160 04393 05009 05158 05371 05404 05426 05433 05629
    05797 05839 06105 06186 07105 07319 07321 07341 07394 07431 07432 13670
""".split()  # noqa: SIM905
BUNDLED = Path(__file__).with_name("bundled")
_VARIABLE_OF_KIND = {"temperature": "Temperature", "rain": "Daily precipitation"}
_TABLE_SUFFIXES = (".csv", ".tsv", ".txt", ".xlsx")


@dataclass(frozen=True, kw_only=True)
class Study:
    """A network split for validation, as returned by ``load_study``.

    Attributes
    ----------
    name : str
        ``"germany"``, ``"eastern-us"``, or the name of the user's folder.
    title : str
        What the data are, as a phrase.
    network : Network
        All stations, with the columns ``name`` and ``role`` (``"training"`` or ``"validation"``).
    train : Network
        The stations to fit to.
    held_out : Network
        The stations to score at.
    degrees : str
        ``"paper"`` or ``"auto"``: the option that suits the paper's two models here.
    variable : str
        What was measured, for the axis of a figure.
    unit : str
        The unit of the observations.
    credit : str
        Whose data they are.
    examples : tuple of str
        Two held-out stations: one that lies among training stations, and one that is remote.
    choices : mapping
        The further stations and days that the chapters show, if they were chosen by hand.
    """

    name: str
    title: str
    network: Network
    train: Network
    held_out: Network
    degrees: Literal["paper", "auto"]
    variable: str = "Daily value"
    unit: str
    credit: str
    examples: tuple[str, str]
    choices: Mapping[str, Any] = field(default_factory=dict, compare=False)

    def __repr__(self) -> str:
        train, held_out = len(self.train.stations), len(self.held_out.stations)
        return f"Study({self.title}: {train} training and {held_out} held-out stations)"


def load_study(name: str | os.PathLike[str] | None = None) -> Study:
    """Load the paper's German study, the US one that comes with the package, or your own.

    Parameters
    ----------
    name
        ``"germany"`` (from the DWD archive, see ``read_dwd``), ``"eastern-us"``, or a folder
        with the tables ``stations`` and ``observations``. By default, the environment variable
        ``VINECORE_STUDY``. If that is unset: Germany when it can be had, and otherwise the
        eastern United States, with one line that says why.

    Notes
    -----
    In ``"eastern-us"`` and in a folder, every fourth station in the order of the ids is held
    out, unless a column ``role`` marks stations as ``training`` and ``validation``.
    ``VINECORE_UNIT`` names the unit of a folder's observations, if the files and values do not.

    ``"bundled"`` gives the values of ``"eastern-us"`` under wrong dates, two years late, with a
    warning. It is kept for programs that rely on those dates.

    Examples
    --------
    >>> import vinecore as vc
    >>> vc.load_study("eastern-us").held_out
    Network(21 stations, 365 days from 2023-01-01 to 2023-12-31, 0.0% missing, temperature in degC)
    """
    name = name or os.environ.get("VINECORE_STUDY")
    if not name:
        return _default()
    if name in _NAMED:
        return _NAMED[str(name)]()
    return _from_folder(Path(name).expanduser(), os.environ.get("VINECORE_UNIT") or None)


def choose_study() -> str:
    """Decide once for a whole build: the value that ``VINECORE_STUDY`` should have in it."""
    name = os.environ.get("VINECORE_STUDY")
    study = load_study(name)
    if name and name not in _NAMED:
        return str(Path(name).expanduser().resolve())
    return study.name


def _default() -> Study:
    try:
        return _germany()
    except ArchiveError as error:
        print(f"vinecore: using the study eastern-us, not germany: {error}", file=sys.stderr)
        return _eastern_us()


def german_network(ids: list[str]) -> Network:
    """These DWD stations, with the paper's variable and period."""
    return dwd.Request("2010-01-01", "2012-12-31", "TMK", cache_first=True).network(ids)


def _germany() -> Study:
    study = _split(german_network(GERMAN_TRAINING + GERMAN_VALIDATION), GERMAN_VALIDATION)
    return replace(
        study,
        name="germany",
        title="daily mean temperature in Germany, 2010 to 2012",
        variable="Daily mean temperature",
        degrees="paper",
        credit=dwd.CREDIT,
        examples=choices.GERMAN_TARGETS,
        choices=choices.GERMANY,
    )


def _eastern_us() -> Study:
    return replace(
        _from_folder(BUNDLED, "°C"),
        name="eastern-us",
        variable="Daily midrange temperature",
        title="daily midrange temperature in the eastern United States, 2023",
        credit="Source: NOAA GHCN-Daily, Version 3 (Menne et al. 2012)",
        examples=choices.EASTERN_US_TARGETS,
        choices=choices.EASTERN_US,
    )


def _misdated() -> Study:
    warn(
        "the study 'bundled' has wrong dates: its values were measured in 2023, two years "
        "earlier. Use 'eastern-us', which has the same values under their true dates"
    )
    study = _eastern_us()

    def late(network: Network) -> Network:
        days = network.observations.index + pd.DateOffset(years=2)
        stations = network.stations.assign(name=network.stations["ghcn_name"])
        return network._with(
            stations=stations.drop(columns="ghcn_name"),
            observations=network.observations.set_axis(days),
        )

    return replace(
        study,
        name="bundled",
        title=f"{study.title}, dated two years late",
        network=late(study.network),
        train=late(study.train),
        held_out=late(study.held_out),
        examples=_examples(study.train, study.held_out),
        choices={},
    )


_NAMED = {"germany": _germany, "eastern-us": _eastern_us, "bundled": _misdated}


def _from_folder(folder: Path, unit: str | None) -> Study:
    if not folder.is_dir():
        raise ValueError(
            f"a study is 'germany', 'eastern-us' or a folder; there is no folder {folder}"
        )
    network = read_network(_table(folder, "stations"), _table(folder, "observations"))
    if unit:
        network = Network(network.stations, network.observations, unit=unit)
    ids = network.stations.index
    held_out = ids[3::4]
    if "role" in network.stations:
        roles = network.stations["role"].astype(str).str.lower()
        training, validation = ids[roles == "training"], ids[roles == "validation"]
        if len(training) or len(validation):
            held_out = validation if len(validation) else ids.difference(training)
        if len(training):
            network = network.select(training.union(held_out))
    if not 0 < len(held_out) < len(network.stations):
        raise ValueError(
            f"{folder}: a study needs training and held-out stations: four or more in all, or a "
            "column 'role' with both 'training' and 'validation'"
        )
    days, name = network.observations.index, folder.resolve().name
    return replace(
        _split(network, list(held_out)),
        name=name,
        title=f"the daily values in “{name}”, {days[0]:%Y-%m-%d} to {days[-1]:%Y-%m-%d}",
        variable=_VARIABLE_OF_KIND.get(network.kind, "Daily value"),
        unit=unit_symbol(network.unit) or "data units",
    )


def _table(folder: Path, stem: str) -> Path:
    names = [stem + suffix for suffix in _TABLE_SUFFIXES]
    found = sorted(path for path in folder.iterdir() if path.name.lower() in names)
    if len(found) != 1:
        raise ValueError(f"{folder} must hold exactly one of {listing(names)}")
    return found[0]


def _split(network: Network, held_out: list[str]) -> Study:
    stations = network.stations.copy()
    ids = stations.index.to_series()
    stations["name"] = stations.get("name", ids).fillna(ids)
    stations["role"] = np.where(ids.isin(held_out), "validation", "training")
    network = network._with(stations=stations)
    train, held = network.drop(held_out), network.select(held_out)
    return Study(
        name="",
        title="",
        network=network,
        train=train,
        held_out=held,
        degrees="auto",
        unit="°C",
        credit="Source: the user's own files",
        examples=_examples(train, held),
    )


def _examples(train: Network, held_out: Network) -> tuple[str, str]:
    """Of the well-observed held-out stations, those nearest to and farthest from three others."""
    counts = held_out.observations.count()
    candidates = held_out.stations[counts >= min(0.9 * counts.max(), counts.nlargest(2).min())]
    km = np.sort(geometry.distances(candidates, train.stations), axis=1)[:, :3].mean(axis=1)
    order = candidates.index[np.argsort(km, kind="stable")]
    return order[0], order[-1]

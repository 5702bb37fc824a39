"""Reading stations, observations and targets from files."""

import os

import pandas as pd

from vinecore.network import Network, checked_places


def read_network(stations: str | os.PathLike[str], observations: str | os.PathLike[str]) -> Network:
    """Read a table of stations and a table of daily observations."""
    return Network(pd.read_csv(stations, dtype={"station": str}), pd.read_csv(observations))


def read_targets(path: str | os.PathLike[str]) -> pd.DataFrame:
    """Read a table of places to predict at."""
    return checked_places(pd.read_csv(path, dtype={"station": str}), "target")

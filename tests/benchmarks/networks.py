"""The real networks in ../shared/data, which are not part of the repository."""

import sys
from functools import cache

import vinecore as vc
from tests.conftest import SHARED_DATA

GERMANY = "germany-2010-2012"


def folder(name):
    if not (SHARED_DATA / name).is_dir():
        sys.exit(f"This needs the network {name} in ../shared/data: see book/skill.md.")
    return SHARED_DATA / name


@cache
def read(name):
    return vc.read_network(folder(name) / "stations.csv", folder(name) / "observations.csv")


def german(*roles):
    """The German stations with these roles, or all of them."""
    network = read(GERMANY)
    if not roles:
        return network
    return network.select(network.stations.index[network.stations["role"].isin(roles)])


def split(name):
    """Training stations, and every fourth station held out."""
    study = vc.load_study(name if name == "bundled" else folder(name))
    return study.train, study.held_out

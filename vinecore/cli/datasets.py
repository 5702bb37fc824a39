"""``vinecore data``: a study or a selection of DWD stations, as two tables."""

import argparse

import vinecore as vc
from vinecore.cli import writing
from vinecore.datasets import dwd, studies


def run(given: argparse.Namespace) -> None:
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

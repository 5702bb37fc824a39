"""The commands ``check`` and ``fill``."""

import argparse
from pathlib import Path

import numpy as np
import pandas as pd

import vinecore as vc
from vinecore._utils.atomic import replacing
from vinecore._utils.extras import need
from vinecore._utils.messages import listing, warn
from vinecore.cli import paths, reading, terminal, writing
from vinecore.cli.record_flags import FINDINGS_SHOWN, FOUND
from vinecore.network import Network
from vinecore.network.agreement import in_terms_of
from vinecore.network.impossible import without_impossible
from vinecore.records.checking import check
from vinecore.records.filling import fill_gaps
from vinecore.records.inputs import checked
from vinecore.records.report import Report
from vinecore.records.rules import rules_name

_INTERVAL = 0.025, 0.975


def run_check(given: argparse.Namespace) -> int:
    """Print the findings, write what is asked for, and return the exit status."""
    for path, suffix in (given.output, ".csv"), (given.cleaned, ".csv"), (given.figure, ".pdf"):
        paths.check_suffix(path, suffix)
    if given.figure:
        need("matplotlib", "figures")
    network, history = _days_and_history(given)
    report = check(network, history=history)
    findings = report.findings.assign(
        **{end: report.findings[end].dt.strftime("%Y-%m-%d") for end in ("start", "end")}
    )
    print(network, terminal.escaped(repr(report)), sep="\n")
    for each in findings.head(FINDINGS_SHOWN).itertuples():
        period = each.start if each.start == each.end else f"{each.start} to {each.end}"
        print(terminal.escaped(f"{each.station}, {period}, {each.kind}: {each.message}"))
    if len(findings) > FINDINGS_SHOWN:
        where = f"in {given.output}" if given.output else "which -o writes to a file"
        print(f"and {len(findings) - FINDINGS_SHOWN:,} more, {where}")
    if given.output:
        writing.write_csv(findings.set_index("station"), given.output)
    if given.cleaned:
        values = report.cleaned.observations
        writing.write_csv(values.set_axis(values.index.strftime("%Y-%m-%d")), given.cleaned)
    if given.figure and len(findings):
        _draw(report, given.figure)
    elif given.figure:
        warn(f"there is no finding to draw, so {given.figure} was not written")
    return FOUND if given.exit_code and len(findings) else 0


def _days_and_history(given: argparse.Namespace) -> tuple[Network, Network | None]:
    """The network to check, and the record of the model file before it, if there is one."""
    first, *others = given.data
    if not paths.is_model_file(first):
        return reading.network(given), None
    if not others:
        raise ValueError(f"name the new days after the model file: vinecore check {first} DATA")
    history = vc.load(first).network
    today = reading.network(argparse.Namespace(**vars(given) | {"data": others}), history.stations)
    return in_terms_of(today, history), history


def run_fill(given: argparse.Namespace) -> None:
    """Write each station's every day, with the filled values marked."""
    paths.check_suffix(given.output, ".csv")
    read = reading.network(given)
    wanted = read if given.all_stations else _reporting(read)
    network = check(wanted).cleaned if given.check else without_impossible(wanted)
    writing.write_csv(_filled_table(network), given.output)
    gaps, before = (each.observations.isna().to_numpy().sum() for each in (network, wanted))
    print(read)
    replaced = ""
    if given.check or gaps > before:
        replaced = f", and replaced {gaps - before:,} suspect values"
    print(f"Filled {before:,} gaps{replaced}, by the {rules_name(network)}")
    if gaps and network.kind == "rain":
        warn(
            "the gaps hold means, which keep the total of rain but lose its dry days. Medians "
            "would lose rain. In Python, fill_gaps(network).sample(1) keeps both"
        )


def _reporting(network: Network) -> Network:
    """A national list names many stations that the files of values lack."""
    counts = checked(network).observations.count()
    if len(silent := counts.index[counts == 0]):
        warn(
            f"station {listing(silent)} never reported, and is left out; "
            "--all-stations fills such a station from its neighbours and its height"
        )
    return network.drop(silent)


def _filled_table(network: Network) -> pd.DataFrame:
    """One row for each station and day. An observed value keeps all its digits."""
    filled, observed = fill_gaps(network), network.observations
    gaps = observed.isna().to_numpy().ravel("F")

    def column(table: pd.DataFrame) -> np.ndarray:
        values = table.to_numpy().flatten("F")
        values[gaps] = [float(f"{value:.6g}") for value in values[gaps]]
        return values

    table = {
        "date": np.tile(observed.index.strftime("%Y-%m-%d"), observed.shape[1]),
        "station": observed.columns.repeat(len(observed)),
        "value": column(filled.mean()),
        "filled": gaps.astype(int),
    }
    table |= {f"q{level}": column(filled.quantile(level)) for level in _INTERVAL}
    return pd.DataFrame(table).set_index("date")


def _draw(report: Report, path: Path) -> None:
    from vinecore.plots.records import write_pdf

    with replacing(path) as temporary:
        write_pdf(report, range(min(len(report.findings), FINDINGS_SHOWN)), temporary)

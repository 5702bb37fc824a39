"""The check of a network: suspect values, and lasting faults."""

import numpy as np

from vinecore._utils.advice import option
from vinecore._utils.messages import warn
from vinecore._utils.threads import serial_blas
from vinecore._utils.types import Booleans
from vinecore.network import Network
from vinecore.network.agreement import in_terms_of
from vinecore.network.impossible import impossible_values
from vinecore.records import blind_spots, placing
from vinecore.records.examination import Examination, without
from vinecore.records.findings import Finding
from vinecore.records.history import WithHistory
from vinecore.records.inputs import checked
from vinecore.records.rain_checking import examine_rain
from vinecore.records.report import Report, impossible_findings, outlier_findings
from vinecore.records.rules import warn_if_unsure
from vinecore.records.value_checking import examine_values

# With fewer, nobody can tell which of two stations that disagree is wrong.
_FEWEST_STATIONS = 4


@serial_blas
def check(network: Network, *, history: Network | None = None) -> Report:
    """Find suspect values and lasting faults, by each station's neighbours and its own record.

    The network is not changed, and nothing is corrected or homogenised. The rules follow from
    ``network.kind``, and by those for rain a local storm is no fault. The report says which rules
    were used, and what the record is too short to show.

    Parameters
    ----------
    history
        The stations' past, such as ``model.network``. It helps to judge the network's values, even
        those of a single day, and only these are reported. Steps, heights and positions are then
        left out. It must be of the same kind and unit.

    Examples
    --------
    >>> import vinecore as vc
    >>> network = vc.load_study("eastern-us").network
    >>> values = network.observations.copy()
    >>> values.iloc[:, 0] = 1.8 * values.iloc[:, 0] + 32
    >>> report = vc.check(vc.Network(network.stations, values))
    >>> report.findings.loc[0, ["kind", "message"]].tolist()
    ['unit', 'The values look like °F among stations in °C.']

    A single day, by the days before it:

    >>> values = network.observations.copy()
    >>> values.iloc[-1, 0] += 15
    >>> past, today = (vc.Network(network.stations, v) for v in (values[:-1], values[-1:]))
    >>> bool(vc.check(today, history=past).flags.iloc[0, 0])
    True
    """
    if history is None:
        report = _check_record(checked(network))
    else:
        history = checked(history, "history")
        report = _check_new_days(in_terms_of(checked(network), history), history)
    if flagged := report.flags.to_numpy().sum():
        warn_if_unsure(report.cleaned, f"check flags {flagged:,} of the values")
    _warn_of_negative_rain(network, report)
    return report


def _warn_of_negative_rain(network: Network, report: Report) -> None:
    """If it stands for dry days, the cleaned record is too wet."""
    values = network.observations.to_numpy()
    if report.cleaned.kind == "rain" and len(negative := values[values < 0]):
        code = f"{negative.min():g}"
        warn(
            f"{len(negative):,} of the values are negative, down to {code}, and are gaps in the "
            "cleaned record. If that is a code for a dry day or a trace, read the files with "
            + option("replace", {code: 0})
        )


def _check_record(network: Network) -> Report:
    observed, impossible = network.observations.to_numpy(), impossible_values(network)
    examined = _examine(network, impossible, ~np.isnan(observed))
    stepped = [each.station for each in examined.lasting if each.kind == "step"]
    misplaced = placing.misplaced(observed, network.stations, examined.anomalies, stepped)
    # A wrong position would explain a station's steps.
    elsewhere = {each.station for each in misplaced if each.kind == "position"}
    found = [f for f in examined.lasting if f.kind != "step" or f.station not in elsewhere]
    found += misplaced + _single_values(network, examined, impossible, ~np.isnan(observed))
    band = examined.band.copy()
    for finding in misplaced:
        band[:, *finding.cells] -= finding.offset
    return Report.of(network, found, band, blind_spot=blind_spots.of_record(network))


def _check_new_days(today: Network, history: Network) -> Report:
    joined = WithHistory.of(today, history)
    impossible = impossible_values(joined.network)
    examined = _examine(joined.network, impossible, joined.new)
    found = list(joined.narrowed(examined.lasting))
    found += _single_values(joined.network, examined, impossible, joined.new)
    blind_spot = blind_spots.of_history(joined)
    return Report.of(joined.network, found, examined.band, blind_spot=blind_spot, about=today)


def _examine(network: Network, impossible: Booleans, judged: Booleans) -> Examination:
    reporting = network.observations[judged.any(axis=1)].count() > 0
    comparable = reporting.sum() >= _FEWEST_STATIONS
    if not comparable:
        warn(
            f"with fewer than {_FEWEST_STATIONS} stations, only stuck sensors and outliers are "
            "sought, and an outlier may be put down to the wrong station"
        )
    examine = examine_rain if network.kind == "rain" else examine_values
    return examine(network, impossible, comparable, judged)


def _single_values(
    network: Network, examined: Examination, impossible: Booleans, judged: Booleans
) -> list[Finding]:
    """Among the ``judged`` values, the outliers and what is impossible for no lasting reason."""
    observed = network.observations.to_numpy()
    spoilt = [each for each in examined.lasting if not each.values_stay]
    unexplained = impossible & ~np.isnan(without(observed, spoilt))
    return [
        *outlier_findings(examined.outliers & judged, observed, examined.expected),
        *impossible_findings(unexplained & judged, network),
    ]

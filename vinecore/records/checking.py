"""The check of a network: suspect values, and lasting faults."""

from collections.abc import Iterable

import numpy as np

from vinecore._utils.messages import warn
from vinecore._utils.threads import serial_blas
from vinecore._utils.types import Floats
from vinecore.network import Network
from vinecore.records import faults, placing
from vinecore.records.anomalies import SeasonalAnomalies
from vinecore.records.findings import Finding
from vinecore.records.gross import gross_errors
from vinecore.records.inputs import checked, symmetric
from vinecore.records.neighbours import nearest
from vinecore.records.outliers import find_outliers
from vinecore.records.rain_checking import check_rain
from vinecore.records.report import Report, outlier_findings
from vinecore.records.steps import steps
from vinecore.stats.rain_means import looks_like_rain

_CANDIDATES = 40
# With fewer, nobody can tell which of two stations that disagree is wrong.
_FEWEST_STATIONS = 4


@serial_blas
def check(network: Network) -> Report:
    """Find suspect values and lasting faults, by each station's neighbours and its own record.

    The network is not changed, and nothing is corrected or homogenised. Rain is known by its many
    zeros, and has rules of its own, by which a local storm is no fault.

    Examples
    --------
    >>> import vinecore as vc
    >>> network = vc.load_study("eastern-us").network
    >>> values = network.observations.copy()
    >>> values.iloc[:, 0] = 1.8 * values.iloc[:, 0] + 32
    >>> report = vc.check(vc.Network(network.stations, values))
    >>> report.findings.loc[0, ["kind", "message"]].tolist()
    ['unit', 'The values look like °F among stations in °C.']
    """
    table, stations = checked(network).observations, network.stations
    observed, days = table.to_numpy(), table.index
    comparable = table.notna().any().sum() >= _FEWEST_STATIONS
    if not comparable:
        warn(
            f"with fewer than {_FEWEST_STATIONS} stations, only stuck sensors and outliers are "
            "sought, and an outlier may be put down to the wrong station"
        )
    if looks_like_rain(observed):
        return check_rain(network, comparable)
    values, transform = symmetric(table)
    near, found = nearest(stations, _CANDIDATES), []

    def set_aside(spoilt: Iterable[Finding]) -> None:
        for finding in list(spoilt):
            found.append(finding)
            values[finding.cells] = np.nan

    set_aside(faults.stuck_sensors(observed, near, amounts=transform is not None))
    if comparable and not transform:
        set_aside(faults.other_units(values, near))
    if comparable:
        set_aside(faults.day_shifts(values, near))
    flags = np.isnan(values) & ~np.isnan(observed)

    gross = gross_errors(network._with(observations=table.mask(flags))).to_numpy()
    anomalies, stepped = None, []
    if comparable and not transform and not np.isnan(values[~gross]).all():
        anomalies = SeasonalAnomalies.of(np.where(gross, np.nan, values), days)
        stepped = list(steps(anomalies, near))
    misplaced = placing.misplaced(observed, stations, anomalies, [each.station for each in stepped])
    # A wrong position would explain a station's steps.
    elsewhere = {each.station for each in misplaced if each.kind == "position"}
    found += misplaced + [each for each in stepped if each.station not in elsewhere]
    offsets = np.zeros(values.shape)
    for finding in found:
        if finding.kind == "step":
            offsets[finding.cells] += finding.offset
    band: Floats = np.full((3, *values.shape), np.nan)
    if not np.isnan(values[~gross]).all():
        outlying, mean, half_width = find_outliers(values - offsets, gross, stations, days)
        band = np.stack([mean - half_width, mean, mean + half_width])
        band = transform.back(band) if transform else band
        found += outlier_findings(outlying, observed, band[1] + offsets)
    for finding in found:
        if finding.kind == "height":
            band[:, *finding.cells] -= finding.offset

    return Report.of(network, found, band)

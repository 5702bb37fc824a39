"""The check of temperatures, and of any other variable but rain."""

import numpy as np

from vinecore._utils.types import Booleans, Floats
from vinecore.network import Network
from vinecore.records import faults
from vinecore.records.anomalies import SeasonalAnomalies
from vinecore.records.examination import Examination, step_offsets, without
from vinecore.records.gross import FEWEST_DAYS, gross_errors
from vinecore.records.neighbours import nearest
from vinecore.records.outliers import find_outliers
from vinecore.records.rules import symmetric
from vinecore.records.same_day import same_day_errors
from vinecore.records.steps import steps
from vinecore.records.units import MULTIPLES, UNITS

_CANDIDATES = 40
# At this share of the screen's limit, a day alone raises about as many false alarms as a record.
_SUSPECT = 0.75


def examine_values(
    network: Network, impossible: Booleans, comparable: bool, judged: Booleans
) -> Examination:
    """``comparable``: there are enough stations to tell which of them has a lasting fault.

    The values that are not ``judged`` are the history.
    """
    table, near = network.observations, nearest(network.stations, _CANDIDATES)
    observed = table.to_numpy()
    values, transform = symmetric(network, table.mask(impossible))

    amounts = transform is not None or (network.kind == "other" and table.min(axis=None) == 0)
    found = list(faults.stuck_sensors(np.where(impossible, np.nan, observed), near, amounts))
    if comparable and not transform:
        # Another unit may be why values are impossible, so they are among the evidence.
        units = UNITS if network.kind == "temperature" else MULTIPLES
        found += faults.other_units(without(observed, found), near, units)
    if comparable:
        found += faults.judged_shifts(without(values, found), near, judged)
    values = without(values, found)

    sound = network._with(observations=table.mask(np.isnan(values)))
    young = (sound.observations.count() < FEWEST_DAYS).to_numpy() & ~np.isnan(values)
    gross = gross_errors(sound).to_numpy() | same_day_errors(sound, young, _SUSPECT)
    if np.isnan(values[~gross]).all():
        return Examination(found, gross, np.full((3, *values.shape), np.nan))
    anomalies = None
    if comparable and not transform:
        anomalies = SeasonalAnomalies.of(np.where(gross, np.nan, values), table.index)
        found += steps(anomalies, near)
    values -= step_offsets(found, values.shape)
    outliers, mean, half_width = find_outliers(network, values, gross)
    # So short a record leaves a station's level too uncertain to confirm what the screen has found.
    outliers |= gross & young
    band: Floats = np.stack([mean - half_width, mean, mean + half_width])
    return Examination(found, outliers, transform.back(band) if transform else band, anomalies)

import numpy as np

from tests import simulated
from vinecore import Network
from vinecore.records.findings import Finding
from vinecore.records.report import Report


def test_each_removed_value_is_counted_under_one_kind():
    values = np.arange(60.0).reshape(20, 3)
    values[4, 0] = np.nan
    found = [
        Finding(1, 7, 7, "outlier", ""),
        Finding(0, 0, 9, "shift", ""),
        Finding(0, 8, 12, "stuck", ""),
        Finding(2, 0, 19, "step", ""),
    ]
    table = simulated.with_values(simulated.places(3), values)
    network = Network(table.stations, table.observations, kind="temperature")
    report = Report.of(network, found, np.zeros((3, 20, 3)))
    assert report.cleaned.observations.count().tolist() == [7, 19, 20]
    assert repr(report) == (
        "Report(13 of 59 values flagged; rules for temperature; "
        "findings: 1 shift, 1 stuck, 1 step, 1 outlier; "
        "values taken out of cleaned: 9 by shift, 3 by stuck, 1 by outlier)"
    )
    assert repr(Report.of(network, [], np.zeros((3, 20, 3)))).endswith("findings: none)")

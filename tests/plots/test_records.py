import pytest
from matplotlib import pyplot

from tests.records.planting import SPOILT
from vinecore.plots.records import finding
from vinecore.records.checking import check


def test_the_figure_shows_the_flagged_value():
    report = check(SPOILT)
    row = report.findings.query("station == 's00'").index[0]
    figure = finding(report, row, unit="°C")
    crosses = figure.axes[0].collections[1].get_offsets()
    assert crosses[:, 1].tolist() == [SPOILT.observations["s00"].iloc[200]]
    pyplot.close(figure)
    with pytest.raises(ValueError, match="no row 99"):
        finding(report, 99)

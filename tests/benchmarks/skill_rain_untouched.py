"""The rain networks that informed no choice. They are for reporting only."""

from tests.benchmarks import rain_networks
from tests.benchmarks.rain_networks import PAGE, UNTOUCHED
from tests.benchmarks.skill_rain import beside_the_forest, calibration
from tests.benchmarks.skill_rain_records import records


def main(pages, _):
    if pages.checking or pages.skipped:
        return
    cases = [rain_networks.case(name) for name in UNTOUCHED]
    if all(cases):
        pages.text("rain-untouched-forest", beside_the_forest(cases), PAGE)
        pages.text("rain-untouched-calibration", calibration(cases), PAGE)
        pages.text("rain-untouched-records", records(cases), PAGE)

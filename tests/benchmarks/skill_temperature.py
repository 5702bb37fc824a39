"""The models at held-out stations: scores, calibration and bias."""

import numpy as np
import pandas as pd

import vinecore as vc
from tests.benchmarks.figures import coverage_dots
from tests.benchmarks.networks import PM10, TEMPERATURE
from tests.benchmarks.skill_sites import MAIN_FEATURES, kriging_with_features
from tests.benchmarks.tables import markdown
from vinecore import plots
from vinecore.copula.pair import FEWEST_DAYS
from vinecore.plots.scores import pit_histograms

PAGE = "book/skill.md"
# The README's rows: the paper's own stations, and one network for each country.
README_ROWS = (
    "Germany, validation",
    "Germany, test",
    "Eastern US",
    "Croatia",
    "Spain, maximum",
    "Korea (untouched)",
    "Ireland (untouched)",
)
INFORMED = "Informed kriging"
CALIBRATED, GAUSSIAN = "Kriging, calibrated", "LocalVine, Gaussian"
PAPER = "SpatialVine", "SpatialGaussian"
# The most that LocalVine's CRPS may be, over plain kriging's. On the other stored networks it is 1.
MOST = {"Germany, validation": 0.955, "Germany, test": 0.94}
# The paper's models spend three days on their start values.
START_DAYS = 3
TAILS = "Below the 95% interval (%)", "Above the 95% interval (%)"


class Scored:
    """The predictions of every model that can be fitted to a network, and their scores."""

    def __init__(self, case):
        self.case, self.observed = case, case.observed.iloc[START_DAYS:]
        self.predictions = {
            "LocalVine": case.predict(vc.LocalVine()),
            "Kriging": case.predict(vc.Kriging()),
            CALIBRATED: case.predict(vc.Kriging(calibrate=True)),
            GAUSSIAN: case.predict(vc.LocalVine(families="gaussian")),
        }
        self.crps, self.errors = {}, {}
        for key, prediction in self.predictions.items():
            self._score(key, prediction)
        # The best of three is picked by its held-out score, which favours kriging.
        informed = [kriging_with_features(case, only) for only in (MAIN_FEATURES, None)]
        scores = [self.crps[CALIBRATED], *(each.crps(self.observed) for each in informed)]
        self.crps[INFORMED] = min(scores, key=lambda crps: crps.mean(axis=None))

    def add_the_papers_models(self):
        """Their paths are large, so only the scores are kept."""
        if len(self.case.observed) >= FEWEST_DAYS + START_DAYS:
            for key in PAPER:
                self._score(key, self.case.predict(getattr(vc, key)(degrees=self.case.degrees)))

    def _score(self, key, prediction):
        self.crps[key] = prediction.crps(self.observed)
        self.errors[key] = prediction.mean() - self.observed

    def score(self, key):
        return f"{self.crps[key].mean(axis=None):.3f}" if key in self.crps else ""

    def offset(self, key):
        """The root mean square of the stations' mean errors."""
        if key not in self.errors:
            return ""
        return f"{np.sqrt((self.errors[key].mean() ** 2).mean()):.2f}"

    def ratio(self, key, reference):
        return vc.scores.compare(self.crps[key], self.crps[reference], seed=0).loc["ratio"]

    def shares(self, key, shift=0):
        """Of the observations plus ``shift``: inside the 50% interval, below and above the 95%."""
        pit = self.predictions[key].pit(self.observed + shift).stack().dropna()
        return pit.between(0.25, 0.75).mean(), (pit < 0.025).mean(), (pit > 0.975).mean()


def lead(ratio):
    """By how much a score is lower than its reference, with the interval."""
    estimate, high, low = 100 * (1 - ratio)
    return f"{estimate:z.1f}% ({low:z.1f} to {high:z.1f})"


def tails(shares):
    return [f"{100 * share:.1f}" for share in shares[1:]]


def headline(pages, networks):
    rows, short_rows = [], []
    for name, scored in networks.items():
        ratios = [scored.ratio("LocalVine", key) for key in (CALIBRATED, INFORMED)]
        cells = [name, scored.case.sizes, f"{scored.score('LocalVine')} {scored.case.unit}"]
        rows.append([*cells, *map(lead, ratios)])
        if name in README_ROWS:
            covered = 1 - sum(scored.shares("LocalVine")[1:])
            short_rows.append([*rows[-1], f"{covered:.1%}"])
        over_plain = scored.ratio("LocalVine", "Kriging")["estimate"]
        if name in TEMPERATURE and not over_plain <= MOST.get(name, 1):
            pages.faults.append(f"{name}: the ratio to kriging is above {MOST.get(name, 1)}")
    head = ["Network", "Stations", "CRPS", "Lead over kriging", "Lead over informed kriging"]
    pages.text("headline", markdown(head, rows), PAGE)
    if short_rows:
        pages.text("leads", markdown([*head, "Inside the 95% interval"], short_rows), "README.md")


def others(pages, networks):
    keys, rows = ("LocalVine", "Kriging", CALIBRATED, *PAPER), []
    for name, scored in networks.items():
        ratio = [f"{number:.3f}" for number in scored.ratio("LocalVine", GAUSSIAN)]
        rows.append([name, scored.case.unit, *map(scored.score, keys), *ratio])
    head = ["Network", "Unit", *keys, "LocalVine over its Gaussian form", "95% from", "95% to"]
    pages.csv("temperature-crps", markdown(head, rows))
    ratios = {
        (name, key): scored.ratio(key, CALIBRATED)
        for name, scored in networks.items()
        for key in ("LocalVine", INFORMED, *PAPER)
        if key in scored.crps
    }
    label = "Ratio of the CRPS to that of calibrated kriging (left of the line is better)"
    pages.figure("skill", plots.ratios(pd.DataFrame(ratios).T, label=label))


def calibration(pages, networks):
    rows = []
    for name, scored in networks.items():
        shares = {key: scored.shares(key) for key in ("LocalVine", CALIBRATED, "Kriging")}
        rows += [[name, key, f"{100 * each[0]:.0f}", *tails(each)] for key, each in shares.items()]
        half, below, above = shares["LocalVine"]
        if name == "Germany, test" and not (0.47 <= half <= 0.53 and 0.03 <= below + above <= 0.07):
            pages.faults.append(f"{name}: the intervals are not calibrated")
    head = ["Network", "Model", "Inside the 50% interval (%)", *TAILS]
    pages.csv("temperature-coverage", markdown(head, rows))
    inside = {
        key: {name: 1 - sum(scored.shares(key)[1:]) for name, scored in networks.items()}
        for key in ("LocalVine", CALIBRATED)
    }
    label = "Observations inside the 95% interval (%)"
    pages.figure("coverage", coverage_dots(pd.DataFrame(inside), 95, label))
    german = {name: scored for name, scored in networks.items() if name in MOST}
    if german:
        pits = {name: s.predictions["LocalVine"].pit(s.observed) for name, s in german.items()}
        pages.figure("tilt", pit_histograms(pits))


def bias(pages, networks):
    keys, rows = ("LocalVine", "Kriging", *PAPER), []
    for name, scored in networks.items():
        offsets = scored.errors["LocalVine"].mean()
        mean = f"{offsets.mean():.2f}", f"{offsets.sem():.2f}"
        without = tails(scored.shares("LocalVine", offsets.fillna(0)))
        rows.append([name, scored.case.unit, *map(scored.offset, keys), *mean, *without])
    head = ["Network", "Unit", *(f"RMS offset of {key}" for key in keys), "Bias of LocalVine"]
    head += ["Its standard error", *(f"{tail} without the offsets" for tail in TAILS)]
    pages.csv("temperature-offsets", markdown(head, rows))


def main(pages, cases):
    networks = {name: Scored(case) for name, case in cases.items() if name != PM10}
    if not networks:
        return
    headline(pages, networks)
    for scored in networks.values():
        scored.add_the_papers_models()
    for table in others, calibration, bias:
        table(pages, networks)

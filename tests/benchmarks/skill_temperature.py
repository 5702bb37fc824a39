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

PAGE, APPENDIX = "book/skill.md", "book/score-tables.md"
# The README's rows: one a country, without Catalonia and the second network of the US.
README_ROWS = (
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
        return self.in_unit(self.crps[key].mean(axis=None), ".3f") if key in self.crps else "–"

    def offset(self, key):
        """The root mean square of the stations' mean errors."""
        if key not in self.errors:
            return "–"
        return self.in_unit(np.sqrt((self.errors[key].mean() ** 2).mean()), ".2f")

    def in_unit(self, number, form):
        return f"{number:{form}} {self.case.unit}"

    def ratio(self, key, reference):
        return vc.scores.compare(self.crps[key], self.crps[reference], seed=0).loc["ratio"]

    def shares(self, key, shift=0):
        """Of the observations plus ``shift``: inside the 50% interval, below and above the 95%."""
        pit = self.predictions[key].pit(self.observed + shift).stack().dropna()
        return pit.between(0.25, 0.75).mean(), (pit < 0.025).mean(), (pit > 0.975).mean()


def interval(row):
    return "{:.3f} ({:.3f} to {:.3f})".format(*row)


def tails(shares):
    return f"{shares[1]:.1%}, {shares[2]:.1%}"


def headline(pages, networks):
    rows, short_rows = [], []
    for name, scored in networks.items():
        ratios = [scored.ratio("LocalVine", key) for key in (CALIBRATED, INFORMED)]
        rows.append([name, scored.case.sizes, scored.score("LocalVine"), *map(interval, ratios)])
        if name in README_ROWS:
            leads = [f"{1 - ratio['estimate']:.1%}" for ratio in ratios]
            covered = 1 - sum(scored.shares("LocalVine")[1:])
            short_rows.append([name, scored.score("LocalVine"), *leads, f"{covered:.1%}"])
        over_plain = scored.ratio("LocalVine", "Kriging")["estimate"]
        if name in TEMPERATURE and not over_plain <= MOST.get(name, 1):
            pages.faults.append(f"{name}: the ratio to kriging is above {MOST.get(name, 1)}")
    head = ["Network", "Stations", "CRPS of `LocalVine`", "Ratio to kriging"]
    pages.text("headline", markdown([*head, "Ratio to informed kriging"], rows), PAGE)
    if short_rows:
        head = ["Network", "CRPS", "Lead over kriging", "Lead over informed kriging"]
        pages.text("leads", markdown([*head, "Inside the 95% interval"], short_rows), "README.md")


def others(pages, networks):
    keys = "Kriging", CALIBRATED, *PAPER
    rows = [
        [name, *map(scored.score, keys), interval(scored.ratio("LocalVine", GAUSSIAN))]
        for name, scored in networks.items()
    ]
    head = ["Network", "`Kriging`", "Calibrated", *(f"`{key}`" for key in PAPER)]
    pages.text("others", markdown([*head, "`LocalVine` over its Gaussian form"], rows), APPENDIX)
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
        shares = [scored.shares(key) for key in ("LocalVine", CALIBRATED, "Kriging")]
        rows.append([name, *(f"{each[0]:.0%}; {tails(each)}" for each in shares)])
        half, below, above = shares[0]
        if name == "Germany, test" and not (0.47 <= half <= 0.53 and 0.03 <= below + above <= 0.07):
            pages.faults.append(f"{name}: the intervals are not calibrated")
    head = ["Network", "`LocalVine`", "Calibrated `Kriging`", "`Kriging`"]
    pages.text("coverage", markdown(head, rows), APPENDIX)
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
    own, compared = [], []
    for name, scored in networks.items():
        offsets = scored.errors["LocalVine"].mean()
        mean = f"{offsets.mean():+.2f} ± {scored.in_unit(offsets.sem(), '.2f')}"
        without = tails(scored.shares("LocalVine", offsets.fillna(0)))
        own.append([name, mean, tails(scored.shares("LocalVine")), without])
        compared.append([name, *map(scored.offset, ("LocalVine", "Kriging", *PAPER))])
    head = ["Network", "Bias", "Below, above", "Without the offsets"]
    pages.text("bias", markdown(head, own), APPENDIX)
    head = ["Network", *(f"`{key}`" for key in ("LocalVine", "Kriging", *PAPER))]
    pages.text("offsets", markdown(head, compared), APPENDIX)


def main(pages, cases):
    networks = {name: Scored(case) for name, case in cases.items() if name != PM10}
    if not networks:
        return
    headline(pages, networks)
    for scored in networks.values():
        scored.add_the_papers_models()
    for table in others, calibration, bias:
        table(pages, networks)

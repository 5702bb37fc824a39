"""What the paper's model and its non-Gaussian copulas are worth, on the splits of the chapters."""

import vinecore as vc
from tests.benchmarks.networks import PM10, Case
from tests.benchmarks.skill_temperature import PAGE, START_DAYS, lead
from tests.benchmarks.tables import markdown

PAGES = PAGE, "README.md"
GERMANY, EASTERN_US = "Germany, validation", "Eastern US"
# The chapters and the README say that non-Gaussian copulas gain less than this in LocalVine.
MOST_IN_LOCAL_VINE = 0.01


def crps(case, model):
    return case.predict(model).crps(case.observed.iloc[START_DAYS:])


def ratio(scores, reference):
    return vc.scores.compare(scores, reference, seed=0).loc["ratio"]


def of_the_spatial_vine(case):
    """Its lead over the Gaussian model, over kriging, and over itself with Gaussian copulas."""
    vine = crps(case, vc.SpatialVine(degrees=case.degrees))
    rivals = (
        vc.SpatialGaussian(degrees=case.degrees),
        vc.Kriging(calibrate=True),
        vc.SpatialVine(degrees=case.degrees, families="gaussian"),
    )
    return [lead(ratio(vine, crps(case, rival))) for rival in rivals]


def main(pages, cases):
    chosen = {name: cases[name] for name in (GERMANY, EASTERN_US, PM10) if name in cases}
    if EASTERN_US in chosen:
        study = vc.load_study("eastern-us")
        chosen[EASTERN_US] = Case(EASTERN_US, study.unit, ((study.train, study.held_out),))
    rows = []
    for name, case in chosen.items():
        transform = "log" if name == PM10 else None
        local = ratio(
            crps(case, vc.LocalVine(transform=transform)),
            crps(case, vc.LocalVine(transform=transform, families="gaussian")),
        )
        if not 1 - local["estimate"] < MOST_IN_LOCAL_VINE:
            pages.faults.append(f"{name}: the families gain more in LocalVine than the book says")
        spatial = ["–"] * 3 if name == PM10 else of_the_spatial_vine(case)
        rows.append([name, case.sizes, *spatial, lead(local)])
    if rows:
        head = ["Network", "Stations", "Spatial vine over the Gaussian model"]
        head += ["Spatial vine over calibrated kriging", "Families, in the spatial vine"]
        pages.text("worth", markdown([*head, "Families, in `LocalVine`"], rows), *PAGES)

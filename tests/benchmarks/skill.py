"""Score the models at held-out stations, for book/skill.md and the README."""

import warnings
from functools import cache

import pandas as pd

import vinecore as vc
from tests.benchmarks.networks import german, split
from tests.benchmarks.stored import Pages
from tests.benchmarks.tables import markdown
from vinecore import plots

PAGE = "book/skill.md"
GAUSSIAN = "LocalVine with Gaussian pair copulas"


def cases():
    """Name, unit, training and held-out stations, and the most that LocalVine's ratio may be."""
    train = german("training")
    yield "Germany, validation", "°C", train, german("validation"), 0.955
    yield "Germany, test", "°C", train, german("test"), 0.94
    yield "Eastern US", "°C", *split("bundled"), 1.0
    yield "Croatia", "°C", *split("croatia-2008"), 1.0
    yield "Central US", "°F", *split("us-central-1990-1993"), 1.0


@cache
def models(train, degrees):
    unfitted = {
        "LocalVine": vc.LocalVine(),
        "Kriging": vc.Kriging(),
        "SpatialVine": vc.SpatialVine(degrees=degrees),
        "SpatialGaussian": vc.SpatialGaussian(degrees=degrees),
        GAUSSIAN: vc.LocalVine(families="gaussian"),
    }
    return {name: model.fit(train) for name, model in unfitted.items()}


def ratio(scores, reference):
    return vc.scores.compare(scores, reference, seed=0).loc["ratio"]


def interval(row):
    return "{:.3f} ({:.3f} to {:.3f})".format(*row)


def temperature(pages):
    headline, others, calibration, ratios = [], [], [], {}
    for name, unit, train, held, most in cases():
        fitted = models(train, "paper" if name.startswith("Germany") else "auto")
        # The paper's models spend three days on their start values.
        observed = held.observations.iloc[3:]
        predictions = {key: model.predict(held.stations, seed=0) for key, model in fitted.items()}
        crps = {key: prediction.crps(observed) for key, prediction in predictions.items()}
        mean = {key: f"{table.mean(axis=None):.3f} {unit}" for key, table in crps.items()}
        for key in "LocalVine", "SpatialVine", "SpatialGaussian":
            ratios[name, key] = ratio(crps[key], crps["Kriging"])
        covered = {
            (key, level): vc.scores.coverage(predictions[key], observed, level=level)
            for key in ("LocalVine", "Kriging")
            for level in (0.5, 0.95)
        }
        sizes, ours = f"{len(train.stations)} + {len(held.stations)}", ratios[name, "LocalVine"]
        headline.append([name, sizes, mean["Kriging"], mean["LocalVine"], interval(ours)])
        vine_share = interval(ratio(crps["LocalVine"], crps[GAUSSIAN]))
        others.append([name, mean["SpatialVine"], mean["SpatialGaussian"], vine_share])
        calibration.append([name, *(f"{share:.1%}" for share in covered.values())])
        if not ours["estimate"] <= most:
            pages.faults.append(f"{name}: the ratio to kriging is above {most}")
        half, most_of = covered["LocalVine", 0.5], covered["LocalVine", 0.95]
        if name == "Germany, test" and not (0.47 <= half <= 0.53 and 0.93 <= most_of <= 0.97):
            pages.faults.append(f"{name}: the intervals are not calibrated")

    head = ["Network", "Training + held out", "`Kriging`", "`LocalVine`", "Ratio (95% interval)"]
    pages.text("headline", markdown(head, headline), PAGE, "README.md")
    head = ["Network", "`SpatialVine`", "`SpatialGaussian`", "`LocalVine` over its Gaussian form"]
    pages.text("others", markdown(head, others), PAGE)
    head = ["Network", *(f"`{key}`, {level:.0%}" for key, level in covered)]
    pages.text("coverage", markdown(head, calibration), PAGE)
    label = "CRPS over that of kriging (left of the line is better)"
    pages.figure("skill", plots.ratios(pd.DataFrame(ratios).T, label=label))


def particles(pages):
    (train, held), rows = split("pm10-germany-1998-2009"), []
    observed = held.observations[train.observations.notna().any(axis=1)]
    for kind in vc.Kriging, vc.LocalVine:
        for transform in None, "sqrt", "log":
            model = kind(transform=transform)
            validated = vc.cross_validate(model, train, folds=5).crps(train.observations)
            prediction = model.fit(train).predict(held.stations)
            below_zero = (prediction.quantile(0.025) < 0).loc[observed.index][observed.notna()]
            rows.append(
                [
                    f"`{model!r}`",
                    f"{validated.loc[observed.index].mean(axis=None):.2f}",
                    f"{prediction.crps(observed).mean(axis=None):.2f}",
                    f"{vc.scores.coverage(prediction, observed):.1%}",
                    f"{below_zero.astype(float).mean(axis=None):.1%}",
                ]
            )
    head = ["Model", "Cross-validated", "Held out", "95% coverage", "Interval reaches below 0"]
    pages.text("pm10", markdown(head, rows), PAGE)


if __name__ == "__main__":
    warnings.simplefilter("ignore", vc.VinecoreWarning)
    pages = Pages(__doc__)
    temperature(pages)
    particles(pages)
    pages.finish()

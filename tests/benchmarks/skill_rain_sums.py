"""LocalRain's draws: totals, regional means and dry spells, and the maps of Germany."""

from functools import cache

import numpy as np
import rioxarray

import vinecore as vc
from tests.benchmarks import rain_networks, sums
from tests.benchmarks.networks import fitted
from tests.benchmarks.rain_networks import GERMANY, PAGE
from tests.benchmarks.tables import markdown
from tests.paths import SHARED_DATA
from vinecore.plots.rain import rain_maps

DRAWS = 59
# A day with less rain than this does not end a dry spell, as in the climate index CDD.
DRY_MM = 1.0
SUMS = {
    "30-day means": "30-day totals",
    "Annual means": "Annual totals",
    "Means of 8 places": "Means of 8 places",
}
# A day of summer showers and thunderstorms.
SHOWERS = "2011-06-06"
# In mm, on the same folds and days: the release 0fd9370, which wrote model files of format 3.
FORMAT_3_CRPS = {
    "Germany": 0.57105,
    "Catalonia": 0.69908,
    "Spain": 0.68091,
    "US Northwest": 1.28096,
    "Ceará": 1.07944,
    "Lima": 0.72635,
}


def longest_spells(values, seen):
    """Years x stations: the longest run of dry days. A gap ends a run, in a draw too."""
    dry = sums.periods((values < DRY_MM) & seen, sums.YEAR_DAYS)
    count = dry.cumsum(axis=1)
    return (count - np.maximum.accumulate(np.where(dry, 0, count), axis=1)).max(axis=1)


def fold_results(model, held):
    """For each statistic, 2 x stations: a sum over its cases, and what to divide that by."""
    observed, draws = (
        held.observations.to_numpy(),
        model.predict(held.stations).sample(DRAWS, seed=0),
    )
    found = sums.coverage(draws, observed, held.stations)
    seen = ~np.isnan(observed)
    judged = sums.periods(seen, sums.YEAR_DAYS).mean(axis=1) > 0.95
    truth, drawn = (
        longest_spells(observed, seen),
        np.array([longest_spells(x, seen) for x in draws]),
    )
    hits = sums.covered((drawn < truth).sum(axis=0), (drawn == truth).sum(axis=0), DRAWS)
    return {label: found[name] for name, label in SUMS.items()} | {
        "Longest dry spell": (judged * np.array([hits, np.ones(hits.shape)])).sum(axis=1),
        "length": (judged * np.array([drawn.mean(axis=0), truth])).sum(axis=1),
    }


@cache
def case_results(case):
    folds = [fold_results(fitted(vc.LocalRain(), train), held) for train, held in case.folds]
    return {name: np.hstack([fold[name] for fold in folds]) for name in folds[0]}


def coverage(cases):
    rows = []
    for case in cases:
        results = {name: each for name, each in case_results(case).items() if name != "length"}
        shares = [100 * np.array(sums.share(*each)) for each in results.values()]
        cells = [f"{share:.1f} ± {error:.1f}" for share, error in shares]
        rows.append([case.name, *cells])
    return markdown(["Network", *results], rows)


def driest_quarter(mean, observed):
    """The predicted total over the observed one, in the driest three months running."""
    quarters = [(observed.index.month - first) % 12 < 3 for first in range(1, 13)]
    driest = min(quarters, key=lambda days: observed[days].mean(axis=None))
    return np.nansum(mean.where(observed.notna())[driest]) / np.nansum(observed[driest])


def dry_seasons(cases):
    rows = []
    for case in cases:
        prediction, observed = case.predict(vc.LocalRain()), case.observed
        drawn, longest = case_results(case)["length"].sum(axis=1)
        total = driest_quarter(prediction.mean(), observed)
        crps = np.nanmean(prediction.crps(observed)) / FORMAT_3_CRPS[case.name]
        rows.append([case.name, f"{total:.0%}", f"{drawn / longest:.0%}", f"{crps:.3f}"])
    return markdown(["Network", "Driest three months", "Longest dry spell", "CRPS ratio"], rows)


def german_maps(terrain):
    model = vc.LocalRain().fit(rain_networks.network(GERMANY))
    with rioxarray.open_rasterio(terrain, masked=True) as raster:
        grid = raster[0, ::3, ::3].load()
    day = model.predict_grid(grid, dates=SHOWERS, thresholds=0, members=1, seed=0)
    return rain_maps(day.isel(time=0), unit="mm")


def main(pages, _):
    cases, pages = rain_networks.selected(pages)
    if cases:
        pages.csv("rain-sums", coverage(cases))
        pages.text("rain-dry-seasons", dry_seasons(cases), PAGE)
    if not pages.skipped:
        pages.figure("rain-germany", german_maps(SHARED_DATA / "terrain" / "germany.tif"))

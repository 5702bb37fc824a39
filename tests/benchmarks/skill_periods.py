"""Whether the intervals of ``aggregate`` hold: yearly totals, extremes and counts."""

import numpy as np
import pandas as pd

import vinecore as vc
from tests.benchmarks import networks, rain_networks, sums
from tests.benchmarks.skill_sums import BAND, FREEZING, PAGE, percent
from tests.benchmarks.tables import markdown

OF_RAIN = {"Yearly total": "sum", "Wettest day": "max"}
FROST_DAYS = "Frost days"


def of_temperature(unit):
    def frost_days(days, axis):
        return (days < FREEZING[unit]).sum(axis)

    return {"Coldest day": "min", FROST_DAYS: frost_days}


def observed_years(observations, statistic):
    """Years x stations, with NaN unless every day of the calendar year was observed."""
    reduce = getattr(np, statistic) if isinstance(statistic, str) else statistic
    rows = {}
    for start, year in observations.resample("YS"):
        whole = year.count() == 365 + start.is_leap_year
        rows[start] = pd.Series(reduce(year.to_numpy(), axis=0), year.columns).where(whole)
    return pd.DataFrame(rows).T


def counts(model, held, label, statistic):
    """2 x stations: the covered years, and all years."""
    truth = observed_years(held.observations, statistic).dropna(axis=1, how="all")
    if truth.empty:
        return np.zeros((2, 0))
    years = model.predict(held.stations.loc[truth.columns]).aggregate(statistic, by="year")
    covered = years._covered(truth, sums.LEVEL)
    if label == FROST_DAYS:  # A year without frost, as all series have it, would test nothing.
        covered = covered.mask((truth == 0) & (years.cdf(0) == 1))
    return np.array([covered.sum(), covered.count()])


def judge(case, model, statistics):
    folds = [(networks.fitted(model, train), held) for train, held in case.folds]
    return {
        label: np.hstack([counts(*fold, label, statistic) for fold in folds])
        for label, statistic in statistics.items()
    }


def table(results):
    """With two standard errors, for which each station is one case."""
    rows = [
        [name, *(x for each in found.values() for x in cells(each))]
        for name, found in results.items()
    ]
    labels = next(iter(results.values()))
    return markdown(["Network", *(x for each in labels for x in (each, f"{each}: years"))], rows)


def cells(found):
    return percent(sums.share(*found) if found[1].any() else None), f"{found[1].sum():.0f}"


def summary(pages, *all_results):
    rows = []
    for results in all_results:
        for label in next(iter(results.values())):
            shares = [sums.share(*x[label])[0] for x in results.values() if x[label][1].any()]
            found = np.mean(shares), min(shares), max(shares)
            rows.append([label, str(len(shares)), *(f"{each:.1%}" for each in found)])
            if not BAND[0] <= found[0] <= BAND[1]:
                pages.faults.append(f"{label}: 90% intervals cover {found[0]:.1%} on average")
    head = ["Statistic", "Networks", "Mean coverage", "Lowest", "Highest"]
    pages.text("periods", markdown(head, rows), PAGE)


def main(pages, cases):
    temperature = {
        name: judge(case, vc.LocalVine(), of_temperature(case.unit))
        for name, case in cases.items()
        if case.unit in FREEZING and len(case.observed) >= 365
    }
    if temperature:
        pages.csv("periods-temperature", table(temperature))
    rain_cases, rain_pages = rain_networks.selected(pages)
    rain = {case.name: judge(case, vc.LocalRain(), OF_RAIN) for case in rain_cases}
    if rain:
        rain_pages.csv("periods-rain", table(rain))
    if not (pages.skipped or pages.unstored or rain_pages.skipped):
        summary(pages, rain, temperature)

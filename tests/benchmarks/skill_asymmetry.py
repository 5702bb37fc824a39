"""Asymmetric dependence in temperature, rain and fine dust, for the chapter on the vine's worth."""

import numpy as np
import pandas as pd
from matplotlib import pyplot
from scipy import special

import vinecore as vc
from tests.benchmarks import networks, rain_networks
from tests.benchmarks.tables import markdown
from vinecore.plots.style import BLUE, GREEN, PURPLE

LEVELS = np.array([0.05, 0.1, 0.2, 0.3, 0.4, 0.5, 0.6, 0.7, 0.8, 0.9, 0.95])
# The driest of the German gauges is dry on 54% of its days, and those days have no order.
LOWEST_RAIN_LEVEL = 0.6
FEWEST_SHARED_DAYS, RESAMPLES = 365, 500
# What the chapter says of each curve: it is flat (0), falls (-1) or rises (1).
SLOPES = {"Temperature": 0, "Rain": -1, "Fine dust": 1}
MILD = 0.15  # It also says that tau changes by about 0.1 at most.


def split_days(values, km):
    """Levels x days x pairs: 1 if just one of a station and its nearest is above its quantile."""
    present = values.notna().astype(float)
    shared = (present.T @ present >= FEWEST_SHARED_DAYS) & (km > 0)
    nearest = km.where(shared).dropna(how="all").idxmin(axis=1)
    splits = []
    for pair in sorted({tuple(sorted(pair)) for pair in nearest.items()}):
        both = values[list(pair)].dropna()
        u = (both.rank() / (len(both) + 1)).reindex(values.index).to_numpy()
        above = u > LEVELS[:, None, None]
        splits.append(np.where(np.isnan(u[:, 0]), np.nan, above[..., 0] != above[..., 1]))
    return np.stack(splits, axis=-1)


def gaussian_tau(shares, level):
    """The tau at which a Gaussian copula splits so often: 4 T(z, tan(pi (1 - tau) / 4))."""
    taus = np.linspace(1, -0.5, 301)
    expected = 4 * special.owens_t(special.ndtri(level), np.tan(np.pi * (1 - taus) / 4))
    return np.interp(shares, expected, taus)


def taus_by_level(values, km):
    """The estimate in the first row, and below it those of resampled months."""
    splits, months = split_days(values, km), values.index.to_period("M")
    counts, totals = (
        pd.DataFrame(each.T).groupby(months).sum().to_numpy()
        for each in (np.nansum(splits, axis=2), np.isfinite(splits).sum(axis=2))
    )
    n = len(counts)
    taken = np.vstack([np.ones(n), np.random.default_rng(0).multinomial(n, [1 / n] * n, RESAMPLES)])
    shares = pd.DataFrame(taken @ counts / (taken @ totals), columns=LEVELS)
    return shares.apply(lambda column: gaussian_tau(column, column.name))


def variables():
    """The values of each variable, and the distances between their stations."""
    train = networks.case("Germany, validation").folds[0][0]
    vine = networks.fitted(vc.SpatialVine(degrees="paper"), train)
    rain = rain_networks.network(rain_networks.GERMANY).select(train.stations.index)
    dust = networks.read(networks.FOLDERS[networks.PM10][0])
    return {
        "Temperature": (vine.copula_data(), train.distances()),
        "Rain": (rain.observations, rain.distances()),
        "Fine dust": (dust.observations, dust.distances()),
    }


def figure(curves):
    drawn, panels = pyplot.subplots(1, 3, figsize=(7.5, 3), sharex=True, sharey=True)
    colours = BLUE, GREEN, PURPLE
    for axes, (name, taus), colour in zip(panels, curves.items(), colours, strict=True):
        low, high = taus.quantile([0.025, 0.975]).to_numpy()
        axes.fill_between(taus.columns, low, high, color=colour, alpha=0.25, linewidth=0)
        axes.plot(taus.iloc[0], color=colour, marker="o", markersize=3)
        axes.set(title=name, xlim=(0, 1))
    panels[1].text(0.27, 0.5, "dry days", ha="center", transform=panels[1].transAxes)
    panels[1].axvspan(0, LOWEST_RAIN_LEVEL - 0.05, color="#F2F2F2", zorder=0)
    panels[1].set_xlabel("Level q")
    panels[0].set_ylabel("Kendall's τ at the level")
    return drawn


def main(pages, cases):
    if networks.PM10 not in cases or not rain_networks.case(rain_networks.GERMANY):
        return
    curves = {name: taus_by_level(*data) for name, data in variables().items()}
    curves["Rain"] = curves["Rain"].loc[:, LOWEST_RAIN_LEVEL:]
    rows = []
    for name, taus in curves.items():
        change = taus.iloc[:, -1] - taus.iloc[:, 0]
        low, high = change.quantile([0.025, 0.975])
        rows.append([name, *taus.columns[[0, -1]], *(f"{x:.2f}" for x in (change[0], low, high))])
        if int(low > 0) - int(high < 0) != SLOPES[name] or abs(change[0]) > MILD:
            pages.faults.append(f"{name}: the chapter describes another slope of tau")
    head = ["Variable", "From level", "To level", "Change of tau", "95% from", "95% to"]
    pages.csv("asymmetry", markdown(head, rows))
    pages.figure("asymmetry", figure(curves))

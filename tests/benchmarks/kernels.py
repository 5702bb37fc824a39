"""The vine kernels against pyvinecopulib, and how they grow with days and stations."""

from functools import cache, partial
from timeit import timeit

import numpy as np
import pandas as pd

import vinecore as vc
from tests.benchmarks.measure import measure
from tests.benchmarks.networks import case, for_timing, german
from tests.benchmarks.tables import figure, markdown, print_table
from vinecore.copula.families import PARAMETRIC
from vinecore.copula.likelihood import log_density
from vinecore.copula.rows import normal_scores


def spatial_vine(threads=None):
    return vc.SpatialVine(degrees=for_timing().degrees, threads=threads)


@cache
def copula_data():
    """The training stations after the paper's margins. Jobs get them ready, to spare memory."""
    return np.asfortranarray(spatial_vine().fit(stations()).copula_data())


def stations(many=False, repeats=1):
    """Complete training stations, or ``many``. ``repeats`` plays their days again."""
    network = german("training", "test") if many else for_timing().folds[0][0]
    network = network.select(network.observations.dropna(axis=1).columns)
    values = pd.concat([network.observations] * repeats)
    days = pd.date_range(values.index[0], periods=len(values))
    return vc.Network(network.stations, values.set_axis(days))


def select(threads, u):
    def job():
        vine = vc.RVine.select(u, truncation=10, threads=threads)
        return 2 * vine.n_parameters - 2 * vine.loglik(u, threads=threads)

    return job


def peer_select(threads, u):
    import pyvinecopulib as pv

    families = [getattr(pv.BicopFamily, name) for name in PARAMETRIC]
    controls = pv.FitControlsVinecop(
        family_set=families,
        parametric_method="mle",
        selection_criterion="aic",
        trunc_lvl=10,
        num_threads=threads,
    )
    return lambda: pv.Vinecop.from_data(u, controls=controls).aic()


def loglik(threads, u, peer=False):
    vine = vc.RVine.select(u, truncation=10)
    if peer:
        exported = vine.to_vinecopulib()
        return lambda: exported.loglik(u, num_threads=threads)
    return lambda: vine.loglik(u, threads=threads)


def peer_gradient(threads, u):
    """Its default, the step-wise gradient, which does less work than the full one of ours."""
    exported = vc.RVine.select(u, truncation=10).to_vinecopulib()
    return lambda: exported.gradient(u, num_threads=threads)


def likelihoods(threads, many=False, repeats=1):
    """The spatial vine's log-likelihood without and with its gradient."""
    model = spatial_vine().fit(stations(many))
    copula, z = model._copula, np.tile(normal_scores(model.copula_data().T), repeats)
    specs = copula._specs(copula.parameters)[0]
    return (
        lambda: log_density(copula.selected._inputs, specs, z, threads).sum(),
        lambda: copula.objective(copula.parameters, z, threads)[0],
    )


def gradient(threads):
    return likelihoods(threads)[1]


def fit(threads, many=False, repeats=1):
    network = stations(many, repeats)
    return lambda: spatial_vine(threads).fit(network).convergence


def predict(threads):
    model = spatial_vine(threads).fit(stations())
    held = for_timing().folds[0][1]
    return lambda: model.predict(held.stations, seed=0).crps(held.observations).mean().mean()


def side_by_side(threads):
    """The table, and the work that misses what it must reach."""
    u = copula_data()
    selection = measure(peer_select, threads, u, threads=threads)
    peer_loglik = measure(loglik, threads, u, True, threads=threads)
    peer_slopes = measure(peer_gradient, threads, u, threads=threads)
    work = [
        ("`RVine.select`", partial(select, u=u), selection, 10),
        ("`RVine.loglik`", partial(loglik, u=u), peer_loglik, 10),
        ("Likelihood with gradient", gradient, peer_slopes, 8),
        ("`SpatialVine.fit`, against selection", fit, selection, 2),
        ("Predict and score, against selection", predict, selection, 1),
    ]
    rows, missed = [], []
    for name, prepare, peer, least in work:
        ours = measure(prepare, threads, threads=threads)
        ratio = peer.seconds / ours.seconds
        rows.append([name, *map(figure, (peer.seconds, ours.seconds, ratio))])
        if ratio < least:
            missed.append(f"{name}: {ratio:.2g} times as fast as pyvinecopulib, and not {least}")
        if name == "`RVine.select`":
            excess = (ours.result - peer.result) / abs(peer.result)
            missed += ["AIC"] * (excess > 0.0005)
            aic = f"Our vine's AIC is {ours.result:,.0f}, and the peer's is {peer.result:,.0f}."
    head = ["Work", "pyvinecopulib (s)", "vinecore (s)", "Ratio"]
    # The peer has nothing like the last two, and the page has the time of the fit in another table.
    print_table("The whole model", head, rows[-2:])
    return f"{markdown(head, rows[:-2])}\n\n{aic.replace('-', '−')}", missed


def growth(threads=2):
    sizes = [(False, 1), (False, 10)]
    if case("Germany, test"):
        sizes.append((True, 1))
    jobs = [likelihoods(threads, *size) for size in sizes]
    # In turns, so that a slow spell of the machine meets all sizes alike.
    rounds = [[[timeit(job, number=1) for job in pair] for pair in jobs] for _ in range(30)]
    rows, missed, costs = [], [], []
    for (many, repeats), seconds in zip(sizes, np.median(rounds, axis=0), strict=True):
        days, count = stations(many, repeats).observations.shape
        costs.append(1e9 * seconds / ((10 * count - 55) * (days - 3 * repeats)))
        whole = measure(fit, threads, many, repeats, threads=threads)
        steps = [f"{s:.2g} s ({ns:.0f} ns)" for s, ns in zip(seconds, costs[-1], strict=True)]
        rows.append([count, f"{days:,}", *steps, f"{whole.seconds:.2g}", f"{whole.megabytes:.0f}"])
        missed += [f"linear growth at {count} x {days}"] * bool((costs[-1] > 1.5 * costs[0]).any())
        missed += [f"memory at {count} x {days}"] * (whole.megabytes > 2000)
    head = ["Stations", "Days", "Likelihood", "With gradient", "Whole fit (s)", "Fit (MB)"]
    print_table(f"Growth, {threads} threads; in brackets, for one edge and day", head, rows)
    return missed


def main(show):
    table, missed = side_by_side(2)
    show("vine", table)
    return missed


def further():
    table, missed = side_by_side(1)
    print(f"On one thread\n\n{table}\n")
    return missed + growth()

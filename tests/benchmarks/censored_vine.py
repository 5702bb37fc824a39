"""A local vine with censored margins: the paper's idea, carried over to rain.

Each place has a latent value, and is dry when that lies in the lowest part of its distribution. A
C-vine joins the latent values of a target and its neighbours. As in LocalVine, each pair copula
takes Kendall's tau from a partial correlation. A dry neighbour's latent value is only known to lie
below a bound, so it is integrated out by sequential importance sampling (the GHK simulator).
"""

from dataclasses import dataclass

import numpy as np
from scipy.special import log_ndtr, ndtr, ndtri, softmax

from vinecore.copula import rows
from vinecore.copula.families import specs_of
from vinecore.field.climate import Climate, ClimateMap
from vinecore.field.covariance import Covariance
from vinecore.models.rain.climate import MeanRain

NEIGHBOURS, LEVELS_A_PARTICLE, NU = 8, 2, 4.0
SURVIVAL = "survival "
FAMILIES = ["student", "frank", "clayton", "gumbel", "survival clayton", "survival gumbel"]


@dataclass(frozen=True)
class Cases:
    """Arrays with a row for each target. Among its places, the target itself comes last.

    ``scores`` and ``dry`` are targets x neighbours x days. The target's margin is its
    ``dry_share``, and ``wet_mean`` times the ``wet_quantiles`` that all stations share.
    """

    covariance: np.ndarray
    nuggets: np.ndarray
    scores: np.ndarray
    dry: np.ndarray
    dry_share: np.ndarray
    wet_mean: np.ndarray
    observed: np.ndarray
    days: np.ndarray
    station: np.ndarray
    wet_quantiles: np.ndarray


def latent_scores(values):
    """The normal score of each wet day's rank at its station, and for a dry day its upper bound."""
    highest, middle = values.rank(method="max"), values.rank()
    return ndtri((middle.where(values > 0, highest) / (values.count() + 1)).to_numpy())


def most_informative(covariance, cross, usable):
    """One by one, the station that explains most of what the earlier ones leave."""
    covariance, cross, chosen = covariance.copy(), cross.copy(), []
    for _ in range(NEIGHBOURS):
        gains = np.where(usable, cross**2 / np.maximum(covariance.diagonal(), 1e-12), -1)
        gains[chosen] = -1
        chosen.append(best := int(gains.argmax()))
        weights = covariance[best] / covariance[best, best]
        cross -= weights * cross[best]
        covariance -= np.outer(weights, covariance[best])
    return chosen


def cases_of(model, targets, count):
    """About ``count`` cases, with the mean rain and the shape of covariance of a fitted LocalRain.

    A target that is one of the model's stations is left out of its own margins and neighbours.
    """
    fit, stations, values = model._fitted, model.network.stations, model.network.observations
    with_terrain, field = model._terrain_frame(stations), fit.weather.covariance
    points, places = model._frame(stations), model._frame(targets.stations)
    among, cross = field.matrix(points, fit.nugget_factors), field.parts(places, points).total

    wet_shares = ((values > 0).sum() / values.count()).to_numpy()
    numbers, typical = np.arange(len(stations)), Covariance.typical(with_terrain)
    wet_map = Climate.fit(with_terrain, numbers, wet_shares, typical)
    own_means = MeanRain(fit.climate, with_terrain).at_stations(with_terrain, numbers)
    relative = (values / values.where(values > 0).mean()).to_numpy()
    scores, complete = latent_scores(values), values.count() > 0.9 * len(values)
    rng, per_target, found = np.random.default_rng(0), count // len(places) + 1, []
    for k, name in enumerate(targets.stations.index):
        itself = np.flatnonzero(stations.index == name)
        near = most_informative(among, cross[k], complete & (stations.index != name))
        observed, around = targets.observations[name].to_numpy(), values.to_numpy()[:, near]
        days = np.flatnonzero(~np.isnan(observed + around.sum(axis=1)))
        if not len(days):
            continue
        days = rng.choice(days, per_target, replace=len(days) < per_target)
        place = model._terrain_frame(targets.stations.iloc[[k]])
        wet_share = np.clip(ClimateMap(wet_map, with_terrain, itself)(place)[0][0], 0.02, 0.98)
        # Relative means start at a tenth of the network's mean.
        mean = max(
            MeanRain(fit.climate, with_terrain, itself)(place)[0] - own_means.mean() + 1, 0.02
        )
        joint = np.block(
            [[among[np.ix_(near, near)], cross[k, near, None]], [cross[k, near], field.variance]]
        )
        wet_mean = mean * values.mean().mean() / wet_share
        nuggets = field.nugget * np.r_[fit.nugget_factors[near], 1]
        dependence = joint / field.variance, nuggets / field.variance
        reports = scores[days][:, near].T, around[days].T == 0
        found.append((*dependence, *reports, 1 - wet_share, wet_mean, observed[days], days, k))
    return Cases(*map(np.array, zip(*found, strict=True)), np.sort(relative[relative > 0]))


def partial_correlations(covariance):
    """[.., i, j] is that of the places i and j, given those before j."""
    covariance, partials = covariance.copy(), np.zeros(covariance.shape)
    for root in range(NEIGHBOURS):
        variances = np.maximum(covariance.diagonal(axis1=1, axis2=2), 1e-12)
        column = covariance[:, :, root].copy()
        partials[:, :, root] = column / np.sqrt(variances * variances[:, [root]])
        covariance -= column[:, :, None] * column[:, None] / variances[:, root, None, None]
    return partials


def crps(cases, first, later, log_parameters, particles=96):
    """Of each case, with these families in the first tree and in the later ones.

    The parameters are the variance that all places share on a day, and a factor on the nugget.
    The simulation adds under 1% to the score with this many particles.
    """
    common, nugget_factor = np.exp(log_parameters)
    nuggets = cases.nuggets[:, None] * np.eye(NEIGHBOURS + 1)
    covariance = cases.covariance + common + (nugget_factor - 1) * nuggets
    taus = 2 / np.pi * np.arcsin(partial_correlations(covariance).clip(-1, 1))

    def specs(place, tree):
        name = later if tree else first
        family = name.removeprefix(SURVIVAL)
        return specs_of(family, taus[:, place, tree], NU + tree, family != name)[0]

    rng, (targets, days) = np.random.default_rng(0), cases.observed.shape
    roots, log_weights = [], np.zeros((targets, days * particles))
    for place in range(NEIGHBOURS):
        score, dry = (np.repeat(x[:, place], particles, axis=1) for x in (cases.scores, cases.dry))
        log_density = 0
        for tree, root in enumerate(roots):
            log_copula, score, _ = rows.forward(specs(place, tree), score, root)
            log_density = log_density + log_copula
        # A wet neighbour weighs a particle by its density, and a dry one by its probability.
        log_weights += np.where(dry, log_ndtr(score), log_density)
        order = rng.random((days, particles)).argsort(axis=1)
        strata = (order.ravel() + rng.random(order.size)) / particles
        roots.append(np.where(dry, ndtri(strata * ndtr(score)).clip(-6), score))

    size = particles * LEVELS_A_PARTICLE
    levels = (np.arange(size).reshape(LEVELS_A_PARTICLE, particles).T.ravel() + 0.5) / size
    score = np.tile(ndtri(levels), (targets, days))
    for tree, root in reversed(list(enumerate(roots))):
        score = rows.inverse(specs(-1, tree), score, np.repeat(root, LEVELS_A_PARTICLE, axis=1))
    wet_level = (ndtr(score) - cases.dry_share[:, None]) / (1 - cases.dry_share[:, None])
    amounts = cases.wet_quantiles[
        (wet_level.clip(0, 1 - 1e-9) * len(cases.wet_quantiles)).astype(int)
    ]
    members = ((wet_level > 0) * amounts * cases.wet_mean[:, None]).reshape(targets, days, size)
    weights = np.repeat(log_weights, LEVELS_A_PARTICLE, axis=1).reshape(members.shape)
    return ensemble_crps(members, softmax(weights, axis=2), cases.observed)


def ensemble_crps(members, weights, observed):
    """Twice the quantile score of each member, at the middle of its share of the weight."""
    order = members.argsort(axis=-1)
    members, weights = (np.take_along_axis(x, order, -1) for x in (members, weights))
    excess, levels = members - observed[..., None], weights.cumsum(axis=-1) - weights / 2
    return 2 * (weights * ((excess > 0) - levels) * excess).sum(axis=-1)

"""LocalVine's predictions as book/method.md states them: slow, dense, and without the package.

It takes the parameters from the entries of a model file, and covers the closed form on networks of
up to 200 stations.
"""

import numpy as np
from scipy import stats

from tests.field import reference_neighbours


def terms_and_coordinates(places, stations, columns):
    def in_space(table):
        lon, lat = np.radians(table["lon"]), np.radians(table["lat"])
        return np.column_stack([np.cos(lat) * np.cos(lon), np.cos(lat) * np.sin(lon), np.sin(lat)])

    centre = in_space(stations).mean(axis=0)
    meridian = np.degrees(np.arctan2(centre[1], centre[0]))

    def raw(table):
        return np.column_stack([(table["lon"] - meridian + 180) % 360, table[["lat", *columns]]])

    divisors = raw(stations).std(axis=0)
    divisors[:2] = np.maximum(divisors[:2], divisors[:2].max() / 4)
    divisors[2] = max(divisors[2], 200)
    scaled = (raw(places) - raw(stations).mean(axis=0)) / divisors

    up = centre / np.linalg.norm(centre)
    east = np.cross([0, 0, 1], up) / np.hypot(*up[:2])
    radius = np.sqrt(((in_space(stations) - centre) ** 2).sum(axis=1).mean())
    position = (in_space(places) - centre) @ np.array([east, np.cross(up, east), up]).T / radius
    return np.insert(scaled, 0, 1, axis=1), np.hstack([position, scaled[:, 2:]])


class Covariance:
    def __init__(self, listed):
        self.v1, self.v2, r1, r2, self.nugget = np.exp(listed[:5])
        self.a, self.b = listed[5:7]
        rates1, rates2, slopes = np.exp(listed[8:]).reshape(-1, 3).T
        self.parts = (r1, rates1), (r2, rates2)
        self.prior = np.diag([0, *1 / np.exp([listed[7]] * 2), *1 / slopes])
        self.variance = self.v1 + self.v2 + self.nugget

    def distances(self, steps):
        a, b, (east, north, up, *_) = self.a, self.b, np.moveaxis(steps, -1, 0)
        c = np.sqrt(1 + a * a + b * b)
        space = (c + a) * east**2 + 2 * b * east * north + (c - a) * north**2 + up**2
        return [np.sqrt(space / r**2 + steps[..., 3:] ** 2 @ rates**2) for r, rates in self.parts]

    def __call__(self, steps):
        h1, h2 = self.distances(steps)
        return self.v1 * np.exp(-h1) + self.v2 * (1 + h2) * np.exp(-h2)

    def matrix(self, at, noise):
        return self(at[:, None] - at) + self.nugget * np.diag(noise)

    def regression(self, K, X, y):
        inverse = np.linalg.inv(K)
        V = np.linalg.inv(X.T @ inverse @ X + self.prior)
        P = inverse - inverse @ X @ V @ X.T @ inverse
        return V @ X.T @ inverse @ y, V, y @ P @ y


def climate_at(state, X, at, x, here):
    known, means = state["climate_stations"], np.array(state["climate_means"])
    C, X, at = Covariance(state["climate_covariance"]), X[known], at[known]
    K, k = C.matrix(at, state["climate_noise"]), C(at - here)
    expected = state["expected_lapse"] * np.eye(len(x))[3]
    beta, V, _ = C.regression(K, X, means - X @ expected)
    beta += expected
    w = np.linalg.solve(K, k)
    u = x - X.T @ w
    variance = state["climate_scale"] ** 2 * max(C.variance - w @ k + u @ V @ u, C.nugget)
    beyond = max(x[3] - X[:, 3].max(), X[:, 3].min() - x[3], 0)
    variance += state["lapse_variance"] * beyond**2
    return x @ beta + w @ (means - X @ beta), variance


def quantiles(state, stations, values, target, levels, columns=("elevation",)):
    """At one target (a table with one row), from one day's values at the fitted stations."""
    X, at = terms_and_coordinates(stations, stations, columns)
    (x,), (here,) = terms_and_coordinates(target, stations, columns)
    climates = np.array([climate_at(state, X, at, *each)[0] for each in zip(X, at, strict=True)])
    climates[state["climate_stations"]] = state["climate_means"]
    m, climate_variance = climate_at(state, X, at, x, here)

    C, unit = Covariance(state["weather_covariance"]), state["weather_unit"]
    K, k, h1 = C.matrix(at, state["station_noise"]), C(at - here), C.distances(at - here)[0]
    seen, anomalies = np.flatnonzero(~np.isnan(values)), values - climates
    beta, V, q = C.regression(K[np.ix_(seen, seen)], X[seen], anomalies[seen] / unit)
    beta, spread = unit * beta, unit * np.sqrt((8 + q) / (8 + len(seen) - 1))

    z = (anomalies - X @ beta) / spread
    mu, v, u, Q, N = reference_neighbours.moments(K, k, C.variance, X, x, z, np.argsort(h1))
    g2, nu = v, state["nu"]
    if state["families"] == ["student", "student"]:
        factor = stats.t.ppf(stats.norm.cdf(1), nu + N) ** 2 / (nu + N)
        g2 = v * (nu + Q) * factor

    nearest = np.argsort(h1)[:48]
    weights = (h1[nearest] ** 2 + h1[nearest[2]] ** 2) ** -2
    R = np.average(np.array(state["station_roughness"])[nearest], weights=weights)
    daily = np.sqrt(R) * spread**2 * (g2 + u @ V @ u)
    usual = R * unit**2 * (v + u @ V @ u)
    S2 = np.dot(state["calibration_weights"], [daily, usual, R * climate_variance])
    S2 += state["site_variance"]
    t = stats.t.ppf(levels, state["calibration_nu"])
    return m + x @ beta + spread * mu + t * np.sqrt(S2 * state["calibration_skew"] ** np.sign(t))

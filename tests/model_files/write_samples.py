"""Write samples of a large network with gaps, in the format of the vinecore that is imported.

Run it as a script. It uses only public names, so any release on ``PYTHONPATH`` can write its own
samples. It keeps those that exist: a sample stands for users' files, which nobody rewrites.
"""

import json
import tempfile
import warnings
from pathlib import Path

import numpy as np
import pandas as pd

import vinecore as vc

FOLDER = Path(__file__).parent
# More than fit into one tile, even without those that close. Kriging needs no such number.
STATIONS = {"LocalVine": 230, "LocalRain": 230, "Kriging": 30}
DAYS = pd.date_range("2020-12-08", "2021-01-12")
COMPLETE_DAYS = 10
# The first stations stand at one height, so that by themselves they cannot fix a lapse rate.
LEVEL_STATIONS = 8
QUANTILES = (0.1, 0.9)


def places(count, rng):
    """In a plain, so that made-up elevations fit the terrain, and sites get their effects."""
    table = pd.DataFrame(index=[f"s{number:03}" for number in range(count)])
    table["lon"] = rng.uniform(7.5, 14, count).round(2)
    table["lat"] = rng.uniform(52.3, 53.4, count).round(2)
    table["elevation"] = rng.uniform(20, 70, count).round()
    return table


def maps(stations, count, rng):
    """Independent maps with an exponential covariance, and more noise at some stations."""
    positions = stations[["lon", "lat"]].to_numpy() * [70, 111]
    km = np.linalg.norm(positions[:, None] - positions, axis=2)
    covariance = np.exp(-km / 200) + np.diag(rng.uniform(0.1, 0.4, len(km)))
    return rng.standard_normal((count, len(km))) @ np.linalg.cholesky(covariance).T


def gaps(count, rng):
    """Days x stations. The first days are complete, and the last have few reports or none."""
    missing = rng.random((len(DAYS), count)) < 0.06
    missing[:COMPLETE_DAYS] = False
    missing[DAYS.year == 2021, -count // 20 :] = True
    missing[-3] |= rng.random(count) < 0.6
    missing[-2] = np.arange(count) >= LEVEL_STATIONS
    missing[-1] = True
    return missing


def network(name):
    rng = np.random.default_rng(0)
    stations = places(STATIONS[name], rng)
    stations.loc[stations.index[:LEVEL_STATIONS], "elevation"] = 30.0
    heights = stations["elevation"].to_numpy()
    lasting, weather = maps(stations, 1, rng), maps(stations, len(DAYS), rng)
    if name == "LocalRain":
        values = 4 * np.exp(heights / 1200 + 0.2 * lasting) * np.maximum(weather, 0) ** 2
    else:
        levels = rng.normal(8, 2, (len(DAYS), 1))
        values = levels - 0.0065 * heights + lasting + 1.5 * weather
    table = pd.DataFrame(values.round(1), DAYS, stations.index)
    return vc.Network(stations, table.mask(gaps(len(stations), rng)))


def targets(fitted):
    """Places beside some stations, one of them beside the gross error."""
    beside = fitted.stations.iloc[np.linspace(1, len(fitted.stations) - 1, 12).astype(int)]
    return beside[["lon", "lat", "elevation"]] + [0.1, -0.05, 5]


def other_stations(fitted):
    """Eight days a year later, with fewer stations and a new one. Four of the days have gaps."""
    kept = fitted.stations.index[np.arange(len(fitted.stations)) % 12 != 5]
    values = fitted.observations[kept].iloc[COMPLETE_DAYS - 4 : COMPLETE_DAYS + 4]
    renamed = {kept[2]: "new"}
    stations = fitted.stations.loc[kept].rename(index=renamed)
    return vc.Network(stations, values.shift(365, freq="D").rename(columns=renamed))


def many_gaps(fitted):
    """Days of the year in which some stations are closed, with a quarter of the values removed."""
    values = fitted.observations.loc["2021-01-01":"2021-01-08"]
    day, station = np.indices(values.shape)
    return vc.Network(fitted.stations, values.mask((day + station) % 4 == 0))


def with_gross_error(network, value):
    values = network.observations.copy()
    values.iloc[1, 1] = value
    return vc.Network(network.stations, values)


def cases(model):
    """What is passed as ``given``. Nothing here is random, as NumPy may change its numbers."""
    fitted, error = model.network, 388.8 if type(model).__name__ == "LocalRain" else 48.8
    complete = vc.Network(fitted.stations, fitted.observations.iloc[:3])
    return {
        "fitted days": None,
        "gross error": with_gross_error(complete, error),
        "many gaps": many_gaps(fitted),
        "other stations": with_gross_error(other_stations(fitted), error),
    }


def results(model, given):
    """The mean and the quantiles, each as days x targets."""
    with warnings.catch_warnings(action="ignore", category=vc.VinecoreWarning):
        prediction = model.predict(targets(model.network), given=given)
    return np.array([prediction.mean(), *map(prediction.quantile, QUANTILES)])


def write_sample(name):
    with warnings.catch_warnings(action="ignore", category=vc.VinecoreWarning):
        model = getattr(vc, name)().fit(network(name))
    with tempfile.TemporaryDirectory() as folder:
        model.save(Path(folder, "model.json"))
        content = Path(folder, "model.json").read_bytes()
    path = FOLDER / f"{json.loads(content)['version']}-{name}-gaps.json"
    if not path.exists():
        expected = {
            case: results(model, each).round(5).tolist() for case, each in cases(model).items()
        }
        path.write_bytes(content)
        text = json.dumps(expected, separators=(",", ":"))
        path.with_stem(f"{path.stem}-predictions").write_text(text + "\n")


if __name__ == "__main__":
    for name in STATIONS:
        if hasattr(vc, name):
            write_sample(name)

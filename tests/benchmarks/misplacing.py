"""Wrong heights and positions, planted in the table of a real network."""

import vinecore as vc


def wrong_height(network, station, rng):
    """The elevation is 300 to 1,000 m too high or, if it stays above the sea, as often too low."""
    stations, metres = network.stations.copy(), rng.uniform(300, 1000)
    lower = stations.loc[station, "elevation"] > metres and rng.random() < 0.5
    stations.loc[station, "elevation"] += -metres if lower else metres
    return vc.Network(stations, network.observations)


def wrong_position(network, station, rng):
    """The longitude or the latitude is mistyped by one, two or three degrees."""
    stations = network.stations.copy()
    stations.loc[station, str(rng.choice(["lon", "lat"]))] += rng.choice([-3, -2, -1, 1, 2, 3])
    return vc.Network(stations, network.observations)

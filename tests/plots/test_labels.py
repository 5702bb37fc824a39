import numpy as np
import pandas as pd
import pytest
from matplotlib.figure import Figure

import vinecore as vc
from vinecore import plots
from vinecore.plots import labels


@pytest.mark.parametrize(
    ("name", "shown"),
    [
        ("JFK INTL AP", "JFK Intl AP"),
        ("ABERDEEN 35 WNW", "Aberdeen 35 WNW"),
        ("ST JOHN'S", "St John's"),
        ("A CORUÑA/ALVEDRO", "A Coruña/Alvedro"),
        ("LOGGER AB12", "Logger AB12"),
        ("McAllen, TX", "McAllen, TX"),
        ("KORD", "KORD"),  # The id.
        (None, "KORD"),
    ],
)
def test_names_are_not_in_capitals(name, shown):
    assert plots.station_names(pd.DataFrame({"name": [name]}, ["KORD"])).tolist() == [shown]


def test_a_long_name_is_wrapped_and_not_cut():
    name = "Springfield Abraham Lincoln Capital Airport"
    stations = pd.DataFrame({"lon": [-89.7, -85], "lat": [39.8, 41], "name": name}, ["a", "b"])
    (text,) = plots.station_map(stations, labels=["a"]).axes[0].texts
    assert text.get_text().split() == name.split() and "\n" in text.get_text()


def test_a_name_that_stands_apart_has_a_line_to_its_station():
    stations = pd.DataFrame({"lon": [0.0] * 8 + [5], "lat": [50.0] * 8 + [54]}, list("abcdefghi"))
    texts = plots.station_map(stations, labels=stations.index).axes[0].texts
    assert {text.get_text() for text in texts if not text.arrow_patch} == set(stations.index)
    assert any(text.arrow_patch for text in texts)


def test_a_long_name_gets_shorter_lines_where_room_is_scarce():
    axes = Figure(figsize=(0.9, 3)).add_axes((0, 0, 1, 1))
    place = np.array([[0.5, 0.5]])
    labels.place_labels(axes, place, ["Oberharz am Brocken-Stiege"], avoid=place)
    assert axes.texts[0].get_text() == "Oberharz am\nBrocken-\nStiege"


def test_a_network_names_its_axis():
    network = vc.load_study("eastern-us").network
    rain = vc.Network(network.stations, network.observations.abs(), kind="rain", unit="inches")
    assert labels.network_words(network)[0] == "Temperature"
    assert labels.network_words(rain) == ("Precipitation", "in")

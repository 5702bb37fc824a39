"""A very rough temperature for any place and day. It is good enough to tell °C from °F."""

import numpy as np
import pandas as pd

from vinecore._utils.quantity import TEMPERATURE_UNITS
from vinecore._utils.types import Floats


def usual_celsius(stations: pd.DataFrame, days: pd.DatetimeIndex) -> Floats:
    """For each day, at the middle of the stations. A month's mean is often 10 K away from it.

    T = 27 - 0.007 lat² - 4.5 km + a lat cos(2π (day - 200) / 365.25)

    The mostly oceanic south has the smaller amplitude a, and its negative lat turns the seasons.
    """
    lat = float(stations["lat"].median())
    heights = stations["elevation"].dropna()
    km = float(heights.median()) / 1000 if len(heights) else 0.0
    amplitude = (0.22 if lat > 0 else 0.14) * lat
    season = np.cos(2 * np.pi * (days.day_of_year.to_numpy() - 200) / 365.25)
    return 27 - 0.007 * lat**2 - 4.5 * km + amplitude * season


def in_celsius(values: Floats, unit: str) -> Floats:
    factor, zero = TEMPERATURE_UNITS[unit]
    return (values - zero) / factor

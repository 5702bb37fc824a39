"""The stations, days and regions that the chapters show, chosen by hand for the two studies.

Each key of the two dictionaries is the name of a function in ``vinecore.book.examples``, which says
what the example has to show and finds one in any other study.
"""

from typing import Any

import pandas as pd

# Study.examples: a held-out station among the training stations, and a remote one.
GERMAN_TARGETS = "01736", "00183"  # Grambek and Arkona, as in the paper.
EASTERN_US_TARGETS = "USW00094830", "USW00094961"  # Toledo and Baudette.

GERMANY: dict[str, Any] = {
    # Chapters 1 to 8
    "heavy_tailed_station": "05839",  # Emden
    "close_pair": ("01161", "07319"),  # Eichstätt and Donauwörth
    "heavy_tailed_pair": ("02618", "05371"),  # Kleiner Inselsberg and Wasserkuppe
    "ordinary_day": pd.Timestamp("2011-07-04"),
    # Chapters 10, 11, 13 and 15
    "frost_day": pd.Timestamp("2010-11-25"),
    "site_feature": "town",
    "changing_site_effect": "shore, against inland",
    "close_up_station": "07341",  # Offenbach, between the Taunus and the Odenwald
    "cold_season": pd.date_range("2010-12-01", "2011-02-28"),
    "season_station": "00755",  # Buchen
    # The middle of the country
    "region": pd.DataFrame(
        {"lon": [8.2, 11.6, 12.6, 10.4, 7.6], "lat": [49.2, 49, 51, 52.4, 51.3]}
    ),
    # Chapter 12
    # Chapter 14
    "surrounded_station": "01981",  # Hamburg-Neuwiedenthal
    "hidden_days": pd.date_range("2011-04-08", periods=14),
    # Alfeld, Neuruppin, Weihenstephan and Blankenrath
    "stations_to_spoil": ("07367", "03552", "05404", "00535"),
    # Chapter 16
    "days_from_dry_to_wet": list(pd.to_datetime(["2011-12-25", "2012-12-13", "2012-12-14"])),
    "showery_day": pd.Timestamp("2010-09-26"),
    # Chapter 17: the west of the southern Black Forest
    "catchment": pd.DataFrame(
        {"lon": [7.72, 7.9, 8.1, 8.2, 8.05, 7.8], "lat": [47.95, 47.8, 47.8, 47.95, 48.08, 48.08]}
    ),
}

EASTERN_US: dict[str, Any] = {
    # Chapters 1 to 8
    "heavy_tailed_station": "USW00093919",  # McComb
    "close_pair": ("USW00094728", "USW00094789"),  # Central Park and Kennedy Airport
    "heavy_tailed_pair": ("USW00053914", "USW00093987"),  # McKinney and Lufkin
    "ordinary_day": pd.Timestamp("2023-05-11"),
    # Chapters 10, 11, 13 and 15
    "frost_day": pd.Timestamp("2023-03-19"),
    "site_feature": "town",
    "changing_site_effect": "shore, against inland",
    "close_up_station": "USW00094728",  # Central Park
    "cold_season": pd.date_range("2023-01-01", "2023-03-31"),
    "season_station": "USW00094988",  # Marshalltown
    # The Ohio valley
    "region": pd.DataFrame(
        {"lon": [-88, -81.5, -80, -84, -89], "lat": [36, 35.6, 39.4, 41.2, 39.8]}
    ),
    # Chapter 12
    # Chapter 14
    "surrounded_station": "USW00094728",  # Central Park
    "hidden_days": pd.date_range("2023-04-08", periods=14),
    # Tuscaloosa, Marshalltown, Dayton and Rocky Mount
    "stations_to_spoil": ("USW00093806", "USW00094988", "USW00093815", "USW00093759"),
    # Chapter 16
    "days_from_dry_to_wet": list(pd.to_datetime(["2023-04-13", "2023-07-30", "2023-08-28"])),
    "showery_day": pd.Timestamp("2023-03-23"),
    # Chapter 17: the north-east of the Adirondacks
    "catchment": pd.DataFrame(
        {
            "lon": [-74.2, -74, -73.7, -73.5, -73.6, -74],
            "lat": [44.2, 44.05, 44.1, 44.4, 44.55, 44.45],
        }
    ),
}

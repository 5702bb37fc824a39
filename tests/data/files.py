"""Small files for the tests of the readers."""

import re
import warnings

import pandas as pd
import pytest

from vinecore import VinecoreWarning, read_network
from vinecore.data.inferring.body import table_below
from vinecore.data.inferring.draft import Context, Draft
from vinecore.data.inferring.places import guess_place_columns
from vinecore.data.inferring.station_list import StationList
from vinecore.data.opening.frames import frame_table
from vinecore.data.opening.sheets import text_sheets
from vinecore.data.options import Options

STATIONS = "station,lon,lat,elevation,name\n7,8.2,52.9,43,Alt Moor\n12,13.4,54.7,42,Kap\n"


def save(folder, files):
    """Write each text under its name, and return the folder."""
    for name, content in files.items():
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        (folder / name).write_bytes(content if isinstance(content, bytes) else content.encode())
    return folder


def quietly(*arguments, **options):
    with warnings.catch_warnings(action="ignore", category=VinecoreWarning):
        return read_network(*arguments, **options)


def on_advice(*arguments, **options):
    """Read as a user would: add each option only when an error names it. All must be needed."""
    said = {}
    while len(said) < len(options):
        with pytest.raises(ValueError) as refusal:
            quietly(*arguments, **said)
        asked = [n for n in options if n not in said and re.search(rf"\b{n}=", str(refusal.value))]
        assert asked, refusal.value
        said[asked[0]] = options[asked[0]]
    assert len(said) <= 2
    return quietly(*arguments, **said)


def values(network):
    """Each station's values, with None for a gap."""
    rounded = network.observations.round(6).astype(object)
    return rounded.where(rounded.notna(), None).to_dict("list")


def table(text):
    """The table of a text with commas, whose first line is the header."""
    sheet = text_sheets(text, "t")[0]
    return table_below(sheet, sheet.rows(0, True), [])


def draft(text, stations=STATIONS, label="", **options):
    """A draft for such a text, in which nothing is guessed yet."""
    options, listed = Options(**options), None
    if stations:
        places = Draft.of(table(stations), Context(options))
        guess_place_columns(places)
        listed = StationList(places.table, places.layout, options)
    return Draft.of(table(text), Context(options, listed, label))


def cells(*texts):
    """One column of cells."""
    return frame_table(pd.DataFrame({"x": texts}), "t").cells([0])

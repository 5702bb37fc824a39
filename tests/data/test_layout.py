"""The user has the last word on every field of a layout."""

from dataclasses import fields

import pytest

from tests.data.files import STATIONS
from vinecore.data.inferring import find_tables, infer_layout
from vinecore.data.inferring.draft import Context
from vinecore.data.inferring.inputs import context_of, draft_places
from vinecore.data.inferring.station_list import StationList
from vinecore.data.layout import Layout
from vinecore.data.opening import open_input
from vinecore.data.opening.files import all_inputs, one_input
from vinecore.data.options import Options

PLAIN = "date,temp,b\n2020-01-01,1.5,2\n"
LOCATED = "id,x,y,date,temp,b\n7,8,50,2020-01-01,1,2\n"
GHCN = "id,date,element,value,qflag\nUSW00000001,20200101,TMAX,15,\n"
TWO_ROWS = "date,7,7\n,a,b\n2020-01-01,1,2\n"
ABOVE = "Lat: 50\nLon: 8\ndate,temp,a,b\n2020-01-01,1,9,51\n"
AXES = {"columns": {"lon": "a", "lat": "b"}}
UNFLAGGED = {"header": ["id", "date", "element", "value", "remark"]}
# For each field: a text, whether stations are listed, and options that change what was inferred.
CHANGES = {
    "names": (PLAIN, True, {"header": ["date", "temp", "c"]}),
    "roles": (PLAIN, True, {"columns": {"hour": "b"}}),
    "values": (PLAIN, True, {"variable": "b"}),
    "across": (PLAIN, True, {"header": ["date", "hour6", "hour18"]}),
    "skipped": (TWO_ROWS, True, {"variable": "b"}),
    "where": (PLAIN, True, {"where": {"b": 2}}),
    "variable": (PLAIN, True, {"variable": "b"}),
    "variables": (PLAIN, True, {"header": ["date", "temp", "c"]}),
    "station": (PLAIN, True, {"header": ["date", "7", "12"]}),
    "date_format": (PLAIN, True, {"date_format": "%Y-%d-%m"}),
    "decimals": (PLAIN, True, {"decimal": ","}),
    "missing": (PLAIN, True, {"missing": [1.5]}),
    "replace": (PLAIN, True, {"replace": {1.5: 0}}),
    "flags": (GHCN, True, UNFLAGGED),
    "flagged_for": (PLAIN, True, {"header": ["date", "temp", "Days of accumulation"]}),
    "shift": (PLAIN, True, {"shift": "1D"}),
    "scale": (GHCN, True, {"scale": 1}),
    "units": ("date,t,unit\n2020-01-01,1,K\n", True, {"header": ["date", "t", ""]}),
    "kind": (PLAIN, True, {"header": ["date", "rain", ""]}),
    "unit": (PLAIN, True, {"header": ["date", "temp (K)", ""]}),
    "further": (LOCATED, False, {"header": ["id", "x", "y", "date", "temp", ""]}),
    "crs": (LOCATED, False, {"crs": 32632}),
    "repeats_places": (ABOVE, False, AXES),
    "places": (ABOVE, False, AXES),
    "any_stations": (PLAIN, True, {"header": ["date", "7", "12"]}),
    "provider": (GHCN, True, UNFLAGGED),
}


def inferred(path, listed, said):
    context = Context(options := Options(**said))
    if listed:
        places = draft_places(one_input(listed, ""), Options())
        context.stations = StationList(places.table, places.layout, options)
    (given,) = all_inputs(path, "")
    context = context_of(given, context)
    return infer_layout(find_tables(open_input(given, options), context)[0], context)[1]


@pytest.mark.filterwarnings("ignore::vinecore.VinecoreWarning")
@pytest.mark.parametrize(
    "name", [each.name for each in fields(Layout) if each.name not in ("origins", "problems")]
)
def test_an_option_changes_the_field(one, name):
    text, with_list, said = CHANGES[name]
    path, listed = one(text, "7.csv"), with_list and one(STATIONS, "s.csv")
    before, after = inferred(path, listed, {}), inferred(path, listed, said)
    assert not after.problems and getattr(after, name) != getattr(before, name)

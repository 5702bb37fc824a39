"""Stage 1, open: from bytes to cells. A file's content decides how, and never its name."""

from collections.abc import Callable

from vinecore.data.errors import NoTable
from vinecore.data.opening import fixed_forms, gis, sheets
from vinecore.data.opening.files import Source
from vinecore.data.opening.netcdf import netcdf_arrays
from vinecore.data.opening.sheets import Sheet
from vinecore.data.options import Options
from vinecore.data.rows import Arrays
from vinecore.data.table import Table

# Sheets whose header is yet to be found, a table whose format marks its header, or arrays.
Opened = list[Sheet] | Table | Arrays

_OPENERS: dict[str, Callable[[Source, Options], Opened]] = {
    "text": sheets.text_file_sheets,
    "workbook": sheets.workbook_sheets,
    "netcdf": netcdf_arrays,
    "parquet": gis.parquet_table,
    "points": gis.points_table,
    "frame": gis.data_frame_table,
}


def open_input(given: Source, options: Options, *, for_places: bool = False) -> Opened:
    """What an input holds. ``for_places`` says that a provider's list of stations is welcome."""
    if given.kind == "zip":
        raise NoTable(f"{given.name} is a zip without such a table; unpack it first")
    fixed = fixed_forms.station_list if for_places else fixed_forms.observations
    if given.kind == "text" and (opened := fixed(given, options)):
        return opened
    return _OPENERS[given.kind](given, options)

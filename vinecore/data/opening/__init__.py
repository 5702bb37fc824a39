"""Stage 1, open: from bytes to cells. A file's content decides how, and never its name."""

from vinecore.data.errors import NoTable
from vinecore.data.opening import fixed_forms, gis
from vinecore.data.opening.files import File, Frame
from vinecore.data.opening.netcdf import netcdf_arrays
from vinecore.data.opening.sheets import Sheet, sheets_of
from vinecore.data.options import Options
from vinecore.data.rows import Arrays
from vinecore.data.table import Table

# Sheets whose header is yet to be found, a table whose format marks its header, or arrays.
Opened = list[Sheet] | Table | Arrays


def open_input(given: File | Frame, options: Options, *, for_places: bool = False) -> Opened:
    """What an input holds. ``for_places`` says that a provider's list of stations is welcome."""
    if isinstance(given, Frame):
        return gis.data_frame_table(given.frame, given.name, options)
    if given.kind == "zip":
        raise NoTable(f"{given.name} is a zip without such a table; unpack it first")
    if given.kind == "table":
        fixed = fixed_forms.station_list if for_places else fixed_forms.observations
        return fixed(given, options) or sheets_of(given, options.encoding)
    openers = {"points": gis.points_table, "parquet": gis.parquet_table}
    return openers.get(given.kind, netcdf_arrays)(given, options)

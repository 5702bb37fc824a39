"""Reading stations, observations and targets from files."""

import datetime
from collections.abc import Collection, Mapping, Sequence
from typing import Any, Literal

import pandas as pd

from vinecore.data import pipeline
from vinecore.data.assembling.places import settle_places
from vinecore.data.inferring.inputs import draft_places
from vinecore.data.opening.files import Input, Inputs, one_input
from vinecore.data.options import Options
from vinecore.network import Network


def read_network(
    stations: Inputs,
    observations: Inputs | None = None,
    *,
    kind: Literal["temperature", "rain", "other"] | None = None,
    unit: str | None = None,
    variable: str | Sequence[str] | None = None,
    daily: Literal["mean", "min", "max", "sum"] | None = None,
    crs: Any = None,
    header: int | Sequence[Any] | None = None,
    columns: Mapping[str, str] | None = None,
    where: Mapping[str, Any] | None = None,
    date_format: str | None = None,
    decimal: Literal[".", ","] | None = None,
    missing: Collection[str | float] | None = None,
    replace: Mapping[Any, float | str] | None = None,
    scale: float | None = None,
    absent: float | None = None,
    shift: str | datetime.timedelta | None = None,
    duplicates: Literal["mean", "first", "last"] | None = None,
    skip_unlocated: bool = False,
    encoding: str | None = None,
) -> Network:
    """Read stations and their observations, from files as people and providers write them.

    The format, the layout, and the form of numbers and dates are found from the content. The
    options are for what a file leaves open, and the error message names the one that is needed.
    ``inspect_files`` shows what was found. A warning names values that are impossible for their
    kind, or that look like codes. They stay in the network.

    Parameters
    ----------
    stations
        A file or DataFrame with one row a station: id, longitude, latitude, optionally
        elevation, and any other columns. Passed alone, it is like ``observations``, and holds
        the coordinates as well.
    observations
        A file, folder, zip, pattern such as ``"data/*.csv"`` or DataFrame; or a list of these;
        or a dictionary of files or DataFrames by station id.
    kind, unit
        What the values are, as in ``Network``. By default they are taken from the variable's name,
        a unit in the file or a provider's rule, and otherwise from the values. The unit converts
        nothing.
    variable
        Which of several variables: the name of a column, or a label in one, such as ``"TMAX"``;
        or else a word in the names of the files, or the name of a sheet. A list gives the names
        that one variable has in different files. A name that is split over two rows is joined, so
        ``In`` above ``Temp`` is ``In Temp``. Equal names are numbered, as in ``Temp (2)``.
    daily
        What to make of readings within the day. By default their mean, with a warning.
    crs
        The system of projected coordinates, such as ``"EPSG:32632"``.
    header
        The names of the columns, for a file without a header or in its place; or the number of
        the header's line. Whatever stands above or below the table is then skipped. Names that
        include coordinates but no date are meant for the table of stations. To give both tables
        a header, pass a list of two, with that of the stations first.
    columns
        The file's own name for any of ``station``, ``name``, ``lon``, ``lat``, ``elevation``,
        ``value``, ``variable``, ``date``, ``year``, ``month``, ``day``, ``day_of_year``, ``hour``
        and ``minute``, as in ``{"value": "TMK"}``; and for the ``start`` and ``end`` of the
        periods in a station's history. An empty name says that no column has the role.
    where
        Read only the rows with this text in this column, as in ``{"sensor": "A"}``.
    date_format
        The form of the dates, in the codes of ``strptime``, as in ``"%d/%m/%Y"``. There are two
        more forms: ``"%s"`` for seconds since 1970, and ``"days since 1899-12-30"`` for the day
        numbers of a spreadsheet.
    decimal
        The decimal mark, where 1.234 or 1,234 could also be thousands.
    missing
        Texts or numbers that mark a gap, beside blank, NA, -999 and -9999.
    replace
        Marks that stand for a value, as in ``{"trace": 0}``. With ``{"*": ""}``, a mark is
        dropped from the numbers that have it.
    scale
        The factor for all values, such as 0.1 for tenths, in place of a provider's own.
    absent
        The value of a day without a row, between a station's first and last rows. It is 0 for a
        file that lists only the wet days. By default, such a day is a gap.
    shift
        A time that is added to every time before days are formed: ``"-1min"`` for totals that are
        stamped with the end of their hour, ``"-9h"`` for days that start at 9, or ``"-1D"``.
    duplicates
        What to keep when a station has different values for one day.
    skip_unlocated
        Leave out stations without coordinates, with a warning, instead of refusing them.
    encoding
        The code page of a file that is neither Unicode nor Windows-1252.

    Examples
    --------
    >>> import pathlib, tempfile
    >>> import vinecore as vc
    >>> with tempfile.TemporaryDirectory() as name:
    ...     stations, values = pathlib.Path(name, "s.csv"), pathlib.Path(name, "v.csv")
    ...     _ = stations.write_text("ID;Latitude;Longitude\\n00183;54,6792;13,4343")
    ...     _ = values.write_text("Datum;183\\n30.01.2010;-2,5\\n31.01.2010;-999")
    ...     network = vc.read_network(stations, values)
    >>> network.observations["00183"].tolist()
    [-2.5, nan]
    """
    # All arguments but the files are options.
    said = {name: value for name, value in locals().items() if name in Options.__annotations__}
    options = Options(**said)
    return pipeline.network_of(stations, observations, options)


def read_targets(
    path: Input,
    *,
    crs: Any = None,
    header: int | Sequence[Any] | None = None,
    columns: Mapping[str, str] | None = None,
    decimal: Literal[".", ","] | None = None,
    missing: Collection[str | float] | None = None,
    skip_unlocated: bool = False,
    encoding: str | None = None,
) -> pd.DataFrame:
    """Read the places to predict at, from an input like the stations of ``read_network``.

    The options are those of ``read_network``. Rows keep their order. They are labelled by the
    file's ids or names, and otherwise numbered from 1.
    """
    said = {name: value for name, value in locals().items() if name in Options.__annotations__}
    options = Options(**said, for_targets=True)
    draft = draft_places(one_input(path, "the table of targets"), options)
    return settle_places(pipeline.places_of(draft), draft.table.name, "target", options)[0]

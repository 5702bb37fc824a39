"""Station series in NetCDF, in each layout of the CF conventions (chapter 9 and appendix H)."""

import re
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

import numpy as np
import pandas as pd

from vinecore._utils.advice import option
from vinecore._utils.extras import need
from vinecore._utils.lengths import metres_per
from vinecore.data.errors import NoTable
from vinecore.data.names import Header, plain_id, stem
from vinecore.data.opening.files import Source
from vinecore.data.opening.frames import frame_table, shortest_floats
from vinecore.data.opening.sheets import cell_text
from vinecore.data.options import Options
from vinecore.data.projections import to_degrees
from vinecore.data.rows import Arrays, Rows
from vinecore.data.table import check_cells

# For each role: its standard names, and the units that imply it.
_CF = {
    "lon": ("longitude", "degrees?_?e(ast)?"),
    "lat": ("latitude", "degrees?_?n(orth)?"),
    "east": ("projection_x_coordinate", "(?!)"),
    "north": ("projection_y_coordinate", "(?!)"),
    "elevation": ("(surface_)?altitude|height_above_mean_sea_level", "(?!)"),
    "name": ("(platform|station)_name", "(?!)"),
    "station": ("(platform|station)_id", "(?!)"),
}
# Each of their dates is one of ours.
_CALENDARS = ("standard", "gregorian", "proleptic_gregorian", "noleap", "365_day")
# The end of "days since 2000-01-01 00:00 +02:00". cftime would turn midnight into the day before.
_ZONE = re.compile(r"(:\d\d?(\.\d*)?) ?[+-]\d\d?(:?\d\d)?$")


def netcdf_arrays(file: Source, options: Options) -> Arrays:
    """The stations and the variables of a file. The values are read when one is chosen."""
    with _opened(file) as dataset:
        series = _Series(dataset, file, options)
        units = {name: _attribute(dataset[name], "units") for name in series.measured()}
        standard_names = {name: _attribute(dataset[name], "standard_name") for name in units}
        places = series.places()
    # A file may reserve room for stations to come (CF 9.6).
    used = ~(places["station"].isin(["", "nan"]) & np.isnan(places.get("lon", np.nan))).to_numpy()
    labels, position = places["station"][used].tolist(), np.cumsum(used, dtype=np.int32) - 1

    def read(variable: str) -> Rows:
        with _opened(file) as dataset:
            series = _Series(dataset, file, options)
            value, stamps, label = series.spread(dataset[variable]), series.stamps(), series.label()
        kept = ~np.isnat(stamps) & (label >= 0) & used[label]
        stamps, label, value = (each[kept] for each in np.broadcast_arrays(stamps, label, value))
        day = stamps.astype("datetime64[D]")
        second = (stamps - day).astype(np.int32)
        return Rows(
            name=file.name,
            labels=labels,
            label=position[label],
            day=day,
            second=second if second.any() else None,
            value=value,
        )

    table = frame_table(places[used].reset_index(drop=True), file.name, in_degrees=True)
    return Arrays(file.name, "NetCDF", units, read, table, standard_names)


@contextmanager
def _opened(file: Source) -> Iterator[Any]:
    netcdf = need("netCDF4", f"NetCDF files, such as {file.name},")
    source = file.for_library()
    try:
        given = {"memory": source} if isinstance(source, bytes) else {}
        with netcdf.Dataset("memory" if given else source, **given) as dataset:
            if dataset.data_model.startswith("NETCDF3") and not given:
                # The library would read zeros beyond the end.
                size = sum(v.size * v.dtype.itemsize for v in dataset.variables.values())
                if size > file.size:
                    raise OSError("it is cut short")
            yield dataset
    except (OSError, RuntimeError) as error:
        raise ValueError(f"{file.name} is damaged, or is HDF but not NetCDF ({error})") from error


def _attribute(variable: Any, name: str) -> str:
    return str(getattr(variable, name, "")).strip()


class _Series:
    """The dimensions of a file: one along the stations, if it has several, and one along time."""

    def __init__(self, dataset: Any, file: Source, options: Options) -> None:
        self.dataset, self.file, self.options = dataset, file, options
        self.variables = dict(dataset.variables)
        self.bounds = {_attribute(each, "bounds") for each in self.variables.values()}
        x, y = self._find("lon") or self._find("east"), self._find("lat") or self._find("north")
        self.x: str | None = x if y else None
        self.y: str | None = y if x else None
        identifying = self._with("cf_role")
        self.id = identifying[0] if identifying else self._find("station")
        across = self._dimensions(self.x or self.id) + self._dimensions(self.y)
        if len(set(across)) > 1:
            cause = "is a grid, not the records of stations; predict_grid takes it"
            raise NoTable(f"{file.name} {cause}")
        times = [
            name
            for name, each in self.variables.items()
            if " since " in _attribute(each, "units") and name not in self.bounds
        ]
        self.time = max(times, key=self._rank_as_time, default=None)
        self.across = across[0] if across else None
        along = [each for each in self._dimensions(self.time) if each != self.across]
        self.along = along[0] if along else None
        # In a table of points, every value has its own coordinates.
        self.points = self.across is not None and self._dimensions(self.time) == [self.across]

    def measured(self) -> list[str]:
        """The variables with a number for each station and time."""
        if self.time is None:
            return []
        ragged = self._with("sample_dimension") + self._with("instance_dimension")
        wanted = {self.along} if ragged else {self.along, self.across}
        flags = " ".join(_attribute(v, "ancillary_variables") for v in self.variables.values())
        others = {self.time, self.x, self.y, self.id, self._find("elevation"), self.along, *ragged}
        return [
            name
            for name, each in self.variables.items()
            if set(self._dimensions(name)) == wanted - {None} and np.dtype(each.dtype).kind in "fiu"
            if name not in {*others, *self.bounds, *flags.split()}
        ]

    def spread(self, variable: Any, numbers: Any = None) -> np.ndarray:
        """A variable's numbers, or others of its shape, as stations x times. Either may be 1."""
        check_cells(self.file.name, variable.size)
        masked = np.ma.asarray(variable[...] if numbers is None else numbers)
        floats = masked if masked.dtype == np.float32 else masked.astype(float)
        values = shortest_floats(np.ma.filled(floats, np.nan)).squeeze()
        own = self._dimensions(variable.name)
        if len(own) == 2:
            return values if own[0] == self.across else values.T
        return values.reshape((-1, 1) if own == [self.across] else (1, -1))

    def stamps(self) -> np.ndarray:
        """When each value was observed. With bounds, that is the middle of its period."""
        time = self.variables[self.time]
        calendar = _attribute(time, "calendar").lower() or "standard"
        if calendar not in _CALENDARS:
            raise ValueError(
                f"{self.file.name} has the calendar {calendar}, whose days are not ours; "
                "convert it, as with xarray's convert_calendar"
            )
        numbers = self.spread(time)
        if bounds := self.variables.get(_attribute(time, "bounds")):
            check_cells(self.file.name, bounds.size)
            middle = self.spread(time, bounds[...].mean(axis=-1))
            numbers = np.where(np.isnan(numbers), np.nan, middle)
        codes, distinct = pd.factorize(numbers.ravel())
        units = _ZONE.sub(r"\1", _attribute(time, "units"))
        # xarray writes these, and cftime does not know them.
        if units.startswith("nanoseconds"):
            distinct, units = distinct / 1e9, units.removeprefix("nano")
        try:
            dates = need("cftime", "NetCDF files").num2date(distinct, units, calendar)
            stamps = np.array([*(date.isoformat() for date in dates), "NaT"], "datetime64[ms]")
        except (ValueError, OverflowError) as error:
            raise ValueError(f"{self.file.name}: its times cannot be read ({error})") from error
        # Fractions of a day can fall just short of midnight.
        stamps = (stamps + np.timedelta64(500, "ms")).astype("datetime64[s]")
        return stamps[codes].reshape(numbers.shape)

    def label(self) -> np.ndarray:
        """The station of each value, or -1 in room that is reserved for later (CF 9.3)."""
        count = len(self.dataset.dimensions[self.across]) if self.across else 1
        if counts := self._with("sample_dimension"):
            sizes = np.nan_to_num(self._column(counts[0])).astype(np.int64)
            times = self.spread(self.variables[self.time]).ravel()
            spare = len(times) - sizes.sum()
            if (sizes < 0).any() or spare < 0 or not np.isnan(times[sizes.sum() :]).all():
                raise ValueError(f"{self.file.name}: {counts[0]} does not add up to its values")
            return np.repeat([*range(count), -1], [*sizes, spare]).astype(np.int32)[None, :]
        if index := self._with("instance_dimension"):
            label = self._column(index[0])
            if not (np.isin(label, np.arange(count)) | np.isnan(label)).all():
                raise ValueError(f"{self.file.name}: {index[0]} points to no station")
            return np.nan_to_num(label, nan=-1).astype(np.int32)[None, :]
        return np.arange(count, dtype=np.int32)[:, None]

    def places(self) -> pd.DataFrame:
        """``station``, ``lon`` and ``lat`` if the file has them, and all else about stations."""
        own = [self.across] if self.across else []
        frame = pd.DataFrame(
            {
                name: self._column(name)
                for name, each in self.variables.items()
                if self._dimensions(name) == own and not hasattr(each, "grid_mapping_name")
                if name not in (self.time, *self._with("sample_dimension"))
            }
        )
        named = next((n for n in (self.id, self.across, self._find("name")) if n in frame), None)
        if named:
            ids = [plain_id(cell_text(each)) for each in frame.pop(named).tolist()]
        elif self.points and self.x and self.y:
            ids = [f"{y:.10g} {x:.10g}" for x, y in zip(frame[self.x], frame[self.y], strict=True)]
        else:
            ids = [str(at + 1) for at in frame.index] if own else [stem(self.file.label)]
        places = pd.DataFrame({"station": ids})
        if self.x and self.y:
            places["lon"], places["lat"] = self._degrees(frame.pop(self.x), frame.pop(self.y))
        for role in ("elevation", "name"):
            if (name := self._find(role)) in frame:
                metres = metres_per(_attribute(self.variables[name], "units"))
                places[role] = frame.pop(name) * metres if metres else frame.pop(name)
        # A height that is not the elevation is the sensor's.
        roles = ("station", "lon", "lat", "elevation", "name")
        rest = [name for name in frame if not Header([name], self.options).having(*roles)]
        return places if self.points else places.join(frame[rest])

    def _degrees(self, x: pd.Series, y: pd.Series) -> tuple[np.ndarray, np.ndarray]:
        east, north, variable = x.to_numpy(float), y.to_numpy(float), self.variables[x.name]
        metres, meaning = metres_per(_attribute(variable, "units")), vars(variable).values()
        about = " ".join(map(str, [x.name, *meaning])).lower()
        projected = metres or "projection_x" in about or (np.abs(east) > 360).any()
        crs, mappings = self.options.crs if projected else None, self._with("grid_mapping_name")
        if mappings and (projected or not re.search("lon|degree", about)):
            crs = need("pyproj", "projections").CRS.from_cf(vars(self.variables[mappings[0]]))
        # Large numbers are refused later, and only if no table of stations takes their place.
        if projected and not crs and not (np.abs(east) > 1000).any():
            raise ValueError(
                f"{self.file.name} names no projection; say " + option("crs", "EPSG:...")
            )
        return to_degrees(east, north, crs, self.file.name, metres) if crs else (east, north)

    def _rank_as_time(self, name: str) -> tuple[bool, bool, int]:
        """A station may have dates too, such as the day on which it opened."""
        time = self.variables[name]
        stated = _attribute(time, "standard_name") == "time" or _attribute(time, "axis") == "T"
        return name == "time", stated or time.dimensions == (name,), time.size

    def _column(self, name: str) -> np.ndarray:
        variable = self.variables[name]
        check_cells(self.file.name, variable.size)
        values = np.ma.asarray(variable[...])
        if values.dtype.kind in "fiu":
            return self.spread(variable).ravel()
        if values.dtype == "S1":
            rows = values.filled(b"").reshape(-1, values.shape[-1] if values.ndim else 1)
            texts = [b"".join(row).decode(errors="replace").strip() for row in rows]
            return np.array(texts, object)
        return np.array(values, object).ravel()

    def _dimensions(self, name: str | None) -> list[str]:
        """A variable's dimensions that are longer than one, without the length of its texts."""
        if name is None:
            return []
        variable = self.variables[name]
        dimensions = variable.dimensions[:-1] if variable.dtype == "S1" else variable.dimensions
        return [each for each in dimensions if len(self.dataset.dimensions[each]) > 1]

    def _with(self, attribute: str) -> list[str]:
        return [name for name, each in self.variables.items() if hasattr(each, attribute)]

    def _find(self, role: str) -> str | None:
        """The variable that the user names, or else its attributes, or else its name."""
        names = [name for name in self.variables if name not in self.bounds]
        standard, units = _CF[role]
        found = [
            name
            for name in names
            if re.fullmatch(standard, _attribute(self.variables[name], "standard_name"))
            or re.fullmatch(units, _attribute(self.variables[name], "units"), re.I)
        ]
        said = role in self.options.columns
        if role == "elevation" and not said:
            # The standard name "height" is that above the ground.
            names = [n for n in names if _attribute(self.variables[n], "standard_name") != "height"]
        usual = [names[at] for at in Header(names, self.options).best(role, loosely=True)]
        return next(iter(usual + found if said else found + usual), None)

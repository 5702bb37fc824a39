"""What the second stage finds out about a table, and the third carries out."""

from dataclasses import dataclass, field
from typing import Any

from vinecore.data.table import Table

# Where a field came from, unless it was from a provider's rule, which goes by the provider's name.
OPTION, STATED, GUESS = "option", "stated in the file", "guess"
CAMPBELL = "Campbell"


@dataclass(kw_only=True)
class Layout:
    """How to read a table. Columns go by their position.

    Attributes
    ----------
    names, roles
        The whole name of each column, and the column that has each role, such as ``"date"``.
    values, across, skipped
        The columns of values. If there are several, they stand for the stations, for dates, or
        for the months, days or hours that their names count. Other variables are skipped.
    where
        The texts that a row must have in some columns, if it is to be read.
    variable, variables
        The variable that is read, and all that are on offer.
    station
        The id of all rows, if no column has it.
    decimals
        The decimal mark of the columns that hold numbers.
    missing, replace
        The marks that stand for a gap, and those that stand for a value.
    flags
        For a column of quality flags, a pattern of those that pass.
    scale, units
        The factor for all values, and the units that the file states for them.
    further, crs
        The columns that say more about a place, and the system of its coordinates.
    repeats_places
        Whether a place stands in many rows, beside each of its values.
    places
        A table of the file's stations that stands apart from the values, and its layout.
    any_stations
        Whether the table is meant for all listed stations, even those without a value.
    provider, origins
        Whose rules apply, and where each field and each role came from.
    problems
        Why the layout is incomplete, if it is.
    """

    names: list[str]
    roles: dict[str, int] = field(default_factory=dict)
    values: list[int] = field(default_factory=list)
    across: str | None = None
    skipped: list[int] = field(default_factory=list)
    where: dict[int, list[str]] = field(default_factory=dict)
    variable: str | None = None
    variables: list[str] = field(default_factory=list)
    station: str | None = None
    date_format: str | None = None
    decimals: dict[int, str] = field(default_factory=dict)
    missing: list[str] = field(default_factory=list)
    replace: dict[str, Any] = field(default_factory=dict)
    flags: dict[int, str] = field(default_factory=dict)
    scale: float = 1.0
    units: list[str] = field(default_factory=list)
    further: dict[str, int] = field(default_factory=dict)
    crs: Any = None
    repeats_places: bool = False
    places: tuple[Table, "Layout"] | None = None
    any_stations: bool = False
    provider: str = ""
    origins: dict[str, str] = field(default_factory=dict)
    problems: list[ValueError] = field(default_factory=list)

    def set(self, origin: str, **fields: Any) -> None:
        """Fill in fields, unless an option has."""
        for name, value in fields.items():
            if self.origins.get(name) != OPTION:
                setattr(self, name, value)
                self.origins[name] = origin

    def used(self) -> frozenset[int]:
        """The columns whose meaning is settled."""
        return frozenset({*self.roles.values(), *self.values, *self.skipped})

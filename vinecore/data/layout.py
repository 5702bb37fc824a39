"""What the second stage finds out about a table, and the third carries out."""

from dataclasses import dataclass, field
from typing import Any

from vinecore.data.table import Table

# Where a field came from, unless it was from a provider's rule, which goes by the provider's name.
OPTION, STATED, GUESS = "option", "stated in the file", "guess"
CAMPBELL, ECAD, GHCN, KNMI = "Campbell", "ECA&D", "GHCN-Daily", "KNMI"


@dataclass(kw_only=True)
class Layout:
    """How to read a table. Columns go by their position."""

    # The whole name of each column, and the column that has each role, such as "date".
    names: list[str]
    roles: dict[str, int] = field(default_factory=dict)
    # The columns of values. Several stand for a "station" or a "date" each, or for the "month",
    # "day" or "hour" that their names count. Those of other variables are skipped.
    values: list[int] = field(default_factory=list)
    across: str | None = None
    skipped: list[int] = field(default_factory=list)
    # The texts that a row must have in some columns, if it is to be read.
    where: dict[int, list[str]] = field(default_factory=dict)
    # The variable that is read, and all that are on offer.
    variable: str | None = None
    variables: list[str] = field(default_factory=list)
    # The id of all rows, if no column has it.
    station: str | None = None
    date_format: str | None = None
    # The seconds that are added to every time.
    shift: int = 0
    # The decimal mark of the columns that hold numbers.
    decimals: dict[int, str] = field(default_factory=dict)
    # The marks that stand for a gap, and those that stand for a value.
    missing: list[str] = field(default_factory=list)
    replace: dict[str, Any] = field(default_factory=dict)
    # For a column of quality flags, a pattern of those that pass, and what is wrong with the rest.
    flags: dict[int, str] = field(default_factory=dict)
    flagged_for: str = "having failed the provider's quality control"
    # The factor for all values, and the units that the file states for them.
    scale: float = 1.0
    units: list[str] = field(default_factory=list)
    # What the values are, and their unit once they are scaled, if the file says so.
    kind: str | None = None
    unit: str | None = None
    # The columns that say more about a place, and the system of its coordinates.
    further: dict[str, int] = field(default_factory=dict)
    crs: Any = None
    # Places may stand beside each of their values, or apart in a table with its own layout.
    repeats_places: bool = False
    places: tuple[Table, "Layout"] | None = None
    # Whether the table is meant for all listed stations, even those without a value.
    any_stations: bool = False
    # Whose rules apply, and where each field and each role's column came from.
    provider: str = ""
    origins: dict[str, str] = field(default_factory=dict)
    # Why the layout is incomplete, if it is.
    problems: list[ValueError] = field(default_factory=list)

    def check(self) -> None:
        """Raise the first problem, if there is one."""
        if self.problems:
            raise self.problems[0]

    def columns(self, *roles: str) -> list[int]:
        """The columns of those roles that have one."""
        return [self.roles[role] for role in roles if role in self.roles]

    def set(self, origin: str, **fields: Any) -> None:
        """Fill in fields, unless an option has."""
        for name, value in fields.items():
            if self.origins.get(name) != OPTION:
                setattr(self, name, value)
                self.origins[name] = origin

    def used(self) -> frozenset[int]:
        """The columns whose meaning is settled."""
        return frozenset({*self.roles.values(), *self.values, *self.skipped})

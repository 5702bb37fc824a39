"""What a guess may look at, and the layout that the guesses fill in."""

from collections.abc import Sequence
from dataclasses import dataclass

from vinecore.data.applying.numbers import GAP_CODES
from vinecore.data.inferring.station_list import StationList
from vinecore.data.layout import GUESS, OPTION, Layout
from vinecore.data.names import Header, plain_id, simplified
from vinecore.data.options import Options
from vinecore.data.table import Table
from vinecore.network.ids import id_key


@dataclass
class Context:
    """What is known beside a table.

    Without ``stations``, the table must have the coordinates. ``label`` is the file's own path,
    and ``others`` are those of all the files. ``head`` is the start of its text.
    """

    options: Options
    stations: StationList | None = None
    label: str = ""
    others: Sequence[str] = ()
    head: str = ""

    def knows(self, text: str) -> bool:
        """Whether a text is the id or the name of a listed station."""
        return self.stations is not None and id_key(plain_id(text)) in self.stations.known


@dataclass(kw_only=True)
class Draft(Context):
    """A layout in the making. ``table`` has the rows that are selected so far."""

    table: Table
    layout: Layout

    @classmethod
    def of(cls, table: Table, context: Context) -> "Draft":
        """The draft that holds nothing but the options."""
        layout = stated_layout(table.header, context.options)
        return cls(table=table, layout=layout, **vars(context))

    @property
    def header(self) -> Header:
        """The names of the columns, to be searched for roles."""
        return Header(self.layout.names, self.options, self.table.name)

    def unused(self) -> list[int]:
        """The columns that have no meaning yet."""
        return sorted(set(range(len(self.layout.names))) - self.layout.used())

    def assign(self, role: str, column: int | None, origin: str = GUESS) -> None:
        """Give a role to a column, if there is one."""
        if column is not None:
            said = self.options.columns.get(role)
            named = said is not None and simplified(said) == simplified(self.layout.names[column])
            origin = OPTION if named else self.table.provider or origin
            self.layout.roles[role], self.layout.origins[f"{role} column"] = column, origin

    def select(self, column: int, texts: list[str]) -> None:
        """Keep only the rows that have one of these texts in a column."""
        self.layout.where[column] = texts
        cells = self.table.cells([column])
        self.table = self.table.part(cells.rows[cells.spread([t in texts for t in cells.texts])])


def stated_layout(names: list[str], options: Options) -> Layout:
    """A layout with the fields that options set directly."""
    layout = Layout(names=list(names), missing=GAP_CODES)
    said = {"date_format": options.date_format, "scale": options.scale, "replace": options.replace}
    said["shift"] = round(options.shift.total_seconds())
    layout.set(OPTION, **{name: value for name, value in said.items() if value})
    if options.missing is not None:
        layout.set(OPTION, missing=GAP_CODES + options.missing)
    return layout

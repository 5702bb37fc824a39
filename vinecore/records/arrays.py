"""Names that placing.py imports from here."""

from vinecore.records.neighbours import nearest  # noqa: F401
from vinecore.stats.robust import MAD_TO_SD, row_medians  # noqa: F401
from vinecore.stats.sampling import evenly_spaced as spaced  # noqa: F401

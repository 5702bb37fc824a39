"""The refusals that a caller has to tell apart."""


class MissingFile(FileNotFoundError, ValueError):
    """There is no such file."""


class NoTable(ValueError):
    """A file holds no table of the sort that was sought. Among many files, it is passed over."""


class Absent(ValueError):
    """A file lacks the variable that was asked for. Among many files, it is passed over."""


class Unlocated(ValueError):
    """Observations came without coordinates, and without a table of stations."""

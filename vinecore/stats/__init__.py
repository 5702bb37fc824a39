"""The statistics that several parts of the package share. They work on plain arrays."""

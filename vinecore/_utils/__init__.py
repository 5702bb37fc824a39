"""Helpers that know nothing of weather or statistics."""

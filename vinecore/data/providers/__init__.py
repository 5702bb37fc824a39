"""Fetching data from a weather service."""

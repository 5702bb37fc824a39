"""Helpers that every layer may use, with the kinds and units of values among them."""

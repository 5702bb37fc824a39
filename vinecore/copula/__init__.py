"""Pair copulas and R-vines. Nothing here knows of stations or dates."""

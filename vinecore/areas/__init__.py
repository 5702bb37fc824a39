"""Polygons as targets. shapely, pyproj and GDAL are imported on first use, as they are extras.

An area goes from its ``outlines`` to the ``cells`` of a terrain, and from these to a few weighted
``points``, at which a model predicts.
"""

from vinecore.areas.predictor import area_flags, area_predictor, centres
from vinecore.areas.targets import Areas

__all__ = ["Areas", "area_flags", "area_predictor", "centres"]

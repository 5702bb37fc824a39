"""What the CF conventions call a network's values, and the projections that they lack."""

from typing import Any

from vinecore._utils.quantity import MILLIMETRES_IN, TEMPERATURE_UNITS, Quantity, canonical_unit

_METHODS = {"sum": "sum", "mean": "mean", "min": "minimum", "max": "maximum"}
# CF has no Web Mercator, but its formulas are those of Mercator's projection of this sphere.
_WEB_MERCATOR = {
    "grid_mapping_name": "mercator",
    "earth_radius": 6378137.0,
    "longitude_of_projection_origin": 0.0,
    "standard_parallel": 0.0,
    "false_easting": 0.0,
    "false_northing": 0.0,
}
_WEB_MERCATOR_METHOD = "Popular Visualisation Pseudo Mercator"


def attributes(
    quantity: Quantity, *, unit: str | None = None, daily: str | None = None, area: str = "point"
) -> dict[str, str]:
    """``standard_name``, ``units`` and ``cell_methods`` of daily values, as far as they are known.

    ``unit`` replaces the quantity's own. ``daily`` is CF's word for what a day's value is, such as
    "minimum", which a network of temperatures does not know. ``area`` is "mean" for an area's mean.
    """
    unit = canonical_unit(unit) if unit else quantity.unit
    found = {"units": unit} if unit else {}
    # A standard name promises a unit that can be converted to its own.
    if quantity.kind == "temperature" and unit in TEMPERATURE_UNITS:
        found["standard_name"] = "air_temperature"
    if quantity.kind == "rain" and not quantity.unsure:
        daily = daily or "sum"
        if unit in MILLIMETRES_IN:
            found["standard_name"] = "lwe_thickness_of_precipitation_amount"
    found["cell_methods"] = f"area: {area} time: {daily}" if daily else f"area: {area}"
    return found


def of_periods(daily: dict[str, str], statistic: str | None, unit: str | None) -> dict[str, str]:
    """The attributes of a statistic of days that have the attributes ``daily``.

    ``statistic`` is None for the user's own function, whose unit is known only if it is given.
    """
    area = daily["cell_methods"].partition(" time: ")[0]
    if statistic is None:
        return {"cell_methods": area} | ({"units": daily["units"]} if unit else {})
    found = daily | {"cell_methods": f"{area} time: {_METHODS[statistic]} (interval: 1 day)"}
    if statistic == "sum" and daily.get("standard_name") == "air_temperature":
        del found["standard_name"]
    return found


def grid_mapping(crs: Any) -> dict[str, Any]:
    """The attributes of a ``pyproj.CRS``. If CF has no name for it, only its WKT describes it."""
    operation = crs.to_2d().coordinate_operation
    if operation and operation.method_name == _WEB_MERCATOR_METHOD:
        return _WEB_MERCATOR | {"crs_wkt": crs.to_wkt()}
    return dict(crs.to_cf())

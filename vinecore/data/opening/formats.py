"""What a file is, by its first bytes: a kind that is read, or one that is named and refused."""

import re
from typing import Literal

from vinecore.data.errors import NoTable

Kind = Literal["text", "workbook", "zip", "netcdf", "parquet", "points", "frame"]

_START = rb"(?:\xef\xbb\xbf)?\s*"
_READ: dict[bytes, Kind] = {
    rb"PK\x03\x04": "zip",
    rb"\x89HDF|CDF[\x01\x02\x05]": "netcdf",
    rb"PAR1[\x15\x19]": "parquet",
    rb"SQLite format 3\0.{52}GP|\0\0\x27\x0a|fgb\x03": "points",
    _START + rb'\{.*"type"\s*:\s*"Feature(Collection)?"': "points",
}
_RASTER = "a raster ({}), not a table; predict_grid takes it"
_PACKED = "compressed ({}); unpack it first"
_EXPORT = "{}; export it as CSV"
_NOT_READ = {
    rb"II[*+]\0|MM\0[*+]": _RASTER.format("GeoTIFF"),
    _START + rb"(?i:ncols\s+\d+\s+nrows)": _RASTER.format("an ASCII grid"),
    rb"GRIB.{3}[\x01\x02]": "a grid in GRIB, not the records of stations",
    rb"(.{0,60}\n)?BUFR.{3}[\x02-\x04]": "a BUFR message; decode it to CSV, as with ecCodes",
    rb"\x0e\x03\x13\x01": "an HDF4 file; convert it to NetCDF or CSV",
    rb"\x89PNG": "a picture (PNG), not a table",
    rb"\xff\xd8\xff": "a picture (JPEG), not a table",
    rb"GIF8[79]a": "a picture (GIF), not a table",
    rb"%PDF-": "a PDF document, not a table",
    rb"\{\\rtf": "an RTF document; save it as plain text",
    rb"\xd0\xcf\x11\xe0": "an old or encrypted Excel file; save it as .xlsx or CSV",
    rb"\x1f\x8b": _PACKED.format("gzip, twice"),
    rb"BZh\d1AY": _PACKED.format("bzip2"),
    rb"\xfd7zXZ": _PACKED.format("xz"),
    rb"7z\xbc\xaf": _PACKED.format("7z"),
    rb"Rar!\x1a": _PACKED.format("RAR"),
    rb"\x28\xb5\x2f\xfd": _PACKED.format("Zstandard"),
    rb"\x1f\x9d": _PACKED.format("Unix compress"),
    rb".{257}ustar[\0 ]": "a tar archive; unpack it, and pass the folder",
    rb"SQLite format 3\0": _EXPORT.format("an SQLite database"),
    rb"\0\x01\0\0Standard (Jet|ACE)": _EXPORT.format("an Access database"),
    rb"RD[XA]\d\n|X\n\0\0\0[\x02\x03]": _EXPORT.format("an R data file"),
    rb"MATLAB \d\.\d MAT": _EXPORT.format("a MATLAB file"),
    rb"\$FL[23]@": _EXPORT.format("an SPSS file"),
    rb"<stata_dta>": _EXPORT.format("a Stata file"),
    rb"\x93NUMPY": _EXPORT.format("a NumPy array"),
    rb'"TOB[123]"': "a Campbell logger's binary file; convert it to TOA5",
    rb"\x80[\x02-\x05][\x95c}\](]": "a Python pickle; load it yourself, and pass the DataFrame",
    rb"ARROW1|FEA1": "an Arrow (Feather) file; save it as Parquet, or pass the DataFrame",
    rb"\x03.[\x01-\x0c][\x01-\x1f].{8}\0\0": "a dBase table; of a shapefile, pass the .shp",
    _START + rb'"?STATION\W+DATE\W+SOURCE\W[^\n]*REPORT_TYPE[^\n]*\WTMP\W': (
        "NOAA's ISD, which packs a value and its quality into one field; use GHCN-Daily or GSOD"
    ),
    rb"version https://git-lfs": "a Git LFS pointer, not the data; fetch it with git lfs pull",
    _START + rb"(?i:<!doctype html|<html)": "a web page (HTML); did the download fail?",
    _START + rb"(<\?xml.{0,500})?<(kml|gpx)\b": "KML or GPX; save its points as GeoJSON",
    _START + rb"<\?xml": _EXPORT.format("XML"),
    _START + rb'(\{\s*"[^"]*"\s*:|\[\s*[{\[])': (
        "JSON, but not GeoJSON; make a DataFrame of it, as with pandas.json_normalize"
    ),
}
# Members that give away what a zip is.
_DOCUMENTS = {
    "content.xml": "an OpenDocument file; save it as .xlsx or CSV",
    "word/document.xml": "a Word document, not a table",
    "xl/workbook.bin": "a binary Excel workbook; save it as .xlsx or CSV",
    "doc.kml": "a KMZ file; save its points as GeoJSON",
}


def kind_of(head: bytes, name: str) -> Kind:
    """The kind of a file that starts with these bytes. Whatever is not known may be text."""
    for pattern, kind in _READ.items():
        if re.match(pattern, head, re.S):
            return kind
    for pattern, description in _NOT_READ.items():
        if re.match(pattern, head, re.S):
            raise NoTable(f"{name} is {description}")
    return "text"


def kind_of_zip(members: list[str], name: str) -> Kind:
    """A zip is a workbook, a shapefile, or else like a folder."""
    for member, description in _DOCUMENTS.items():
        if member in members:
            raise NoTable(f"{name} is {description}")
    if "xl/workbook.xml" in members:
        return "workbook"
    return "points" if any(member.lower().endswith(".shp") for member in members) else "zip"

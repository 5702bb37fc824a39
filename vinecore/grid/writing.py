"""Writing a prediction on a grid, tile by tile, as NetCDF or GeoTIFF."""

import os
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from pathlib import Path
from typing import TYPE_CHECKING, Any, Literal

from vinecore._utils.atomic import replacing
from vinecore._utils.extras import need
from vinecore._utils.messages import progress
from vinecore._utils.threads import thread_count
from vinecore.grid.georeference import with_remembered_mapping
from vinecore.grid.geotiff import GEOTIFF_SUFFIXES, remove_sidecars, write_geotiff
from vinecore.grid.layout import flattened, rows_first
from vinecore.grid.netcdf import write_netcdf
from vinecore.grid.raster import FILES

if TYPE_CHECKING:
    import xarray

LAYOUTS = ("stacked", "flat")
# Each thread holds a tile and the model's work on it.
_MOST_THREADS = 4
_UNWRITTEN = (".png", ".jpg", ".csv", ".asc")


def write_grid(
    result: "xarray.Dataset",
    path: str | os.PathLike[str],
    *,
    layout: Literal["stacked", "flat"] = "stacked",
) -> None:
    """Write what ``predict_grid`` returned, or a part of it, as NetCDF or GeoTIFF.

    A lazy result is computed and written tile by tile, in bounded memory. The file gets its name
    only when it is complete: after an error or an interruption, an earlier file is as it was.

    Parameters
    ----------
    result
        A Dataset, or one of its variables.
    path
        A name that ends in ``.tif`` or ``.tiff`` gives a GeoTIFF with a band for each statistic
        and day, the means first. This needs the extra ``gis``. Any other name gives NetCDF, which
        is computed on the active Dask cluster if there is one.
    layout
        For NetCDF. ``"stacked"`` keeps the axes of levels and thresholds, as xarray likes them.
        ``"flat"`` writes a variable for each, such as ``q0_975``, as CDO and GDAL need.
    """
    xr = need("xarray")
    if isinstance(result, xr.DataArray):
        result = result.to_dataset(name=result.name or "__xarray_dataarray_variable__")
    if not isinstance(result, xr.Dataset):
        raise ValueError(f"expected the Dataset of predict_grid, not a {type(result).__name__}")
    if layout not in LAYOUTS:
        raise ValueError(f"layout must be 'stacked' or 'flat', not {layout!r}")
    if Path(path).suffix.lower() in _UNWRITTEN:
        raise ValueError(f"cannot write {path}: a grid goes to NetCDF (.nc) or GeoTIFF (.tif)")
    read = {file for each in result.coords.values() for file in each.encoding.get(FILES, ())}
    if (target := Path(path).expanduser()).exists() and any(
        file.exists() and file.samefile(target) for file in read
    ):
        raise ValueError(f"the output would overwrite the input {path}, on which the map is made")
    result = with_remembered_mapping(result)
    as_geotiff = Path(path).suffix.lower() in GEOTIFF_SUFFIXES
    result = flattened(rows_first(result)) if as_geotiff or layout == "flat" else rows_first(result)
    with replacing(path) as temporary, _scheduling() as scheduling:
        try:
            (write_geotiff if as_geotiff else write_netcdf)(result, temporary, scheduling)
        except (RuntimeError, OSError) as error:
            # The libraries say no more than this when the system refuses their bytes.
            if not str(error).startswith(("NetCDF: HDF error", "Write failed")):
                raise
            raise OSError(f"cannot write {path}: is the disk full? ({error})") from error
    if as_geotiff:
        remove_sidecars(target)


@contextmanager
def _scheduling() -> Iterator[dict[str, Any]]:
    """Options for one ``compute``, which leave Dask's global settings alone.

    The pool is our own, so that no thread is still writing when a failed file is removed.
    """
    pool = ThreadPoolExecutor(min(thread_count(None), _MOST_THREADS))
    with pool, progress("Writing", unit="step") as bar:

        def start(graph: Any, state: dict[str, Any]) -> None:
            bar.total = bar.n + len(state["ready"]) + len(state["waiting"])

        # Dask's order: start, start_state, pretask, posttask, finish.
        ours = None, start, None, lambda *_: bar.update(), None
        yield {"pool": pool, "callbacks": [ours, *need("dask.callbacks").Callback.active]}

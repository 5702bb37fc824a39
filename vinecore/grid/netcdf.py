"""A prediction as a NetCDF file that follows the CF conventions."""

import math
import threading
from pathlib import Path
from typing import Any

import numpy as np

from vinecore._utils.extras import need
from vinecore.grid.georeference import mapping_name, plane_names
from vinecore.grid.layout import LEVELS

_CHUNK_VALUES = 100_000
# HDF5 crashes when two threads enter it, and xarray does not lock it while it sets up a file.
_HDF5 = threading.RLock()


def write_netcdf(result: Any, path: Path, scheduling: dict[str, Any]) -> None:
    """Write on the active cluster, or else with the threads of ``scheduling``."""
    xr, dask, _ = need("xarray"), need("dask"), need("netCDF4")
    scheduler = dask.base.get_scheduler()
    if getattr(scheduler, "__module__", "").startswith("distributed"):
        _encoded(result).to_netcdf(path, engine="netcdf4")
        return
    if scheduler is not dask.get:  # Processes without a cluster cannot share an open file.
        scheduling = scheduling | {"scheduler": "threads"}
    # These are the steps of to_netcdf. It takes no lock, even with compute=False, so one thread
    # would write while another sets up its file.
    writer = xr.backends.common.ArrayWriter(lock=_HDF5)
    with _HDF5:
        store = xr.backends.NetCDF4DataStore.open(str(path), mode="w")
    try:
        with _HDF5:
            _encoded(result).dump_to_store(store, writer=writer)
            # Chunks are written whole, and each variable's cache would otherwise grow to 64 MB.
            for variable in store.ds.variables.values():
                variable.set_var_chunk_cache(size=4 * _CHUNK_VALUES)
        writer.sync(chunkmanager_store_kwargs=scheduling)
    finally:
        scheduling["pool"].shutdown(cancel_futures=True)  # Before the file closes.
        with _HDF5:
            store.close()


def _encoded(result: Any) -> Any:
    """A copy that says how each variable is to be stored."""
    result, mapping, plane = result.copy(), mapping_name(result), plane_names(result) or ()
    for name, variable in result.variables.items():
        if variable.dtype.kind in "iu" and variable.dtype.itemsize == 8:  # CF 1.8 has no int64.
            fits = name not in plane and (abs(variable) < 2**31).all()
            variable.encoding["dtype"] = np.int32 if fits else np.float64
        if variable.chunks:
            variable.encoding |= {"chunksizes": _file_chunks(variable), "contiguous": False}
            variable.encoding.pop("original_shape", None)
        # Arithmetic in xarray drops the link to the projection.
        if mapping and name in result.data_vars and name != mapping and variable.ndim:
            variable.attrs.pop("grid_mapping", None)
            variable.encoding["grid_mapping"] = mapping
    if mapping in result.coords:  # Otherwise xarray would read it back as a data variable.
        scalars = [str(name) for name in result.coords if not result[name].ndim]
        result.attrs["coordinates"] = " ".join(scalars)
    return result


def _file_chunks(variable: Any) -> tuple[int, ...]:
    """A tile fills whole chunks of the file, so that nothing is read back or written twice."""
    sizes = {dim: 1 if dim in LEVELS else max(own) for dim, own in variable.chunksizes.items()}
    if days := sizes.pop("time", None):
        sizes["time"] = int(np.clip(_CHUNK_VALUES // math.prod(sizes.values()), 1, days))
    return tuple(sizes[dim] for dim in variable.dims)

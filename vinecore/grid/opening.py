from vinecore.grid.reading import NETCDF_SUFFIXES as NETCDF_SUFFIXES

from vinecore.grid.columns import is_projected as is_projected

"""Fits to Dask frames. They are the usual fits, but for where their rows are."""

"""Compiled loops. They release the GIL and know nothing of statistics."""

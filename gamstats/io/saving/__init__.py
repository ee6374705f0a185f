"""Saved fits: one zip archive of JSON and arrays."""

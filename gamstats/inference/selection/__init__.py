"""Searches for a good subset of the terms."""

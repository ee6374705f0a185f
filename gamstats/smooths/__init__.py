"""Spline bases, one file each."""

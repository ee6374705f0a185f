"""Refits to drawn, resampled or held-out rows."""

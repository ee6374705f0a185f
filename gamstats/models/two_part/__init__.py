"""Hurdle and zero-inflated models for counts."""

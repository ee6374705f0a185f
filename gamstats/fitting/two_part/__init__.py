"""Counts whose zeros have a model of their own."""

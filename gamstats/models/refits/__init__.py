"""Procedures that fit a model again with other terms, rows or weights."""

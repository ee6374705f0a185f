"""Plots: each computes a tidy table, then draws it."""

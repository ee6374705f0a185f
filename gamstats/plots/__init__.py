"""Plots. Each describes its panels as layers of numbers, and `canvas` draws them."""

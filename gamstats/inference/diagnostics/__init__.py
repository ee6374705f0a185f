"""Influence, residuals, tests of assumptions, and `diagnose`."""

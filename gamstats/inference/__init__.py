"""Summaries, tests, intervals and diagnostics of a fit."""

"""Predictions, their standard errors and their intervals."""

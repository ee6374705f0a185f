"""Plots of what each term adds to the linear predictor."""

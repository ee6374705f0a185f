"""Plots of predictions as some variables vary and the rest are held."""

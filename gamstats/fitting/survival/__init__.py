"""Likelihoods and fits for censored times."""

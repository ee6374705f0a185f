"""Fits whose likelihood is not a sum of losses in one linear predictor."""

"""Reports, tests, residuals and predictions of hurdle and zero-inflated models."""

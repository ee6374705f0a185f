"""Wald tests of linear hypotheses, and the robust covariances that they accept."""

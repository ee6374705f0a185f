"""Tests, predictions and text that the fits of general likelihoods share."""

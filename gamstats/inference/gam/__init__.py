"""Tests, checks and tidy estimates for additive models."""

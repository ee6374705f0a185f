"""Elastic net paths with glmnet's objective, standardisation and λ, and their cross-validation."""

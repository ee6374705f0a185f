"""ADMM, IRLS and least squares on a design."""

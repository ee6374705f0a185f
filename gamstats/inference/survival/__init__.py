"""Reports, residuals, predictions and curves of survival models."""

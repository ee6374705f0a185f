"""Reports of fits with penalty splits or robust losses, and of lasso paths."""

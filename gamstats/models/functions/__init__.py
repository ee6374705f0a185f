"""Public functions of a fit that dispatch on its kind, or join inference to a plot or a refit."""

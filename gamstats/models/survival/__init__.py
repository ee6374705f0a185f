"""Models and curves for censored times."""

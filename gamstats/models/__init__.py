"""The fitting functions and the fit objects that users hold."""

"""Smooth terms: from `s(...)`, `te(...)` and `ti(...)` to constrained columns and penalties."""

from gamstats.design.smooth.build import build_smooths
from gamstats.design.smooth.spec import SMOOTH_FUNCTIONS, SmoothSettings, SmoothSpec, read_smooth
from gamstats.design.smooth.term import Smooth

__all__ = [
    "SMOOTH_FUNCTIONS",
    "Smooth",
    "SmoothSettings",
    "SmoothSpec",
    "build_smooths",
    "read_smooth",
]

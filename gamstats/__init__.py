"""R's lm, glm and mgcv for Python."""

from gamstats.errors import GamstatsError, GamstatsWarning

__version__ = "0.1.0"

__all__ = [
    "GamstatsError",
    "GamstatsWarning",
]

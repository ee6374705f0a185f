"""R's lm, glm and mgcv for Python."""

from gamstats.errors import GamstatsError, GamstatsWarning
from gamstats.io.datasets import dataset
from gamstats.io.reading.table import read_table

__version__ = "0.1.0"

__all__ = [
    "GamstatsError",
    "GamstatsWarning",
    "dataset",
    "read_table",
]

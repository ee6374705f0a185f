"""The functions that a formula may call. Importing a module here enters its functions."""

from gamstats.design.functions import (
    coded,
    conversions,
    cut,
    elementwise,
    factors,
    groups,
    indexing,
    interaction,
    operators,
    polynomial,
    scaling,
    splines,
    summaries,
    survival,
    vectors,
)
from gamstats.design.functions.registry import FUNCTIONS, Function, State

__all__ = [
    "FUNCTIONS",
    "Function",
    "State",
    "coded",
    "conversions",
    "cut",
    "elementwise",
    "factors",
    "groups",
    "indexing",
    "interaction",
    "operators",
    "polynomial",
    "scaling",
    "splines",
    "summaries",
    "survival",
    "vectors",
]

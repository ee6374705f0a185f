"""How many standard errors an interval spans, alone or as one of a family."""

from __future__ import annotations

from gamstats.errors import one_of
from gamstats.inference.distributions import checked_level, critical_radius, critical_t


def interval_multiple(level: float, df: float, adjust: str, count: int, dimension: int) -> float:
    """The multiple for `count` intervals whose targets span `dimension` dimensions."""
    level = checked_level(level)
    name = adjust.lower().replace("é", "e") if isinstance(adjust, str) else adjust
    match one_of("adjust", name, ("none", "bonferroni", "scheffe")):
        case "bonferroni":
            return critical_t(1 - (1 - level) / max(count, 1), df)
        case "scheffe":
            return critical_radius(level, max(dimension, 1), df)
    return critical_t(level, df)

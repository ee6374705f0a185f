"""Which family adds extra variation to which."""

from __future__ import annotations

from collections.abc import Callable

from gamstats.families.betabinomial import BetaBinomial, betabinomial
from gamstats.families.binomial import Binomial
from gamstats.families.family import Family
from gamstats.families.negative_binomial import NegativeBinomial, nb
from gamstats.families.poisson import Poisson
from gamstats.families.quasi import Quasi
from gamstats.families.ztnb import TruncatedNegativeBinomial, ztnb
from gamstats.families.ztpoisson import TruncatedPoisson

_PAIRS: tuple[tuple[type[Family], type[Family], Callable[..., Family]], ...] = (
    (Poisson, NegativeBinomial, nb),
    (Binomial, BetaBinomial, betabinomial),
    (TruncatedPoisson, TruncatedNegativeBinomial, ztnb),
)


def plain_and_overdispersed(family: Family) -> tuple[Family, Family] | None:
    """The pair that this family belongs to: the first is the second's limit at its boundary."""
    own = family.parent if isinstance(family, Quasi) else family
    for plain, wider, maker in _PAIRS:
        if isinstance(own, plain | wider):
            return plain(family.link), maker(link=family.link)
    return None

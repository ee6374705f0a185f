"""What a check reports, and the wording that checks share."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass

FATAL, SERIOUS, MODERATE = SEVERITIES = ("fatal", "serious", "moderate")


@dataclass(frozen=True)
class Finding:
    """One fault. Each of `calls` is Python that runs where the fit is named `fit`.

    `rows` are the positions, among those that the fit used, of any rows at fault.
    """

    check: str
    severity: str
    title: str
    evidence: str
    calls: tuple[str, ...]
    p_value: float = math.nan
    rows: tuple[int, ...] = ()


def graded(is_serious: bool) -> str:
    return SERIOUS if is_serious else MODERATE


def p_text(p_value: float) -> str:
    return "p < 0.0001" if p_value < 1e-4 else f"p = {p_value:.1g}"


def rough(value: float) -> str:
    """Two digits are enough to judge a size by."""
    if not value < 1e6:
        return "over a million"
    return f"{value:,.0f}" if value >= 9.95 else f"{value:.1f}"


def percent(share: float) -> str:
    if share >= 0.9995:
        return "over 99.9%"
    return f"{share:.0%}" if 0.0095 <= share < 0.99 else f"{share:.1%}"


def joined(items: Sequence[object], last: str = "and", most: int = 12) -> str:
    """Items as a phrase, such as "a, b and c"."""
    texts = [str(item) for item in items[:most]]
    if len(items) > most:
        texts.append(f"{len(items) - most:,} more")
    return f" {last} ".join(filter(None, [", ".join(texts[:-1]), texts[-1]]))

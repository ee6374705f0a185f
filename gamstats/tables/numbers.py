"""R's rules for turning numbers into text. NaN prints as NA unless told otherwise."""

from __future__ import annotations

import math
import sys
from collections.abc import Iterable, Sequence

MACHINE_EPSILON = sys.float_info.epsilon


def format_numbers(
    values: Iterable[float], digits: int = 7, *, nsmall: int = 0, na: str = "NA"
) -> list[str]:
    """R's ``format(values, digits=, nsmall=)``: one notation and one width for all.

    Every value shows `digits` significant digits unless fewer give the same number. Fixed
    notation wins unless scientific notation is narrower.
    """
    numbers = [float(value) + 0.0 for value in values]  # adding zero clears the sign of -0.0
    pattern = _common_pattern([x for x in numbers if math.isfinite(x)], digits, nsmall)
    texts = [format(x, pattern) if math.isfinite(x) else _non_finite(x, na) for x in numbers]
    width = max(map(len, texts), default=0)
    return [text.rjust(width) for text in texts]


def format_number(value: float, digits: int = 7, *, nsmall: int = 0, na: str = "NA") -> str:
    """R's ``format(value, digits=)`` of one number; with 7 digits, what ``cat`` writes."""
    return format_numbers([value], digits, nsmall=nsmall, na=na)[0]


def format_c(
    value: float, digits: int = 6, *, width: int = 0, kind: str = "g", na: str = "NaN"
) -> str:
    """R's ``formatC(value, digits=, width=, format=kind)`` for the kinds "g", "f" and "e"."""
    text = format(value, f".{digits}{kind}") if math.isfinite(value) else _non_finite(value, na)
    return text.rjust(width)


def format_pvalues(
    values: Iterable[float], digits: int = 5, *, eps: float = MACHINE_EPSILON, na: str = "NA"
) -> list[str]:
    """R's ``format.pval``: large, small and negligible values are formatted apart."""
    numbers = [float(value) for value in values]
    shown = [i for i, p in enumerate(numbers) if p >= eps]
    fixed = [i for i in shown if _reads_well_fixed(numbers[i], digits)]
    texts: dict[int, str] = {}
    for group in (fixed, [i for i in shown if i not in set(fixed)]):
        texts.update(zip(group, format_numbers([numbers[i] for i in group], digits), strict=True))
    negligible = _below(eps, digits, max(map(len, texts.values()), default=None))
    return [texts.get(i, na if math.isnan(p) else negligible) for i, p in enumerate(numbers)]


def format_pvalue(value: float, digits: int = 4) -> str:
    """One p-value, as in the last line of a summary."""
    return format_pvalues([value], digits)[0]


def format_percents(probabilities: Iterable[float]) -> list[str]:
    """The labels of an interval's ends, such as "2.5 %" and "97.5 %"."""
    percents = [100 * probability for probability in probabilities]
    decimals = max(_decimals(*_significant(percent, 3)) for percent in percents)
    return [f"{percent:.{decimals}f} %" for percent in percents]


def round_to(value: float, decimals: float) -> float:
    """R's ``round``: the nearer of the two candidates as doubles, the even one on a tie."""
    places = math.floor(decimals + 0.5)
    if not math.isfinite(value) or value == 0 or places + math.log10(abs(value)) > 15:
        return value
    if abs(places) > 300:
        return round(float(value), places)
    size, unit = abs(float(value)), 10.0**places
    steps = math.floor(size * unit)
    down, up = steps / unit, math.ceil(size * unit) / unit
    takes_down = size - down < up - size or (size - down == up - size and steps % 2 == 0)
    return math.copysign(down if takes_down else up, value)


def signif(value: float, digits: int) -> float:
    """R's ``signif``."""
    return float(f"{value:.{digits - 1}e}")


def zapsmall(values: Iterable[float], digits: int = 7) -> list[float]:
    """R's ``zapsmall``: round away what is negligible beside the largest value."""
    numbers = [float(value) for value in values]
    largest = max((abs(x) for x in numbers if not math.isnan(x)), default=0.0)
    decimals = max(0.0, digits - math.log10(largest)) if largest > 0 else digits
    return [round_to(x, decimals) for x in numbers]


def significance_stars(p_value: float) -> str:
    """The code of R's legend for one p-value."""
    for limit, code in ((0.001, "***"), (0.01, "**"), (0.05, "*"), (0.1, ".")):
        if p_value <= limit:
            return code
    return " "


def _non_finite(value: float, na: str) -> str:
    return na if math.isnan(value) else "Inf" if value > 0 else "-Inf"


def _significant(value: float, digits: int) -> tuple[int, int]:
    """The decimal exponent after rounding, and how many digits are not trailing zeros."""
    mantissa, _, exponent = f"{abs(value):.{digits - 1}e}".partition("e")
    return int(exponent), max(1, len(mantissa.replace(".", "").rstrip("0")))


def _decimals(exponent: int, n_significant: int) -> int:
    return max(0, n_significant - exponent - 1)


def _whole_width(value: float, digits: int) -> int:
    """Characters left of the point, once the value is rounded but not beyond whole numbers."""
    exponent, _ = _significant(value, digits)
    return len(f"{value:.{max(0, digits - exponent)}f}".partition(".")[0])


def _common_pattern(finite: Sequence[float], digits: int, nsmall: int) -> str:
    """The narrower of the fixed and scientific format specifications that serve all values."""
    if not finite:
        return ""
    parts = [_significant(x, digits) for x in finite]
    decimals = max(_decimals(*part) for part in parts)
    whole_width = max(_whole_width(x, digits) for x in (min(finite), max(finite)))
    fixed_width = whole_width + (decimals > 0) + decimals
    mantissa_decimals = max(n_significant for _, n_significant in parts) - 1
    exponent_width = 5 if any(abs(exponent) >= 100 for exponent, _ in parts) else 4
    mantissa_width = (min(finite) < 0) + 1 + (mantissa_decimals > 0) + mantissa_decimals
    if fixed_width <= mantissa_width + exponent_width:
        return f"{fixed_width}.{max(decimals, nsmall)}f"
    return f"{mantissa_width + exponent_width}.{mantissa_decimals}e"


def _reads_well_fixed(p_value: float, digits: int) -> bool:
    exponent = math.floor(math.log10(p_value if p_value > 0 else 1e-50))
    return exponent >= -3 or (exponent == -4 and digits > 1)


def _below(eps: float, digits: int, room: int | None) -> str:
    """Text such as "< 2e-16", shortened to the `room` that the other p-values take."""
    digits = max(1, digits - 2)
    if room is not None and digits > 1 and digits + 6 > room:
        digits = max(1, room - 7)
    is_tight = digits == 1 and (room is None or room <= 6)
    return ("<" if is_tight else "< ") + format_number(eps, digits)

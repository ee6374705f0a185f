"""Dates and times in their common spellings."""

from __future__ import annotations

import re
from collections.abc import Sequence

import pandas as pd

from gamstats.errors import GamstatsError

_TIME = r"(?:[ T,]+\d\d?:\d\d(?::\d\d(?:\.\d+)?)?(?: ?[AaPp][Mm])?)?"
_ISO = re.compile(r"\d{4}-\d\d-\d\d(?:[ T]\d\d:\d\d(?::\d\d(?:\.\d+)?)?(Z|[-+]\d\d:?\d\d)?)?")
_MONTH = r"(?:jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec)[a-z]*\.?"
_UNMISTAKABLE = re.compile(
    rf"(?:\d{{4}}[-/.]\d\d?[-/.]\d\d?|\d\d?[- ]{_MONTH}[- ](?:\d\d){{1,2}}"
    rf"|{_MONTH} \d\d?,? \d{{4}}){_TIME}",
    re.IGNORECASE,
)
# Two-digit years are taken only after slashes: 1.2.10 and 10-11-12 are as often codes.
_DAY_AND_MONTH = re.compile(r"(\d\d?)[-/.](\d\d?)(?:[-/.]\d{4}|/\d\d)" + _TIME)


def day_orders(texts: Sequence[str]) -> set[bool] | None:
    """The values of `dayfirst` that fit a column such as 03/04/2021; None for any other column."""
    pairs = []
    for text in texts:
        if not (parts := _DAY_AND_MONTH.fullmatch(text)):
            return None
        pairs.append((int(parts[1]), int(parts[2])))
    day_first = all(month <= 12 for _, month in pairs)
    month_first = all(month <= 12 for month, _ in pairs)
    return {order for order, fits in ((True, day_first), (False, month_first)) if fits}


def parse_dates(column: str, texts: Sequence[str], dayfirst: bool | None) -> pd.Index | None:
    """The dates that all of `texts` spell, or None. Times with a zone are given in UTC."""
    if all(map(_ISO.fullmatch, texts)):
        zoned = any(parts[1] for parts in map(_ISO.fullmatch, texts) if parts)
        return _convert(texts, format="ISO8601", utc=zoned)
    if all(map(_UNMISTAKABLE.fullmatch, texts)):
        return _convert(texts, format="mixed")
    orders = day_orders(texts)
    if not orders:
        return None
    if dayfirst is None:
        dayfirst = _only_order(column, texts, orders)
    if dayfirst not in orders:
        raise GamstatsError(
            f"The dates of column {column!r} do not fit dayfirst={dayfirst}: a month would be "
            f"above 12. Say dayfirst={not dayfirst}."
        )
    return _convert(texts, format="mixed", dayfirst=dayfirst)


def _only_order(column: str, texts: Sequence[str], orders: set[bool]) -> bool:
    if len(orders) == 1:
        return next(iter(orders))
    for text in texts:
        first, second = map(int, re.findall(r"\d+", text)[:2])
        if first != second:
            raise GamstatsError(
                f"Column {column!r} is ambiguous: {text!r} may be day {first} of month {second} "
                f"or day {second} of month {first}, and no other date tells which. "
                "Say dayfirst=True or dayfirst=False."
            )
    return True


def _convert(texts: Sequence[str], **how: object) -> pd.Index | None:
    try:
        return pd.to_datetime(list(texts), **how).as_unit("us")
    except (ValueError, OverflowError):  # such as 30 February
        return None

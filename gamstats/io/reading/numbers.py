"""Numbers as people write them: either decimal mark, grouped digits, currency and per cent."""

from __future__ import annotations

import re
from collections.abc import Sequence

from gamstats.errors import GamstatsError

Number = int | float
MARKS = (".", ",")

_BLANKS = " \xa0\u202f\u2009'’"
_AFFIXED = re.compile(r"([-+]?)([$€£¥]?)\s?(.+?)\s?([$€£¥%]?)")
_FULL_WIDTH = str.maketrans("０１２３４５６７８９．，－＋", "0123456789.,-+")
_SPECIAL = re.compile(r"[-+]?(inf|infinity|nan)", re.IGNORECASE)


def _pattern(dec: str, group: str) -> re.Pattern[str]:
    western = rf"[1-9]\d{{0,2}}(?P<mark>[{group}{_BLANKS}])\d{{3}}(?:(?P=mark)\d{{3}})*"
    indian = rf"[1-9]\d?(?:[{group}]\d\d)+[{group}]\d{{3}}" if group == "," else "(?!)"
    digits = rf"(?:\d+|{western}|{indian})(?:[{dec}]\d*)?|[{dec}]\d+"
    return re.compile(rf"[-+]?(?:{digits})(?:[eE][-+]?\d+)?", re.ASCII)


_PATTERNS = {".": _pattern(".", ","), ",": _pattern(",", ".")}
_PLAIN = {
    ".": str.maketrans("", "", "," + _BLANKS),
    ",": str.maketrans(",", ".", "." + _BLANKS),
}


def parse_number(text: str, dec: str) -> Number | None:
    """The number that `text` spells with the decimal mark `dec`, or None."""
    if len(text) > 400:
        return None
    if _PATTERNS[dec].fullmatch(text):
        plain = text.translate(_PLAIN[dec])
        return int(plain) if plain.lstrip("+-").isdigit() else float(plain)
    if _SPECIAL.fullmatch(text):
        return float(text)
    return _parse_decorated(text, dec)


def _parse_decorated(text: str, dec: str) -> Number | None:
    text = text.translate(_FULL_WIDTH)
    if text.endswith("-"):  # as ledgers write it
        text = "-" + text[:-1]
    elif text.startswith("(") and text.endswith(")"):  # an accountant's minus
        text = "-" + text[1:-1]
    parts = _AFFIXED.fullmatch(re.sub("^[−–]", "-", text))
    if parts is None or not _PATTERNS[dec].fullmatch(parts[1] + parts[3]):
        return None
    number = parse_number(parts[1] + parts[3], dec)
    return number / 100 if number is not None and parts[4] == "%" else number


def units(texts: Sequence[str]) -> set[str]:
    """The currency and per cent signs in use, with "" if some numbers have none."""
    if not re.search("[$€£¥%]", "".join(texts)):
        return {""}
    return {"".join(re.findall("[$€£¥%]", text)) for text in texts}


def is_decorated(text: str) -> bool:
    """Whether a number's sign is spelt in a way that codes such as 65- or (1) share."""
    return text.endswith(("-", ")"))


def is_identifier(text: str) -> bool:
    """Whether digits would lose something as a number: leading zeros, or their last digits."""
    return (
        text.isascii() and text.isdigit() and ((text[0] == "0" and text != "0") or len(text) > 18)
    )


def marks_that_fit(texts: Sequence[str]) -> set[str]:
    """The decimal marks under which the most of a column's distinct values are numbers."""
    counts = {dec: sum(parse_number(text, dec) is not None for text in texts) for dec in MARKS}
    best = max(counts.values())
    return {dec for dec in MARKS if counts[dec] == best} if 2 * best > len(texts) else set(MARKS)


def settle_mark(column: str, texts: Sequence[str], usual: str | None) -> str:
    """The decimal mark of a column that fits both, when no other column tells."""
    doubtful = [t for t in texts if re.search("[.,]", t) and parse_number(t, ".") is not None]
    if not doubtful:
        return "."
    mark = "," if "," in doubtful[0] else "."
    if mark == usual:
        return mark
    # As decimals, 950 and 1,200 would be written alike: 950,000 and 1,200, or 950 and 1,2.
    bare = any(re.fullmatch(r"-?[1-9]\d\d", text) for text in texts)
    if bare and any(text.endswith("0") for text in doubtful):
        return "." if mark == "," else ","
    text = doubtful[0]
    raise GamstatsError(
        f"Column {column!r} is ambiguous: {text!r} is {parse_number(text, '.')} with a decimal "
        f"point and {parse_number(text, ',')} with a decimal comma, and no other value tells "
        "which. Say dec='.' or dec=','."
    )

"""R's operator precedence and its rule for names, shared by the parser and the deparser."""

from __future__ import annotations

import re

KEYWORDS = frozenset(
    {"TRUE", "FALSE", "NULL", "NA", "Inf", "NaN", "NA_real_", "NA_integer_", "NA_character_"}
)
CONTROL_WORDS = frozenset(
    {"if", "else", "repeat", "while", "function", "for", "next", "break", "in"}
)

TILDE, OR, AND, NOT, COMPARISON, SUM, PRODUCT, SPECIAL, COLON, SIGN, POWER, ATOM = range(1, 13)

_BINARY = {
    "~": TILDE,
    **dict.fromkeys(("|", "||"), OR),
    **dict.fromkeys(("&", "&&"), AND),
    **dict.fromkeys(("<", ">", "<=", ">=", "==", "!="), COMPARISON),
    **dict.fromkeys(("+", "-"), SUM),
    **dict.fromkeys(("*", "/"), PRODUCT),
    ":": COLON,
    "^": POWER,
}
UNARY = {"~": TILDE, "!": NOT, "+": SIGN, "-": SIGN}

# Beside \w, the combining marks with which many scripts write their vowels and accents.
NAME_PATTERN = (
    r"(?:[^\W\d_]|\.(?!\d)|_)"
    r"[\w.\u0300-\u036f\u0591-\u05c7\u064b-\u065f\u0900-\u0dff\u0e31-\u0e4e\u3099\u309a]*"
)
_NAME = re.compile(NAME_PATTERN)


def binary_precedence(operator: str) -> int:
    """How tightly a binary operator binds; 0 for anything else."""
    if len(operator) > 1 and operator[0] == operator[-1] == "%":
        return SPECIAL
    return _BINARY.get(operator, 0)


def is_syntactic(name: str) -> bool:
    """Whether R writes this name without back-quotes."""
    return (
        _NAME.fullmatch(name) is not None
        and name[0] != "_"
        and name not in KEYWORDS
        and name not in CONTROL_WORDS
    )

"""Sort text as R does in an English locale, whatever this machine's locale is.

This is the Unicode collation algorithm cut down to what labels hold: letters decide first, then
accents, then case (lower before upper). Spaces and punctuation come before digits and letters.
"""

from __future__ import annotations

import unicodedata
from collections.abc import Iterable

_SYMBOLS = "\t\n\v\f\r _-‐–—,;:!¡?¿.·'‘’\"“”«»()[]{}§¶@*/\\&#%‰`´^°©®+±÷×<=>¬|~−≤≥¤¢$£¥€"
_RANKS = {ord(symbol): rank for rank, symbol in enumerate(_SYMBOLS)}
_RANKS |= {ord(letter): 128 + ord(letter) for letter in "0123456789abcdefghijklmnopqrstuvwxyz"}
_ASCII_RANKS = bytes(_RANKS.get(ord(chr(code % 128).lower()), code) for code in range(256))
_ACCENTS = "\u0301\u0300\u0306\u0302\u030c\u030a\u0308\u030b\u0303\u0307\u0338\u0327\u0328\u0304"
# Letters that Unicode does not decompose, though they sort as a plain letter with a mark.
_SPELLINGS = {"ø": "o\u0338", "ł": "l\u0335", "đ": "d\u0335", "ð": "d\u0336", "ħ": "h\u0335"}
_SPELLINGS |= {"æ": "a\u0336e", "œ": "o\u0336e"}
_SPELLINGS |= {letter.upper(): spelling.upper() for letter, spelling in _SPELLINGS.items()}
_RESPELL = str.maketrans(_SPELLINGS | {"ß": "s\u0336s"})
_LAST_RANK = 256


def collated(texts: Iterable[str]) -> tuple[str, ...]:
    """The texts in R's order.

    Examples
    --------
    >>> collated(["Zinc", "éclair", "b", "B", "10", "2", "_x"])
    ('_x', '10', '2', 'b', 'B', 'éclair', 'Zinc')
    """
    return tuple(sorted(texts, key=_key))


def _key(text: str) -> tuple[str, tuple[int, ...], str, str]:
    if text.isascii():
        return text.encode().translate(_ASCII_RANKS).decode("latin-1"), (), text.swapcase(), text
    letters: list[str] = []
    accents: list[int] = []
    for letter in unicodedata.normalize("NFKD", text.translate(_RESPELL)):
        if letters and "\u0300" <= letter <= "\u036f":
            accents[-1] = _ACCENTS.find(letter) + 1 or ord(letter)
        else:
            letters.append(letter)
            accents.append(0)
    while accents and not accents[-1]:
        accents.pop()
    plain = "".join(letters)
    return "".join(map(_rank, plain.lower())), tuple(accents), plain.swapcase(), text


def _rank(letter: str) -> str:
    if ord(letter) in _RANKS:
        return chr(_RANKS[ord(letter)])
    return chr(max(ord(letter), _LAST_RANK)) if letter.isalnum() else chr(len(_SYMBOLS)) + letter

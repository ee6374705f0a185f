"""The user's names as plain text that fits."""

from __future__ import annotations

import textwrap
from collections.abc import Sequence
from itertools import takewhile
from typing import Any

#: Without these, matplotlib reads what lies between dollar signs as mathematics.
PLAIN: dict[str, Any] = {"parse_math": False, "usetex": False}

#: A generous mean width of a character, in units of the font's size.
CHARACTER_WIDTH = 0.58


def shortened(text: str, most: int) -> str:
    """One line. The middle is what goes, since similar names tend to differ at their ends."""
    text = "".join(character if character.isprintable() else " " for character in text)
    if len(text) <= most:
        return text
    tail = (most - 1) // 2
    return f"{text[: most - 1 - tail]}…{text[len(text) - tail :]}"


def told_apart(texts: Sequence[str], most: int) -> list[str]:
    """Shorten names that are read together, giving up first the ends that they all share."""
    if len(set(texts)) > 1 and max(map(len, texts)) > most:
        words = [text.split(" ") for text in texts]
        spare = min(map(len, words)) - 1
        tail = min(_shared([name[::-1] for name in words]), spare)
        texts = [" ".join(name[: len(name) - tail]) + "…" * bool(tail) for name in words]
        if max(map(len, texts)) > most and (head := min(_shared(words), spare - tail)):
            texts = ["…" + text.split(" ", head)[head] for text in texts]
    return [shortened(text, most) for text in texts]


def _shared(sequences: list[list[str]]) -> int:
    """The number of leading words that are the same in all."""
    columns = zip(*sequences, strict=False)
    return sum(1 for _ in takewhile(lambda column: len(set(column)) == 1, columns))


def unquoted(label: str) -> str:
    """A name without the back quotes that it needed in the formula."""
    return label[1:-1] if label.count("`") == 2 and label[0] == label[-1] == "`" else label


def wrapped(text: str, room: float, size: float, most_lines: int = 3) -> str:
    """Text of a font `size`, broken into lines no longer than `room`; both are in points."""
    width = max(int(room / (CHARACTER_WIDTH * size)), 6)
    for most in range(width * most_lines, 0, -2):
        lines = textwrap.wrap(shortened(text, most), width, break_on_hyphens=False)
        if len(lines) <= most_lines:
            break
    # Lines of about one length look better than a full one and a stub.
    for narrower in range(max(map(len, " ".join(lines).split()), default=width), width):
        even = textwrap.wrap(" ".join(lines), narrower, break_on_hyphens=False)
        if len(even) <= len(lines):
            return "\n".join(even)
    return "\n".join(lines)

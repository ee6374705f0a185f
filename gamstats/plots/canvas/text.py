"""The user's names as plain text that fits."""

from __future__ import annotations

import textwrap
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


def wrapped(text: str, room: float, size: float, most_lines: int = 3) -> str:
    """Text of a font `size`, broken into lines no longer than `room`; both are in points."""
    width = max(int(room / (CHARACTER_WIDTH * size)), 6)
    for most in range(width * most_lines, 0, -2):
        lines = textwrap.wrap(shortened(text, most), width, break_on_hyphens=False)
        if len(lines) <= most_lines:
            break
    return "\n".join(lines)

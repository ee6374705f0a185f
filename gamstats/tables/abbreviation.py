"""R's `abbreviate`, as its help page describes it."""

from __future__ import annotations

from collections import Counter
from collections.abc import Callable, Sequence

_DROPPED_FIRST: tuple[Callable[[str], bool], ...] = (
    lambda char: char in "aeiou",
    str.islower,
    lambda char: True,
)


def abbreviate(names: Sequence[str], length: int = 4) -> list[str]:
    """Shorten each name to `length` characters, or more where two would become the same."""
    short = {name: _shortened(name, length) for name in names}
    for longer in range(length + 1, max(map(len, names), default=0) + 1):
        counts = Counter(short.values())
        short |= {name: _shortened(name, longer) for name in short if counts[short[name]] > 1}
    return [short[name] for name in names]


def _shortened(name: str, length: int) -> str:
    """Letters go from the right, those that end a word first. Each word keeps its initial."""
    if len(name.strip()) <= length:
        return name.strip()
    words = [list(word) for word in name.split()]
    excess = sum(map(len, words)) - length
    for goes in _DROPPED_FIRST:
        for only_last in (True, False) if goes is not _DROPPED_FIRST[-1] else (False,):
            for word in reversed(words):
                for position in range(len(word) - 1, 0, -1)[: 1 if only_last else None]:
                    if excess > 0 and goes(word[position]):
                        del word[position]
                        excess -= 1
    return "".join(char for word in words for char in word)

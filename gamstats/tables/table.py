"""A table of finished cells, and its layout on R's 80-column console."""

from __future__ import annotations

import unicodedata
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

CONSOLE_WIDTH = 80


class Folded(str):
    """Text broken into the console's lines. Views that break lines themselves use the `whole`."""

    whole: str

    @classmethod
    def of(cls, whole: str, lines: Sequence[str]) -> Folded:
        folded = cls("\n".join(lines))
        folded.whole = whole
        return folded


@dataclass(frozen=True)
class Table:
    """Cells that are already text, stored by column.

    A table without `rows` is one of R's named vectors, whose cells all share one width.
    `legend` explains the significance stars, and `gap` is the space between columns. The last
    `hanging` characters of each cell are marks, such as stars, that hang beyond its number.
    """

    rows: Sequence[str] | None
    columns: Sequence[str]
    cells: Sequence[Sequence[str]]
    legend: str = ""
    gap: int = 1
    left_aligned: bool = False
    hanging: int = 0

    def lines(self) -> list[str]:
        """R's layout: columns that do not fit continue in a block below."""
        body = self._vector_lines() if self.rows is None else self._matrix_lines(self.rows)
        return [*body, "---", self.legend] if self.legend else list(body)

    def _vector_lines(self) -> Iterator[str]:
        values = [column[0] for column in self.cells]
        width = max(map(display_width, [*self.columns, *values]), default=0)
        per_line = max(1, CONSOLE_WIDTH // (width + self.gap))
        for start in range(0, len(values), per_line):
            for texts in (self.columns, values):
                shown = texts[start : start + per_line]
                yield "".join(_padded(text, width) + " " * self.gap for text in shown)

    def _matrix_lines(self, rows: Sequence[str]) -> Iterator[str]:
        labels = _aligned(["", *rows], left=True)
        columns = [
            _aligned([name, *cells], self.left_aligned)
            for name, cells in zip(self.columns, self.cells, strict=True)
        ]
        for block in self._blocks(columns, display_width(labels[0])):
            yield from map((" " * self.gap).join, zip(labels, *block, strict=True))

    def _blocks(self, columns: list[list[str]], label_width: int) -> Iterator[list[list[str]]]:
        block: list[list[str]] = []
        used = label_width
        for column in columns:
            width = display_width(column[0]) + self.gap
            if block and used + width >= CONSOLE_WIDTH:
                yield block
                block, used = [], label_width
            block.append(column)
            used += width
        yield block


def display_width(text: str) -> int:
    """Console columns that the text takes: East Asian characters two, accents none."""
    if text.isascii():
        return len(text)
    return sum(
        0 if unicodedata.combining(char) else 1 + (unicodedata.east_asian_width(char) in "WF")
        for char in text
    )


def _padded(text: str, width: int, left: bool = False) -> str:
    padding = " " * (width - display_width(text))
    return text + padding if left else padding + text


def _aligned(texts: Sequence[str], left: bool) -> list[str]:
    width = max(map(display_width, texts))
    return [_padded(text, width, left) for text in texts]

"""Characters that the chosen font lacks, such as Chinese ones, from any font that has them."""

from __future__ import annotations

from contextlib import suppress
from functools import cache
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.text import Text


def borrow_glyphs(ax: Axes) -> None:
    """For all the words of an Axes."""
    from matplotlib.text import Text

    texts = [child for child in ax.get_children() if isinstance(child, Text)]
    if (legend := ax.get_legend()) is not None:
        texts += [legend.get_title(), *legend.texts]
    for owner in (ax, *ax.child_axes):
        for axis in (owner.xaxis, owner.yaxis):
            texts += [axis.label, *(tick.label1 for tick in axis.majorTicks)]
    for text in texts:
        lend_glyphs(text)


def lend_glyphs(text: Text) -> None:
    from matplotlib.font_manager import findfont, get_font

    if unusual := sorted({ord(c) for c in text.get_text() if not c.isascii()}):
        own = get_font(findfont(text.get_fontproperties()))
        lenders = [_family_with(code) for code in unusual if not own.get_char_index(code)]
        text.set_fontfamily([*text.get_fontfamily(), *dict.fromkeys(filter(None, lenders))])


def _family_with(code: int) -> str | None:
    return next((name for name, codes in _installed() if code in codes), None)


@cache
def _installed() -> list[tuple[str, frozenset[int]]]:
    """Each upright family with its characters. The last resort font has only placeholders."""
    from matplotlib.font_manager import fontManager, get_font

    upright = [f for f in fontManager.ttflist if f.style == "normal" and f.weight == 400]
    found = []
    for name, path in sorted({font.name: font.fname for font in upright}.items()):
        with suppress(OSError, RuntimeError):
            if not name.replace(" ", "").lstrip(".").startswith("LastResort"):
                found.append((name, frozenset(get_font(path).get_charmap())))
    return sorted(found, key=lambda family: "Sans" not in family[0])

"""Colours and sizes, taken from the user's matplotlib style wherever it has an opinion."""

from __future__ import annotations

from typing import Any

# Okabe and Ito's colours, which stay apart under the common kinds of colour blindness.
_SAFE = ("#0072B2", "#D55E00", "#009E73", "#CC79A7", "#E69F00", "#56B4E9")
_DASHES = ("-", "--", "-.", ":")
_MARKERS = "os^Dv<>P"

#: Positions in the palette: what the model says, and what the data say without it.
MODEL, DATA, THIRD = 0, 1, 2
#: More curves than this cannot be told apart by a legend.
MOST_NAMED = 12


def setting(name: Any) -> Any:
    import matplotlib

    return matplotlib.rcParams[name]


def palette() -> tuple[Any, ...]:
    """The user's colour cycle, if they chose one that is long enough."""
    import matplotlib

    cycle = setting("axes.prop_cycle")
    colors = cycle.by_key().get("color", ())
    chosen = cycle != matplotlib.rcParamsDefault["axes.prop_cycle"]
    return tuple(colors) if chosen and len(colors) >= 3 else _SAFE


def color(position: int | None) -> Any:
    if position is None:
        return setting("text.color")
    colors = palette()
    return colors[position % len(colors)]


def dashes(position: int | None) -> str:
    """Lines that have to share a colour differ in their dashes."""
    return _DASHES[(position or 0) // len(palette()) % len(_DASHES)]


def marker(position: int | None) -> str:
    return _MARKERS[(position or 0) % len(_MARKERS)]


def points_of(size: Any) -> float:
    """A font size such as "small", in points."""
    from matplotlib.font_manager import FontProperties

    return float(FontProperties(size=size).get_size_in_points())

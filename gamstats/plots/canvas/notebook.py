"""Show a figure once in a notebook, whether or not its call is the cell's last line.

Left alone, a cell that ends in an Axes prints its repr, and one that ends in a Figure shows it
twice: as the result, and again with the figures that are open when the cell ends.
"""

from __future__ import annotations

import importlib
from functools import partial
from typing import Any

_HOOK = "_ipython_display_"


def show_figure_once(figure: Any) -> None:
    setattr(figure, _HOOK, partial(_display_figure, figure))


def show_axes_as_figure(ax: Any) -> None:
    setattr(ax, _HOOK, partial(_display_axes, ax))


def _display_axes(ax: Any) -> None:
    figure = ax.figure.figure  # The first may be a subfigure.
    if not _shows_itself(figure):
        _display(figure)


def _display_figure(figure: Any) -> None:
    from matplotlib import pyplot

    if not _shows_itself(figure):
        _display(figure)
    elif "inline" in pyplot.get_backend():
        # Plots made earlier in the cell would otherwise come after this one.
        earlier = [pyplot.figure(n) for n in pyplot.get_fignums() if n < figure.number]
        for due in [*(other for other in earlier if _HOOK in vars(other)), figure]:
            _display(due)
            pyplot.close(due)


def _shows_itself(figure: Any) -> bool:
    """Whether it is open in an interactive backend. Closed figures' numbers are used again."""
    from matplotlib import pyplot

    number = getattr(figure, "number", None)
    exists = number is not None and pyplot.fignum_exists(number)
    return bool(pyplot.isinteractive() and exists and pyplot.figure(number) is figure)


def _display(figure: Any) -> None:
    hook = vars(figure).pop(_HOOK, None)
    try:
        importlib.import_module("IPython.display").display(figure)
    finally:
        if hook is not None:
            setattr(figure, _HOOK, hook)

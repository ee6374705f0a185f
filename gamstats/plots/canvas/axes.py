"""One panel on one Axes: its layers, scales, words and legend."""

from __future__ import annotations

import importlib
import math
from itertools import accumulate
from typing import TYPE_CHECKING, Any

from gamstats.plots.canvas.fonts import borrow_glyphs
from gamstats.plots.canvas.style import points_of, setting
from gamstats.plots.canvas.text import (
    CHARACTER_WIDTH,
    PLAIN,
    shortened,
    told_apart,
    unquoted,
    wrapped,
)
from gamstats.plots.panel import Axis, Panel

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_MOST_LEGEND_ROWS = 2
_LEGEND_LOOKS: dict[str, Any] = {
    "fontsize": "small",
    "frameon": False,
    "borderpad": 0.1,
    "borderaxespad": 0.25,
    "labelspacing": 0.3,
    "handlelength": 1.7,
    "handletextpad": 0.5,
    "columnspacing": 1.1,
}


def fill(ax: Axes, panel: Panel) -> None:
    width, height = _room(ax)
    if panel.x.log:
        ax.set_xscale("log")
    if panel.y.log:
        ax.set_yscale("log")
    entries = {}
    for layer in panel.layers:
        handle = layer.draw(ax)
        if layer.legend is not None and handle is not None:
            entries[layer.legend] = handle
    _scale(ax.xaxis, panel.x, width, height)
    _scale(ax.yaxis, panel.y, height, width)
    _limit(ax, panel)
    width *= 1 if panel.y.levels is None else 0.7
    _head(ax, panel, width, _legend(ax, entries, panel.legend_title, width) if entries else 0)
    borrow_glyphs(ax)


def _room(ax: Axes) -> tuple[float, float]:
    """The Axes' width and height in points, less what the layout may yet take for labels."""
    per_pixel = 72 / ax.figure.dpi
    return ax.bbox.width * per_pixel, 0.9 * ax.bbox.height * per_pixel


def _scale(drawn: Any, axis: Axis, along: float, across: float) -> None:
    from matplotlib import ticker

    from gamstats.plots.canvas.artists import RatioTicks, WholeTicks

    drawn.set_label_text(
        wrapped(unquoted(axis.label), along, points_of(setting("axes.labelsize"))), **PLAIN
    )
    if axis.levels is not None:
        _name_levels(drawn, axis.levels, along, across)
    elif axis.dates:
        mark_dates(drawn, max(int(along / 45), 4))
    elif axis.log:
        drawn.set_major_locator(RatioTicks())
        drawn.set_major_formatter(ticker.StrMethodFormatter("{x:g}"))
        drawn.set_minor_locator(ticker.NullLocator())
    else:
        drawn.set_major_formatter(WholeTicks())
        if axis.whole:
            drawn.set_major_locator(ticker.MaxNLocator("auto", integer=True, steps=[1, 2, 5, 10]))


def mark_dates(drawn: Any, most: int) -> None:
    dates = importlib.import_module("matplotlib.dates")
    drawn.set_major_locator(locator := dates.AutoDateLocator(minticks=2, maxticks=most))
    drawn.set_major_formatter(dates.ConciseDateFormatter(locator, show_offset=False))


def _name_levels(drawn: Any, levels: tuple[str, ...], along: float, across: float) -> None:
    """Upright where the names fit; else slanted, shortened and, if need be, only some of them."""
    size = points_of(setting(f"{drawn.axis_name}tick.labelsize"))
    slot, per_character = along / len(levels), CHARACTER_WIDTH * size
    horizontal = drawn.axis_name == "x"
    longest_word = max(len(word) for level in levels for word in (level.split() or [""]))
    if horizontal and (longest_word + 1) * per_character <= slot:
        names = [wrapped(level, slot - per_character, size) for level in levels]
        drawn.set_ticks(range(len(levels)), names, **PLAIN)
        return
    every = math.ceil(size * (1.9 if horizontal else 1.2) / slot)
    names = told_apart(
        levels, min(max(int(0.7 * across / per_character), 8), 24 if horizontal else 32)
    )
    slant = {"rotation": 40, "ha": "right", "rotation_mode": "anchor"} if horizontal else {}
    drawn.set_ticks(range(0, len(levels), every), names[::every], **PLAIN, **slant)


def _limit(ax: Axes, panel: Panel) -> None:
    ax.autoscale_view()
    if panel.x.levels is not None:
        ax.set_xlim(-0.5, len(panel.x.levels) - 0.5)
    if panel.y.levels is not None:
        ax.set_ylim(len(panel.y.levels) - 0.5, -0.5)
    if panel.x.limits != (None, None):
        ax.set_xlim(*panel.x.limits)
    if panel.y.limits != (None, None):
        ax.set_ylim(*panel.y.limits)


def _head(ax: Axes, panel: Panel, width: float, taken: float) -> None:
    """The note and the title, above the `taken` points that the legend has."""
    if panel.note:
        size, side = points_of("small"), setting("axes.titlelocation")
        note = wrapped(panel.note, width * 1.1, size, 4)
        spot = ({"left": 0, "center": 0.5, "right": 1}[side], 1)
        places: Any = {"xycoords": "axes fraction", "textcoords": "offset points"}
        ax.annotate(note, spot, (0, taken + 3), ha=side, va="bottom", size=size, **places, **PLAIN)
        taken += 1.25 * size * (note.count("\n") + 1) + 2
    if taken:
        _reserve(ax, taken)
    if panel.title:
        title = wrapped(panel.title, width, points_of(setting("axes.titlesize")), 2)
        ax.set_title(title, **PLAIN)


def _reserve(ax: Axes, height: float) -> None:
    """Keep any title, also one that the user sets later, this many points above the Axes.

    matplotlib lifts a title clear of inset Axes, so an empty one holds the room.
    """
    from matplotlib import transforms

    box: Any = ax.transAxes
    inches_above = ax.figure.dpi_scale_trans + transforms.ScaledTranslation(0, 1, box)
    frame = transforms.blended_transform_factory(box, inches_above)
    top = (height + 2) / 72
    spacer = ax.inset_axes((0, 0, 1, top), transform=frame, navigate=False, in_layout=False)
    spacer.set_axis_off()


def _legend(ax: Axes, entries: dict[str, Any], title: str | None, width: float) -> float:
    """Above the Axes or, if it is long, beside them: never on the data. Gives the height taken."""
    size, labels = points_of("small"), told_apart(list(entries), 24)
    widths = sorted((size * (CHARACTER_WIDTH * len(label) + 3) for label in labels), reverse=True)
    columns = max(sum(total <= 1.1 * width for total in accumulate(widths)), 1)
    rows = math.ceil(len(labels) / columns)
    above = rows <= _MOST_LEGEND_ROWS + (title is None)
    place: Any = {"loc": "upper left", "bbox_to_anchor": (1.02, 1)}
    if above:
        place = {"loc": "lower center", "bbox_to_anchor": (0.5, 1)}
        place["ncols"] = math.ceil(len(labels) / rows)
    # matplotlib drops labels that begin with an underscore, so the words are put in afterwards.
    legend = ax.legend(list(entries.values()), ["-"] * len(labels), **place, **_LEGEND_LOOKS)
    for text, label in zip(legend.get_texts(), labels, strict=True):
        text.set(text=label, **PLAIN)
    if title is not None:
        legend.set_title(shortened(unquoted(title), 24))
        legend.get_title().set(size="small", **PLAIN)
    return size * (1.35 * (rows + (title is not None)) + 0.3) if above else 0.0

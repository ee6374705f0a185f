"""What a plot shows, as numbers and words, before anything is drawn."""

from __future__ import annotations

from abc import ABC, abstractmethod
from dataclasses import KW_ONLY, dataclass, field
from typing import TYPE_CHECKING, Any

import pandas as pd

if TYPE_CHECKING:
    from matplotlib.artist import Artist
    from matplotlib.axes import Axes

Limits = tuple[float | None, float | None]


@dataclass(frozen=True, eq=False)
class Layer(ABC):
    """One kind of mark.

    Attributes
    ----------
    name : what `plot_data` calls it.
    legend : its entry in the legend, if it has one.
    group : the level that it belongs to, where a panel has a layer for each.
    color : a position in the palette, or None for the colour of text.
    """

    name: str
    _: KW_ONLY
    legend: str | None = None
    group: str | None = None
    color: int | None = None

    @abstractmethod
    def columns(self) -> dict[str, Any]:
        """Its numbers, under the names that `plot_data` documents."""

    @abstractmethod
    def draw(self, ax: Axes) -> Artist | None:
        """Draw it, and return what stands for it in the legend."""

    def table(self) -> pd.DataFrame:
        group = {} if self.group is None else {"group": self.group}
        return pd.DataFrame({"layer": self.name, **group, **self.columns()})


@dataclass(frozen=True, eq=False)
class Axis:
    """An axis: of numbers, of days since 1970 (`dates`), or of `levels` placed at 0, 1, ..."""

    label: str
    _: KW_ONLY
    limits: Limits = (None, None)
    levels: tuple[str, ...] | None = None
    dates: bool = False
    log: bool = False
    whole: bool = False


@dataclass(frozen=True, eq=False)
class Panel:
    """One pair of axes. `note` is a sentence under the title; `facts` are the numbers in it.

    `plot_data` calls the panel by its `name`, or else its title.
    """

    layers: tuple[Layer, ...]
    x: Axis
    y: Axis
    title: str = ""
    _: KW_ONLY
    note: str = ""
    legend_title: str | None = None
    facts: dict[str, float] = field(default_factory=dict)
    name: str = ""

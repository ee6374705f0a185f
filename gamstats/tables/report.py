"""The base of everything that prints: one description, five views."""

from __future__ import annotations

import re
from abc import ABC, abstractmethod
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from gamstats.arguments import ChecksArguments
from gamstats.tables import markup
from gamstats.tables.layouts import anova_table, frame_table
from gamstats.tables.markup import Part
from gamstats.tables.table import Table

__all__ = ["AnovaReport", "Part", "Report", "TableReport"]


class Report(ChecksArguments, ABC):
    """A result with R's text, an HTML view, Markdown, LaTeX and a frame.

    A subclass defines `describe` and `to_frame`.
    """

    def __init_subclass__(cls) -> None:
        super().__init_subclass__()
        # @dataclass replaces an inherited __repr__, but leaves one that the class itself has.
        if "__repr__" not in vars(cls):
            cls.__repr__ = Report.__repr__  # type: ignore[method-assign]

    @abstractmethod
    def describe(self) -> Iterable[Part]:
        """The report from top to bottom: lines of text ("" for a blank one) and tables."""

    @abstractmethod
    def to_frame(self) -> pd.DataFrame:
        """The report's main table, at full precision."""

    def to_markdown(self) -> str:
        """The report as Markdown with pipe tables."""
        return markup.as_markdown(self.describe())

    def to_latex(self) -> str:
        """The report as LaTeX that needs no package."""
        return markup.as_latex(self.describe())

    def __repr__(self) -> str:
        return markup.as_text(self.describe())

    def _repr_html_(self) -> str:
        return markup.as_html(self.describe())


@dataclass(frozen=True, eq=False)
class TableReport(Report):
    """One table between lines of text. It indexes like its frame: ``table["Pr(>F)"]``."""

    frame: pd.DataFrame
    heading: tuple[str, ...] = ()
    footing: tuple[str, ...] = ()
    digits: int = 7

    def layout(self) -> Table:
        """How the frame is printed: by default as R prints a data frame."""
        return frame_table(self.frame, self.digits)

    def describe(self) -> Iterable[Part]:
        return (*self.heading, self.layout(), *self.footing)

    def to_frame(self) -> pd.DataFrame:
        return self.frame.copy()

    @property
    def loc(self) -> Any:
        return self.to_frame().loc

    @property
    def iloc(self) -> Any:
        return self.to_frame().iloc

    @property
    def index(self) -> pd.Index:
        return self.frame.index

    @property
    def columns(self) -> pd.Index:
        return self.frame.columns

    @property
    def shape(self) -> tuple[int, int]:
        return len(self.index), len(self.columns)

    def __getitem__(self, key: Any) -> Any:
        return self.to_frame()[key]

    def __getattr__(self, name: str) -> Any:
        """A column, as by R's ``$``: ``table.Df``, ``table.Resid_Dev``, or a unique beginning."""
        labels = () if name.startswith("_") or "frame" not in vars(self) else self.frame.columns
        spelt = {re.sub(r"[. ]+", "_", str(label)): label for label in labels}
        found = [name] if name in spelt else [text for text in spelt if text.startswith(name)]
        if len(found) != 1:
            raise AttributeError(f"The table has no column or attribute {name!r}.")
        return self[spelt[found[0]]]

    def __len__(self) -> int:
        return len(self.frame)

    def __iter__(self) -> Iterator[Any]:
        yield from self.frame

    def __array__(self, dtype: Any = None, copy: bool | None = None) -> np.ndarray[Any, Any]:
        return np.array(self.frame, dtype=dtype)


@dataclass(frozen=True, eq=False)
class AnovaReport(TableReport):
    """A table of tests, printed as R prints an ``anova`` object."""

    digits: int = 5

    def layout(self) -> Table:
        return anova_table(self.frame, self.digits)

"""Reports worked out while a fit had its rows, to be given again when it has none."""

from __future__ import annotations

import contextlib
from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any

import pandas as pd

from gamstats.arguments import is_default, spelt_out
from gamstats.errors import GamstatsError
from gamstats.io.saving.absent import Absent
from gamstats.tables.report import Part, Report


@dataclass(frozen=True, eq=False)
class Settled:
    """Stands in for a method of the fit, such as `summary`, called with its `defaults`."""

    result: Any
    defaults: dict[str, Any]

    def __call__(self, *arguments: object, **options: object) -> Any:
        given = dict(zip(self.defaults, arguments, strict=False))
        given |= spelt_out(options, self.defaults, "summary")
        at_defaults = len(arguments) <= len(self.defaults) and all(
            is_default(value, self.defaults[name]) for name, value in given.items()
        )
        return self.result if at_defaults else Absent()()


@dataclass(frozen=True, eq=False)
class SettledReport(Report):
    """What a report printed, and its components by name."""

    parts: tuple[Part, ...]
    frame: pd.DataFrame
    components: dict[str, Any]

    def describe(self) -> Iterable[Part]:
        return self.parts

    def to_frame(self) -> pd.DataFrame:
        return self.frame.copy()

    def __getattr__(self, name: str) -> Any:
        if name not in vars(self).get("components", ()):
            raise AttributeError(f"The summary has no component {name!r}.")
        value = self.components[name]
        if isinstance(value, Absent):
            value()
        return value.copy() if isinstance(value, pd.Series | pd.DataFrame) else value

    def __dir__(self) -> list[str]:
        return [*super().__dir__(), *self.components]


def components_of(report: Report) -> dict[str, Any]:
    """The public attributes that are not methods."""
    if isinstance(report, SettledReport):
        return report.components
    found = {}
    for name in dir(report):
        if not name.startswith("_"):
            with contextlib.suppress(GamstatsError):
                found[name] = getattr(report, name)
    return {name: value for name, value in found.items() if not callable(value)}

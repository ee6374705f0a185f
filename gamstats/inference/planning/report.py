"""The result of a power calculation, printed as R prints a ``power.htest``."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any

import pandas as pd

from gamstats.tables.numbers import format_number
from gamstats.tables.report import Part, Report


@dataclass(frozen=True, eq=False)
class PowerReport(Report):
    """Each printed entry is an attribute too, with underscores for dots: `power`, `sig_level`."""

    method: str
    entries: dict[str, Any]
    note: str | None = None

    def __getattr__(self, name: str) -> Any:
        try:
            return vars(self)["entries"][name.replace("_", ".")]
        except KeyError:
            raise AttributeError(f"This power calculation has no {name!r}.") from None

    def __dir__(self) -> list[str]:
        return [*super().__dir__(), *(name.replace(".", "_") for name in self.entries)]

    def __float__(self) -> float:
        return float(self.entries["power"])

    def to_frame(self) -> pd.DataFrame:
        return pd.DataFrame([self.entries])

    def describe(self) -> Iterable[Part]:
        yield from ("", f"     {self.method} ", "")
        for name, value in self.entries.items():
            yield f"{name:>15} = {format_number(value) if isinstance(value, float) else value}"
        yield ""
        if self.note is not None:
            yield from (f"NOTE: {self.note}", "")

"""The result of a single test, printed as R prints an ``htest``."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass, field

import pandas as pd

from gamstats.tables.layouts import vector_table
from gamstats.tables.numbers import format_number, format_numbers, format_pvalue
from gamstats.tables.report import Part, Report


@dataclass(frozen=True, eq=False)
class HypothesisTest(Report):
    """R's components. `parameter` holds the degrees of freedom, and `conf_int` is at 95%."""

    method: str
    data_name: str
    statistic_name: str
    statistic: float
    p_value: float
    parameter: dict[str, float] = field(default_factory=dict)
    alternative: str | None = None
    estimate_name: str = "estimate"
    estimate: float | None = None
    conf_int: tuple[float, float] | None = None

    def to_frame(self) -> pd.DataFrame:
        row = {self.statistic_name: self.statistic, **self.parameter, "p-value": self.p_value}
        if self.estimate is not None:
            row[self.estimate_name] = self.estimate
        if self.conf_int is not None:
            row["2.5 %"], row["97.5 %"] = self.conf_int
        return pd.DataFrame(row, index=[self.method], dtype=float)

    def describe(self) -> Iterable[Part]:
        numbers = {self.statistic_name: self.statistic, **self.parameter}
        results = [f"{name} = {format_number(value, 5)}" for name, value in numbers.items()]
        yield from ("", f"\t{self.method}", "", f"data:  {self.data_name}")
        yield ", ".join([*results, f"p-value {p_relation(self.p_value)}"])
        if self.alternative is not None:
            yield f"alternative hypothesis: {self.alternative}"
        if self.conf_int is not None:
            yield "95 percent confidence interval:"
            yield " " + " ".join(format_numbers(self.conf_int))
        if self.estimate is not None:
            yield "sample estimates:"
            yield vector_table([self.estimate_name], [self.estimate])
        yield ""


def p_relation(p_value: float, digits: int = 4) -> str:
    """ "= 0.03" or "< 2.2e-16"."""
    text = format_pvalue(p_value, digits)
    return text if text.startswith("<") else f"= {text}"

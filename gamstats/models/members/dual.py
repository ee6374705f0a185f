"""Names that R gives both to a component and to a function, such as ``residuals``."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any

import pandas as pd

from gamstats.arguments import call_checked
from gamstats.tables.report import TableReport


class CallableSeries(pd.Series):  # type: ignore[misc]
    """R's ``fit$name``, which when called is the method. What derives from it is a plain Series."""

    _internal_names_set = pd.Series._internal_names_set | {"_method", "_title"}
    _method: Callable[..., Any]
    _title: str

    @classmethod
    def of(cls, values: pd.Series, method: Callable[..., Any], title: str) -> CallableSeries:
        series = cls(values, copy=False)
        series._method, series._title = method, title
        return series

    def __call__(self, *args: Any, **options: Any) -> Any:
        return call_checked(self._method, self._title, *args, **options)

    def __reduce__(self) -> tuple[Any, ...]:
        return pd.Series, (pd.Series(self),)


@dataclass(frozen=True, eq=False)
class StepPath(TableReport):
    """R's ``step(...)$anova``. Calling it gives the chosen fit's `anova`, as for any fit."""

    fit: Any = field(default=None, kw_only=True)

    def __call__(self, *others: Any, **options: Any) -> Any:
        return type(self.fit).anova(self.fit, *others, **options)

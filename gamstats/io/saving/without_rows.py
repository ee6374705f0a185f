"""Save a fit without its rows, but with the results that it needed them for."""

from __future__ import annotations

import contextlib
import dataclasses
import inspect
from collections.abc import Callable, Iterator
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from gamstats.design.frame import ModelFrame
from gamstats.design.recipe import Recipe
from gamstats.design.variables import Factor, Numeric
from gamstats.errors import GamstatsError
from gamstats.families.response import Response
from gamstats.io.saving.absent import Absent
from gamstats.io.saving.classes import is_storable
from gamstats.io.saving.codec import can_store
from gamstats.io.saving.settled import Settled, SettledReport, components_of
from gamstats.io.saving.supplied import FitEncoder
from gamstats.matrix.design import Design
from gamstats.tables.report import Report
from gamstats.tables.table import Table

_KEPT_WHOLE = (Recipe, Table)
_ROW_TYPES = (Design, Response, Numeric, Factor)
_FRAME_FIELDS = ("variables", "rows", "choice", "data", "matrices", "env")
# A length alone does not tell: a path may have 100 penalties, and the data 100 rows.
_ROW_NAMES = frozenset(
    [
        "weights",
        "offset",
        "subset",
        "residuals",
        "fitted",
        "eta",
        "mu",
        "y",
        "x",
        "rows",
        "time",
        "entry",
        "status",
        "strata",
        "foldid",
        "cluster",
        "deviance_resid",
    ]
)
_UNMISTAKABLE_LENGTH = 2000
# Cached properties of a fit that need the rows, and that predictions and criteria need in turn.
_FIGURES = (
    "dispersion",
    "log_likelihood",
    "null_deviance",
    "column_means",
    "most_trials",
    "null_directions",
    "stratum_means",
)


class RowlessEncoder(FitEncoder):
    """Leaves out whatever has a value for each row, wherever in `fit` it is."""

    def __init__(self, add_array: Callable[[NDArray[Any]], str], fit: Any) -> None:
        super().__init__(add_array)
        parts = list(_parts(fit))
        frames = [part for part in parts if isinstance(part, ModelFrame)]
        self._lengths = {frame.n_rows for frame in frames}
        for frame in frames:
            if not isinstance(frame.data, Absent):
                self._lengths |= {len(frame.data), frame.n_rows + frame.n_missing}
        self._widths = {len(part.column_names) for part in parts if isinstance(part, Recipe)}
        self._fit, self._reports = fit, _settle(fit)
        self._in_whole = False

    def encode(self, value: Any) -> Any:
        if isinstance(value, _KEPT_WHOLE):
            return self._whole(value)
        if isinstance(value, _ROW_TYPES) and not self._in_whole:
            value = Absent()
        elif isinstance(value, ModelFrame):
            value = dataclasses.replace(value, **dict.fromkeys(_FRAME_FIELDS, Absent()))  # type: ignore[arg-type]
        return super().encode(value)

    def _whole(self, value: Any) -> Any:
        outer, self._in_whole = self._in_whole, True
        node = super().encode(value)
        self._in_whole = outer
        return node

    def encode_entry(self, key: str, value: Any) -> Any:
        if key == "ends":  # of the covariates of a fit to a Dask frame: two values each
            return self._whole(value)
        left_out = not self._in_whole and self._runs_over_rows(key, value)
        return super().encode_entry(key, Absent() if left_out else value)

    def remembered(self, instance: Any) -> dict[str, Any]:
        """The figures that `cached_property` has worked out, and the fit's reports."""
        fields = {field.name for field in dataclasses.fields(instance)}
        figures = super().remembered(instance) | {
            name: value
            for name, value in getattr(instance, "__dict__", {}).items()
            if name not in fields
            and (name in _FIGURES or isinstance(value, int | float | np.number))
        }
        return figures | self._reports if instance is self._fit else figures

    def _runs_over_rows(self, key: str, value: object) -> bool:
        if not isinstance(value, np.ndarray | pd.Series | pd.DataFrame | list | tuple):
            return False
        if isinstance(value, np.ndarray) and not value.ndim:
            return False
        if key in _ROW_NAMES:
            return key == "subset" or len(value) in self._lengths
        return len(value) > _UNMISTAKABLE_LENGTH and len(value) in self._lengths - self._widths


def _settle(fit: Any) -> dict[str, Settled]:
    resampled = ["covariance"] if getattr(fit, "is_robust", False) else []
    for name in (*_FIGURES, *resampled):
        with contextlib.suppress(GamstatsError):
            getattr(fit, name, None)
    settled = {"describe": Settled(tuple(fit.describe()), {})} if isinstance(fit, Report) else {}
    if hasattr(fit, "summary"):
        summary = fit.summary()
        components = {
            name: value
            for name, value in components_of(summary).items()
            if not any(part is fit for part in _parts(value)) and can_store(value)
        }
        report = SettledReport(tuple(summary.describe()), summary.to_frame(), components)
        _, *options = inspect.signature(type(fit).summary).parameters.values()
        defaults = {each.name: each.default for each in options if each.default is not each.empty}
        settled["summary"] = Settled(report, defaults)
    return settled


def _parts(value: Any) -> Iterator[Any]:
    """The dataclasses in `value`, down to the recipes and frames."""
    if isinstance(value, tuple | list | dict):
        for item in value.values() if isinstance(value, dict) else value:
            yield from _parts(item)
    elif is_storable(type(value)):
        yield value
        if not isinstance(value, Recipe | ModelFrame):
            for field in dataclasses.fields(value):
                yield from _parts(getattr(value, field.name))

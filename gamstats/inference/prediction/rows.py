"""The rows to predict for: the fit's own or new ones, a chunk at a time."""

from __future__ import annotations

from collections.abc import Callable, Collection, Iterable
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from gamstats.arrays import BoolArray, FloatArray
from gamstats.design.frame import OFFSET, ModelFrame
from gamstats.design.learning import Learner
from gamstats.design.recipe import NewRows, summed_offset
from gamstats.design.rows import per_row
from gamstats.design.table import as_table
from gamstats.design.values import number_vector
from gamstats.errors import GamstatsError, listed, warn
from gamstats.fitting.fit import Fit
from gamstats.inference.prediction.terms import term_spans
from gamstats.matrix.design import Design


@dataclass(frozen=True, eq=False)
class TargetRows:
    """Rows without missing inputs. `source` labels results, and pads them for the other rows."""

    fit: Fit
    newdata: Any
    source: ModelFrame | NewRows
    offset: FloatArray | None

    @classmethod
    def of(cls, fit: Fit, newdata: Any, offset: Any, without: Collection[str]) -> TargetRows:
        """`offset` stands in for the fit's `offset=`; the terms in `without` need no inputs."""
        if newdata is not None:
            new = fit.recipe.replay(newdata, offset=offset, without=without)
            return cls(fit, newdata, new, new.offset)
        frame = fit.model.frame
        if offset is None:
            return cls(fit, None, frame, fit.model.offset)
        variables = frame.variables | {OFFSET: frame.evaluate(offset, "offset")}
        labels = (*fit.recipe.formula.terms.offsets, OFFSET)
        return cls(fit, None, frame, summed_offset(variables, labels))

    @property
    def kept(self) -> BoolArray | slice:
        """Picks these rows from all that were given."""
        complete = self.source.complete if isinstance(self.source, NewRows) else None
        return slice(None) if complete is None else complete

    @property
    def labels(self) -> pd.Index:
        return self.source.index[self.kept]

    def mapped(self, function: Callable[[Design], FloatArray]) -> FloatArray:
        """The function's results for each chunk of the design, stacked."""
        designs: Iterable[Design] = (
            self.source.chunks() if isinstance(self.source, NewRows) else [self.fit.design]
        )
        parts = [function(design) for design in designs]
        return parts[0] if len(parts) == 1 else np.concatenate(parts)

    def by_term(
        self, spans: dict[str, slice], function: Callable[[Design, Collection[slice]], FloatArray]
    ) -> pd.DataFrame:
        """A column for each term. In lm and glm, as in R, a missing input blanks only its own."""
        has_gaps = isinstance(self.source, NewRows) and self.source.complete is not None
        if self.fit.is_additive or not has_gaps or len(spans) < 2:
            return self.source.table(
                self.mapped(lambda d: function(d, spans.values())), list(spans)
            )
        labels, tables = set(term_spans(self.fit)), []
        for label, span in spans.items():
            alone = TargetRows.of(self.fit, self.newdata, 0.0, labels - {label})
            tables.append(alone.by_term({label: span}, function))
        return pd.concat(tables, axis=1)

    def positive_values(self, given: Any, argument: str) -> FloatArray:
        """An argument given as a number, an array or an expression, on these rows."""
        if isinstance(self.source, NewRows):
            variable = per_row(given, argument, Learner(as_table(self.newdata, "newdata"), {}))[1]
            values = number_vector(variable, argument)[self.kept]
        else:
            values = number_vector(self.source.evaluate(given, argument), argument)
        if (values < 0).any():
            raise GamstatsError(f"{argument} has negative values. They must be positive.")
        return values

    def warn_if_not_estimable(self) -> None:
        """A new row is estimable if it obeys the relations that made columns aliased."""
        estimate = self.fit.estimate
        if not isinstance(self.source, NewRows) or estimate.rank == len(estimate.beta):
            return
        directions = self.fit.null_directions
        broken = self.mapped(lambda design: np.abs(design.matmat(directions))) > 1e-6
        if (doubtful := broken.any(axis=1)).any():
            labels = self.labels[doubtful]
            aliased = np.flatnonzero(np.isnan(estimate.coefficients))[broken.any(axis=0)]
            names = listed(self.fit.recipe.column_names[j] for j in aliased)
            warn(
                f"The fit is rank-deficient, and the predictions for rows {listed(labels)} of "
                f"newdata are not estimable: they treat the aliased {names} as zero, which the "
                "data do not support. Drop those rows, or simplify the model."
            )

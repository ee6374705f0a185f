"""Linear models."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from gamstats.errors import one_of, warn
from gamstats.families.gaussian import gaussian
from gamstats.fitting.estimate import Settings
from gamstats.fitting.fit import Fit, LinearFit
from gamstats.fitting.unpenalized import estimate_unpenalized
from gamstats.inference.anova.nested import nested_variance_table
from gamstats.inference.anova.sequential import variance_table
from gamstats.inference.reading.linear_summary import LinearSummary, summarize_linear
from gamstats.models.calls import fitter, record, row_options
from gamstats.models.members.methods import Methods
from gamstats.models.partitioned.methods import Partitioned
from gamstats.models.preparation import model_of, read_response, rows_of
from gamstats.models.regression.finishing import finished
from gamstats.models.regression.regularized import RegularizedModel, fit_regularized, needs_splits
from gamstats.tables.report import AnovaReport


@dataclass(frozen=True, eq=False, repr=False)
class LM(Methods, LinearFit):
    """A linear model, as `lm` returns it."""

    def summary(self, *, correlation: bool = False, vcov: Any = None) -> LinearSummary:
        """R's summary: see `gamstats.summary`."""
        return summarize_linear(self, correlation, vcov)

    def anova(
        self, *others: Fit, test: str | None = "F", scale: float | None = None
    ) -> AnovaReport:
        """The analysis of variance: see `gamstats.anova`."""
        if others:
            return nested_variance_table([self, *others], test, scale or None)
        if test != "F" or scale:
            warn(
                "The anova of one linear model always has F tests; test and scale are for several."
            )
        return variance_table(self)


@dataclass(frozen=True, eq=False, repr=False)
class PartitionedLM(Partitioned, LM):
    """The same, fitted to a Dask frame."""


@fitter
def lm(
    formula: str,
    data: Any = None,
    *,
    subset: Any = None,
    weights: Any = None,
    na_action: str | None = "na.omit",
    offset: Any = None,
    contrasts: Any = None,
    env: Mapping[str, Any] | None = None,
    tol: float = 1e-7,
    solver: str = "qr",
) -> LM | RegularizedModel:
    """Fit a linear model by least squares.

    Parameters
    ----------
    formula : str
        An R formula, such as ``"log(y) ~ group * x"``. It may hold the penalised terms
        ``lasso()``, ``ridge()``, ``group_lasso()``, ``fused()``, ``fused_ridge()`` and
        ``bounded()``.
    data : DataFrame, Arrow table, dict of arrays or Dask DataFrame
        The formula's variables.
    subset, weights, offset : str or array_like, optional
        An R expression over the data's columns, or a value for each row. Weights are inversely
        proportional to the rows' variances.
    na_action : {"na.omit", "na.exclude", "na.fail"}
        Drop rows with missing values; drop them but keep their places in results; or refuse.
    contrasts : dict, optional
        For each factor, a name such as ``"contr.sum"``, or a matrix.
    env : dict, optional
        Constants, arrays and functions that the formula may use.
    tol : float
        A column is aliased if less than this share of it is left after the columns before it.
    solver : {"qr", "admm"}
        Direct least squares, or ADMM. Penalised terms are always fitted by ADMM.

    Returns
    -------
    LM
        An immutable fit, for `summary`, `anova`, `predict`, `plot` and the rest.

    Examples
    --------
    >>> fit = lm("Volume ~ Girth + Height", dataset("trees"))
    >>> fit.coefficients.round(3).tolist()
    [-57.988, 4.708, 0.339]
    """
    call = record(lm, locals())
    solver = one_of("solver", "qr" if solver == "irls" else solver, ("qr", "admm"))
    settings, family = Settings(solver, tol=tol), gaussian()
    model = model_of(formula, data, **row_options(call, env))
    if needs_splits(model, family):
        return fit_regularized(call, model, family, settings)
    response = read_response(model, family)
    estimate = estimate_unpenalized(rows_of(model, response), family, settings)
    return finished(LM(call, model, family, response, settings, estimate))

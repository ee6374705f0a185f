"""The Breusch-Pagan test of constant variance."""

from __future__ import annotations

from typing import Any

import numpy as np

from gamstats.design.model import build_model
from gamstats.design.variables import Numeric
from gamstats.errors import GamstatsError
from gamstats.fitting.fit import Fit
from gamstats.inference.diagnostics.span import Span
from gamstats.inference.diagnostics.validity import least_squares_fit
from gamstats.inference.distributions import chisq_p
from gamstats.inference.hypothesis_report import HypothesisTest
from gamstats.matrix import Dense, Design


def bptest(
    fit: Fit, varformula: str | None = None, studentize: bool = True, data: Any = None
) -> HypothesisTest:
    """Test whether the error variance depends on some variables.

    For a weighted fit it tests whether the weights have made the variance constant.

    Parameters
    ----------
    varformula : str, optional
        The variables, as in ``"~ x + I(x^2)"``. By default they are the model's own columns,
        with each smooth standing for its covariates.
    studentize : bool
        Use Koenker's (1981) form, which does not assume normal errors.
    data : DataFrame, optional
        Where `varformula` finds its variables, if not in the fit's data. It has the same rows.

    Returns
    -------
    Report
        With `statistic`, `parameter` and `p_value`.

    Examples
    --------
    >>> test = bptest(lm("foodexp ~ income", dataset("engel")))
    >>> round(test.statistic, 2), test.parameter
    (109.26, {'df': 1})
    """
    least_squares_fit(fit, "bptest", "Use variance_test(fit).")
    if data is not None and varformula is None:
        raise GamstatsError("data= serves only varformula=. Give that too, or leave it out.")
    design = _own_columns(fit) if varformula is None else _given_columns(fit, varformula, data)
    observed = fit.response.weights > 0
    span = Span(design, observed.astype(float))
    if span.rank < 2:
        raise GamstatsError(
            "bptest needs an intercept and a variable for the variance to depend on. "
            "Name one, as in varformula='~ x'."
        )
    squares = fit.pearson_residuals**2
    excess = np.where(observed, squares / squares[observed].mean() - 1, 0.0)
    explained = float(np.square(excess - span.residuals(excess)).sum())
    spread = float(np.square(excess[observed]).mean()) if studentize else 2.0
    statistic, df = explained / spread if spread > 1e-20 else 0.0, span.rank - 1
    return HypothesisTest(
        "studentized " * bool(studentize) + "Breusch-Pagan test",
        str(fit.recipe.formula),
        "BP",
        statistic,
        float(chisq_p(statistic, df)),
        {"df": df},
    )


def _own_columns(fit: Fit) -> Design:
    smooths, variables = fit.recipe.smooths, fit.model.frame.variables
    if not smooths:
        return fit.design
    parametric = fit.design.select(np.arange(smooths[0].columns.start))
    covariates = [variables[name] for smooth in smooths for name in smooth.continuous]
    columns = [Dense(x.values) for x in covariates if isinstance(x, Numeric)]
    return Design((*parametric.blocks, *columns), fit.design.n_rows)


def _given_columns(fit: Fit, varformula: str, data: Any) -> Design:
    frame = fit.model.frame
    source = frame.snapshot() if data is None else data
    model = build_model(varformula, source, env=frame.env or None)
    if len(model.frame.data) != len(frame.data):
        raise GamstatsError(
            f"data has {len(model.frame.data):,} rows, but the fit's data had "
            f"{len(frame.data):,}. Give the same rows, in the same order."
        )
    if (absent := ~np.isin(frame.positions, model.frame.positions)).any():
        where = frame.snapshot().row_labels(frame.positions[absent])
        raise GamstatsError(
            f"varformula has missing values in {where}, which the model uses. "
            "Fill them in, or refit without those rows."
        )
    return model.design.take(np.searchsorted(model.frame.positions, frame.positions))

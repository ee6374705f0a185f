"""What `print` shows of a linear or generalised linear fit."""

from __future__ import annotations

from gamstats.fitting.fit import Fit
from gamstats.inference.reading.heading import call_text, missing_rows_lines, warning_lines
from gamstats.tables.layouts import vector_table
from gamstats.tables.numbers import format_number, signif
from gamstats.tables.report import Part


def describe_linear(fit: Fit) -> list[Part]:
    return ["", "Call:", call_text(fit), "", *_coefficients(fit), *warning_lines(fit), ""]


def describe_generalized(fit: Fit, aic: float) -> list[Part]:
    null, residual, criterion = (
        format_number(signif(value, 4)) for value in (fit.null_deviance, fit.estimate.deviance, aic)
    )
    return [
        "",
        call_text(fit, "Call:  "),
        "",
        *_coefficients(fit),
        *[""] * (1 if fit.recipe.column_names else 2),
        f"Degrees of Freedom: {fit.df_null} Total (i.e. Null);  "
        f"{fit.estimate.df_residual} Residual",
        *missing_rows_lines(fit),
        f"Null Deviance:\t    {null} ",
        f"Residual Deviance: {residual} \tAIC: {criterion}",
        *warning_lines(fit),
    ]


def _coefficients(fit: Fit) -> list[Part]:
    names = fit.recipe.column_names
    if not names:
        return ["No coefficients"]
    return ["Coefficients:", vector_table(names, fit.estimate.coefficients, 4, gap=2)]

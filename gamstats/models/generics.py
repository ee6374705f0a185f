"""R's main generic functions. Each calls the fit's method of the same name."""

from __future__ import annotations

from typing import Any

from gamstats.models.dispatch import call


def summary(fit: Any, *args: Any, **options: Any) -> Any:
    """R's summary: a report whose attributes are R's components.

    Parameters
    ----------
    vcov : DataFrame or function, optional
        A covariance for the standard errors and tests, such as `vcovHC` or its result.
    dispersion : float, optional
        For a `glm` or `gam`, a known dispersion.
    correlation : bool, default False
        For an `lm` or `glm`, print the correlations of the coefficients too.

    Returns
    -------
    Report
        With `coefficients`, `cov_unscaled`, `aliased` and `df`. An `lm` adds `sigma`,
        `r_squared`, `adj_r_squared` and `fstatistic`, a `glm` adds `dispersion`, `cov_scaled`,
        `deviance` and `aic`, and a `gam` has `p_table` and `s_table`.

    Examples
    --------
    >>> round(summary(lm("mpg ~ wt", dataset("mtcars"))).r_squared, 4)
    0.7528
    """
    return call(fit, "summary", *args, **options)


def anova(fit: Any, *others: Any, **options: Any) -> Any:
    """Test a model's terms in sequence, or several nested models against each other.

    Fits to different rows or responses are refused; models that are not nested get a warning.

    Parameters
    ----------
    test : {"F", "Chisq", "LRT", "Rao", "Wald", "Cp", None}
        "Chisq" and "LRT" both mean the likelihood ratio test, and "Rao" is the score test. As in
        R, the default is "F" for an `lm` and no test for a `glm`.
    dispersion : float, optional
        A known dispersion. For an `lm` its name is `scale`.

    Returns
    -------
    Report
        It indexes like its frame: ``table["Pr(>F)"]``.

    Examples
    --------
    >>> full = lm("breaks ~ wool * tension", dataset("warpbreaks"))
    >>> anova(update(full, ". ~ wool + tension"), full)
    Analysis of Variance Table
    <BLANKLINE>
    Model 1: breaks ~ wool + tension
    Model 2: breaks ~ wool * tension
      Res.Df    RSS Df Sum of Sq      F  Pr(>F)...
    1     50 6747.9...
    2     48 5745.1  2    1002.8 4.1891 0.02104 *
    ---
    Signif. codes:  0 '***' 0.001 '**' 0.01 '*' 0.05 '.' 0.1 ' ' 1
    """
    return call(fit, "anova", *others, **options)


def predict(fit: Any, *args: Any, **options: Any) -> Any:
    """Predict for new rows, or for the fit's own. A row with a missing input gives NaN.

    Parameters
    ----------
    newdata : DataFrame, Arrow table or dict, optional
    type : {"link", "response", "terms", "iterms", "lpmatrix"}
        The linear predictor, the mean, each term's share of the linear predictor (the rest is in
        ``attrs["constant"]``), or the model matrix. "iterms" is "terms" with the uncertainty of
        the overall mean in the standard errors of smooths.
    se_fit : bool, default False
        Return a report with `fit`, `se_fit`, `df` and `residual_scale`.
    interval : {"none", "confidence", "prediction"}
        Add the columns `lwr` and `upr`, for the mean or for a new response, at `level`.
    level : float, default 0.95
    adjust : {"none", "bonferroni", "scheffe"}
        Make the intervals hold for all the rows at once.
    terms, exclude : str or list of str, optional
        The terms to use, or to set to zero; "(Intercept)" is one. The others need no data.
    unconditional : bool, default False
        For a GAM, allow for the uncertainty of the smoothing parameters.
    dispersion : float, optional
        A known dispersion.
    weights, pred_var : float, str or array_like, optional
        For prediction intervals, the new rows' weights, or the variances of their errors.
    offset : float, str or array_like, optional
        Stands in for the `offset` argument of the fit.

    Warns
    -----
    GamstatsWarning
        If the fit is rank-deficient and the data do not determine a prediction.

    Examples
    --------
    >>> fit = lm("Volume ~ Girth", dataset("trees"))
    >>> predict(fit, {"Girth": [10]}, interval="prediction").round(2)
         fit   lwr   upr
    0  13.72  4.73  22.7
    """
    return call(fit, "predict", *args, **options)


def confint(fit: Any, *args: Any, **options: Any) -> Any:
    """Confidence intervals for coefficients.

    Parameters
    ----------
    parm : str, int or a list of them, optional
        Names of coefficients, or positions counting from 0. The default is all.
    level : float, default 0.95
    method : {"profile", "wald"}, optional
        A `glm` is profiled by default; under separation a limit is then infinite. Wald intervals
        use the t distribution for an `lm` and the normal for other fits, as in R.
    vcov : DataFrame or function, optional
        A covariance for Wald intervals, such as `vcovHC` or its result.
    adjust : {"none", "bonferroni", "scheffe"}
        Make the intervals hold all at once.
    exponentiate : bool, default False
        Give the limits of exp(coefficient): odds ratios or rate ratios.

    Examples
    --------
    >>> confint(glm("fail ~ temp", dataset("challenger"), "binomial"), "temp").round(2)
          2.5 %  97.5 %
    temp  -0.52   -0.06
    """
    return call(fit, "confint", *args, **options)


def update(fit: Any, formula: str | None = None, **changes: Any) -> Any:
    """Fit again with a changed formula, in which ``.`` is what was there, or other arguments.

    Examples
    --------
    >>> update(lm("mpg ~ wt + hp", dataset("mtcars")), ". ~ . - hp + qsec").formula
    'mpg ~ wt + qsec'
    """
    return call(fit, "update", formula, **changes)

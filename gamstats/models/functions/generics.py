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
        Add the columns `lwr` and `upr`, for the mean or for a new response, at `level`. Without
        normal errors the latter needs ``type="response"``, and is the shortest interval that
        holds enough of `B` responses drawn from the fit.
        With ``type="terms"`` the limits are components of the report.
    level : float, default 0.95
    adjust : {"none", "bonferroni", "scheffe"}
        Make the intervals hold for all the rows at once.
    terms, exclude : str or list of str, optional
        The terms to use, or to set to zero; "(Intercept)" is one. Unused terms need no data.
        For an `lm` or `glm`, `terms` goes with ``type="terms"``.
    unconditional : bool, default False
        For a GAM, allow for the uncertainty of the smoothing parameters.
    dispersion : float, optional
        A known dispersion.
    scale, df : float, optional
        The errors' standard deviation from elsewhere, and its degrees of freedom (default ∞).
    weights, pred_var : float, str or array_like, optional
        For prediction intervals, the new rows' weights or numbers of trials, or the variances of
        their errors.
    seed, B : int, optional
        For those draws. `B` is 1,000.
    small_sample : bool, default True
        Widen the intervals from draws to allow for the estimation and selection of the model.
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
        Names of coefficients, or positions counting from 1. The default is all.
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

    Returns
    -------
    DataFrame
        A row for each coefficient. As in R, the profile of just one of a `glm`'s is a Series.

    Examples
    --------
    >>> confint(glm("fail ~ temp", dataset("challenger"), "binomial"), "temp").round(2).tolist()
    [-0.52, -0.06]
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


def plot(fit: Any, *args: Any, **options: Any) -> Any:
    """R's diagnostic plots of an `lm` or `glm`, or the smooths of a `gam`.

    Parameters
    ----------
    which : int or list of int, default (1, 2, 3, 5)
        1: residuals against fitted values; 2: normal Q-Q; 3: scale-location; 4: Cook's distance;
        5: residuals against leverage; 6: Cook's distance against leverage. Given for a `gam`, it
        draws these in place of the smooths.
    id_n : int, default 3
        How many extreme rows to label.
    labels_id : str or array_like, optional
        A column or labels to use in place of the data's index.
    add_smooth, qqline : bool, default True
        Add the lowess curves, and the line through the quartiles.
    cook_levels : list of float, default (0.5, 1)
        The contours of Cook's distance in plot 5.
    ax : Axes, optional
        Where to draw, if there is one panel.

    Other Parameters
    ----------------
    select : int, str or list
        For a `gam`, like the rest: the smooths to draw, by label or counted from 1.
    residuals : bool, default False
        Add partial residuals.
    rug : bool, default True
        Mark where the data lie.
    se : bool or float, default True
        The band's half width in standard errors; True is 2.
    seWithMean, unconditional : bool, default False
        Widen the band by the uncertainty of the overall mean, or of the smoothness. With
        ``seWithMean=2`` that mean is of the parametric terms alone.
    shift, trans : float, function
        Add this to each smooth and then apply that, as in ``trans=np.exp``.
    all_terms : bool, default False
        Draw the parametric terms of one variable too.
    overlay : bool, default False
        Draw the levels of a factor `by` in one panel.
    scale : {-1, 0}
        One vertical scale for all curves, or each its own.
    too_far : float, default 0.1
        Leave a surface blank this far from the data, as a share of the axes.
    n, n2, n3 : int, default 100, 40, 3
        Points along a curve and along each side of a map; maps for each further covariate.
    xlim, ylim : pair of float, optional
    shade : bool, default True
        Shade the bands, or else draw their ends as dashed lines.
    pages : {0, 1}
        Accepted for mgcv's sake: all panels go in one figure.

    Returns
    -------
    Figure or Axes
        An Axes if `ax` is given, or `which` or `select` is one panel and not a list. Either has
        ``.figure.savefig(path)``, and gives its numbers to `plot_data`.

    Notes
    -----
    Other results have plots of their own, and those of one panel take `ax`.

    - `glmnet`: the coefficient paths, with `xvar`, `label` and `gamma`. `cv_glmnet`: the measure.
    - `survfit`: the curves, with `conf_int` and `mark_time`.
    - `coxph` and `survreg`: the smooths as above, or else `slice_survival_plot`.
    - `zeroinfl` and `hurdle`: the smooths of the part that `model` names, or else `response_plot`.
    - `tree` and `boost`: `response_plot`. `select_model`: `ee_plot`. `boxcox`: the profile.

    Examples
    --------
    >>> len(plot(lm("mpg ~ wt", dataset("mtcars"))).axes)
    4
    >>> plot(gam("accel ~ s(times)", dataset("mcycle")), select=1).get_ylabel()
    's(times,8.69)'
    """
    return call(fit, "plot", *args, **options)

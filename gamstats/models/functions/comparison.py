"""Fits side by side."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

from gamstats.errors import GamstatsError
from gamstats.inference.comparison import Comparison, comparison_of
from gamstats.inference.fit_kinds import any_fit


def compare(*fits: Any, names: Sequence[str] | None = None, **named: Any) -> Comparison:
    """Set fits side by side: estimates, standard errors, the edf of smooths, and measures of fit.

    Parameters
    ----------
    *fits, **named
        Fits of any of `lm`, `glm` and `gam`. A keyword names its fit's column.
    names : list of str, optional
        Names for the columns of `fits`, in place of "Model 1", "Model 2" and so on.

    Returns
    -------
    Report
        Its frame has a column for each fit. `errors` and `p_values` are frames too.

    Examples
    --------
    >>> small = lm("mpg ~ wt", dataset("mtcars"))
    >>> compare(small, update(small, ". ~ . + hp")).loc["AIC"].round(1).to_dict()
    {'Model 1': 166.0, 'Model 2': 156.7}
    """
    labels = (
        [f"Model {i + 1}" for i in range(len(fits))] if names is None else list(map(str, names))
    )
    if not (fits or named):
        raise GamstatsError("compare needs at least one fit.")
    if len(labels) != len(fits) or len({*labels, *named}) != len(fits) + len(named):
        raise GamstatsError(f"names must be {len(fits)} different names, one for each fit.")
    every = dict(zip(labels, fits, strict=True)) | named
    return comparison_of({label: any_fit(fit, "compare") for label, fit in every.items()})

"""Which fits a diagnostic is valid for, and the refusals for the others."""

from __future__ import annotations

from gamstats.errors import GamstatsError
from gamstats.families.exponential import ExponentialFamily
from gamstats.fitting.fit import Fit
from gamstats.inference.fit_kinds import regular_fit

# Residuals this small beside the response are rounding error.
_EXACT = 1e-26


def is_exact(fit: Fit) -> bool:
    """Whether the residuals are nothing but rounding."""
    if fit.estimate.df_residual < 1e-6:
        return True
    weights, y = fit.response.weights, fit.response.y
    return bool(weights @ (y - fit.mu) ** 2 <= _EXACT * (weights @ y**2))


def with_residuals(fit: object, function: str) -> Fit:
    """As `regular_fit`, for tests that look for pattern in the residuals."""
    checked = regular_fit(fit, function)
    if is_exact(checked):
        raise GamstatsError(
            f"{function} needs residuals, but the model fits every row exactly. "
            "Use fewer terms or more rows."
        )
    return checked


def least_squares_fit(fit: object, function: str, remedy: str) -> Fit:
    """As `with_residuals`, for methods that assume additive errors."""
    checked = with_residuals(fit, function)
    if not checked.family.least_squares:
        raise GamstatsError(
            f"{function} is for least squares fits, but this one has the {checked.family.name} "
            f"family with the {checked.family.link.name} link. {remedy}"
        )
    return checked


def variance_family(fit: Fit, function: str) -> ExponentialFamily:
    """The fit's family, provided that a variance function defines it."""
    if not isinstance(fit.family, ExponentialFamily):
        raise GamstatsError(
            f"{function} needs a family that is defined by a variance function, and "
            f"{fit.family.name} is not. Look at residuals(fit, type='quantile') instead."
        )
    return fit.family
